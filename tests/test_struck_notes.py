"""Which noteheads are struck, at what pitch, on each time through a bar."""

from dataclasses import replace

import pytest

from tests.making import (
    END,
    START,
    backup,
    ending,
    musicxml,
    note,
    notes,
    played,
    remarks,
    score_of,
    words,
)
from tests.test_route import CODA, SEGNO
from turnleaf.browser.packed_score import pack, unpack
from turnleaf.demo.performer import Manner, perform
from turnleaf.following.itinerary import Itinerary
from turnleaf.score import read_score

NAMES = dict(zip((60, 62, 64, 65, 66, 67), ("C", "D", "E", "F", "F#", "G"), strict=True))
C, D, E, G = (note(f"{letter}4") for letter in "CDEG")


def tie(kind, more=""):
    return f'<tie type="{kind}"{more}/>'


def only(times, music):
    return music.replace("<note>", f'<note time-only="{times}">')


def heard(score):
    return " ".join(NAMES[pitch] for *_, pitches in played(score) for pitch in pitches)


def attributes(inside):
    return f"<attributes>{inside}</attributes>"


def style(inside, staff=""):
    number = f' number="{staff}"' if staff else ""
    return attributes(f"<measure-style{number}>{inside}</measure-style>")


FROM_G, TO_G = note("G4", 1, tie("start")), note("G4", 1, tie("stop"))
RINGING_G = note("G4", notations='<tied type="let-ring"/>')

TIES = {
    "into a repeat": ([FROM_G, START + TO_G + C + END], "G C G C"),
    "into a repeat that ends on the same note": (
        [FROM_G, START + TO_G + C + G + END],
        "G C G G C G",
    ),
    "back to the start": ([G, START + TO_G + C + FROM_G + END, D], "G G C G C G D"),
    "back to the start, with no stop": ([G + C + FROM_G + END, D], "G C G C G D"),
    "back to the start, as a ringing note": ([TO_G + C + RINGING_G + END], "G C G C G"),
    "on past a repeat sign": ([G + C + FROM_G + END, TO_G + D], "G C G G C G D"),
    "both back and on": ([TO_G + C + FROM_G + END, TO_G + D], "G C G C G D"),
    "into the first ending only": (
        [FROM_G, ending("1", TO_G + C + END), ending("2", G + D)],
        "G C G G D",
    ),
    "into the second ending only": (
        [FROM_G, ending("1", C + END), ending("2", TO_G + D)],
        "G C G D",
    ),
    "from the first ending, as if to the second": (
        [G + E, ending("1", FROM_G + END), ending("2", TO_G + D)],
        "G E G E G D",
    ),
    "to the segno": ([C, SEGNO + TO_G + D, FROM_G + words("D.S.")], "C G D G D G"),
    "to the coda": (
        [C + FROM_G + words("To Coda"), TO_G + D + words("D.C. al Coda"), CODA + TO_G + E],
        "C G D C G E",
    ),
    "from the bar before the coda, which is not the way there": (
        [C + words("To Coda"), FROM_G + words("D.C. al Coda"), CODA + TO_G],
        "C G C G",
    ),
    "with an accidental that is not written again": (
        [
            note("F#4", 1, tie("start")),
            ending("1", C + END),
            ending("2", note("F4", 1, tie("stop"))),
        ],
        "F# C F#",
    ),
    "the second time only": (
        [note("G4", 1, tie("start", ' time-only="2"')) + TO_G + C + END],
        "G G C G C",
    ),
    "from a note that is left out the first time": ([only(2, C + FROM_G), TO_G + END], "G C G"),
}


@pytest.mark.parametrize(("bars", "expected"), TIES.values(), ids=TIES)
def test_a_tie_holds_only_a_note_that_has_just_been_played(bars, expected):
    score = score_of(bars)
    assert heard(score) == expected
    assert unpack(pack(score), score.musicxml) == replace(score, remarks=())


