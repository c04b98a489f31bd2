"""Which traces are staves, and not tablature, tables, words, or the other side showing through."""

from collections.abc import Sequence

import numpy as np

from turnleaf.printed.pixels import Bytes, ink_at
from turnleaf.printed.traces import Trace

SURE_SPACES = 25.0  # a shorter staff may be a chance pattern in words or in a picture
GHOST = 0.35  # of the ink of the page's darker staves
DARK = 128  # of 255: some of a staff's signs are darker, however faint its lines
TABLE_ROW = 1 / 60  # of the page's side: thin rules that are farther apart are a table's
THIN_RULE = 24  # as `Trace.faint`


def sift(ink: Bytes, traces: Sequence[Trace]) -> list[Trace]:
    staves = [each for each in traces if _has_five_lines(ink, each) and _has_signs(ink, each)]
    sure = [each for each in staves if each.length > min(SURE_SPACES * each.space, ink.shape[1] / 2)]
    if not sure:
        return []
    least = GHOST * np.quantile([each.faint for each in sure], 0.8)
    kept: list[Trace] = []
    for each in sorted(staves, key=lambda each: -each.evidence * each.faint**0.5):
        if each.faint > least and not any(_overlap(each, other) for other in kept):
            kept.append(each)
    return kept


def _overlap(one: Trace, other: Trace) -> bool:
    xs = one.shared_xs(other)
    reach = 2.2 * (one.space + other.space)
    return len(xs) > 1 and bool(np.abs(one.y(xs) - other.y(xs)).min() < reach)


def _has_five_lines(ink: Bytes, staff: Trace) -> bool:
    """Rows of words are broken, and tablature and most tables have a sixth line."""
    if staff.length < staff.space:
        return False
    if staff.space > TABLE_ROW * ink.size**0.5 and staff.faint < THIN_RULE:
        return False
    xs = np.linspace(staff.left, staff.right, 200)
    inked = staff.lines_inked(ink, xs, np.arange(-3.0, 4)).mean(axis=1)
    lines = float(np.median(inked[1:-1]))
    if lines < (0.95 if staff.length < SURE_SPACES * staff.space else 0.55):
        return False
    return bool(inked[1:-1].min() > 0.5 * lines and max(inked[0], inked[-1]) < 0.9 * lines)


def _has_signs(ink: Bytes, staff: Trace) -> bool:
    """Empty manuscript paper has none, and nor has a striped cloth."""
    xs = np.arange(staff.left, staff.right)
    between = ink_at(ink, xs, staff.y(xs, np.arange(-1.5, 2)[:, None]))
    is_dark = np.count_nonzero(between > DARK) > staff.space
    return bool(is_dark and np.median(between) < DARK and staff.uprights(ink, xs).any())
