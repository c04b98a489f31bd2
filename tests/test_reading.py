import io
import zipfile

import pytest

from tests.making import (
    ROOT,
    SHARED,
    backup,
    bundled,
    musicxml,
    needs_shared,
    note,
    notes,
    score_of,
)
from turnleaf.cli.main import main
from turnleaf.errors import TurnleafError
from turnleaf.score import Ornament, read_score

TIE_START, TIE_STOP = '<tie type="start"/>', '<tie type="stop"/>'
PLAIN = musicxml([notes("C4 D4")], header="<work><work-title>Étude für Zoë</work-title></work>")


def played(score):
    return [(s.bar, round(s.offset, 4), s.pitches) for _, s in score.played()]


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def test_notes_that_start_together_are_one_set_across_chords_voices_and_parts():
    score = score_of([note("E4+G4", 2) + backup(2) + notes("C4 D4")], [note("C3", 2)])
    assert played(score) == [(1, 0, (48, 60, 64, 67)), (1, 1, (62,))]


def test_a_tied_note_is_struck_once_while_its_neighbours_are_struck_again():
    first = note("C4", 2, TIE_START) + backup(2) + note("E4", 2)
    second = note("C4", 1, TIE_STOP) + backup(1) + note("E4")
    score = score_of([first, second])
    assert played(score) == [(1, 0, (60, 64)), (2, 0, (64,))]
    assert [n.quarters for n in score.bar(1).note_sets[0].notes] == [3, 2]


def test_a_tie_may_end_in_a_voice_that_is_written_earlier():
    bar = note("rest") + note("C4", 1, TIE_STOP) + backup(2) + note("C4", 1, TIE_START)
    assert played(score_of([bar])) == [(1, 0, (60,))]


def test_a_pickup_is_bar_one_and_only_as_long_as_its_notes():
    score = score_of([note("G4"), notes("C5 D5 E5 F5")])
    assert [quarters for quarters, _ in score.played()] == [0, 1, 2, 3, 4]
    assert played(score)[:2] == [(1, 0, (67,)), (2, 0, (72,))]


def test_grace_notes_take_no_time_and_lead_to_their_main_note():
    score = score_of([note("C4") + note("F4", 0, "<grace/>"), note("E4")])
    assert played(score) == [(1, 0, (60,)), (2, 0, (64,))]
    assert [grace.pitch for grace in score.bar(2).note_sets[0].graces] == [65]


def test_ornaments_fermatas_and_rolls_are_noted():
    signs = "<ornaments><trill-mark/></ornaments><fermata/><arpeggiate/>"
    (note_set,) = score_of([note("C4", 1, notations=signs)]).bar(1).note_sets
    assert note_set.fermata
    assert (note_set.notes[0].ornament, note_set.notes[0].rolled) == (Ornament.TRILL, True)


@pytest.mark.parametrize(("software", "count"), [("MuseScore 3.6", 2), ("MuseScore 4.1", 1)])
def test_cue_notes_are_silent_except_from_old_musescore(software, count):
    header = (
        f"<identification><encoding><software>{software}</software></encoding></identification>"
    )
    score = read_score(musicxml([note("A5", 1, "<cue/>") + note("C4")], header=header))
    assert len(played(score)) == count


def test_a_clarinet_in_b_flat_sounds_a_tone_lower():
    transpose = "<attributes><transpose><chromatic>-2</chromatic></transpose></attributes>"
    assert played(score_of([transpose + note("D5")])) == [(1, 0, (72,))]


@pytest.mark.parametrize(
    "content",
    [
        b"\xef\xbb\xbf" + PLAIN,
        ('<?xml version="1.0" encoding="UTF-16"?>' + PLAIN.decode()).encode("utf-16"),
        ('<?xml version="1.0" encoding="ISO-8859-1"?>' + PLAIN.decode()).encode("latin-1"),
        zipped({"__MACOSX/._a.xml": b"junk", "a.xml": PLAIN}),
        zipped(
            {
                "notes.xml": b"<notes/>",
                "META-INF/container.xml": '<container><rootfile full-path="s/b.xml"/></container>',
                "s/b.xml": PLAIN,
            }
        ),
    ],
    ids=["byte-order mark", "UTF-16", "Latin-1", "zipped by hand", "mxl"],
)
def test_a_score_opens_however_it_is_wrapped(content):
    assert read_score(content) == read_score(PLAIN)


def test_the_engraved_text_reads_back_as_the_same_score():
    score = bundled("fur-elise")
    assert read_score(score.musicxml.encode()) == score
    assert all(f'id="{n.id}"' in score.musicxml for _, s in score.played() for n in s.notes)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not a MusicXML score"),
        (b"Dear diary", "not a MusicXML score"),
        (b"<html><body/></html>", "not a MusicXML score"),
        (b"%PDF-1.7", "PDF"),
        (PLAIN[:-30], "damaged at line 1"),
        (zipped({"a.xml": PLAIN})[:-30], "compressed file is damaged"),
        (zipped({"a.txt": b"hello"}), "not a MusicXML score"),
        (zipped({"a.xml": b" " * 50_000_001}), "over 50 MB"),
        (b'<!DOCTYPE a [<!ENTITY b "c">]><score-partwise/>', "entities"),
        (b'<?xml version="1.0" encoding="klingon"?><score-partwise/>', "encoding"),
        (b"<score-partwise>" + b"<a>" * 5000 + b"</a>" * 5000 + b"</score-partwise>", "not a"),
        (musicxml([note("rest")]), "no pitched notes"),
        (PLAIN.replace(b"<octave>4", b"<octave>four"), "Bar 1 has 'four' as its octave"),
        (PLAIN.replace(b"<divisions>12", b"<divisions>0"), "Bar 1 has no unit"),
        (PLAIN.replace(b"<duration>12", b"<duration>nan"), "Bar 1 has 'nan'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_in_one_sentence_that_names_the_cause(content, cause):
    with pytest.raises(TurnleafError, match=cause) as refusal:
        read_score(content)
    assert ". " not in str(refusal.value)


@pytest.mark.parametrize("path", sorted((ROOT / "scores").glob("*.musicxml")), ids=lambda p: p.stem)
def test_music21_reads_the_same_notes_in_each_bundled_piece(path):
    from music21 import converter

    expected = set()
    for part in converter.parse(path, forceSource=True).parts:
        for number, measure in enumerate(part.getElementsByClass("Measure"), 1):
            for chord in measure.flatten().notes:
                for each in getattr(chord, "notes", [chord]):
                    if chord.quarterLength and (not each.tie or each.tie.type == "start"):
                        expected.add((number, float(chord.offset), each.pitch.midi))
    score = bundled(path.stem)
    assert {(s.bar, s.offset, p) for _, s in score.played() for p in s.pitches} == expected


@needs_shared
def test_every_musicxml_reference_case_gives_its_expected_notes(capsys):
    cases = [path.with_suffix("") for path in (SHARED / "reading/cases").glob("*.expected")]
    cases = [case for case in cases if case.suffix in (".musicxml", ".xml", ".mxl")]
    assert len(cases) >= 20
    for case in cases:
        assert main(["notes", str(case)]) == 0
        assert capsys.readouterr().out == case.with_name(f"{case.name}.expected").read_text(), case
