"""A page's pixels -> its staves, and the lines that they make.

The picture is whitened. Five even lines are sighted in narrow bands of it, the sightings are
gathered into rough courses, and each staff is traced along its course. Then they are grouped.
"""

from collections.abc import Sequence

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.printed.geometry.courses import courses
from turnleaf.printed.geometry.grouping import group
from turnleaf.printed.geometry.margins import find_print, printed_box, reaches
from turnleaf.printed.geometry.sifting import sift
from turnleaf.printed.geometry.sightings import banded, sight
from turnleaf.printed.geometry.slants import with_slants
from turnleaf.printed.geometry.spreads import sides
from turnleaf.printed.geometry.traces import Trace
from turnleaf.printed.geometry.tracing import trace
from turnleaf.printed.geometry.whitening import whiten
from turnleaf.printed.page import Line, Page, Staff
from turnleaf.printed.pixels import Bytes, ink_at

PAGE_PIXELS = 4_500_000  # a page is drawn with about so many, to be read
LEAST_SIDE_PIXELS = 32
CLEF_SPACES = (0.8, 3.2)  # from a staff's left end
UPSIDE_DOWN = 0.08  # how much more like clefs the right ends must be than the left


def find_lines(grey: Bytes, *, is_reversed: bool = False) -> tuple[Page, Bytes]:
    """A page whose staves have no symbols yet, and its upright ink, from 0 for paper to 255.

    `is_reversed` takes the other way up from the one that its staves' ends suggest.
    """
    turns, ink, traces = _set_upright(whiten(grey), is_reversed)
    height, width = ink.shape
    groups = [group(ink, with_slants(ink, side)) for side in sides(traces)]
    printed = find_print(np.rot90(grey, -turns), ink, traces)
    lines = tuple(
        Line(tuple(_staff(each, width) for each in staves), round(above, 2), round(below, 2))
        for side in groups
        for staves, (above, below) in zip(side, reaches(printed, side), strict=True)
    )
    left, top, right, bottom = _rounded(printed_box(printed, traces, ink.shape) / width)
    return Page(turns, height / width, lines, (left, top, right, bottom)), ink


def _set_upright(ink: Bytes, is_reversed: bool) -> tuple[int, Bytes, list[Trace]]:
    """The quarter turns that it takes, the ink once they are made, and its staves."""
    if min(ink.shape) < LEAST_SIDE_PIXELS:
        return 0, ink, []
    bands = [banded(ink), banded(np.rot90(ink, -1))]
    seen = [sight(each) for each in bands]
    for turns in (0, 1) if len(seen[0]) >= len(seen[1]) / 2 else (1, 0):
        turned = np.ascontiguousarray(np.rot90(ink, -turns))
        rough = courses(seen[turns], *bands[turns].shape)
        if traces := sift(turned, trace(turned, bands[turns], *rough)):
            # A page on its side is as likely to lie one way as the other.
            if (_clefs_at_right(turned, traces) > (0 if turns else UPSIDE_DOWN)) == is_reversed:
                return turns, turned, traces
            over = [each.turned_over(*turned.shape) for each in traces]
            return turns + 2, np.ascontiguousarray(turned[::-1, ::-1]), over
    return 0, ink, []


def _clefs_at_right(ink: Bytes, staves: Sequence[Trace]) -> float:
    """Above 0 if the right ends look more like clefs, which are wide and fill most spaces."""
    along, rows = np.linspace(*CLEF_SPACES, 20), np.arange(-1.5, 2)[:, None]
    scores = []
    for end, inward in ((0, 1), (-1, -1)):
        places = (s.place(s.xs[end] + inward * along * s.spaces[end], rows) for s in staves)
        ends = np.array([ink_at(ink, *place) for place in places]) / 255
        # A chord or a final barline is narrower than a clef, and a beam is not so tall.
        wide = np.sort(ends.mean(axis=2), axis=1)[:, 1:3].mean(axis=1)
        filled = np.sort(ends.max(axis=1), axis=1)[:, 3:10].mean(axis=1)
        scores.append(float(np.mean(np.sqrt(np.minimum(wide, 0.3) * filled))))
    return scores[1] - scores[0]


def _staff(staff: Trace, width: int) -> Staff:
    left, right = _rounded(staff.xs[[0, -1]] / width)
    middles, spaces = _rounded(staff.middles / width), _rounded(staff.spaces / width)
    return Staff(left, right, middles, spaces, _rounded(staff.slants))


def _rounded(values: Floats) -> tuple[float, ...]:
    return tuple(values.round(6).tolist())
