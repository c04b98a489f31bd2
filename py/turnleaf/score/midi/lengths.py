"""How long to write a played note: the plainest length that is near enough to how it was held."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from turnleaf.score.midi.bars import Bar, readable
from turnleaf.score.midi.quantising import Chord

# Costs, to be set against one another.
_TIE_COST = 1.3
_REST_COST = 0.5
_OVERHELD_COST = 0.45  # for each beat that is written after the sound has stopped
_CUT_SHORT_COST = 0.8  # for each beat that the key was down after the written end
_LEGATO_BEATS = 0.2  # by which a finger may be early or late in letting go
_MOST_BEATS = 16


@dataclass(frozen=True)
class Stroke:
    """What one hand strikes at one place. The chord's own end is still to be chosen."""

    chord: Chord
    released: dict[int, float]  # by pitch, in quarters
    silent: float  # when the pedal too has let it go


def choose_lengths(strokes: Sequence[Stroke], bars: Sequence[Bar]) -> list[Chord]:
    """A line of chords, and a second line of those notes that are plainly held through others."""
    chords: list[Chord] = []
    held_until = Fraction()
    for index, stroke in enumerate(strokes):
        chord, released = stroke.chord, dict(stroke.released)
        coming = [later.chord for later in strokes[index + 1 : index + 1 + 4 * _MOST_BEATS]]
        held = _held(stroke, coming, bars) if chord.start >= held_until else None
        if held:
            held_until = held.end
            released = {pitch: end for pitch, end in released.items() if pitch not in held.pitches}
            chords.append(held if not released else replace(held, graces=(), sign=None))
        if released:
            following = coming[0].start if coming else bars[-1].end
            end = _end(chord.start, max(released.values()), stroke.silent, following, bars)
            chords.append(replace(chord, end=end, pitches=sorted(released)))
    return chords


def _held(stroke: Stroke, coming: Sequence[Chord], bars: Sequence[Bar]) -> Chord | None:
    """Only whole beats, in one note: anything else is more trouble to read than it is worth."""
    start = stroke.chord.start
    bar = bars[_bar_at(start, bars)]
    if not coming or (start - bar.start) % bar.beat:
        return None
    least = max(start + bar.beat, coming[0].start + bar.beat / 2)
    pitches = sorted(p for p, end in stroke.released.items() if end > least - _LEGATO_BEATS / 2)
    if not pitches:
        return None
    again = (chord.start for chord in coming if not set(pitches).isdisjoint(chord.pitches))
    limit = min(next(again, bar.end), bar.end)
    released = min(stroke.released[pitch] for pitch in pitches) + 0.4 * bar.beat
    ends = [
        end
        for end in _beats_after(start, bars)
        if coming[0].start < end <= min(float(limit), released) and _is_one_shape(end - start)
    ]
    return replace(stroke.chord, end=ends[-1], pitches=pitches, is_held=True) if ends else None


def _end(
    start: Fraction, released: float, silent: float, following: Fraction, bars: Sequence[Bar]
) -> Fraction:
    """The next stroke, or a beat before it."""
    beat = float(bars[_bar_at(start, bars)].beat)

    def cost(end: Fraction) -> float:
        overheld = max((end - max(released, silent)) / beat - _LEGATO_BEATS, 0)
        cut_short = max((min(released, float(following)) - end) / beat - _LEGATO_BEATS, 0)
        return (
            _TIE_COST * _ties(start, end, bars)
            + _REST_COST * (end < following)
            + _OVERHELD_COST * overheld
            + _CUT_SHORT_COST * cut_short
        )

    ends = []
    for end in _beats_after(start, bars):
        ends.append(min(end, following))
        if end >= following or end > max(released, silent) + 2 * beat:
            break
    return ends[0] if len(ends) == 1 else min(ends, key=cost)


def _bar_at(time: Fraction, bars: Sequence[Bar]) -> int:
    return bisect_right(bars, time, key=lambda bar: bar.start) - 1


def _beats_after(start: Fraction, bars: Sequence[Bar]) -> Iterator[Fraction]:
    index, time = _bar_at(start, bars), start
    for _ in range(_MOST_BEATS):
        bar = bars[index]
        time = min(time + bar.beat - (time - bar.start) % bar.beat, bar.end)
        yield time
        index += time == bar.end
        if index == len(bars):
            return


def _ties(start: Fraction, end: Fraction, bars: Sequence[Bar]) -> int:
    notes, index = 0, _bar_at(start, bars)
    while index < len(bars) and (bar := bars[index]).start < end:
        pieces = readable(max(start, bar.start), min(end, bar.end), bar)
        notes += sum(1 if _is_one_shape(stop - first) else 2 for first, stop in pieces)
        index += 1
    return notes - 1


def _is_one_shape(quarters: Fraction) -> bool:
    """Plain or dotted, in a tuplet or not."""
    return quarters.numerator // (quarters.numerator & -quarters.numerator) in (1, 3)
