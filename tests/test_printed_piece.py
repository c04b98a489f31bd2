"""A printed score as the page asks for it, and puts it on the stand."""

import json
from dataclasses import replace
from itertools import groupby
from random import Random

import numpy as np
import pytest

from tests.playing import RATE, record
from tests.symbols import page, spot
from turnleaf.browser import printed_piece
from turnleaf.browser.packed_score import unpack
from turnleaf.browser.printed_piece import Assembler
from turnleaf.browser.session import Session
from turnleaf.demo.performer import Manner, perform
from turnleaf.methods import METHODS
from turnleaf.printed.page import (
    ACCIDENTALS,
    BARLINES,
    FIGURES,
    FLAGS,
    VALUES,
    Kind,
    Symbol,
    to_json,
)

TUNES = ["-6 -4 -2 1 | 0 -1 -5 -3 | 2 4 3 -2", "5 3 6 2 | -1 4 -4 0 | 1 -6 3 -5"]
PLAYED = [
    [60, 64, 67, 72, 71, 69, 62, 65, 74, 77, 76, 67],
    [79, 76, 81, 74, 69, 77, 64, 71, 72, 60, 76, 62],
]


def stored(*lines):
    return json.dumps(to_json(page(*lines)))


def piece_of(pages, corrections=(), around=None):
    return json.loads(json.dumps(Assembler().piece(pages, corrections, around)))


def lay_out(session, first_bars, view="page", screen=1):
    """A screen begins at each of these bars."""
    lines = [(bar, 0.0, 0.9, n + 1) for n, bar in enumerate(first_bars)]
    session.lay_out({"view": view, "lines": lines, "lead": "second", "pins": []}, screen, 0)


def on_the_stand(piece, first_bars, view="page", **settings):
    shown = []
    session = Session(lambda _, value: shown.append(value))
    session.open(b"", piece["packed"], settings, 1)
    lay_out(session, first_bars, view)
    session.listen_to_keys()
    return session, shown


def play(session, pitches):
    for pitch in pitches:
        session.take(np.array([0.4, pitch]))
    session.take(np.array([0.4]))


def test_says_where_each_bar_and_note_is_and_what_holds_there():
    piece = piece_of([stored(["G # 0 | long_rest+figure@6:2 | 1 :|", "F # 0 | long_rest G 1 :|"])])
    (line,) = piece["print"]["lines"]
    assert [(bar["bar"], bar["count"]) for bar in line["bars"]] == [(1, 1), (2, 2), (3, 1), (4, 1)]
    assert [bar["count"] for bar in piece["bars"]] == [1, 2, 1, 1]
    assert line["bars"][0]["onsets"] == [[0, pytest.approx(spot(2).x)]]
    assert line["bars"][0]["right"] == pytest.approx(spot(3).x)
    assert line["bars"][3]["signs"] == ["repeat-end"]
    assert spot(1).x - 0.01 < line["openingEnd"] < spot(2).x
    assert [[clef for _, clef in staff] for staff in line["clefs"]] == [
        ["treble"],
        ["bass", "treble"],
    ]
    assert [[sharps for _, sharps in staff] for staff in line["keys"]] == [[1], [1]]
    places = {name: (x, y) for name, _, x, y in line["notes"]}
    assert places[piece["bars"][0]["onsets"][0][1]] == pytest.approx((spot(2).x, spot(2).y))


def test_says_which_lines_are_doubtful_and_why():
    lines = "G 2/4 0 1 |", "G 0?0.5 1?0.6 |", "F 0 1 |", "_ _ _ _ _ _ _ _"
    doubts = [line["doubts"] for line in piece_of([stored(*lines)])["print"]["lines"]]
    assert doubts == [
        [],
        ["Many notes are hard to make out.", "A clef may be wrong."],
        [],
        ["No notes were found."],
    ]


def test_a_line_that_the_musician_has_checked_is_doubted_no_more():
    at = {"page": 1, "x": spot(1).x, "y": spot(1).y}
    pages = [stored(*["G 0?0.5 1?0.6 |"] * 2)]
    first, second = piece_of(pages, [{"kind": "checked", "at": at}])["print"]["lines"]
    assert (first["doubts"], second["doubts"]) == ([], ["Many notes are hard to make out."])


