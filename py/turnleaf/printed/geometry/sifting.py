"""Which traces are staves, and not tablature, tables, words, or the other side showing through."""

from collections.abc import Sequence

import numpy as np

from turnleaf.printed.geometry.fitting import LINES
from turnleaf.printed.geometry.traces import Trace
from turnleaf.printed.pixels import Bytes, ink_at

SURE_SPACES = 25.0  # a shorter staff may be a chance pattern in words or in a picture
UNBROKEN = 0.95  # of the lines of such a staff
WORN = 0.55  # ... and of a longer one's
SOUND = 0.75  # ... and of the best on a page of music
BARE = 0.03  # of a staff's length, at least, shows all five lines and nothing else
SIXTH_LINES = (0.45, 0.78)  # of a clear line's ink, on the two sides. Ledger lines have less
SAMPLES = 300
GHOST = 0.35  # of the ink of the page's darker staves
DARK = 128  # of 255: some of a staff's signs are darker, however faint its lines
TABLE_ROW = 1 / 60  # of the page's side: thin rules that are farther apart are a table's
THIN_RULE = 24  # as `Trace.faint`


def sift(ink: Bytes, traces: Sequence[Trace]) -> list[Trace]:
    wholeness = {each: _wholeness(ink, each) for each in traces if each.length > each.space}
    staves = [
        each
        for each, whole in wholeness.items()
        if whole > (WORN if each.length > SURE_SPACES * each.space else UNBROKEN)
        and _has_five_lines(ink, each)
        and _has_signs(ink, each)
    ]
    sure = [s for s in staves if s.length > min(SURE_SPACES * s.space, ink.shape[1] / 2)]
    if not any(wholeness[each] > SOUND for each in sure):
        return []
    least = GHOST * np.quantile([each.faint for each in sure], 0.8)
    kept: list[Trace] = []
    for each in sorted(staves, key=lambda s: -s.evidence * wholeness[s] ** 4 * s.faint**0.5):
        if each.faint > least and not any(_overlap(each, other) for other in kept):
            kept.append(each)
    return kept


def _overlap(one: Trace, other: Trace) -> bool:
    xs = one.shared_xs(other)
    reach = 2.2 * (one.space + other.space)
    return len(xs) > 1 and bool(np.abs(one.y(xs) - other.y(xs)).min() < reach)


def _wholeness(ink: Bytes, staff: Trace) -> float:
    """The share of a typical one of its lines that is inked. Rows of words are broken."""
    xs = np.linspace(staff.left, staff.right, SAMPLES)
    return float(np.median(staff.lines_inked(ink, xs, LINES).mean(axis=1)))


def _has_five_lines(ink: Bytes, staff: Trace) -> bool:
    """Thin ones. Tablature and most tables have a sixth, and beams are too thick to be one."""
    if staff.space > TABLE_ROW * ink.size**0.5 and staff.faint < THIN_RULE:
        return False
    xs, rows = np.linspace(staff.left, staff.right, SAMPLES), np.arange(-3.0, 4)[:, None]

    def darkest(*offsets: float) -> Bytes:
        return np.asarray(np.max([ink_at(ink, xs, staff.y(xs, rows + o)) for o in offsets], axis=0))

    lines, beside = darkest(-0.12, 0, 0.12), darkest(-0.5, 0.5)
    is_clear = (lines > staff.faint) & (beside < lines / 2)
    thin = (np.minimum(lines, 2.5 * staff.faint) * is_clear).mean(axis=1)
    inked = (lines > staff.faint)[1:-1].mean(axis=1)
    sixths = np.sort(thin[[0, -1]]) / max(np.sort(thin[1:-1])[-2], 1)
    return bool(
        is_clear[1:-1].all(axis=0).mean() > BARE
        and inked.min() > np.median(inked) / 2
        and np.all(sixths < SIXTH_LINES)
    )


def _has_signs(ink: Bytes, staff: Trace) -> bool:
    """Empty manuscript paper has none, and nor has a striped cloth."""
    xs = np.arange(staff.left, staff.right)
    between = ink_at(ink, xs, staff.y(xs, np.arange(-1.5, 2)[:, None]))
    is_dark = np.count_nonzero(between > DARK) > staff.space
    return bool(is_dark and np.median(between) < DARK and staff.uprights(ink, xs).any())
