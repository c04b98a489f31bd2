"""Each staff's five lines, followed closely from end to end along a rough course."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from turnleaf.arrays import Bools, Floats, Ints
from turnleaf.printed.pixels import (
    Bytes,
    Pixels,
    ink_at,
    running_sums,
    runs,
    spread,
    sums_at,
)
from turnleaf.printed.sightings import BAND_PIXELS, band_xs

STEPS = 8  # to a space, in the search across a course
CORRIDOR_STEPS = 20  # how far to either side of its course a staff may be
DRIFT_COST = 1.5  # of a step from one band to the next, in clear lines seen in one band
JUMP_COST = 40.0  # of any move at all, as from one side of a spread to the other
WIDEST_BREAK_SPACES = 2.5  # a longer gap is between two staves
SHORTEST_SPACES = 7.0
KNOT_SPACES = 3.0
BEND_SPACES = 3.0  # the reach of the smoothing along the middle line
SWELL_SPACES = 10.0  # ... and along the size of the space
LINES = np.arange(-2, 3)


@dataclass(frozen=True)
class Trace:
    """A staff in pixels, at even steps from its left end to its right."""

    xs: Floats
    middles: Floats
    spaces: Floats
    faint: float  # ink of at least so much, of 255, may be one of its lines
    evidence: float  # how many clear lines were seen, in all its bands

    @property
    def left(self) -> float:
        return float(self.xs[0])

    @property
    def right(self) -> float:
        return float(self.xs[-1])

    @property
    def space(self) -> float:
        return float(self.spaces[len(self.spaces) // 2])

    def y(self, x: Floats | float, spaces_down: Floats | float = 0.0) -> Floats:
        middle, space = np.interp(x, self.xs, self.middles), np.interp(x, self.xs, self.spaces)
        return np.asarray(middle + spaces_down * space)

    def shared_xs(self, other: "Trace") -> Floats:
        return self.xs[(self.xs >= other.left) & (self.xs <= other.right)]


def trace(ink: Bytes, bands: Pixels, middles: Floats, spaces: Floats) -> list[Trace]:
    """The staves along some courses, each once."""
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
        stretches = _stretches(covered, seen, float(np.median(spaces[course])))
        offsets, weights = _measure(sums, middle, spaces[course], contrast[course])
        for part in stretches:
            xs = band_xs(len(path))[part]
            ys = middle[part] + LINES[:, None] * spaces[course, part] + offsets[:, part]
            curve = _Curve(xs, ys, weights[:, part], middle[part], spaces[course, part])
            found.append(_to_its_ends(ink, curve, 0.4 * contrast[course], seen[:, part].sum()))
    return [each for each in _distinct(found) if _has_five_lines(ink, each)]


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


class _Curve:
    """A smooth staff through its lines' measured places, which are [line, band]."""

    def __init__(self, xs: Floats, ys: Floats, weights: Floats, middle: Floats, space: Floats):
        self.space = float(np.median(space))
        count = max(2, round((xs[-1] - xs[0]) / self.space / KNOT_SPACES) + 1)
        self.xs = np.linspace(xs[0], xs[-1], count)
        lines = LINES[:, None]
        for tolerance in (0.25, 0.1, 0.06):
            errors = ys - middle - lines * space
            trust = weights / (1 + (errors / (tolerance * self.space)) ** 2) ** 2 + 1e-4
            total = trust.sum(axis=0)
            measured = middle + (trust * errors).sum(axis=0) / total
            self.middles = self._smooth(xs, measured, total, BEND_SPACES)
            middle = np.interp(xs, self.xs, self.middles)
            total = (trust * lines**2).sum(axis=0)
            measured = (trust * lines * (ys - middle)).sum(axis=0) / total
            self.spaces = self._smooth(xs, measured, total, SWELL_SPACES)
            space = np.interp(xs, self.xs, self.spaces)

    def _smooth(self, xs: Floats, values: Floats, weights: Floats, reach_spaces: float) -> Floats:
        """Local linear regression, with long tails to carry it over beams that hide the lines."""
        apart = (xs - self.xs[:, None]) / (reach_spaces * self.space)
        near = 1 / (1 + apart * apart / 4)
        near *= near
        near *= near * weights
        near /= near.sum(axis=1, keepdims=True)
        centre, mean = (near * apart).sum(axis=1), (near * values).sum(axis=1)
        apart -= centre[:, None]
        near *= apart
        slope = (near * values).sum(axis=1) / ((near * apart).sum(axis=1) + 1e-6)
        smooth: Floats = mean - slope * centre
        return smooth

    def at(self, xs: Floats) -> tuple[Floats, Floats]:
        """The middle and the space. Beyond its ends, the staff runs straight on."""
        slopes = np.diff(self.middles) / np.diff(self.xs)
        beyond = (xs - self.xs[0]).clip(max=0) * slopes[0]
        beyond += (xs - self.xs[-1]).clip(min=0) * slopes[-1]
        return np.interp(xs, self.xs, self.middles) + beyond, np.interp(xs, self.xs, self.spaces)


def _to_its_ends(ink: Bytes, curve: _Curve, faint: float, evidence: float) -> Trace:
    """A staff goes on, under a clef or a last chord, for as long as its lines are inked."""
    ends = []
    for end, outward in ((curve.xs[0], -1), (curve.xs[-1], 1)):
        xs = end + outward * np.arange(-BAND_PIXELS, 12 * curve.space)
        middle, space = curve.at(xs)
        ys = middle + (LINES[:, None] + np.array([-0.12, 0, 0.12])[:, None, None]) * space
        inked = (ink_at(ink, xs, ys).max(axis=0) > faint).sum(axis=0) >= 4
        starts, stops = runs(~inked)
        gaps = starts[(stops - starts > 0.3 * curve.space) & (starts > 0)]
        ends.append(xs[gaps[0] if len(gaps) else -1] - outward / 2)
    xs = np.linspace(ends[0], ends[1], len(curve.xs))
    return Trace(xs, *curve.at(xs), float(faint), float(evidence))


def _distinct(traces: list[Trace]) -> list[Trace]:
    """Of those that overlap, the one with the most evidence."""
    kept: list[Trace] = []
    for each in sorted(traces, key=lambda each: -each.evidence):
        if not any(_overlap(each, other) for other in kept):
            kept.append(each)
    return kept


def _overlap(one: Trace, other: Trace) -> bool:
    xs = one.shared_xs(other)
    reach = 2.2 * (one.space + other.space)
    return len(xs) > 1 and bool(np.abs(one.y(xs) - other.y(xs)).min() < reach)


def _has_five_lines(ink: Bytes, staff: Trace) -> bool:
    """Rows of words are not unbroken, and tablature and tables have a sixth line."""
    xs = np.linspace(staff.left, staff.right, 200)
    rows = np.arange(-3, 4)[:, None] + np.array([-0.12, 0, 0.12])[:, None, None]
    inked = (ink_at(ink, xs, staff.y(xs, rows)).max(axis=0) > staff.faint).mean(axis=1)
    lines = float(np.median(inked[1:-1]))
    return lines > 0.75 and inked[1:-1].min() > 0.5 and max(inked[0], inked[-1]) < 0.9 * lines
