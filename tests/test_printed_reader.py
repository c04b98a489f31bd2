"""From pixels to notes, on pages from an engraver that the network never learnt from."""

import asyncio
import json

import numpy as np
import pytest

from tests.making import END, START, ending, musicxml, note, notes, played
from tests.printing import engrave
from tests.test_staves import ruled
from turnleaf.printed.assembling import assemble
from turnleaf.printed.network import CHANNELS, KINDS, TRAITS
from turnleaf.printed.page import Kind, from_json, to_json
from turnleaf.printed.reader import read_page
from turnleaf.printed.staves import find_lines
from turnleaf.printed.symbols import MIDDLE_ROW, find_symbols


def attributes(inside):
    return f"<attributes>{inside}</attributes>"


def clef(sign, line):
    return attributes(f"<clef><sign>{sign}</sign><line>{line}</line></clef>")


def altered(pitch, accidental):
    return note(pitch, inside=f"<accidental>{accidental}</accidental>")


def tied(pitch, end):
    return note(pitch, 2, f'<tie type="{end}"/>', f'<tied type="{end}"/>')


def octave(kind):
    shift = f'<octave-shift type="{kind}" size="8"/>'
    return f"<direction><direction-type>{shift}</direction-type></direction>"


PART = [
    attributes("<key><fifths>2</fifths></key><time><beats>4</beats><beat-type>4</beat-type></time>")
    + notes("D4 F#4 A4 C#5"),
    START + altered("C5", "natural") + notes("D5 C5") + altered("Bb4", "flat"),
    note("D4+F#4+A4", 2) + tied("E5", "start"),
    tied("E5", "stop") + notes("rest A3"),
    notes("B5 A5 G5 E6"),
    ending("1", notes("A4 G4 F#4 E4") + END),
    ending("2", notes("A4 B4 C#5 D5")),
    notes("E4 D4") + clef("F", 4) + notes("A3 F#3"),
    notes("D3 A2 F#2 D2"),
    clef("C", 3) + notes("D4 E4 F#4 G3"),
    clef("G", 2) + octave("down") + notes("D6 E6 F#6 A6"),
    notes("G6 E6") + octave("stop") + note("D5", 2),
]


@pytest.fixture(scope="module")
def printed():
    return engrave(musicxml(PART))


@pytest.fixture(scope="module")
def page(printed):
    return asyncio.run(read_page(printed.grey(1)))


def test_reads_clefs_keys_accidentals_ties_repeats_and_an_8va(printed, page):
    assert played(assemble([page]).score) == played(printed.score)


def test_a_page_is_turned_over_for_its_clefs_but_not_for_ink_that_passes_for_them(printed):
    upside_down = np.rot90(printed.grey(1, 1_500_000), 2)
    assert asyncio.run(read_page(upside_down)).quarter_turns == 2
    blots_at_right = np.asarray(ruled([100, 300]))[:, ::-1]
    assert find_lines(blots_at_right)[0].quarter_turns == 2
    page = asyncio.run(read_page(blots_at_right))
    assert (page.quarter_turns, len(page.lines)) == (0, 2)


def test_a_reading_can_be_kept_as_json(page):
    assert from_json(json.loads(json.dumps(to_json(page)))) == page


def maps_with(*cells):
    maps = np.full((CHANNELS, 40, 60), -12, np.float32)
    for channel, step, columns, chance in cells:
        index = KINDS.index(channel) if channel in KINDS else len(KINDS) + TRAITS.index(channel)
        maps[index, MIDDLE_ROW - step, columns] = np.log(chance / (1 - chance))
    return maps


def test_a_note_between_two_steps_is_one_sure_note_but_a_third_is_two():
    torn = (Kind.NOTE, 8, 10, 0.5), (Kind.NOTE, 9, 10, 0.4), ("sharp", 8, 10, 0.9)
    third = (Kind.NOTE, 0, 20, 0.9), (Kind.NOTE, 2, 20, 0.9)
    symbols = find_symbols(maps_with(*torn, *third))
    assert [(round(s.x), s.step, s.chance) for s in symbols] == [
        (42, 8, 0.9),
        (82, 2, 0.9),
        (82, 0, 0.9),
    ]
    assert symbols[0].traits["sharp"] == 1


def test_an_8va_line_runs_through_a_short_gap_but_not_a_long_one():
    dashes = [(Kind.OCTAVE_LINE, 12, slice(*run), 0.8) for run in ((5, 15), (18, 25), (40, 50))]
    assert [(s.x, s.width) for s in find_symbols(maps_with(*dashes))] == [(20, 80), (160, 40)]
