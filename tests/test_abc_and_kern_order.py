"""Orders of sections, repeats with no start, joined spines, old chords, and octaves."""

import doctest
import re

import pytest

from tests.making import played, remarks
from tests.test_abc_and_kern import abc, kern, summary
from turnleaf.errors import TurnleafError
from turnleaf.score.abc import parts


def tune(body, order=""):
    return abc(body, f"M:1/4\nL:1/4\n{order and 'P:' + order}\nK:C".replace("\n\n", "\n"))


def letters(score):
    return "".join("C D EF G A B"[pitches[-1] % 12] for *_, pitches in played(score))


def drawn(score, tag):
    return re.findall(rf"<{tag}(?: [^>]*)?>([^<]*)</{tag}>", score.musicxml)


ORDERS = {
    "parts in any order": ("BAB", "P:A\nA|\nP:B\nB|", "BAB"),
    "counts, brackets, dots and spaces": ("A2. (B(C)2)2", "[P:A]A|[P:B]B|[P:C]C|", "AABCCBCC"),
    "each time with its own repeats": ("ABA", "P:A\nA|1 C:|2 D||\nP:B\nB:|", "ACADBBACAD"),
    "an introduction": ("AA", "G|\nP:A\nA|", "GAA"),
    "a first part with no label": ("ABA", "A|\nP:B\nB|", "ABA"),
    "a label in mid-bar": ("ABA", "[P:A]G|A/[P:B]B/|C|", "GABCGA"),
    "a label before its barline": ("BA", "[P:A]A[P:B]|B|", "BA"),
    "labels between the voices": ("BA", "P:A\nV:1\nA|\nV:2\nC|\nP:B\nV:1\nB|\nV:2\nC|", "BA"),
    "labels in each voice": ("BA", "V:1\n[P:A]A|[P:B]B|\nV:2\n[P:A]C|[P:B]C|", "BA"),
    "words for labels": ("CVC", "P:Verse\nA|\nP:Chorus\nC|", "CAC"),
    "letters that look like a jump": ("D.C.D.S", "[P:C]C|[P:D]D|E|[P:S]G|", "DECDEG"),
    "an order that is also written out": ("ABA", "[P:A]A|[P:B]B|[P:A]C|", "ABC"),
    "a part that is missing": ("BAC", "[P:A]A|[P:B]B|", "BA"),
    "only the first label": ("A", "A|\nP:B\nB|", "AB"),
    "prose": ("As danced at Bampton", "[P:A]A|[P:B]B|", "AB"),
    "prose in capitals": ("SLOW AIR", "[P:A]A|[P:B]B|", "AB"),
    "a repeat from the double bar": ("", "A||B|C:|", "ABCBC"),
    "a repeat from the latest of them": ("", "A|]B[|C:|D:|", "ABCCDD"),
    "a double bar within a repeat": ("", "G|:A||B:|", "GABAB"),
    "a double bar, then endings": ("", "G||A||1 B:|2 C||D:|", "GABACDD"),
    "three endings": ("", "G||A|1 B:|2 C:|3 D|]", "GABACAD"),
    "a last ending that is never closed": ("", "A|1 B:|2 C|D|E:|", "ABACDEDE"),
}


@pytest.mark.parametrize(("order", "body", "expected"), ORDERS.values(), ids=ORDERS)
def test_abc_is_played_in_its_order(order, body, expected):
    assert letters(tune(body, order)) == expected


def test_the_page_shows_the_parts_and_their_order():
    score = tune("P:A\nV:1\nA|\nV:2\nC|\nP:B\nV:1\nB|\nV:2\nC|", "A4BA")
    top = score.musicxml.partition("</part>")[0]
    assert re.findall(r">(\w)</rehearsal>", top) == drawn(score, "rehearsal") == ["A", "B"]
    assert (drawn(score, "words"), score.remarks) == (["Order: A (4 times), B, A"], ())
    assert doctest.testmod(parts) == (0, 1)


