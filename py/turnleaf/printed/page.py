"""What is found on one printed page, before any of it is taken for music.

Places are on the page once it is upright, from its top left corner, with y running down. Both x
and y are shares of the upright page's width, so they hold at any resolution.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any


class Kind(StrEnum):
    """A symbol's place is its middle, unless another is given here."""

    NOTE = "note"  # a notehead
    REST = "rest"
    G_CLEF = "g_clef"  # a clef's step is that of the line that it names
    F_CLEF = "f_clef"
    C_CLEF = "c_clef"
    KEY_SHARP = "key_sharp"  # one sign of a key signature, at the step that it alters
    KEY_FLAT = "key_flat"
    KEY_NATURAL = "key_natural"
    ACCIDENTAL = "accidental"  # before a note, which also has it among its own traits
    BARLINE = "barline"  # at step 0, and one for a double barline or a repeat sign
    FIGURE = "figure"  # of a time signature (steps 2 and -2, or 0 for C), or over a long rest
    LONG_REST = "long_rest"  # the beam of a multi-bar rest
    BAR_REPEAT = "bar_repeat"
    ENDING = "ending"  # the number under an ending's bracket
    OCTAVE = "octave"  # the 8 of an 8va or 8vb
    SEGNO = "segno"
    CODA = "coda"
    FERMATA = "fermata"
    TRILL = "trill"
    DA_CAPO = "da_capo"  # these three are words
    DAL_SEGNO = "dal_segno"
    FINE = "fine"
    ENDING_LINE = "ending_line"  # these two run from `x` for `width`
    OCTAVE_LINE = "octave_line"  # an 8va if its step is above 0, and otherwise an 8vb


# A symbol has one trait from each of these that applies to it.
ACCIDENTALS = ("plain", "sharp", "flat", "natural", "double_sharp", "double_flat")
VALUES = ("whole", "half", "quarter", "eighth", "16th", "32nd")  # the last, or any shorter
BARLINES = ("single", "double", "heavy")
FIGURES = (*"0123456789", "common", "cut")
CHOICES = {
    ACCIDENTALS: (Kind.NOTE, Kind.ACCIDENTAL),
    VALUES: (Kind.NOTE, Kind.REST),
    BARLINES: (Kind.BARLINE,),
    FIGURES: (Kind.FIGURE, Kind.ENDING),
}
# Each of these it has or has not.
FLAGS = {
    "dotted": (Kind.NOTE, Kind.REST),
    "small": (Kind.NOTE,),  # a grace or cue note
    "stem_up": (Kind.NOTE,),
    "tie_in": (Kind.NOTE,),
    "tie_out": (Kind.NOTE,),
    "tremolo": (Kind.NOTE,),
    "repeat_end": (Kind.BARLINE,),
    "repeat_start": (Kind.BARLINE,),
    "octave_down": (Kind.G_CLEF,),  # a tenor's or a guitar's
}


@dataclass(frozen=True)
class Symbol:
    kind: Kind
    x: float  # where an upright through it meets the staff's middle line
    step: int  # lines and spaces above the middle line: the top line is 4
    chance: float  # that it is there at all. Faint ones are kept, for their context to settle
    traits: Mapping[str, float] = field(default_factory=dict)  # chances; slight ones are left out
    width: float = 0.0


@dataclass(frozen=True)
class Staff:
    """Five lines, which may slope and bend. Each tuple is at even steps from `left` to `right`."""

    left: float
    right: float
    middles: tuple[float, ...]  # the y of the middle line
    spaces: tuple[float, ...]  # from one line to the next
    slants: tuple[float, ...]  # how far an upright, such as a barline, goes right as it goes down
    symbols: tuple[Symbol, ...] = ()  # from left to right


@dataclass(frozen=True)
class Line:
    """The staves that are played together, from the top."""

    staves: tuple[Staff, ...]
    above: float  # staff spaces over its top line that hold its own notes, signs and words
    below: float  # ... and under its bottom line


@dataclass(frozen=True)
class Page:
    quarter_turns: int  # clockwise, that set the picture upright
    height: float
    lines: tuple[Line, ...]  # in reading order: a spread's left side, and then its right
    inked: tuple[float, float, float, float]  # left, top, right and bottom, without the margins


def to_json(page: Page) -> dict[str, Any]:
    """Plain objects, but for each symbol, which is the list of its fields."""

    def staff(of: Staff) -> dict[str, Any]:
        return vars(of) | {"symbols": [list(vars(symbol).values()) for symbol in of.symbols]}

    lines = [vars(line) | {"staves": [*map(staff, line.staves)]} for line in page.lines]
    return vars(page) | {"lines": lines}


def from_json(page: Mapping[str, Any]) -> Page:
    def staff(of: Mapping[str, Any]) -> Staff:
        middles, spaces, slants = (tuple(of[name]) for name in ("middles", "spaces", "slants"))
        symbols = tuple(Symbol(Kind(kind), *rest) for kind, *rest in of["symbols"])
        return Staff(of["left"], of["right"], middles, spaces, slants, symbols)

    lines = (
        Line(tuple(map(staff, of["staves"])), of["above"], of["below"]) for of in page["lines"]
    )
    return Page(page["quarter_turns"], page["height"], tuple(lines), tuple(page["inked"]))
