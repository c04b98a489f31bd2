"""Roughly where staves may run, from one side of the page to the other.

Neighbouring sightings give the slope of the print, which changes smoothly over a page even when
it curls. Sightings that lie along one streamline of that slope are one course.
"""

from itertools import pairwise

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.printed.geometry.sightings import BAND_PIXELS, Sightings, band_xs
from turnleaf.printed.pixels import bell

STREAMLINES = 48
CELL_BANDS = 4
SLOPE_REACH_SPACES = (4.0, 14.0)  # how far a measured slope counts: across, and down
LEAST_SIGHTINGS = 5
MOST_COURSES = 120
SAME_SIZE = 0.12  # the share by which the space may differ along one course


def courses(seen: Sightings, height: int, band_count: int) -> tuple[Floats, Floats]:
    """The y of each course's middle line, and its space, both as [course, band]."""
    if len(seen) < LEAST_SIGHTINGS:
        return np.empty((0, band_count)), np.empty((0, band_count))
    streamlines = _streamlines(seen, height, band_count)
    levels = np.empty(len(seen))  # which streamline each sighting is on, with a fraction
    numbers = np.arange(STREAMLINES)
    firsts = np.searchsorted(seen.bands, np.arange(band_count + 1))
    for band, (first, stop) in enumerate(pairwise(firsts)):
        levels[first:stop] = np.interp(seen.middles[first:stop], streamlines[:, band], numbers)
    level_pixels = streamlines[1, band_count // 2] - streamlines[0, band_count // 2]

    middles, spaces = [], []
    for members in _gather(levels * level_pixels, seen.spaces):
        above, share = divmod(min(float(np.median(levels[members])), STREAMLINES - 1.001), 1)
        middles.append((1 - share) * streamlines[int(above)] + share * streamlines[int(above) + 1])
        spaces.append(_trend(seen.bands[members] * 1.0, seen.spaces[members], band_count))
    return np.reshape(middles, (-1, band_count)), np.reshape(spaces, (-1, band_count))


def _gather(levels: Floats, spaces: Floats) -> list[np.ndarray]:
    """The sightings of each course, the most crowded first."""
    left = np.argsort(levels)
    groups: list[np.ndarray] = []
    while len(left) and len(groups) < MOST_COURSES:
        ys, reach = levels[left], spaces[left] / 2
        starts, stops = np.searchsorted(ys, ys - reach), np.searchsorted(ys, ys + reach)
        best = np.argmax(stops - starts)
        if stops[best] - starts[best] < LEAST_SIGHTINGS:
            break
        crowd = np.sort(spaces[left[starts[best] : stops[best]]])
        space = crowd[len(crowd) // 2]
        alike = np.abs(spaces[left] / space - 1) < SAME_SIZE
        level = np.median(ys[starts[best] : stops[best]][alike[starts[best] : stops[best]]])
        members = left[alike & (np.abs(ys - level) <= 0.6 * space)]
        if len(members) >= LEAST_SIGHTINGS:
            groups.append(members)
        # Those a line higher or lower have taken a ledger line for one of the five.
        taken = alike & (np.abs(ys - level) < 1.5 * space)
        taken[best] = True
        left = left[~taken]
    return groups


def _trend(bands: Floats, spaces: Floats, band_count: int) -> Floats:
    """A straight line through the spaces, which is level unless they are far enough apart."""
    centre, mean = bands.mean(), spaces.mean()
    apart = bands - centre
    slope = (apart * (spaces - mean)).sum() / ((apart**2).sum() + band_count**2 / 8)
    trend: Floats = mean + slope * (np.arange(band_count) - centre)
    return trend


def _streamlines(seen: Sightings, height: int, band_count: int) -> Floats:
    """The y of curves that follow the print, as [streamline, band]."""
    ys = np.linspace(-0.15 * height, 1.15 * height, STREAMLINES)
    slopes = _slope_field(seen, ys, band_count)
    streamlines = np.empty((STREAMLINES, band_count))
    centre = band_count // 2
    streamlines[:, centre] = ys
    for step, stop in ((1, band_count), (-1, -1)):
        for band in range(centre + step, stop, step):
            last = streamlines[:, band - step]
            slope = np.interp(last, ys, slopes[:, band // CELL_BANDS])
            streamlines[:, band] = last + step * BAND_PIXELS * slope
    return streamlines


def _slope_field(seen: Sightings, ys: Floats, band_count: int) -> Floats:
    """The slope at each of `ys` in each cell of bands."""
    bands, middles, slopes = _slopes(seen)
    xs = band_xs(band_count)[::CELL_BANDS]
    rows = np.round((middles - ys[0]) / (ys[1] - ys[0])).astype(np.intp)
    cells = rows * len(xs) + (bands // CELL_BANDS).astype(np.intp)
    space = float(np.median(seen.spaces))

    def blurred(values: Floats, scale: float) -> Floats:
        across, down = (scale * space * reach for reach in SLOPE_REACH_SPACES)
        grid = np.bincount(cells, values, len(ys) * len(xs)).reshape(len(ys), len(xs))
        result: Floats = bell(ys, ys, down) @ grid @ bell(xs, xs, across)
        return result

    # From coarse to fine, so that bare paper has the slope of the print nearest to it.
    field = np.full((len(ys), len(xs)), np.median(slopes) if len(slopes) else 0.0)
    for scale, tolerance in ((4, 0.1), (2, 0.05), (1, 0.03), (1, 0.03)):
        errors = slopes - field.ravel()[cells]
        weights = 1 / (1 + (errors / tolerance) ** 2)
        field += blurred(weights * errors, scale) / (blurred(weights, scale) + 1)
    return field


def _slopes(seen: Sightings) -> Floats:
    """Between sightings that are nearly side by side: rows of band, y and slope."""
    stride = 4 * seen.middles.max()
    keys = seen.bands * stride + seen.middles
    found = []
    for apart in (1, 2, 3):
        wanted = keys + apart * stride
        other = np.searchsorted(keys, wanted - seen.spaces / 2).clip(max=len(keys) - 1)
        rise = keys[other] - wanted
        near = np.abs(rise) < seen.spaces / 2
        near &= np.abs(seen.spaces[other] / seen.spaces - 1) < SAME_SIZE / 2
        rows = [seen.bands + apart / 2, seen.middles, rise / (apart * BAND_PIXELS)]
        found.append(np.array(rows)[:, near])
    return np.hstack(found)