@pytest.mark.parametrize(
    ("tune", "expected"),
    [
        ("|: C ^F- |1 F D :|2 F E |", "C F# D C F# E"),
        ("|: C G |1 D G- :|2 G E |", "C G D G C G G E"),
        ("|: G C G- :| G D |", "G C G C G D"),
        ("C G- |: G D :|", "C G D G D"),
    ],
)
def test_a_tie_in_abc_joins_whichever_note_is_played_next(tune, expected):
    assert heard(read_score(f"X:1\nL:1/4\nK:C\n{tune}".encode())) == expected


def test_a_tied_note_is_as_long_as_the_ending_that_it_is_held_into():
    longer = note("G4", 3, tie("stop"))
    score = score_of([FROM_G, ending("1", TO_G + END), ending("2", longer)])
    assert [s.notes[0].quarters for _, s in score.played()] == [2, 4]
    assert score.remarks == ()


def test_a_tie_passes_over_the_pieces_of_a_long_bar():
    score = score_of([notes("C5 D5 " * 40), note("E5")], [note("G4", 80, tie("start")), TO_G])
    assert len(score.bars) > 3
    assert played(score)[-1] == (2, 0, (76,))


def test_grace_notes_before_a_repeat_sign_lead_to_whichever_bar_comes_next():
    score = score_of([C + note("E4", 0, "<grace/>") + END, D])
    assert [len(s.graces) for _, s in score.played()] == [0, 1, 1]


def test_a_note_for_one_time_only_counts_the_passes_that_its_ending_misses():
    bars = [C, ending("1", D + END), ending("2, 3", E + only(3, G) + END), ending("4", D)]
    assert heard(score_of(bars)) == "C D C E C E G C D"


def test_the_follower_and_the_demonstration_know_which_time_it_is():
    score = score_of([FROM_G, START + TO_G + C + only(2, E) + END])
    steps = [(step.visit, step.note_set.drawn_ids) for step in Itinerary(score).steps]
    assert steps == [(v, (f"note-{n}",)) for v, n in [(0, 1), (1, 3), (2, 2), (2, 3), (2, 4)]]

    def keys(bars, after):
        return [stroke.pitch for stroke in perform(score, bars, Manner(), after=after).keystrokes]

    assert (keys([1, 2], []), keys([2], [1, 2])) == ([67, 60], [67, 60, 64])


def pitches_of(*parts, name="Player 1"):
    score = read_score(musicxml(*parts).replace(b"Player 1", name.encode()))
    return [pitches for *_, pitches in played(score)]


def harmonic(name, marks=None, head=None, more=""):
    technical = (
        "" if marks is None else f"<technical><harmonic>{marks}</harmonic>{more}</technical>"
    )
    return note(name, 1, f"<notehead>{head}</notehead>" if head else "", technical)


def chord(first, *others):
    return first + "".join(other.replace("<note>", "<note><chord/>") for other in others)


def diamond(name):
    return harmonic(name, head="diamond")


TOUCHED = "<natural/><touching-pitch/>"
HARMONICS = {
    "a fourth, by its diamond alone": (chord(G, diamond("C5")), (91,)),
    "a fifth, with the diamond first": (chord(diamond("D5"), G), (86,)),
    "a major third": (chord(G, harmonic("B4", "<artificial/>", "diamond")), (95,)),
    "on two strings": (chord(G, diamond("C5"), note("D5"), diamond("G5")), (91, 98)),
    "with its sound written too": (
        chord(
            harmonic("G4", "<artificial/><base-pitch/>"),
            harmonic("C5", "<artificial/><touching-pitch/>"),
            harmonic("G6", "<artificial/><sounding-pitch/>"),
        ),
        (91,),
    ),
    "under a circle": (harmonic("E6", "<natural/>"), (88,)),
    "touched on an open string": (harmonic("C4", TOUCHED), (79,)),
    "touched on a named string": (harmonic("G4", TOUCHED, more="<string>4</string>"), (67,)),
    "a lone diamond": (diamond("E5"), (88,)),
}


@pytest.mark.parametrize(("music", "pitches"), HARMONICS.values(), ids=HARMONICS)
def test_a_violins_harmonic_is_read_as_it_sounds(music, pitches):
    assert pitches_of([music], name="Violin") == [pitches]


