"""What Turnleaf knows of a score.

Bars are numbered from 1 in file order, whatever is printed. Offsets and lengths are in quarter
notes. Pitches are sounding MIDI numbers.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum


class Ornament(Enum):
    """A sign that adds notes which are not written out."""

    TRILL = "trill"
    TURN = "turn"  # also mordents: a few neighbours, soon over
    TREMOLO = "tremolo"


@dataclass(frozen=True)
class Note:
    """One struck note. Tied notes are one Note, whose `id` is that of the first notehead."""

    id: str
    pitch: int
    quarters: float
    staff: int  # counted from 0 down the whole system
    cue: bool = False
    rolled: bool = False
    ornament: Ornament | None = None


@dataclass(frozen=True)
class NoteSet:
    """The notes that start together (Lee, section 3.1.1), and the grace notes leading to them."""

    bar: int
    offset: float
    notes: tuple[Note, ...]
    graces: tuple[Note, ...] = ()
    fermata: bool = False

    @property
    def pitches(self) -> tuple[int, ...]:
        """The pitches that must be played, ascending. Empty where there are only cue notes."""
        return tuple(sorted({note.pitch for note in self.notes if not note.cue}))


@dataclass(frozen=True)
class Bar:
    number: int
    quarters: float
    quarters_per_minute: float | None  # the tempo mark in force, if there has been one
    note_sets: tuple[NoteSet, ...]

    @property
    def id(self) -> str:
        return bar_id(self.number)


@dataclass(frozen=True)
class Part:
    name: str
    staves: range


@dataclass(frozen=True)
class Score:
    title: str
    composer: str
    parts: tuple[Part, ...]
    bars: tuple[Bar, ...]
    route: tuple[int, ...]  # bar numbers in playing order, with every repeat taken
    musicxml: str  # partwise, with ids on bars and notes

    def bar(self, number: int) -> Bar:
        return self.bars[number - 1]

    def played(self) -> Iterator[tuple[float, NoteSet]]:
        """Each note set to be played, in playing order, with its quarters from the beginning."""
        start = 0.0
        for number in self.route:
            bar = self.bar(number)
            for note_set in bar.note_sets:
                if note_set.pitches:
                    yield start + note_set.offset, note_set
            start += bar.quarters


def bar_id(number: int) -> str:
    """The id that a bar has in `Score.musicxml`, and so in the engraving."""
    return f"bar-{number}"
