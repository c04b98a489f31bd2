"""One player's part, copied out of a score."""

from xml.etree import ElementTree

import pytest

from tests.making import END, START, backup, ending, musicxml, note, notes, played, score_of, words
from turnleaf.browser.edition import describe_edition
from turnleaf.harmony.analysis import Harmony
from turnleaf.harmony.writing import with_harmony
from turnleaf.score import read_score
from turnleaf.score.editions.edition import edition_of
from turnleaf.score.editions.pointing import Pointer

TUNE, REST = notes("C5 D5 E5 F5"), note("rest", 4)
METRE = "<attributes><time><beats>4</beats><beat-type>4</beat-type></time></attributes>"
DOUBLE_BAR = "<barline><bar-style>light-light</bar-style></barline>"
B_FLAT = "<diatonic>-1</diatonic><chromatic>-2</chromatic>"


def sign(inside, more=""):
    return f"<direction><direction-type>{inside}</direction-type>{more}</direction>"


def key(sharps, more=""):
    return f"<attributes><key><fifths>{sharps}</fifths></key>{more}</attributes>"


def part_of(score, *shown):
    return ElementTree.fromstring(edition_of(score, shown).musicxml)


def long_rests(root):
    """(first bar, how many)."""
    counts = (bar.findtext(".//multiple-rest") for bar in root.find("part"))
    return [(number, int(count)) for number, count in enumerate(counts, 1) if count]


def said(root):
    return [
        (number, (shown.text or shown.tag).strip())
        for part in root.findall("part")
        for number, bar in enumerate(part, 1)
        for shown in bar.iterfind("direction/direction-type/*")
    ]


def pitches(root):
    signs = {"-1": "b", "1": "#", "0": ""}
    return " ".join(
        pitch.findtext("step") + signs[pitch.findtext("alter", "0")] + pitch.findtext("octave")
        for pitch in root.iter("pitch")
    )


def test_a_part_keeps_every_bar_and_the_scores_ids_and_staff_numbers():
    score = score_of([TUNE] * 4, [TUNE] * 4, [notes("C4 G4", 2), REST, REST, TUNE])
    edition = edition_of(score, [2])
    root = ElementTree.fromstring(edition.musicxml)
    assert [name.text for name in root.iter("part-name")] == ["Player 3"]
    assert root.find(".//part-name").get("print-object") == "no"
    assert [bar.get("id") for bar in root.iter("measure")] == [bar.id for bar in score.bars]
    assert edition.staves == (2,)
    onsets = describe_edition(score, edition)["bars"][0]["onsets"]
    assert onsets == list(zip((0, 2), (n.get("id") for n in root.iter("note")), strict=False))


@pytest.mark.parametrize("shown", [None, [], [0, 1], [7], ["viola"]])
def test_choosing_no_part_or_every_part_shows_the_whole_score(shown):
    score = score_of([TUNE] * 3, [TUNE, REST, REST])
    assert edition_of(score, shown).musicxml == score.musicxml


@pytest.mark.parametrize(
    ("fourth_bar", "rests"),
    [
        (TUNE, [(1, 7)]),
        (words("pizz.") + TUNE, [(1, 7)]),
        (sign("<rehearsal>A</rehearsal>") + TUNE, [(1, 3), (4, 4)]),
        (words("Più mosso") + TUNE, [(1, 3), (4, 4)]),
        (sign("<segno/>") + TUNE, [(1, 3), (4, 4)]),
        (START + TUNE, [(1, 3), (4, 4)]),
        (METRE + TUNE, [(1, 3), (4, 4)]),
        (TUNE + END, [(1, 4), (5, 3)]),
        (TUNE + DOUBLE_BAR, [(1, 4), (5, 3)]),
        (TUNE + words("Fine"), [(1, 4), (5, 3)]),
        (ending("1", TUNE + END), [(1, 3), (5, 3)]),
        (note("C5", 4, notations="<fermata/>"), [(1, 3), (5, 3)]),
        (note("C5", 2) + words("rit.") + note("C5", 2), [(1, 3), (5, 3)]),
    ],
)
def test_rests_are_gathered_but_broken_at_what_only_the_top_part_shows(fourth_bar, rests):
    top = [METRE + TUNE, TUNE, TUNE, fourth_bar, *[TUNE] * 4]
    score = score_of(top, [METRE + REST, *[REST] * 6, TUNE])
    assert long_rests(part_of(score, 1)) == rests


def test_a_rest_is_broken_at_a_new_key_and_leaves_out_the_upbeat():
    own = [METRE + note("rest"), REST, REST, key(2) + REST, REST, TUNE]
    score = score_of([METRE + note("C5"), *[TUNE] * 5], own)
    assert long_rests(part_of(score, 1)) == [(2, 2), (4, 2)]


def test_two_players_count_only_the_bars_in_which_both_rest():
    score = score_of([TUNE] * 5, [REST] * 4 + [TUNE], [TUNE] + [REST] * 4)
    assert long_rests(part_of(score, 1, 2)) == [(2, 3)]


