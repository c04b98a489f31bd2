"""A MIDI file's bars and beats, in its own quarter notes."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from turnleaf.score.limits import MAX_BARS, check_limit
from turnleaf.score.midi.file import MidiFile


@dataclass(frozen=True)
class Bar:
    start: Fraction
    end: Fraction
    metre: tuple[int, int]

    @property
    def beat(self) -> Fraction:
        count, unit = self.metre
        return Fraction(12, unit) if unit >= 8 and count % 3 == 0 else Fraction(1)


def bars_of(file: MidiFile) -> list[Bar]:
    """Until well after the last note. A change of metre starts a bar."""
    changes = {Fraction(round(8 * time), 8): (count, unit) for time, count, unit in file.metres}
    times, last = sorted(changes), max(played.end for played in file.notes) + 2
    bars: list[Bar] = []
    start, metre = Fraction(), (4, 4)
    while start < last:
        metre = changes.get(start, metre)
        following = times[(index := bisect_right(times, start)) : index + 1]
        bars.append(Bar(start, min([start + Fraction(4 * metre[0], metre[1]), *following]), metre))
        check_limit(len(bars), MAX_BARS, "bars")
        start = bars[-1].end
    return bars


def grid_edges(bars: Sequence[Bar]) -> list[Fraction]:
    edges = []
    for bar in bars:
        time = bar.start
        while time < bar.end:
            edges.append(time)
            time += min(Fraction(4, bar.metre[1]), Fraction(1))
    return [*edges, bars[-1].end]


def readable(start: Fraction, end: Fraction, bar: Bar) -> Iterator[tuple[Fraction, Fraction]]:
    """Cut a length at the beats, where it would otherwise hide them or mix a tuplet in."""
    beat = bar.beat
    first, last = start + (bar.start - start) % beat, end - (end - bar.start) % beat
    cuts = {start, end}
    is_syncopation = beat == 1 and end - start in (1, Fraction(3, 2)) and first - start == beat / 2
    if not is_syncopation and start < first < end:
        cuts.add(first)
    if not is_syncopation and start < last < end and (end - last).denominator > 2:
        cuts.add(last)
    return pairwise(sorted(cuts) if end > start else ())
