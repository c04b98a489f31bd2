import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from bench.oracle import compare
from tests.making import (
    END,
    ROOT,
    SHARED,
    START,
    backup,
    bundled,
    ending,
    musicxml,
    needs_shared,
    note,
    notes,
    played,
    remarks,
    score_of,
    words,
)
from turnleaf.browser.packed_score import pack, unpack
from turnleaf.cli.main import main
from turnleaf.score import Ornament, read_score

TIE_START, TIE_STOP = '<tie type="start"/>', '<tie type="stop"/>'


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


def test_the_engraved_text_reads_back_as_the_same_score():
    score = bundled("fur-elise")
    assert read_score(score.musicxml.encode()) == score
    assert all(f'id="{n.id}"' in score.musicxml for _, s in score.played() for n in s.notes)


def test_two_voices_may_hold_the_same_note_and_tie_it_apart():
    first = note("rest", 2) + note("A3", 1, TIE_START) + backup(1) + note("A3", 1, TIE_START)
    second = note("A3", 1, TIE_STOP) + backup(1) + note("A3", 2, TIE_STOP) + note("C4")
    score = score_of([first, second])
    assert (played(score), score.remarks) == ([(1, 2, (57,)), (2, 2, (60,))], ())


def test_a_tie_keeps_its_accidental_over_the_barline():
    assert played(score_of([note("F#4", 4, TIE_START), note("F4", 4, TIE_STOP)])) == [(1, 0, (66,))]


def test_a_tie_reaches_into_both_endings():
    held = note("C4", 2, TIE_STOP)
    bars = [note("C4", 4, TIE_START), ending("1", held + note("D4", 2) + END), ending("2", held)]
    assert [pitches for *_, pitches in played(score_of(bars))] == [(60,), (62,), (60,)]


def test_half_a_tie_is_not_a_tie_and_is_reported():
    score = score_of(
        [notes("C4 D4"), note("C4", 1, TIE_STOP), note("E4", 1, TIE_START), note("E4")]
    )
    assert len(played(score)) == 5
    assert "Bar 2: A tie comes from no note" in remarks(score)
    assert "Bar 3: A tie leads to no note" in remarks(score)


def test_rounded_tuplets_fall_on_their_true_places_in_every_voice():
    shape = "<type>16th</type><time-modification><actual-notes>7</actual-notes>"
    shape += "<normal-notes>4</normal-notes></time-modification>"
    fine = "<attributes><divisions>480</divisions></attributes>"
    bar = fine + note("C5", 69 / 12, shape) * 7 + note("D5", 40) + backup(80) + notes("C3 D3", 40)
    found = played(score_of([bar]))
    assert [offset for _, offset, _ in found] == [round(n / 7, 4) for n in range(8)]
    assert found[-1][2] == (50, 74)


def test_invisible_notes_are_played_and_point_at_the_note_that_is_drawn():
    hidden = note("D4").replace("<note>", '<note print-object="no">')
    silent = note("E4").replace("<note>", '<note print-object="no" dynamics="0">')
    score = score_of([note("C4") + hidden + silent])
    assert [(s.pitches, s.drawn_ids) for s in score.bar(1).note_sets] == [
        ((60,), ("note-1",)),
        ((62,), ("note-1",)),
    ]


def test_a_trill_written_out_in_headless_notes_lights_the_note_that_is_seen():
    headless = note("D4", inside="<notehead>none</notehead>")
    seen, unseen = score_of([note("C4") + headless]).bar(1).note_sets
    assert (unseen.pitches, unseen.drawn_ids) == ((62,), seen.drawn_ids)


def test_each_staff_may_transpose_and_a_voice_may_cross_between_them():
    down = '<attributes><transpose number="2"><chromatic>0</chromatic>'
    down += "<octave-change>-1</octave-change></transpose></attributes>"
    score = score_of([down + note("C4", 1, "<staff>1</staff>") + note("C4", 1, "<staff>2</staff>")])
    assert [(s.pitches, s.notes[0].staff) for _, s in score.played()] == [((60,), 0), ((48,), 1)]


def style(inside):
    return f"<attributes><measure-style>{inside}</measure-style></attributes>"


