"""What Verovio draws from the normalised MusicXML. One run of it, under Node, serves every test."""

import re
from xml.etree import ElementTree

import pytest

from bench.setting import engrave, misplaced_bars
from tests.making import backup, musicxml, note, notes, played, words
from turnleaf.score import read_score

STEP = 90  # from a line to a space, in Verovio's units
EIGHTH, QUARTER = "<type>eighth</type>", "<type>quarter</type>"
START, STOP = '<tuplet type="start"/>', '<tuplet type="stop"/>'
TIED = '<tied type="{}"/>'
SECOND_VOICE = "<voice>2</voice>"
BASS = backup(4) + note("C3", 1, SECOND_VOICE) * 4
FINE = "<attributes><divisions>480</divisions></attributes>"
MUSESCORE = (
    "<identification><encoding><software>MuseScore 2.3</software></encoding></identification>"
)


def in_tuplet(actual, normal, shape=EIGHTH):
    ratio = f"<actual-notes>{actual}</actual-notes><normal-notes>{normal}</normal-notes>"
    return f"{shape}<time-modification>{ratio}</time-modification>"


def triplet(marks="", beam=""):
    return note("E5", 1 / 3, in_tuplet(3, 2) + beam, marks)


def beam(role):
    return f'<beam number="1">{role}</beam>'


def forward(quarters):
    return f"<forward><duration>{round(12 * quarters)}</duration></forward>"


def direction(*kinds, after=""):
    inside = "".join(f"<direction-type>{kind}</direction-type>" for kind in kinds)
    return f'<direction placement="above">{inside}{after}</direction>'


def shift(kind):
    return direction(f'<octave-shift type="{kind}" size="8"/>', after="<staff>1</staff>")


def hairpin(kind):
    return direction(f'<wedge type="{kind}"/>')


def metronome(per_minute):
    return direction(
        f"<metronome><beat-unit>quarter</beat-unit><per-minute>{per_minute}</per-minute></metronome>"
    )


def chord_symbol(step, alter, kind, more=""):
    root = f"<root><root-step>{step}</root-step><root-alter>{alter}</root-alter></root>"
    return f"<harmony>{root}<kind>{kind}</kind>{more}</harmony>" + note("C5", 4)


def clef(octaves, transposition=""):
    sign = f"<sign>G</sign><line>2</line><clef-octave-change>{octaves}</clef-octave-change>"
    return f"<attributes><clef>{sign}</clef>{transposition}</attributes>"


def key(sharps):
    return f"<attributes><key><fifths>{sharps}</fifths></key></attributes>"


def long_rest(count):
    style = f"<measure-style><multiple-rest>{count}</multiple-rest></measure-style>"
    return (
        f'<attributes>{style}</attributes><note><rest measure="yes"/><duration>48</duration></note>'
    )


def sung(*verses):
    return note(
        "G4", 1, "".join(f'<lyric number="{n}"><text>{t}</text></lyric>' for n, t in verses)
    )


def run_of_22():
    """Each is 87.27 divisions long. The file says 87, and makes up the rest as it goes."""
    marks = [START, *[""] * 20, STOP]
    run = [note("E5", 87 / 12, in_tuplet(22, 8), mark) for mark in marks]
    made_up = [each + forward(1 / 12) * (index % 4 == 3) for index, each in enumerate(run)]
    bass = note("C3", 40, SECOND_VOICE) * 4
    return FINE + "".join(made_up) + forward(1 / 12) + backup(160) + bass


