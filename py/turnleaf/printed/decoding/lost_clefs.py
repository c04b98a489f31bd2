"""Where on a line a clef was missed, when the next line opens in another than it ended with.

A clef needs room, and without it the notes seem to leap.
"""

from itertools import pairwise
from statistics import fmean

from turnleaf.printed.decoding.drafts import LineDraft

_ROOM_SPACES = 4.2  # between two chords
_REACHES = (1, 4)  # so many chords on each side are compared
_MOST_LEAP_STEPS = 14  # a wider one is no more surprising
_LEAST_GAIN_STEPS = -4.0  # with less, the clef is taken to be at the line's end


def find_lost_clef(line: LineDraft, staff: int, since: float, rise: int) -> float | None:
    """The lost clef is after `since`, and raises each note by so many steps. None is at the end."""
    columns = (column for bar in line.bars for column in bar.columns if column.at > since)
    chords = {c.at: own for c in columns if (own := [h.step for h in c.heads if h.staff == staff])}
    steps = list(chords.values())
    best, place = _LEAST_GAIN_STEPS, None
    for index, (before, at) in enumerate(pairwise(chords), 1):
        if at - before > _ROOM_SPACES:
            gain = 0.0
            for reach in _REACHES:
                sides = steps[max(index - reach, 0) : index], steps[index : index + reach]
                left, right = (fmean(step for chord in side for step in chord) for side in sides)
                gain += _size(right - left) - _size(right - left + rise)
            if gain > best:
                best, place = gain, at - _ROOM_SPACES / 2
    return place


def _size(leap: float) -> float:
    return min(abs(leap), _MOST_LEAP_STEPS)
