"""When each of a bar's columns begins: by note values where they add up, and else by spacing.

Tuplets are not read. They make the values add up to too much, and the spacing then says where.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from turnleaf.printed.decoding.aligning import SURE, Placed
from turnleaf.printed.decoding.columns import Column
from turnleaf.printed.decoding.heads import accidental_of
from turnleaf.printed.page import VALUES

_QUARTERS = dict(zip(VALUES, (4.0, 2.0, 1.0, 0.5, 0.25, 0.125), strict=True))
_SPACING_POWER = 1.5  # twice the room is nearly three times the length
_SPACING_SHARE = 0.35  # against the values, where those do not add up
_ACCIDENTAL_SPACES, _GRACE_SPACES = 0.9, 1.4  # room that stands for no time
_LEAST_SPACES, _MOST_SPACES = 1.4, 12.0

Lengths = dict[int, set[float]]  # by staff, of the voices that begin in a column


@dataclass(frozen=True)
class Rhythm:
    """Each tuple of times has an entry for each column, and then one for the bar's end."""

    by_values: tuple[float, ...]  # in quarters, by all the staves together
    by_spacing: tuple[float, ...]  # in no unit
    by_staff: tuple[dict[int, float], ...]  # the entries that each staff's own values give

    @property
    def totals(self) -> list[float]:
        """What each staff adds up to."""
        return [max(times.values()) for times in self.by_staff]

    def adds_up_to(self, quarters: float) -> bool:
        return quarters == self.by_values[-1] or quarters in self.totals

    def offsets(self, quarters: float) -> list[float]:
        """They rise strictly, from 0, in a bar of this length."""
        count, total = len(self.by_values) - 1, self.by_values[-1]
        if quarters == total or not count:
            return list(self.by_values[:-1])
        gaps = np.diff(self.by_values) ** (1 - _SPACING_SHARE)
        times = np.append(0, np.cumsum(gaps * np.diff(self.by_spacing) ** _SPACING_SHARE))
        right = [own for own in self.by_staff if own[count] == quarters and 0 in own]
        known = max(right, key=len, default={0: 0.0, count: quarters})
        offsets: list[float] = np.interp(times, times[[*known]], [*known.values()]).tolist()
        return offsets[:-1]


def quarters_of(symbols: Sequence[Placed]) -> float:
    """The value of a rest, or of the heads on one stem."""
    if len(symbols) == 1:
        value, dotted = symbols[0].likeliest(VALUES), symbols[0].trait("dotted")
    else:
        value = max(VALUES, key=lambda name: sum(s.trait(name) for s in symbols))
        dotted = sum(symbol.trait("dotted") for symbol in symbols) / len(symbols)
    return _QUARTERS[value] * (1.5 if dotted > SURE else 1.0)


def find_rhythm(columns: Sequence[Column], end: float) -> Rhythm:
    """`end` is where the barline is."""
    lengths = [_lengths(column) for column in columns]
    by_staff = []
    for staff in sorted({staff for column in lengths for staff in column}):
        own = [index for index, column in enumerate(lengths) if staff in column]
        times = _add_up([lengths[index][staff] for index in own])
        by_staff.append(dict(zip([*own, len(columns)], times, strict=True)))
    together = _add_up([set[float]().union(*column.values()) for column in lengths])
    edges = [(column.at, _room_before(column)) for column in columns] + [(end, 0.0)]
    rooms = (after - taken - at for (at, _), (after, taken) in pairwise(edges))
    spacing = (min(max(room, _LEAST_SPACES), _MOST_SPACES) ** _SPACING_POWER for room in rooms)
    return Rhythm(together, tuple(accumulate(spacing, initial=0.0)), tuple(by_staff))


def _lengths(column: Column) -> Lengths:
    stems: dict[tuple[int, bool], list[Placed]] = defaultdict(list)
    for head in column.heads:
        stems[head.staff, head.trait("stem_up") > SURE].append(head)
    lengths: Lengths = defaultdict(set)
    for symbols in (*stems.values(), *([rest] for rest in column.rests)):
        lengths[symbols[0].staff].add(quarters_of(symbols))
    return lengths


def _add_up(columns: Sequence[set[float]]) -> tuple[float, ...]:
    """Each column begins when the first of all that is sounding ends."""
    times, ends = [0.0], set[float]()
    for lengths in columns:
        now = times[-1]
        ends = {end for end in ends if end > now} | {now + length for length in lengths}
        times.append(min(ends))
    return tuple(times)


def _room_before(column: Column) -> float:
    has_accidental = any(accidental_of(head) != "plain" for head in column.heads)
    return _ACCIDENTAL_SPACES * has_accidental + _GRACE_SPACES * len(column.graces)