NINTH = in_tuplet(9, 4)
RHYTHMS = {
    "a rounded run of 22": run_of_22(),
    "triplets with no brackets": triplet() * 12 + BASS,
    "a voice that enters on a triplet": notes("C5 C5 C5 C5")
    + backup(4 - 1 / 3)
    + note("E4", 2 / 3, SECOND_VOICE + in_tuplet(3, 2, QUARTER))
    + note("E4", 3, SECOND_VOICE),
    "a gap in a triplet": triplet(START) + forward(1 / 3) + triplet(STOP) + note("E5", 3) + BASS,
    "a triplet that is never closed": triplet(START) + triplet() * 2 + notes("E5 E5 E5") + BASS,
    "a triplet in a triplet": "<attributes><divisions>36</divisions></attributes>"
    + note("E5", 2, in_tuplet(3, 2, QUARTER), START)
    + note("E5", 2 / 3, NINTH, '<tuplet type="start" number="2"/>')
    + note("E5", 2 / 3, NINTH)
    + note("E5", 2 / 3, NINTH, '<tuplet type="stop" number="2"/>')
    + note("E5", 2, in_tuplet(3, 2, QUARTER), STOP)
    + notes("E5 E5", 3),
    "a beam out of a triplet": triplet(START)
    + triplet(beam=beam("begin"))
    + triplet(STOP, beam("continue"))
    + note("E5", 0.5, EIGHTH + beam("continue"))
    + note("E5", 0.5, EIGHTH + beam("end"))
    + note("E5", 2),
    "a missing dot": note("E5", 1.5, QUARTER) + note("E5", 0.5) + note("E5", 2) + BASS,
    "notes as long as they were played": (note("E5", 0.75, QUARTER) + forward(0.25)) * 4 + BASS,
    "two voices with one number": notes("E5 E5", 2) + backup(4) + notes("C4 C4 C4 C4"),
    "hidden rests that take no time": note("E5")
    + '<note print-object="no"><rest/><duration>0</duration></note>'
    + notes("E5 E5 E5"),
}
OCTAVE_DOWN = "<transpose><chromatic>0</chromatic><octave-change>-1</octave-change></transpose>"
FLAT_NINTH = "<degree-value>9</degree-value><degree-alter>-1</degree-alter>"
GRACED = "<note><grace/><pitch><step>D</step><octave>5</octave></pitch></note>" + notes("C5 C5", 2)
FILES = {name: musicxml([bar]) for name, bar in RHYTHMS.items()} | {
    "tenor": musicxml(
        [note("rest", 4), clef(-1, OCTAVE_DOWN) + note("G4", 4), clef(0) + note("G4", 4)],
        [note("rest", 4), clef(-1) + note("G3", 4), note("G3", 4)],
    ),
    "8va": musicxml(
        [
            note("C5", 2)
            + shift("down")
            + note("C6", 2)
            + shift("stop")
            + backup(4)
            + note("A4", 2, SECOND_VOICE)
            + note("A5", 2, SECOND_VOICE)
        ]
    ),
    "long rest": musicxml(
        [note("C5", 4), long_rest(14) + direction("<rehearsal>K</rehearsal>"), note("D5", 4)],
        [note("C4", 4), long_rest(14), note("D4", 4)],
    ),
    "chord symbols": musicxml(
        [
            chord_symbol("C", 0, "major"),
            chord_symbol(
                "A",
                "0.0",
                "minor",
                "<bass><bass-step>E</bass-step><bass-alter>0</bass-alter></bass>",
            ),
            chord_symbol("C", 0, "none"),
            chord_symbol("G", 0, "dominant", f'<degree print-object="no">{FLAT_NINTH}</degree>'),
        ]
    ),
    "words": musicxml(
        [
            direction(
                '<words font-family="Arial">Lento </words>',
                '<words font-family="Opus Text">q.</words>',
                "<words> = 50</words>",
            )
            + direction('<words print-object="no">unseen</words>')
            + direction('<words font-family="Maestro">F</words>')
            + note("C5", 4),
            direction('<words font-family="Opus Text Std">$</words>')
            + words("dolce") * 2
            + note("C5", 4),
            words("Hold this one for as long as the singer takes to cross the stage, and no longer")
            + direction("<words>tutti</words>", "<rehearsal>B</rehearsal>")
            + note("C5", 4),
        ]
    ),
    "rallentando": musicxml(
        [metronome(speed) * 2 + note("C5", 4) for speed in (120, 100, 80, 60, 118)],
        header=MUSESCORE,
    ),
    "hairpins": musicxml(
        [
            hairpin("crescendo")
            + notes("C5 D5")
            + hairpin("diminuendo")
            + note("E5")
            + hairpin("stop")
            + note("D5")
            + hairpin("stop")
        ]
    ),
    "p dolce": musicxml(
        [
            (direction("<dynamics><p/></dynamics>") + direction("<words>dolce</words>")).replace(
                "above", "below"
            )
            + note("C5", 4)
        ]
    ),
    "ties": musicxml(
        [
            note("C5", 2, notations=TIED.format("start")) + note("D5", 2),
            note("E5", 4, '<tie type="start"/>'),
            note("E5", 4, '<tie type="stop"/>'),
            note("C5", 4, notations=TIED.format("stop")),
        ]
    ),
    "clarinet and piano": musicxml(
        [key(2) + note("C5", 4), key(3) + note("D5", 4), key(2) + note("D5", 4)],
        [key(0) + note("C5", 4), key(1) + note("C5", 4), key(0) + note("C5", 4)],
    ),
    "letter over a rest": musicxml(
        [
            note("C5", 4),
            long_rest(2).replace("<note>", direction("<rehearsal>A</rehearsal>") + "<note>"),
            note("rest", 4),
            note("D5", 4),
        ]
    ),
    "verses": musicxml([sung(("part1verse1", "one"), ("part1verse2", "two"))]),
    "misnumbered": musicxml([note("C5", 4)] * 2, [note("C4", 4)] * 2).replace(
        b'number="2"', b'number="7"', 1
    ),
}