def test_a_multi_bar_rest_counts_its_bars_and_never_hides_notes():
    rest, sign = note("rest", 4), style("<multiple-rest>2</multiple-rest>")
    true, false = score_of([sign + rest, rest, note("C4")]), score_of([sign + rest, note("C4")])
    assert next(true.played())[0] == 8
    assert ("multiple-rest" in true.musicxml, "multiple-rest" in false.musicxml) == (True, False)


def test_a_repeat_bar_sign_plays_the_bar_before():
    start, stop = (
        style(f'<measure-repeat type="{k}">1</measure-repeat>') for k in ("start", "stop")
    )
    score = score_of([notes("C4 E4"), start + note("rest", 2), "", stop + note("rest", 2)])
    assert [(bar, pitches[0]) for bar, _, pitches in played(score)] == [
        (bar, pitch) for bar in (1, 2, 3) for pitch in (60, 64)
    ]


def test_bars_of_the_wrong_length_are_played_as_written_and_reported_but_pickups_are_not():
    metre = "<attributes><time><beats>3</beats><beat-type>4</beat-type></time></attributes>"
    lengths = (1, 3, 2, 1, 4, 3, 1.5, 3, 2)
    score = score_of([metre * (n == 0) + note("C4", q) for n, q in enumerate(lengths)])
    assert tuple(bar.quarters for bar in score.bars) == lengths
    assert [(remark.text[:6], remark.bars) for remark in score.remarks] == [
        ("Longer", (5,)),
        ("Shorte", (7,)),
    ]


def test_a_repeat_in_mid_bar_keeps_the_written_bar_numbers():
    start, end = (re.sub("left|right", "middle", sign) for sign in (START, END))
    first = note("C4", 3) + start + note("D4") + backup(4) + note("C3", 4)
    score = score_of([first, note("E4", 3) + words("Fine") + end + note("F4") + words("D.C.")])
    once = [(1, 3, (62,)), (2, 0, (64,))]
    assert played(score) == [(1, 0, (48, 60)), *once, *once, (2, 3, (65,)), (1, 0, (48, 60)), *once]
    assert read_score(score.musicxml.encode()).bars == score.bars


def test_unmetred_music_in_one_long_bar_is_cut_to_fit_lines():
    score = score_of([notes("C4 D4 E4 F4 G4 " * 20)], [note("C3", 100)])
    assert len(score.bars) > 5
    assert [(bar, offset) for bar, offset, _ in played(score)] == [(1, n) for n in range(100)]


def test_a_part_that_stops_short_rests():
    score = score_of([note("C4")] * 3, [note("C3")])
    assert [pitches for *_, pitches in played(score)] == [(48, 60), (60,), (60,)]
    assert "Bar 2: A part stops short" in remarks(score)


def test_the_page_is_given_the_shapes_and_accidentals_that_a_file_leaves_out():
    drawn = ElementTree.fromstring(score_of([note("F#4", 1.5) + notes("F#4 F4", 1 / 3)]).musicxml)
    assert [
        (n.findtext("type"), len(n.findall("dot")), n.findtext("accidental"))
        for n in drawn.iter("note")
    ] == [("quarter", 1, "sharp"), ("eighth", 0, None), ("eighth", 0, "natural")]


@pytest.mark.parametrize("path", sorted((ROOT / "scores").glob("*.musicxml")), ids=lambda p: p.stem)
def test_music21_reads_the_same_notes_in_each_bundled_piece(path):
    comparison = compare((path, 1))
    assert comparison.notes > 40
    assert (comparison.failure, comparison.differences) == ("", ())


@needs_shared
def test_every_reference_case_gives_its_expected_notes(capsys):
    cases = [path.with_suffix("") for path in (SHARED / "reading").glob("*/*.expected")]
    assert len(cases) >= 20
    for case in cases:
        assert main(["notes", str(case)]) == 0
        assert capsys.readouterr().out == case.with_name(f"{case.name}.expected").read_text(), case


def test_a_score_comes_back_the_same_from_the_pages_cache():
    trill = note("E4", 2, notations="<ornaments><trill-mark/></ornaments><fermata/>")
    for score in (bundled("minuet-in-g"), bundled("fur-elise"), score_of([trill + END + trill])):
        assert unpack(pack(score), score.musicxml) == replace(score, remarks=())
