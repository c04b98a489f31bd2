"""The two sides of an open book, in one picture."""

from collections.abc import Sequence

import numpy as np

from turnleaf.printed.geometry.traces import Trace
from turnleaf.printed.geometry.tracing import SHORTEST_SPACES

CROSSING = 0.34  # for each staff on a side: so many may have been traced on through the gutter


def sides(staves: Sequence[Trace]) -> list[list[Trace]]:
    """A spread's left side and its right, or else the one page."""
    if not staves:
        return []
    slope = np.median([staff.slope for staff in staves])
    lefts = np.array([staff.left + slope * staff.middles[0] for staff in staves])
    rights = np.array([staff.right + slope * staff.middles[-1] for staff in staves])
    # Exercises, two to a row, also leave a gap down the middle, but of a page that is upright.
    if rights.max() - lefts.min() < 0.9 * np.ptp([staff.middles[0] for staff in staves]):
        return [list(staves)]
    before, after = rights <= rights[:, None], lefts > rights[:, None]  # [gutter, staff]
    fewer = np.minimum(before.sum(axis=1), after.sum(axis=1))
    margins = np.where(fewer > 0, CROSSING * fewer - (~before & ~after).sum(axis=1), -1)
    best = margins.argmax()
    if margins[best] < 0:
        return [list(staves)]
    left: list[Trace] = []
    right: list[Trace] = []
    for index, staff in enumerate(staves):
        if before[best, index] or after[best, index]:
            (left if before[best, index] else right).append(staff)
            continue
        lean = slope * staff.middles.mean()
        end, start = rights[best] - lean, lefts[after[best]].min() - lean
        if end - staff.left > SHORTEST_SPACES * staff.space:
            left.append(staff.between(staff.left, end))
        if staff.right - start > SHORTEST_SPACES * staff.space:
            right.append(staff.between(start, staff.right))
    return [left, *sides(right)]