def test_a_part_has_everyones_signs_once_and_nobody_elses_own():
    tempo = sign("<words>Allegro</words>", '<sound tempo="120"/>')
    top = [tempo + words("dolce") + TUNE, sign("<rehearsal>B</rehearsal>") + TUNE]
    top += [words("tacet on D.S.") + TUNE + words("D.C. al Fine")]
    middle = [tempo + TUNE, words("a tempo") + sign("<dynamics><p/></dynamics>") + TUNE, TUNE]
    score = score_of(top, middle, [TUNE, words("A tempo.") + TUNE, TUNE])
    assert sorted(said(part_of(score, 2))) == [
        (1, "Allegro"),
        (2, "A tempo."),
        (2, "B"),
        (3, "D.C. al Fine"),
    ]


def test_a_part_is_played_in_the_scores_order_and_shows_where_the_others_wait():
    held = note("C5", 4, notations="<fermata/>")
    top = [START + TUNE, ending("1", TUNE + END), ending("2", held), TUNE + words("D.C.")]
    score = score_of(top, [TUNE, TUNE, REST, TUNE])
    part = edition_of(score, [1]).musicxml
    assert read_score(part.encode()).route == score.route
    assert ElementTree.fromstring(part).find("part/measure[3]//fermata") is not None


def clarinet_score(first, *bars):
    header = "<defaults><concert-score/></defaults>"
    return read_score(musicxml([TUNE] * (1 + len(bars)), [first, *bars], header=header))


def for_part(interval, clef=""):
    return f"<for-part>{clef}<part-transpose>{interval}</part-transpose></for-part>"


def test_a_clarinet_reads_a_concert_score_a_tone_higher():
    chord = "<harmony><root><root-step>E</root-step><root-alter>-1</root-alter></root></harmony>"
    first = key(-3, for_part(B_FLAT)) + chord + notes("Eb4 Bb4 B4 E5")
    score = clarinet_score(first, key(6) + notes("F#4 A#4 C#5 E#5"))
    root = part_of(score, 1)
    assert pitches(root) == "F4 C5 C#5 F#5 Ab4 C5 Eb5 G5"  # A flat, and not G sharp, major
    assert [fifths.text for fifths in root.iter("fifths")] == ["-1", "-4"]
    assert [sign.text for sign in root.iter("accidental")] == ["sharp", "sharp"]
    assert (root.findtext(".//root-step"), root.findtext(".//root-alter")) == ("F", None)
    sounding = [p for _, _, (p,) in played(read_score(ElementTree.tostring(root)))]
    assert sounding == [63, 70, 71, 76, 66, 70, 73, 77]


def test_a_bass_clarinet_gets_its_own_clef_and_octave():
    bass = "<clef><sign>F</sign><line>4</line></clef>"
    treble = "<part-clef><sign>G</sign><line>2</line></part-clef>"
    ninth = for_part(f"{B_FLAT}<octave-change>-1</octave-change>", treble)
    later = f"<attributes>{bass}</attributes>{note('D3', 4)}"
    root = part_of(clarinet_score(key(0, bass + ninth) + note("Bb2", 4), later), 1)
    assert pitches(root) == "C4 E4"
    assert {sign.text for sign in root.iter("sign")} == {"G"}


def test_a_part_that_is_already_transposed_stays_as_written_and_its_chords_match_it():
    first = key(2, f"<transpose>{B_FLAT}</transpose>") + notes("D5 F#5", 2)
    score = score_of([TUNE] * 3, [first, REST, REST])
    part = read_score(edition_of(score, [1]).musicxml.encode())
    harmonies = [Harmony(bar, 0, "C", "I", "C", "major", "C", True) for bar in (1, 2, 3)]
    root = ElementTree.fromstring(with_harmony(part, harmonies, "symbols"))
    assert pitches(root) == "D5 F#5"
    assert [label.get("text") for label in root.iter("numeral-root")] == ["D"]


def test_the_cursor_lights_the_end_of_the_shown_parts_tie():
    tied = [note("C4", 4, f'<tie type="{end}"/>') for end in ("start", "stop")]
    score = score_of([TUNE] * 2, tied)
    tied_to = part_of(score, 1).find("part/measure[2]/note").get("id")
    assert Pointer(score, [1]).lit(score.bars[1].note_sets[2]) == (tied_to,)


def test_the_cursor_stays_on_a_held_note_of_the_shown_part_and_leaves_its_rests():
    own = note("C4", 2) + note("rest") + note("G4")
    score = score_of([TUNE], [own + backup(4)])
    note_sets = score.bars[0].note_sets
    first, last = (note_sets[index].notes[-1].id for index in (0, 3))
    assert [Pointer(score, [1]).lit(heard) for heard in note_sets] == [
        (first,),
        (first,),
        (),
        (last,),
    ]
