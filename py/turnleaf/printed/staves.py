"""A page's staves, and the lines that they make."""

from itertools import pairwise

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.printed.courses import LEAST_SIGHTINGS, courses
from turnleaf.printed.page import Line, Page, Staff
from turnleaf.printed.pixels import Bytes, ink_at, spread
from turnleaf.printed.sightings import banded, sight
from turnleaf.printed.slants import slants
from turnleaf.printed.tracing import Trace, trace
from turnleaf.printed.whitening import whiten

PAGE_PIXELS = 4_500_000  # a page is drawn with about so many, to be read


def find_lines(grey: Bytes) -> tuple[Page, Bytes]:
    """A page whose staves have no symbols yet, and its upright ink, from 0 for paper to 255."""
    ink = whiten(grey)
    height, width = ink.shape
    bands = banded(ink)
    seen = sight(bands)
    traces = []
    if len(seen) >= LEAST_SIGHTINGS:
        middles, spaces = courses(seen, *bands.shape)
        traces = trace(ink, bands, middles, spaces) if len(middles) else []
    traces.sort(key=lambda each: float(each.y(width / 2)))
    lines = []
    if traces:
        leans = slants(ink, traces)
        staves = [_staff(each, lean, width) for each, lean in zip(traces, leans, strict=True)]
        groups = [[staves[0]]]
        for index, (upper, lower) in enumerate(pairwise(traces)):
            if not _joined(ink, upper, lower, leans[index]):
                groups.append([])
            groups[-1].append(staves[index + 1])
        lines = [Line(tuple(group), 4.0, 4.0) for group in groups]
    return Page(0, height / width, tuple(lines), (0.0, 0.0, 1.0, height / width)), ink


def _joined(ink: Bytes, upper: Trace, lower: Trace, lean: Floats) -> bool:
    xs = np.arange(upper.left - upper.space, upper.right + upper.space)
    top, bottom = upper.y(xs), lower.y(xs)
    down = np.linspace(0, 1, 40)[:, None] * (bottom - top)
    inked = ink_at(ink, xs + down * np.interp(xs, upper.xs, lean), top + down) > upper.faint
    return bool(spread(inked, 2).mean(axis=0).max() > 0.93)


def _staff(staff: Trace, lean: Floats, width: int) -> Staff:
    def rounded(values: Floats) -> tuple[float, ...]:
        return tuple(values.round(6).tolist())

    left, right = rounded(staff.xs[[0, -1]] / width)
    return Staff(
        left, right, rounded(staff.middles / width), rounded(staff.spaces / width), rounded(lean)
    )
