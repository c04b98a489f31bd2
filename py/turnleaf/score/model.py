"""What Turnleaf knows of a score.

Bars are numbered from 1 in file order, whatever is printed. A written bar with a repeat sign in
its middle, or too long for a line, is several Bars; `Score.place` gives the written place.
Offsets and lengths are in quarter notes. Pitches are sounding MIDI numbers.

A bar holds noteheads. Which of them are struck depends on the way by which a player has come,
so `Score.along` works that out for any run of bars, and `Score.played` for the route.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from turnleaf.score.notes import ChordSymbol, NoteSet
from turnleaf.score.remarks import Remark
from turnleaf.score.striking import Visit, strike


@dataclass(frozen=True)
class Bar:
    number: int
    quarters: float
    quarters_per_minute: float | None  # the tempo mark in force, if there has been one
    noteheads: tuple[NoteSet, ...]  # tied or not; a set has only graces if they end the bar
    written: int  # the written bar that this is, or is a piece of
    start: float  # its offset there
    label: str  # the number that is printed
    metre: tuple[int, int] | None  # the time signature in force
    sharps: int  # in the key signature, at sounding pitch; flats are negative
    note_sets: tuple[NoteSet, ...] = ()  # struck on a reading in written order: see `read_through`
    chord_symbols: tuple[ChordSymbol, ...] = ()  # in order of time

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
    is_printed: bool = False  # read from pictures: it has no MusicXML, and may have no notes yet
    is_taught: bool = False  # some of its notes are only what was heard in one playing

    def bar(self, number: int) -> Bar:
        return self.bars[number - 1]

    def place(self, note_set: NoteSet) -> tuple[int, float]:
        """The written bar, and the offset in it."""
        bar = self.bar(note_set.bar)
        return bar.written, bar.start + note_set.offset

    def along(
        self, numbers: Iterable[int], *, after: Iterable[int] = ()
    ) -> list[tuple[NoteSet, ...]]:
        """What is struck in each of these bars, if they are played in this order.

        The bars in `after` count towards "the second time", but nothing is held from them.
        """
        times, visits, before = Counter(after), [], 0
        for number in numbers:
            times[number] += 1
            bar = self.bar(number)
            continues = bar.start > 0 and number == before + 1
            visits.append(Visit(bar.noteheads, bar.quarters, times[number], continues))
            before = number
        return strike(visits)

    def played(self) -> Iterator[tuple[float, NoteSet]]:
        """Each note set to be played, in playing order, with its quarters from the beginning."""
        start = 0.0
        for number, note_sets in zip(self.route, self.along(self.route), strict=True):
            for note_set in note_sets:
                if note_set.pitches:
                    yield start + note_set.offset, note_set
            start += self.bar(number).quarters


def read_through(bars: Sequence[Bar]) -> tuple[Bar, ...]:
    """Fills in `note_sets`, for what describes the page and not a playing, as chord names do."""
    struck = strike(Visit(bar.noteheads, bar.quarters, None, bar.start > 0) for bar in bars)
    return tuple(replace(bar, note_sets=sets) for bar, sets in zip(bars, struck, strict=True))


def bar_id(number: int) -> str:
    """The id that a bar has in `Score.musicxml`, and so in the engraving."""
    return f"bar-{number}"