def test_a_harmonic_depends_on_the_instrument_and_a_guess_is_reported():
    assert pitches_of([diamond("F2")], name="Violoncello") == [(60,)]
    piano = attributes("<staves>2</staves>") + chord(G, diamond("C5"))
    assert pitches_of([piano], name="Piano") == [(67, 72)]
    assert "Bar 1: A harmonic's pitch" in remarks(score_of([harmonic("C4", TOUCHED)]))


def test_a_doubled_part_sounds_in_octaves_until_it_is_told_otherwise():
    def transpose(double):
        return attributes(f"<transpose><chromatic>-2</chromatic>{double}</transpose>")

    bars = [transpose("<double/>") + FROM_G, TO_G, transpose('<double above="yes"/>') + D]
    score = score_of([*bars, transpose("") + E])
    assert [s.pitches for _, s in score.played()] == [(53, 65), (60, 72), (62,)]
    assert [len(s.drawn_ids) for _, s in score.played()] == [1, 1, 1]


def on(staff, names, quarters=1):
    return "".join(note(name, quarters, f"<staff>{staff}</staff>") for name in names.split())


def test_an_ossia_is_optional_and_keeps_its_staff():
    typed = '<staves>2</staves><staff-details number="1"><staff-type>ossia</staff-type>'
    score = score_of(
        [attributes(f"{typed}</staff-details>") + on(1, "E4") + backup(1) + on(2, "C4")]
    )
    assert heard(score) == "C"
    assert [(n.staff, n.cue) for n in score.bar(1).note_sets[0].notes] == [(0, True), (1, False)]


def test_an_ossia_is_known_by_its_name_or_its_words_but_a_main_staff_is_never_one():
    rest = note("rest")
    assert pitches_of([rest, E], [C, D], name="Ossia") == [(60,), (62,)]
    assert pitches_of([rest, words("ossia:") + E], [C, D]) == [(60,), (62,)]
    assert pitches_of([G, words("ossia:") + E], [C, D]) == [(60, 67), (62, 64)]


def test_slashes_are_no_notes_whether_they_are_noteheads_or_a_style():
    slash = note("B4", 1, "<notehead>slash</notehead>")
    assert heard(score_of([C + slash + D])) == "C D"
    start = style('<slash type="start"><except-voice>2</except-voice></slash>', staff=1)
    first = start + on(1, "G4") + backup(1) + note("E4", 1, "<voice>2</voice>") + backup(1)
    bars = [first + on(2, "C4"), G + style('<slash type="stop"/>') + D]
    assert heard(score_of(bars)) == "C E D"


def test_a_chart_with_nothing_but_slashes_still_opens():
    assert heard(score_of([note("G4", 1, "<notehead>slash</notehead>")])) == "G"


def repeat_sign(kind, staff, count=1):
    return style(f'<measure-repeat type="{kind}">{count}</measure-repeat>', staff)


def hands(right, left):
    return on(1, right) + backup(1) + on(2, left)


def test_one_hand_may_repeat_two_bars_while_the_other_goes_on():
    bars = [hands("G4", "C4"), hands("G4", "D4"), repeat_sign("start", 2, 2) + hands("E4", "rest")]
    bars += [on(1, "F4") + END, repeat_sign("stop", 2) + hands("G4", "rest")]
    score = score_of(bars)
    assert heard(score) == "C G D G C E D F " * 2 + "G"
    assert read_score(score.musicxml.encode()).bars == score.bars


def test_each_hand_has_its_own_repeat_bar_sign():
    both = repeat_sign("start", 1) + repeat_sign("start", 2) + hands("rest", "rest")
    bars = [hands("G4", "C4"), both, repeat_sign("stop", 2) + hands("rest", "rest")]
    assert heard(score_of(bars)) == "C G C G G"


def test_a_repeat_bar_sign_may_be_stopped_at_the_end_of_its_last_bar():
    rest = note("rest")
    bars = [G, repeat_sign("start", "") + rest, rest + repeat_sign("stop", ""), rest]
    assert heard(score_of(bars)) == "G G G"


def test_a_repeated_bar_does_not_copy_the_tie_that_led_into_it():
    bars = [FROM_G, TO_G + G, repeat_sign("start", "") + note("rest", 2)]
    assert heard(score_of(bars)) == "G G G G"