def test_a_correction_comes_as_the_page_stores_it():
    at = {"page": 1, "x": spot(1).x, "y": spot(1).y}
    piece = piece_of([stored("G 0 | 1 |")], [{"id": "a", "kind": "key", "at": at, "sharps": -3}])
    assert piece["print"]["lines"][0]["keys"][0][0][1] == -3


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "pages", [[None, None], [stored()], [stored("_ _ _ _")]], ids=["unread", "cover", "empty"]
)
def test_a_score_with_no_notes_still_opens(pages, method):
    piece = piece_of(pages)
    session, shown = on_the_stand(piece, [1], method=method)
    session.listen(16_000)
    session.take(np.sin(np.arange(4000) / 6))
    assert not piece["print"]["hasNotes"]
    assert shown[-1]["screen"] == 1


def test_turns_to_a_page_that_is_not_read_and_finds_the_player_again_after_it():
    piece = piece_of([stored(f"G {TUNES[0]} |"), None, stored(f"G {TUNES[1]} |")])
    session, shown = on_the_stand(piece, [each["firstBar"] for each in piece["print"]["pages"]])
    play(session, PLAYED[0])
    assert shown[-1]["screen"] == 2
    play(session, [61, 66, 70, 63, 68, 58, 73, 66, 75, 56] * 2)
    assert shown[-1]["screen"] == 2
    play(session, PLAYED[1])
    assert shown[-1]["screen"] == 3


@pytest.mark.parametrize("pause_seconds", [0.05, 8])
def test_the_cursor_stays_on_its_note_while_earlier_pages_are_read(pause_seconds):
    first, second = (stored(f"G {tune} |") for tune in TUNES)
    session, shown = on_the_stand(piece_of([None, None, second]), [1, 2, 3])
    session.go_to_bar(3, 0)
    play(session, PLAYED[1][:4])
    session.take(np.array([pause_seconds]))
    for pages, bar in (([first, None, second], 5), ([first, first, second], 7)):
        session.reopen(piece_of(pages)["packed"], {}, bar, shift=2)
        lay_out(session, [1, 4, bar], screen=3)
        session.take(np.array([0.1]))
        assert (shown[-1]["bar"], shown[-1]["offset"]) == (bar, 3)
    play(session, PLAYED[1][4:5])
    assert (shown[-1]["bar"], shown[-1]["offset"]) == (8, 0)