def test_an_order_that_cannot_be_followed_is_reported_or_refused():
    assert "not marked" in remarks(tune("A|B|", "ABA"))
    with pytest.raises(TurnleafError, match="sections"):
        tune("[P:A]A|", "((((A99)99)99)99)99")


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("+C2 E2 + +DF+2", "1:0:60+64 1:2:62+65"),
        ("+^c e+- +^ce+ +G,+", "1:0:73+76 1:2:55"),
        ("+ff+ A B +f+ c +fermata+ d", "1:0:69 1:1:71 1:2:72 1:3:74"),
    ],
)
def test_old_chords_are_told_from_decorations(body, expected):
    score = abc(body)
    assert (summary(score), score.remarks) == (expected, ())


@pytest.mark.parametrize(
    ("voice", "clef", "octave", "pitch"),
    [
        ("clef=bass middle=d transpose=-24", "F4", 3, 48),
        ("bass m=d t=-24", "F4", 3, 48),
        ("clef=bass middle=d", "F4", 3, 48),
        ("clef=bass transpose=-24", "F4", 3, 48),
        ("clef=F octave=-2", "F4", 3, 48),
        ("middle=c transpose=-12", "C3", 4, 60),
        ("clef=treble-8", "G2-1", 4, 60),
        ("clef=treble_8", "G2-1", 5, 72),
        ("clef=treble+8", "G21", 6, 84),
        ("clef=bass middle=d transpose=-36", "F4", 3, 36),
        ("transpose=-12", "G2", 5, 60),
    ],
)
def test_an_abc_voice_is_drawn_in_its_octave(voice, clef, octave, pitch):
    score = abc(f"V:1 {voice}\nc")
    signs = (text for tag in ("sign", "line", "clef-octave-change") for text in drawn(score, tag))
    assert ("".join(signs), drawn(score, "octave")) == (clef, [str(octave)])
    assert played(score) == [(1, 0, (pitch,))]


def test_a_kern_part_is_drawn_as_its_player_reads_it():
    score = kern(
        "**kern, **kern / *Icbass, *Iclars / *clefF4, *clefGv2 / *k[], *k[] / *ITrd7c12, *ITrd1c2"
        " / 1EE, 1e / *-, *-"
    )
    assert played(score) == [(1, 0, (40, 64))]
    assert (drawn(score, "step"), drawn(score, "octave")) == (["F", "E"], ["4", "3"])
    assert (drawn(score, "fifths"), drawn(score, "clef-octave-change")) == (["2", "0"], ["-1"])


SECTIONS = "*>A / 1a / = / *>B / 1b / =:|! / *>C / 1c / == / *-"


@pytest.mark.parametrize(
    ("lists", "expected", "is_drawn"),
    [
        ("*>[A,B,A,B,C]", "ABABC", False),
        ("*>norep[A,B,C] / *>[A,B,B,C,A]", "ABBCA", True),
        ("*>norep[A,B,C]", "ABABC", False),
        ("*>norep[A,B,C] / *>long[C,A,C]", "CAC", True),
        ("*>[X,Y]", "ABABC", False),
    ],
)
def test_kern_follows_its_list_and_shows_it_where_the_signs_do_not(lists, expected, is_drawn):
    score = kern(f"**kern / {lists} / {SECTIONS}")
    assert letters(score) == expected
    assert drawn(score, "rehearsal") == ["A", "B", "C"] * is_drawn
    assert drawn(score, "words") == [f"Order: {', '.join(expected)}"] * is_drawn


@pytest.mark.parametrize(
    "joins",
    [
        "*, *v, *v, * / *v, *v, *",
        "*, *v, *v, * / *, *v, *v",
        "*v, *v, *v, *v",
        "*v, *v, *v, *v / *^",
        "*, *v, *v, *v",
    ],
)
def test_spines_joined_across_staves_go_on_in_the_right_ones(joins):
    score = kern(f"**kern, **kern / *^, *^ / 1C, 1G, 1e, 1g / {joins} / =, = / 1F, 1a / *-, *-")
    notes = score.bar(2).note_sets[0].notes
    assert {(note.pitch, note.staff) for note in notes} == {(53, 1), (69, 0)}
