"""How badly a take was followed. Bars and offsets are written ones; a point is 1% of the time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from turnleaf.arrays import Bools, Floats, Ints
from turnleaf.hearing.spectrum import HOP_SECONDS

BARS_A_PAGE = 8

_NEAR_FRAMES = round(0.25 / HOP_SECONDS)
_SECOND = round(1 / HOP_SECONDS)
_LOST_WEIGHT = 0.5  # time spent over a second out counts this much more
_LATE_POINTS, _FALSE_POINTS = 2.0, 4.0
# Other music seldom turns a page, so the search would learn little from turns alone.
_FOOLED_WEIGHT = 0.3
_BAR_QUARTERS = 1000.0  # longer than any bar, so that a bar and an offset make one number
_ROUNDING_QUARTERS = 0.005


@dataclass(frozen=True)
class Truth:
    """Each onset that was played."""

    seconds: Floats
    bars: Ints
    offsets: Floats
    is_leap: Bools  # to it, by a repeat or a new start: nobody could have turned in time

    @staticmethod
    def of(rows: Sequence[tuple[float, int, float, str]]) -> "Truth":
        """From each onset's time, bar, offset and mark."""
        table = np.array([(*row[:3], bool(row[3])) for row in rows], np.float64).reshape(-1, 4)
        return Truth(table[:, 0], table[:, 1].astype(np.intp), table[:, 2], table[:, 3] > 0)

    def between(self, start: float, end: float) -> "Truth":
        kept = (start <= self.seconds) & (self.seconds < end)
        return Truth(
            self.seconds[kept] - start, self.bars[kept], self.offsets[kept], self.is_leap[kept]
        )


@dataclass(frozen=True)
class Track:
    """What was shown at the end of each frame."""

    bars: Ints
    offsets: Floats
    pages: Ints  # there is one more of these: the first is from before any sound
    is_sure: Bools


@dataclass(frozen=True)
class Outcome:
    loss: float  # in points
    near: float | None  # the % of playing time within 250 ms
    late_turns: int
    false_turns: int


def outcome(truth: Truth, track: Track) -> Outcome:
    turns = np.diff(track.pages).nonzero()[0].tolist()
    if not len(truth.seconds):
        fooled = 100 * _FOOLED_WEIGHT * float(track.is_sure.mean())
        return Outcome(fooled + _FALSE_POINTS * bool(len(turns)), None, 0, len(turns))
    ends = HOP_SECONDS * np.arange(1, len(track.bars) + 1)
    onset = np.maximum(truth.seconds.searchsorted(ends, side="right") - 1, 0)
    errors = _errors(truth, track, onset)[(truth.seconds[0] <= ends) & (ends <= truth.seconds[-1])]
    astray = np.minimum(errors / (1.5 * _NEAR_FRAMES), 1) + _LOST_WEIGHT * (errors > _SECOND)
    late = _late_turns(truth, track, onset)
    false = sum(_is_false(truth, onset, frame, track.pages[frame + 1]) for frame in turns)
    loss = 100 * float(astray.mean()) + _LATE_POINTS * late + _FALSE_POINTS * false
    return Outcome(loss, 100 * float((errors <= _NEAR_FRAMES).mean()), late, false)


def _errors(truth: Truth, track: Track, onset: Ints) -> Ints:
    """For each frame, how many lie between it and one in which the player is at the cursor."""
    places, played = np.unique(truth.bars * _BAR_QUARTERS + truth.offsets, return_inverse=True)
    # A truth lacks some onsets. A cursor on one of those is still in the one before.
    cursor = track.bars * _BAR_QUARTERS + track.offsets + _ROUNDING_QUARTERS
    shown = places.searchsorted(cursor) - 1
    shown[cursor - places[shown] > 2 * _BAR_QUARTERS] = -1
    player = np.pad(played[onset], _SECOND, mode="edge")
    errors = np.full(len(onset), _SECOND + 1)
    for shift in sorted(range(-_SECOND, _SECOND + 1), key=abs, reverse=True):
        errors[player[_SECOND + shift :][: len(onset)] == shown] = abs(shift)
    return errors


def _late_turns(truth: Truth, track: Track, onset: Ints) -> int:
    """Pages that the player has walked on to, and stays on, before they are shown."""
    needed = page_of(truth.bars)[onset]
    return sum(
        track.pages[frame] != needed[frame]
        and not truth.is_leap[onset[frame]]
        and bool((needed[frame : frame + 2 * _SECOND] == needed[frame]).all())
        for frame in (np.diff(needed).nonzero()[0] + 1).tolist()
    )


def _is_false(truth: Truth, onset: Ints, frame: int, page: int) -> bool:
    """The page has no bar that is played about now, nor one that is written or played next."""
    first, last = onset[max(frame - _SECOND, 0)], onset[min(frame + _NEAR_FRAMES, len(onset) - 1)]
    bars, later = truth.bars[first : last + 1], truth.bars[last:]
    return page not in page_of(np.concatenate((bars, bars + 1, later[later != later[0]][:1])))


def page_of(bars: Ints) -> Ints:
    return (bars - 1) // BARS_A_PAGE + 1
