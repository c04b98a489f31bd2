"""The order in which a printed score is played, and a musician's corrections to its reading."""

from dataclasses import replace

import pytest

from tests.symbols import HEIGHT, page, pitches, read, spot
from turnleaf.printed.assembling import assemble
from turnleaf.printed.corrections import Correction, Place

FOUR_BARS = "G 0 | 1 | 2 | 3 |"  # their notes are words 1, 3, 5 and 7


@pytest.mark.parametrize(
    ("lines", "route"),
    [
        (["G 0 |: 1 | 2 :| 3 |]"], (1, 2, 3, 2, 3, 4)),
        (["G 0 |", "G |: 1 :| 2 |]"], (1, 2, 2, 3)),
        (["G 0 | 1+ending@9:1+ending_line@10~3 | 2 :| 3+ending@9:2 |]"], (1, 2, 3, 1, 4)),
        (["G 0 | 1+ending@9:1 :|", "G 2+ending@9:2 |]"], (1, 2, 1, 3)),
        (["G 0 | 1+ending@9:1 || 2+ending@9:2 |]"], (1, 2, 1, 3)),
        (["G 0 | 1+fine || 2 | 3+da_capo |]"], (1, 2, 3, 4, 1, 2)),
        (["G 0 | 1+segno _ | _ 2+coda _ | _ 3+dal_segno || 4+coda _ |]"], (1, 2, 3, 4, 2, 3, 5)),
        (["G 0 | 1+fine || 2 | 3 ||"], (1, 2, 3, 4, 1, 2)),
        (["G 0 |+segno@8?0.4 1 | 2 ||+segno@8"], (1, 2, 3, 2, 3)),
        (["G 4/4 0 |]", "G 3/4 1 | 2 :|"], (1, 2, 3, 2, 3)),
        (["G 4/4 0 |]", "G 3/4 1 |]", "G 3/4 2+da_capo |]"], (1, 2, 3, 2)),
    ],
    ids=[
        "repeat",
        "at a line's start",
        "endings",
        "over a line",
        "dots lost",
        "D.C.",
        "D.S.",
        "only a Fine",
        "two segni",
        "movement",
        "trio",
    ],
)
def test_follows_the_signs(lines, route):
    assert read(*lines).route == route


@pytest.mark.parametrize(
    "blot", ["ending@9:1", "ending@9:2", "da_capo", "dal_segno", "fine", "coda"]
)
def test_a_sign_that_nothing_bears_out_is_passed_over(blot):
    assert read(f"G 0 | _ 1+{blot} | 2 | 3 | 4 | 5 |]").route == (1, 2, 3, 4, 5, 6)


def test_a_repeat_around_a_multi_bar_rest_takes_in_all_of_it():
    assert read("G 0 |: long_rest+figure@6:2 :| 1 |").route == (1, 2, 3, 2, 3, 4)


def test_a_corrected_clef_holds_while_the_lines_are_misread_alike():
    mended = [Correction("clef", spot(0), clef="tenor")]
    score = read("C 0 |", "C 0 F 0 |", "F 0 |", corrections=mended)
    assert pitches(score) == [[57], [57, 50], [50]]


def test_a_clef_that_was_missed_within_a_line_holds_until_the_next_line_says_otherwise():
    mended = [Correction("clef", spot(2), clef="treble")]
    assert pitches(read("F 0 _ 0 |", "F 0 |", corrections=mended)) == [[50, 71], [50]]


def test_a_corrected_key_holds_for_both_hands_until_a_printed_change():
    lines = [["G # 4 1 |", "F # 2 _ |"], ["G # 1 || b 0 1 |", "F # _ || b _ _ |"]]
    score = read(*lines, corrections=[Correction("key", spot(2), sharps=2)])
    assert pitches(score) == [[(54, 78), 73], [73], [70, 72]]


@pytest.mark.parametrize(
    ("mended", "route"),
    [
        (
            [("sign", 3, {"sign": "repeat-start"}), ("sign", 5, {"sign": "repeat-end"})],
            (1, 2, 3, 2, 3, 4),
        ),
        ([("sign", 3, {"sign": "fine"}), ("sign", 7, {"sign": "da-capo"})], (1, 2, 3, 4, 1, 2)),
        ([("sign", 3, {"sign": "repeat-end"}), ("ending", 3, {"passes": (1,)})], (1, 2, 1, 3, 4)),
        ([("cut", 3, {"to": spot(5)})], (1, 4)),
        ([("sign", 3, {"sign": "a later version's"}), ("unknown", 3, {})], (1, 2, 3, 4)),
    ],
)
def test_a_musician_adds_signs_and_cuts(mended, route):
    corrections = [Correction(kind, spot(word), **rest) for kind, word, rest in mended]
    assert read(FOUR_BARS, corrections=corrections).route == route


def test_a_musician_removes_a_repeat_that_is_not_there():
    mended = [Correction("sign", spot(3), sign="repeat-end", present=False)]
    assert read("G 0 | 1 :| 2 |", corrections=mended).route == (1, 2, 3)


def test_a_musician_adds_an_8va():
    mended = [Correction("octave", spot(3), spot(5), octaves=1)]
    assert pitches(read(FOUR_BARS, corrections=mended)) == [[71], [84], [86], [76]]


def test_a_correction_stays_in_its_place_when_a_better_reader_finds_another_barline():
    cut = [Correction("cut", spot(7))]
    assert read("G 0 _ 1 | 2 | 3 |", corrections=cut).route == (1, 2)
    assert read(FOUR_BARS, corrections=cut).route == (1, 2, 3)


def test_a_correction_stays_in_its_place_when_a_better_reader_turns_the_page_upright():
    upright = spot(5, staff=1)
    sideways = Place(1, upright.y / HEIGHT, (1 - upright.x) / HEIGHT)
    turned = replace(page(FOUR_BARS, FOUR_BARS), quarter_turns=1)
    assert 7 not in assemble([turned], [Correction("cut", sideways)]).score.route
