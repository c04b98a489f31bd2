"""Whether two staves, one over the other, are played together."""

import numpy as np

from turnleaf.arrays import Bools, Floats
from turnleaf.printed.pixels import Bytes, ink_at, runs, spread
from turnleaf.printed.traces import Trace

BRACE_SPACES = 2.5  # how far to the left of its staves a brace or a bracket may be
ROWS = 3  # to a space, across the gap
UNBROKEN = 0.88  # of a stroke's length that is inked
WORN = 0.6  # ... or of a worn one's
ALIGNED = 0.6  # of one staff's uprights that must be over the other's


def joined(ink: Bytes, upper: Trace, lower: Trace, first: Trace) -> bool:
    """By a barline through the gap, the line down the left, or a brace. `first` heads the page."""
    space, faint = max(upper.space, lower.space), min(upper.faint, lower.faint)
    xs = np.arange(upper.left - BRACE_SPACES * space, upper.right + space)
    lean, middles = np.interp(xs, upper.xs, upper.slants), upper.y(xs)

    def distance(staff: Trace) -> Floats:
        return staff.y(xs + lean * (staff.y(xs) - middles)) - middles

    def inked(down: Floats) -> Bools:
        return ink_at(ink, xs + lean * down, middles + down) > faint

    apart = distance(lower)
    lower_xs = xs + lean * apart
    start = np.maximum(upper.left - xs, lower.left - lower_xs) / space  # before both have begun
    end = np.maximum(xs - upper.right, lower_xs - lower.right) / space
    height = float(np.median(apart[(start < 0) & (end < 0)] if np.any((start < 0) & (end < 0)) else apart))
    rows = np.linspace(0, 1, int(np.clip(ROWS * (height / space - 4), 4, 150)))[:, None]
    gap = inked(2.3 * upper.space + rows * (apart - 2.3 * (upper.space + lower.space)))
    reach = max(1, round(0.12 * space + 0.004 * height))
    strokes = spread(gap, reach)

    # The page's edge, or a frame, may run down beside the staves. It goes on above the first.
    over = spread(inked(distance(first) - np.linspace(4, 9, 12)[:, None] * space), round(space / 2))
    is_frame = over.all(axis=0) & ((start > -2) | (end > -2))
    uppers, lowers = upper.uprights(ink, xs), lower.uprights(ink, lower_xs)
    barlines = spread(uppers, 2 * reach) & spread(lowers, 2 * reach) & (start < 0.6) & (end < 0.6)
    is_flush = abs(np.interp(upper.left, xs, lower_xs) - lower.left) < 2 * space
    at_left = (np.abs(start) < 0.6) & is_flush
    if np.any(_is_stroke(strokes, UNBROKEN, 1) & (barlines | at_left) & ~is_frame):
        return True

    # Failing a clean stroke, the bars have to agree. That alone is not enough, since a lead sheet
    # has four equal bars on every line.
    inside = (start < -2) & (end < -2)
    if _agreement(uppers & inside, lowers & inside, round(space / 2)) < ALIGNED:
        return False
    if min(upper.left, lower.left) < 2 or np.any(is_frame & at_left):  # the left end is lost
        return bool(is_flush and np.any(barlines & inside))
    brace = gap[:, (start > -0.4) & (start < BRACE_SPACES) & ~is_frame].any(axis=1, keepdims=True)
    is_worn = np.any(_is_stroke(strokes, WORN, 2) & (barlines | at_left) & ~is_frame)
    return bool(is_worn or (is_flush and _is_stroke(brace, UNBROKEN, 1)[0]))


def _is_stroke(inked: Bools, share: float, break_spaces: int) -> Bools:
    """For each column. Tablature's barlines fill most of a gap, but leave one long break."""
    bridged = spread(np.pad(inked, ((1, 1), (0, 0)), constant_values=True), break_spaces * ROWS // 2, axis=0)
    is_stroke: Bools = (inked.mean(axis=0) > share) & bridged.all(axis=0)
    return is_stroke


def _agreement(uppers: Bools, lowers: Bools, reach: int) -> float:
    """The share of uprights that the other staff has too, for the staff with the fewer stems."""
    shares = []
    for one, other in ((uppers, lowers), (lowers, uppers)):
        starts, stops = runs(one)
        shares.append(spread(other, reach)[(starts + stops) // 2].mean() if len(starts) else 1.0)
    return float(max(shares))