@pytest.fixture(scope="module")
def drawn():
    scores = {name: read_score(content) for name, content in FILES.items()}
    return dict(
        zip(scores, zip(scores.values(), engrave(list(scores.values())), strict=True), strict=True)
    )


def groups(drawing, kind):
    found = ElementTree.fromstring(drawing.svg).iterfind(".//{*}g")
    return [group for group in found if group.get("class", "").split()[:1] == [kind]]


def texts(drawing, kind):
    return [
        "".join(group.itertext()).replace("\xa0", " ").strip() for group in groups(drawing, kind)
    ]


def glyphs(drawing, kind):
    uses = (use for group in groups(drawing, kind) for use in group.iterfind(".//{*}use"))
    return [re.search(r"#(\w{4})", str(use.attrib))[1] for use in uses]


def steps_below_the_top_line(drawing):
    heads = drawing.noteheads
    return {
        each.get("id"): (heads[each.get("id")][1] - int(staff[0].get("d").split()[1])) / STEP
        for staff in groups(drawing, "staff")
        for each in staff.iterfind(".//{*}g[@class='note']")
    }


def test_every_note_is_drawn_at_its_time(drawn):
    for name in RHYTHMS:
        score, drawing = drawn[name]
        read = {n.id: s.offset for s in score.bar(1).note_sets for n in s.notes}
        assert drawing.offsets == pytest.approx(read, abs=0.01), name
        assert misplaced_bars(score, drawing) == [], name


def test_the_normalised_file_reads_as_the_original_does(drawn):
    for name, (score, _) in drawn.items():
        again = played(read_score(score.musicxml.encode()))
        rounded = [(bar, pytest.approx(offset, abs=0.01), ps) for bar, offset, ps in played(score)]
        assert again == rounded, name


def test_a_tuplet_shows_its_number_once_and_a_mended_shape_shows_none(drawn):
    def numbers(name):
        return [code[-1] for code in glyphs(drawn[name][1], "tupletNum")]

    assert numbers("a rounded run of 22") == ["2", "2"]
    assert numbers("triplets with no brackets") == ["3"] * 4
    assert numbers("a gap in a triplet") == ["3"]
    assert numbers("a missing dot") == numbers("notes as long as they were played") == []
    assert len(groups(drawn["a missing dot"][1], "dots")) == 1


def test_a_tenors_octave_is_drawn_once_whether_or_not_the_file_also_transposes(drawn):
    score, drawing = drawn["tenor"]
    assert [pitches for *_, pitches in played(score)] == [(55,), (55,)]
    assert list(steps_below_the_top_line(drawing).values()) == [6] * 4  # the G line


def test_an_8va_covers_both_voices_of_its_staff(drawn):
    steps = steps_below_the_top_line(drawn["8va"][1])
    assert [steps[f"note-{number}"] for number in (1, 2, 3, 4)] == [3, 3, 5, 5]


