"""Whether two staves, one over the other, are played together."""

from enum import Enum, auto

import numpy as np

from turnleaf.arrays import Bools, Floats
from turnleaf.printed.geometry.traces import Trace
from turnleaf.printed.pixels import Bytes, ink_at, runs, spread

BRACE_SPACES = 2.5  # how far to the left of its staves a brace or a bracket may be
ROWS = 3  # to a space, across the gap
UNBROKEN = 0.88  # of a stroke's length that is inked
WORN = 0.6  # ... or of a worn one's
BRACED = 0.8  # ... or of a brace's
CROWDED = 0.25  # of a stroke's length that has ink beside it
ALIGNED = 0.6  # of two staves' barlines that are in line, if they are played together
FEW_ALIGNED = 0.3  # ... or if a clean stroke joins their ends


class Spacing(Enum):
    """How far apart two staves are, for their page. It counts only when strokes are lost."""

    CLOSE = auto()  # closer than those before and after
    USUAL = auto()
    WIDE = auto()  # about as far as any


def joined(
    ink: Bytes, upper: Trace, lower: Trace, first: Trace, spacing: Spacing = Spacing.USUAL
) -> bool:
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
    height = float(apart[np.maximum(start, end).argmin()])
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
    # Stems may meet across a narrow gap, but they have noteheads and ledger lines beside them.
    aside = reach + round(0.4 * space)
    is_thin = (np.roll(gap, aside, axis=1) | np.roll(gap, -aside, axis=1)).mean(axis=0) < CROWDED
    inside = (start < -2) & (end < -2)
    is_left_lost = min(upper.left, lower.left) < 2 or np.any(is_frame & at_left)
    is_print = ((barlines & np.where(inside, is_thin, is_left_lost)) | at_left) & ~is_frame
    unbroken = _is_stroke(strokes, UNBROKEN, 1)
    clean = unbroken & is_print
    # A line of one bar has no barline inside it, but is closed at both ends.
    closes = unbroken & barlines & (np.abs(end) < 0.6) & ~is_frame
    if np.any(clean & inside) or (np.any(clean & at_left) and closes.any()):
        return True

    # What is only at the ends, or is worn, does not join staves whose bars differ. Nor are like
    # bars enough in themselves, since a lead sheet has four on every line.
    bars = (upper.barlines(ink, xs), lowers), (lower.barlines(ink, lower_xs), uppers)
    matches = np.concatenate([_matches(own & inside, other, space) for own, other in bars])
    if len(matches) > 1 and matches.mean() < (FEW_ALIGNED if clean.any() else ALIGNED):
        return False
    if clean.any() or np.any(_is_stroke(strokes, WORN, 2) & is_print):
        return True
    if is_left_lost:
        return bool(is_flush and len(matches) > 1 and spacing is not Spacing.WIDE)
    brace = gap[:, (start > -0.4) & (start < BRACE_SPACES) & ~is_frame]
    braced = np.asarray(brace.any(axis=1))[:, None]
    return bool(
        is_flush
        and (_is_stroke(braced, BRACED, 1)[0] or (spacing is Spacing.CLOSE and braced.mean() > 0.5))
    )


def _is_stroke(inked: Bools, share: float, break_spaces: int) -> Bools:
    """For each column. Tablature's barlines fill most of a gap, but leave one long break."""
    bridged = spread(
        np.pad(inked, ((1, 1), (0, 0)), constant_values=True), break_spaces * ROWS // 2, axis=0
    )
    is_stroke: Bools = (inked.mean(axis=0) > share) & bridged.all(axis=0)
    return is_stroke


def _matches(barlines: Bools, uprights: Bools, space: float) -> Bools:
    """For each of one staff's barlines, whether the other staff has an upright there."""
    starts, stops = runs(barlines)
    return spread(uprights, round(space / 2))[(starts + stops) // 2]
