"""A staff, cut out straight and at one size, as the network sees it.

A strip is float32 ink, from 0 for paper to 1. Pixel `i` covers `i` to `i + 1`.
"""

from typing import overload

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.printed.page import Staff
from turnleaf.printed.pixels import Bytes, Pixels, extended, running_sums, sums_at

SPACE_PIXELS = 8
STRIP_HEIGHT = 160
MIDDLE_Y = 90.0  # of the middle line. There is more room above, for 8va lines and endings
MARGIN_PIXELS = 16  # before the staff's left end, and at least so many after its right
WIDTH_MULTIPLE = 16


def cut_strip(ink: Bytes, staff: Staff) -> Pixels:
    """Each pixel is the mean of the ink that it covers: first down the page, and then across."""
    height, width = ink.shape
    knots, strip_knots = _knots(staff)
    strip_width = -(-(strip_knots[-2] + MARGIN_PIXELS) // WIDTH_MULTIPLE) * WIDTH_MULTIPLE
    rows = ((np.arange(STRIP_HEIGHT + 1) - MIDDLE_Y) / SPACE_PIXELS).astype(np.float32)[:, None]

    def along(values: tuple[float, ...], xs: Floats) -> Pixels:
        return np.interp(xs, knots[1:-1], values).astype(np.float32)

    edges = np.interp(np.arange(strip_width + 1), strip_knots, knots)
    lean = along(staff.slants, edges) * along(staff.spaces, edges) * width
    xs = (edges * width).astype(np.float32) + (rows[1:] + rows[:-1]) / 2 * lean
    left, right = max(0, int(xs[:, 0].min())), min(width, int(xs[:, -1].max()) + 1)

    columns = (np.arange(left, right) + 0.5) / width
    spaces = along(staff.spaces, columns) * width
    middles = extended(columns, knots[1:-1], np.array(staff.middles))
    ys = (middles * width).astype(np.float32) + rows * spaces
    top, bottom = max(0, int(ys[0].min())), min(height, int(ys[-1].max()) + 1)

    ys -= top
    down = sums_at(running_sums(ink[top:bottom, left:right], axis=0), ys, axis=0)
    straight = down[1:] - down[:-1]
    straight *= SPACE_PIXELS / 255 / spaces
    xs -= left
    across = sums_at(running_sums(straight, axis=1), xs, axis=1)
    strip = across[:, 1:] - across[:, :-1]
    strip /= (np.diff(edges) * width).astype(np.float32)
    return strip.clip(0, 1, out=strip)


@overload
def page_x(staff: Staff, strip_x: float) -> float: ...
@overload
def page_x(staff: Staff, strip_x: Floats) -> Floats: ...
def page_x(staff: Staff, strip_x: float | Floats) -> float | Floats:
    """Where an upright of the strip meets the staff's middle line on the page."""
    knots, strip_knots = _knots(staff)
    xs = np.interp(strip_x, strip_knots, knots)
    return xs if isinstance(strip_x, np.ndarray) else float(xs)


def _knots(staff: Staff) -> tuple[Floats, Floats]:
    """The staff's even steps and one beyond each end, on the page and in the strip."""
    beyond = (MARGIN_PIXELS + WIDTH_MULTIPLE) / SPACE_PIXELS
    first, last = staff.spaces[0], staff.spaces[-1]
    steps = np.linspace(staff.left, staff.right, len(staff.spaces))
    knots = np.array([staff.left - beyond * first, *steps, staff.right + beyond * last])
    spaces = np.array([first, *staff.spaces, last])
    lengths = np.diff(knots) / (spaces[1:] + spaces[:-1]) * 2 * SPACE_PIXELS
    return knots, np.cumsum([MARGIN_PIXELS - lengths[0], *lengths])