def test_one_bar_that_stands_for_a_long_rest_shows_its_count(drawn):
    score, drawing = drawn["long rest"]
    assert [bar for bar, *_ in played(score)] == [1, 3]
    assert glyphs(drawing, "multiRest") == ["E081", "E084"] * 2
    assert texts(drawing, "reh") == ["K"]
    assert len(drawing.noteheads) == 4


def test_a_rehearsal_letter_over_a_multi_bar_rest_is_drawn(drawn):
    drawing = drawn["letter over a rest"][1]
    assert (glyphs(drawing, "multiRest")[-1], texts(drawing, "reh")) == ("E082", ["A"])


def test_chord_symbols_read_as_on_a_lead_sheet(drawn):
    assert texts(drawn["chord symbols"][1], "harm") == ["C", "Am/E", "N.C.", "G7"]


def test_letters_in_a_music_font_are_drawn_as_their_signs(drawn):
    drawing = drawn["words"][1]
    assert texts(drawing, "tempo") == ["Lento \ueca5 \uecb7 = 50"]
    assert glyphs(drawing, "dynam") == ["E52D"]
    assert glyphs(drawing, "repeatMark") == ["E047"]
    assert "Arial" not in drawing.svg


def test_words_are_drawn_once_and_in_short_rows_unless_they_are_hidden(drawn):
    drawing = drawn["words"][1]
    _, remark, _ = groups(drawing, "dir")
    rows = [row.text.strip() for row in remark.iter() if row.text]
    assert (len(rows), rows[0]) == (2, "Hold this one for as long as the singer")
    assert texts(drawing, "dir")[::2] == ["dolce", "tutti"]
    assert texts(drawing, "reh") == ["B"]


def test_the_steps_of_a_playback_rallentando_are_not_printed(drawn):
    marks = texts(drawn["rallentando"][1], "tempo")
    assert [mark.split()[-1] for mark in marks if mark] == ["120", "118"]


def test_a_hairpin_ends_where_the_next_starts(drawn):
    points = [group[0].get("points").split() for group in groups(drawn["hairpins"][1], "hairpin")]
    first, second = ([float(point.split(",")[0]) for point in each] for each in points)
    assert max(first) <= min(second)


def test_a_dynamic_and_its_word_stand_side_by_side(drawn):
    drawing = drawn["p dolce"][1]
    assert (texts(drawing, "dynam"), texts(drawing, "dir")) == (["\ue520 dolce"], [])


def test_a_tie_is_drawn_if_it_is_held_and_not_if_it_leads_nowhere(drawn):
    drawing = drawn["ties"][1]
    (tie,) = groups(drawing, "tie")
    start = int(re.match(r"M(\d+)", tie[0].get("d"))[1])
    assert drawing.noteheads["note-3"][0] < start < drawing.noteheads["note-4"][0]


def test_a_transposing_instrument_and_its_accompanist_each_change_to_their_own_key(drawn):
    def signature(staff):
        uses = staff.iterfind("{*}g[@class='keySig']//{*}use")
        return "".join("♭♮♯"[int(re.search(r"#E26(\d)", str(use.attrib))[1])] for use in uses)

    staves = groups(drawn["clarinet and piano"][1], "staff")
    clarinet, piano = (list(map(signature, staves[first::2])) for first in (0, 1))
    assert (clarinet, piano) == (["♯♯", "♯♯♯", "♯♯"], ["", "♯", "♮"])


def test_verses_with_names_for_numbers_have_a_row_each(drawn):
    rows = [syllable.find("{*}text").get("y") for syllable in groups(drawn["verses"][1], "syl")]
    assert len(set(rows)) == 2


def test_parts_that_number_a_bar_differently_are_both_drawn(drawn):
    assert len(drawn["misnumbered"][1].noteheads) == 4


def test_a_long_unmetred_bar_of_few_notes_is_cut_to_fit_lines_where_nothing_is_held():
    score = read_score(musicxml([GRACED * 6], [notes("C3 C3 C3", 8)]))
    assert [(bar.written, bar.quarters) for bar in score.bars] == [(1, 8)] * 3