def test_a_player_is_followed_just_the_same_while_other_pages_are_read():
    first, second = (stored(f"G {tune} | {tune} |") for tune in TUNES)
    piece = piece_of([None, second, None])
    sound = record(perform(unpack(piece["packed"], ""), range(2, 8), Manner(speed=1.5)))
    readings = [piece_of([first, second, None]), piece_of([first, second, first])]

    def places(is_disturbed):
        session, shown = on_the_stand(piece, [1])
        session.go_to_bar(2, 0)
        session.listen(RATE)
        shift, seen = 0, []
        for count, block in enumerate(np.array_split(sound, len(sound) // 512)):
            if is_disturbed and count % 11 == 10:
                packed = readings[count % 2]["packed"]
                session.reopen(packed, {}, 7, shift=5 - shift)
                lay_out(session, [1])
                shift = 5
            session.take(block)
            seen.append((shown[-1]["bar"] - shift, shown[-1]["offset"]))
        return [place for place, _ in groupby(seen)]

    undisturbed = places(False)
    assert undisturbed[:24] == [(bar, beat) for bar in range(2, 8) for beat in range(4)]
    assert places(True)[:24] == undisturbed[:24]


def test_a_transposing_instrument_need_not_be_found_again_when_a_page_is_read():
    first, second = (stored(f"G {tune} |") for tune in TUNES)
    session, shown = on_the_stand(piece_of([first, second, None]), [1])
    play(session, [pitch - 2 for pitch in PLAYED[0] + PLAYED[1][:4]])
    session.reopen(piece_of([first, second, first])["packed"], {}, 4, shift=0)
    lay_out(session, [1])
    play(session, [pitch - 2 for pitch in PLAYED[1][4:7]])
    assert (shown[-1]["bar"], shown[-1]["offset"], shown[-1]["status"]) == (5, 2, "following")


def test_the_cursor_keeps_its_note_when_the_notes_there_are_read_otherwise():
    session, shown = on_the_stand(piece_of([stored(f"G {TUNES[0]} |")]), [1])
    play(session, PLAYED[0][:6])
    session.reopen(piece_of([stored(f"F {TUNES[0]} |")])["packed"], {}, 2, shift=0)
    lay_out(session, [1])
    session.take(np.array([0.1]))
    assert (shown[-1]["bar"], shown[-1]["offset"]) == (2, 1)


@pytest.mark.parametrize("is_repeated", [True, False])
def test_waits_to_hear_whether_a_repeat_is_taken_when_its_sequel_begins_alike(is_repeated):
    sequel = "-6 -4 -2 3 | 6 2 5 -1"
    piece = piece_of([stored(f"G {TUNES[0]} |"), stored(f"G {TUNES[1]} :|", f"G {sequel} |")])
    session, shown = on_the_stand(piece, [1, 4])
    play(session, PLAYED[0] + PLAYED[1])
    shown.clear()
    play(session, PLAYED[0][:6] if is_repeated else [60, 64, 67, 76, 81, 74])
    assert {showing["screen"] for showing in shown} == ({1, 2} if is_repeated else {2})


@pytest.mark.parametrize("semitones", [0, -2, -9, -12])
def test_follows_a_lone_part_whatever_instrument_it_is_for(semitones):
    piece = piece_of([stored(f"G {TUNES[0]} |", f"G {TUNES[1]} |"), stored(f"G {TUNES[0]} |")])
    session, shown = on_the_stand(piece, [1, 7])
    play(session, [pitch + semitones for pitch in PLAYED[0] + PLAYED[1] + PLAYED[0][:2]])
    assert (shown[-1]["bar"], shown[-1]["screen"]) == (7, 2)


@pytest.mark.parametrize("view", ["page", "half", "scroll", "line"])
@pytest.mark.parametrize("method", ["tempo", "lee"])
def test_covers_and_advertisements_can_be_turned_through(view, method):
    piece = piece_of([stored(), stored(f"G {TUNES[0]} |"), stored()])
    session, shown = on_the_stand(piece, [1, 1, 2, 3, 4], view, method=method)
    last = 3 if view == "line" else 5
    session.turn_by_hand(last, 0)
    session.configure({"method": method})
    session.turn_by_hand(1, 0)
    session.go_to_bar(1, 0)
    session.listen(16_000)
    session.take(np.zeros(4000))
    assert shown[-1]["bar"] in (1, None)


def test_a_book_has_notes_only_near_the_musician_and_each_page_is_drafted_once(monkeypatch):
    monkeypatch.setattr(printed_piece, "FOLLOWED_PAGES", 3)
    book, assembler = [stored(f"G {step} | 0 |") for step in range(8)], Assembler()
    near = assembler.piece(book, [], 5)
    assert near["print"]["followed"] == [4, 6]
    assert [bar["written"] for bar in near["bars"] if bar["onsets"]] == list(range(7, 13))
    assert near["print"]["pages"] == piece_of(book)["print"]["pages"]
    monkeypatch.delattr(printed_piece, "draft_page")
    assert assembler.piece(book, [], 5) == near


@pytest.mark.parametrize("seed", range(12))
def test_any_jumble_of_symbols_makes_a_score_whose_offsets_rise(seed):
    random, traits = Random(seed), [*ACCIDENTALS, *VALUES, *BARLINES, *FIGURES, *FLAGS]

    def jumbled(staff):
        xs = sorted(
            random.uniform(staff.left, staff.right) for _ in range(random.choice((0, 9, 70)))
        )
        kinds = random.choices([*Kind, *[Kind.NOTE] * 20], k=len(xs))
        symbols = (
            Symbol(
                kind,
                x,
                random.randint(-12, 14),
                random.random(),
                {t: random.random() for t in random.sample(traits, 8)},
                0.1,
            )
            for kind, x in zip(kinds, xs, strict=True)
        )
        return replace(staff, symbols=tuple(symbols))

    blank = page(*(["_ " * 30] * random.randint(1, 4) for _ in range(5)))
    lines = [replace(line, staves=tuple(map(jumbled, line.staves))) for line in blank.lines]
    piece = piece_of([json.dumps(to_json(replace(blank, lines=lines)))])
    for bar in piece["bars"]:
        offsets = [offset for offset, _ in bar["onsets"]]
        assert offsets == sorted(set(offsets))
    play(on_the_stand(piece, [1])[0], PLAYED[0])
