"""Music as a converter has read it, ready to be written out. Times are in quarter notes."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from music21.base import Music21Object

from turnleaf.score.heading import Heading
from turnleaf.score.limits import MAX_BARS, MAX_CONVERTED_NOTES, MAX_STAVES, check_limit


class Place(NamedTuple):
    bar: int  # from 0
    offset: Fraction = Fraction()


Span = tuple[Place, Place]  # up to, but not including, the second


@dataclass(slots=True)
class Tone:
    letter: str
    alter: float
    octave: int
    shows_accidental: bool = False  # even where the key would not need it
    tied_to: bool = False
    tied_from: bool = False


@dataclass(slots=True)
class Event:
    """A note, a chord or, with no tones, a rest."""

    offset: Fraction
    quarters: Fraction  # for a grace note, only its shape
    tones: list[Tone]
    voice: int = 0
    tuplet: tuple[int, int] | None = None  # so many in the time of so many; or else worked out
    grace: bool = False
    hidden: bool = False
    signs: list[Music21Object] = field(default_factory=list)  # articulations and ornaments
    slurs: list[str] = field(default_factory=list)  # "start" and "stop"
    lyrics: list[str] = field(default_factory=list)  # with hyphens where a word goes on


@dataclass
class DraftBar:
    events: list[Event] = field(default_factory=list)
    marks: list[tuple[Fraction, Music21Object]] = field(default_factory=list)  # clefs, words...
    label: str | None = None  # the printed number
    style: str = ""  # of the closing barline, as in MusicXML
    repeat_start: bool = False
    repeat_times: int = 0  # 2 for a plain end sign
    ending: str = ""  # the numbers of a bracket that starts here
    closes_ending: bool = False
    quarters_per_minute: float | None = None  # followed, but not printed
    transposition: int | None = None  # semitones from what is written to what sounds

    @property
    def quarters(self) -> Fraction:
        return max((e.offset + e.quarters for e in self.events if not e.grace), default=Fraction())


@dataclass
class Staff:
    name: str = ""
    bars: list[DraftBar] = field(default_factory=list)

    def bar(self, index: int) -> DraftBar:
        check_limit(index + 1, MAX_BARS, "bars")
        while len(self.bars) <= index:
            self.bars.append(DraftBar())
        return self.bars[index]


@dataclass
class Draft:
    heading: Heading = field(default_factory=Heading)
    parts: list[list[Staff]] = field(default_factory=list)
    order: list[Span] = field(default_factory=list)  # if the file states one
    order_takes_repeats: bool = False  # within each span, or else it has them written out
    moves: str = ""  # see midi/first_barring.py

    def check_limits(self) -> None:
        staves = [staff for part in self.parts for staff in part]
        check_limit(len(staves), MAX_STAVES, "staves")
        bars = len(staves) * max((len(staff.bars) for staff in staves), default=0)
        check_limit(bars, MAX_CONVERTED_NOTES, "bars in all its staves")
        events = (event for staff in staves for bar in staff.bars for event in bar.events)
        check_notes(sum(len(event.tones) or 1 for event in events))


def check_notes(count: int) -> None:
    check_limit(count, MAX_CONVERTED_NOTES, "notes")
