"""What Turnleaf knows of a score.

Bars are numbered from 1 in file order, whatever is printed. A written bar with a repeat sign in
its middle, or too long for a line, is several Bars; `Score.place` gives the written place.
Offsets and lengths are in quarter notes. Pitches are sounding MIDI numbers.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum

from turnleaf.score.remarks import Remark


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
    fifths: int = 0  # its spelling, on the line of fifths: C is 0, G 1, F -1, and F sharp 6
    cue: bool = False
    hidden: bool = False  # played but not drawn: mostly an ornament, written out
    rolled: bool = False
    bar: int = 0  # of a grace note, whose main note may be in the next
    stroke: int = 0  # of a grace note: how many are struck before it in its voice's run
    ornament: Ornament | None = None


@dataclass(frozen=True)
class NoteSet:
    """The notes that start together (Lee, section 3.1.1), and the grace notes leading to them."""

    bar: int
    offset: float
    notes: tuple[Note, ...]
    graces: tuple[Note, ...] = ()
    fermata: bool = False
    stand_ins: tuple[str, ...] = ()  # the drawn notes before it, if none of its own is drawn

    @property
    def pitches(self) -> tuple[int, ...]:
        """The pitches that must be played, ascending. Empty where there are only cue notes."""
        return tuple(sorted({note.pitch for note in self.notes if not note.cue}))

    @property
    def drawn_ids(self) -> tuple[str, ...]:
        return tuple(note.id for note in self.notes if not note.hidden) or self.stand_ins


@dataclass(frozen=True)
class Bar:
    number: int
    quarters: float
    quarters_per_minute: float | None  # the tempo mark in force, if there has been one
    note_sets: tuple[NoteSet, ...]
    written: int  # the written bar that this is, or is a piece of
    start: float  # its offset there
    label: str  # the number that is printed
    metre: tuple[int, int] | None  # the time signature in force
    sharps: int  # in the key signature, at sounding pitch; flats are negative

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
    remarks: tuple[Remark, ...] = ()

    def bar(self, number: int) -> Bar:
        return self.bars[number - 1]

    def place(self, note_set: NoteSet) -> tuple[int, float]:
        """The written bar, and the offset in it."""
        bar = self.bar(note_set.bar)
        return bar.written, bar.start + note_set.offset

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
