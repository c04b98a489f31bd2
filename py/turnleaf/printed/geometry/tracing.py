"""Each staff's five lines, followed closely from end to end along a rough course."""

from itertools import pairwise

import numpy as np

from turnleaf.arrays import Bools, Floats, Ints
from turnleaf.printed.geometry.fitting import LINES, Measured, fit
from turnleaf.printed.geometry.sightings import BAND_PIXELS
from turnleaf.printed.geometry.traces import Trace
from turnleaf.printed.pixels import Bytes, Pixels, running_sums, runs, spread, sums_at

STEPS = 8  # to a space, in the search across a course
CORRIDOR_STEPS = 20  # how far to either side of its course a staff may be
DRIFT_COST = 1.5  # of a step from one band to the next, in clear lines seen in one band
JUMP_COST = 40.0  # of any move at all, as from one side of a spread to the other
WIDEST_BREAK_SPACES = 2.5  # a shorter gap is never between two staves
WIDEST_GLARE_SPACES = 12.0  # ... and a longer one always is
SHORTEST_SPACES = 7.0


def trace(ink: Bytes, bands: Pixels, middles: Floats, spaces: Floats) -> list[Trace]:
    """What may be staves along some courses. Two courses may give the same one."""
    if not len(middles):
        return []
    sums = running_sums(bands, axis=0)
    reach = CORRIDOR_STEPS + 2 * STEPS + 4
    edges = (np.arange(-reach, reach + 1) / STEPS).astype(np.float32)[:, None, None]
    totals = sums_at(sums, middles.astype(np.float32) + edges * spaces.astype(np.float32), axis=0)
    cover = (totals[2:] - totals[:-2]) / (spaces * 2 / STEPS).astype(np.float32)
    ridges = (cover[3:-3] - np.maximum(cover[:-6], cover[6:])).clip(min=0)
    width = 2 * CORRIDOR_STEPS + 1
    # How dark each course's lines are, so that a faint staff counts as much as a black one.
    all_five = np.minimum.reduce([ridges[STEPS * line :][:width] for line in range(5)])
    contrast = np.sort(all_five.max(axis=0), axis=1)[:, -4:].mean(axis=1).clip(min=8)
    clear = np.minimum(ridges / (0.7 * contrast[:, None]), 1)
    combs = np.add.reduce([clear[STEPS * line :][:width] for line in range(5)])
    paths = _best_paths(combs)

    found = []
    for course, path in enumerate(paths):
        rows, columns = path + STEPS * np.arange(5)[:, None], np.arange(len(path))
        covered = cover[3:-3][rows, course, columns] > 0.3 * contrast[course]
        seen = clear[rows, course, columns]
        middle = middles[course] + (path - CORRIDOR_STEPS) / STEPS * spaces[course]
        offsets, weights = _measure(sums, middle, spaces[course], contrast[course])
        ys = middle + LINES[:, None] * spaces[course] + offsets
        measured = Measured(middle, spaces[course], ys, weights, seen, float(contrast[course]))
        stretches = _stretches(covered, seen, float(np.median(spaces[course])))
        found += _staves_along(ink, measured, stretches)
    return found


def _staves_along(ink: Bytes, measured: Measured, stretches: list[slice]) -> list[Trace]:
    """Glare or wear may break a staff. A coda, or a spread's other side, comes after a barline."""
    staves: list[Trace] = []
    start = stop = 0
    for bands in stretches:
        staff = fit(ink, measured, bands)
        if staves and staff.left - staves[-1].right < WIDEST_GLARE_SPACES * staff.space:
            near = np.arange(-staff.space / 2, staff.space / 2)
            is_closed = (
                staves[-1].uprights(ink, staves[-1].right + near).any()
                or staff.uprights(ink, staff.left + near).any()
            )
            is_worn = measured.seen[:, stop : bands.start].mean() > 0.2
            if is_worn or not is_closed or staff.left < staves[-1].right:
                staves[-1], stop = fit(ink, measured, slice(start, bands.stop)), bands.stop
                continue
        staves.append(staff)
        start, stop = bands.start, bands.stop
    return staves


def _best_paths(combs: Pixels) -> Ints:
    """Viterbi's path through [step, course, band], as [course, band]."""
    by_band = np.ascontiguousarray(combs.transpose(2, 1, 0))
    for last, scores in pairwise(by_band):
        best = np.maximum(last, last.max(axis=1, keepdims=True) - JUMP_COST)
        drifted = last - DRIFT_COST
        np.maximum(best[:, 1:], drifted[:, :-1], out=best[:, 1:])
        np.maximum(best[:, :-1], drifted[:, 1:], out=best[:, :-1])
        scores += best
    steps = np.arange(len(combs))
    apart = np.abs(steps[:, None] - steps)
    costs = np.where(apart > 1, JUMP_COST, apart * DRIFT_COST)
    path = [by_band[-1].argmax(axis=1)]
    for scores in by_band[-2::-1]:
        path.append((scores - costs[path[-1]]).argmax(axis=1))
    return np.array(path[::-1]).T


def _stretches(covered: Bools, seen: Pixels, space: float) -> list[slice]:
    """The bands of each staff along one path, given [line, band] of any ink and of clear lines."""
    space_bands = space / BAND_PIXELS
    reach = max(1, round(WIDEST_BREAK_SPACES * space_bands / 2))
    inked = covered.sum(axis=0) >= 3
    bridged = spread(spread(inked, reach), reach, np.minimum)
    sure = (seen.sum(axis=0) > 2.5) & (covered.sum(axis=0) >= 4)
    stretches = []
    for start, stop in zip(*runs(bridged), strict=True):
        # Words and a brace may come before a staff, but their ink is not an unbroken run of it.
        starts, stops = runs(inked[start:stop])
        solid = [
            start + first + np.flatnonzero(sure[start + first : start + last])
            for first, last in zip(starts, stops, strict=True)
            if last - first >= 3 * space_bands
        ]
        bands = np.concatenate(solid) if solid else starts[:0]
        if len(bands) >= 4 and bands[-1] - bands[0] >= (SHORTEST_SPACES - 2) * space_bands:
            stretches.append(slice(bands[0], bands[-1] + 1))
    return stretches


def _measure(sums: Pixels, middle: Floats, space: Floats, contrast: float) -> tuple[Floats, Floats]:
    """How far below its expected place each line is, and how far to trust that: [line, band]."""
    edges = np.linspace(-0.5, 0.5, 11)
    places = middle + (LINES[:, None] + edges[:, None, None]) * space
    cover = np.diff(sums_at(sums, places, axis=0), axis=0) / (space / 10)
    beside = np.maximum(cover[0], cover[-1])
    line = (cover - beside).clip(min=0) ** 2
    centres = (edges[1:] + edges[:-1])[:, None, None] / 2
    mass = line.sum(axis=0) + 1e-6
    offsets = (line * centres).sum(axis=0) / mass
    blur = (line * (centres - offsets) ** 2).sum(axis=0) / mass
    weights = np.minimum(np.sqrt(mass) / contrast, 1) / (1 + (2 * beside / contrast) ** 2)
    return offsets * space, weights / (1 + (blur / 0.012) ** 2)
