"""A smooth staff through the measured places of its lines, and where it ends."""

from dataclasses import dataclass

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.printed.geometry.sightings import BAND_PIXELS, band_xs
from turnleaf.printed.geometry.traces import Trace
from turnleaf.printed.pixels import Bytes, Pixels, runs

LINES = np.arange(-2.0, 3)
KNOT_SPACES = 3.0
BEND_SPACES = 3.0  # the reach of the smoothing along the middle line
SWELL_SPACES = 10.0  # ... and along the size of the space
FAINT = 0.4  # of the lines' usual ink
HIDDEN_END_SPACES = 12.0  # a clef and a key may hide so much of a staff


@dataclass(frozen=True)
class Measured:
    """Along one course, as [band] or [line, band]."""

    middles: Floats  # to the nearest step
    spaces: Floats
    ys: Floats
    weights: Floats  # how far to trust each of `ys`
    seen: Pixels  # 1 for a clear, thin line
    contrast: float  # such a line's ink, of 255


def fit(ink: Bytes, measured: Measured, bands: slice) -> Trace:
    xs, ys = band_xs(len(measured.middles))[bands], measured.ys[:, bands]
    middle, space = measured.middles[bands], measured.spaces[bands]
    size, lines = float(np.median(space)), LINES[:, None]
    knots = np.linspace(xs[0], xs[-1], max(2, round((xs[-1] - xs[0]) / size / KNOT_SPACES) + 1))
    apart = (xs - knots[:, None]) / size
    for tolerance in (0.25, 0.1, 0.06):  # a tie or a beam beside a line counts less each time
        errors = ys - middle - lines * space
        trust = measured.weights[:, bands] / (1 + (errors / (tolerance * size)) ** 2) ** 2 + 1e-4
        total = trust.sum(axis=0)
        middles = _smooth(apart / BEND_SPACES, middle + (trust * errors).sum(axis=0) / total, total)
        middle = np.interp(xs, knots, middles)
        total = (trust * lines**2).sum(axis=0)
        spaces = (trust * lines * (ys - middle)).sum(axis=0) / total
        spaces = _smooth(apart / SWELL_SPACES, spaces, total).clip(size / 2, 2 * size)
        space = np.interp(xs, knots, spaces)
    square = np.full(len(knots), (middles[0] - middles[-1]) / (xs[-1] - xs[0]))
    evidence = float(measured.seen[:, bands].sum())
    return _to_its_ends(
        ink, Trace(knots, middles, spaces, square, FAINT * measured.contrast, evidence)
    )


def _smooth(apart: Floats, values: Floats, weights: Floats) -> Floats:
    """Local linear regression, with long tails to carry it over beams that hide the lines.

    `apart` is how far each value is from each knot, as [knot, value].
    """
    near = 1 / (1 + apart * apart / 4)
    near *= near
    near *= near * weights
    near /= near.sum(axis=1, keepdims=True)
    centre, mean = (near * apart).sum(axis=1), (near * values).sum(axis=1)
    apart = apart - centre[:, None]
    near *= apart
    slope = (near * values).sum(axis=1) / ((near * apart).sum(axis=1) + 1e-6)
    smooth: Floats = mean - slope * centre
    return smooth


def _to_its_ends(ink: Bytes, staff: Trace) -> Trace:
    """A staff goes on, under a clef or a last chord, for as long as its lines are inked."""
    ends = []
    for end, outward in ((staff.left, -1), (staff.right, 1)):
        xs = end + outward * np.arange(-BAND_PIXELS, HIDDEN_END_SPACES * staff.space)
        starts, stops = runs(staff.lines_inked(ink, xs, LINES).sum(axis=0) < 4)
        gaps = starts[(stops - starts > 0.3 * staff.space) & (starts > 0)]
        ends.append(xs[gaps[0] if len(gaps) else -1] - outward / 2)
    return staff.between(*ends)
