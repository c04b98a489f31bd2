"""How long each bar is. The follower's tempo holds only if misread bars keep the metre's length."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.printed.decoding.aligning import Placed, clusters
from turnleaf.printed.decoding.drafts import BarDraft
from turnleaf.printed.decoding.paths import Occasion, cheapest_path
from turnleaf.printed.page import FIGURES, Kind

Metre = tuple[int, int]

_USUAL: tuple[Metre, ...] = ((4, 4), (3, 4), (2, 4), (3, 8), (9, 8), (6, 4), (5, 4), (4, 2), (2, 8))
_SYMBOLS = {"common": (4, 4), "cut": (2, 2)}
_MOST_BEATS = 24
_SAME_FIGURE_SPACES = 2.2
_TUPLET_RATIO = 1.5  # the most by which triplets lengthen the sum of a bar's values
_TUPLET_COST, _MISFIT_COST = 1.2, 2.0  # of a bar that does not add up to its metre
_UNSEEN_COST = 14.0  # of a change with no time signature
_SECTION_COST = 6.0  # ... after a double barline
_MISREAD_COST = 3.0  # of another metre than the one that is read
_RUN_ON_RATIO = 1.9  # a bar that is this much too long in every staff has lost a barline
_NARROW, _WIDE = 0.85, 1.4  # values may be misread, so such bars must also look short, or long
_AROUND_BARS = 4  # on each side, that they are compared with


@dataclass(frozen=True)
class Length:
    quarters: float
    metre: Metre


def has_signature(bar: BarDraft) -> bool:
    return bool(_figures(bar))


def read_lengths(bars: Sequence[BarDraft]) -> list[Length]:
    shown = [_signature(bar) for bar in bars]
    metres = {_quarters(metre): metre for metre in (*_USUAL, *filter(None, shown))}
    lengths = np.array([*metres])
    occasions = []
    for index, (bar, metre) in enumerate(zip(bars, shown, strict=True)):
        is_edge = not index or bars[index - 1].span.closing.closes_section
        costs = _costs(bar, lengths) * (not is_edge and not bar.span.closing.closes_section)
        if metre:
            costs += _MISREAD_COST * (lengths != _quarters(metre))
        surprise = _SECTION_COST if is_edge else _UNSEEN_COST
        surprise = 0.0 if metre else _MISREAD_COST if has_signature(bar) else surprise
        occasions.append(Occasion(costs, costs + surprise))
    path = [float(lengths[state]) for state in cheapest_path(np.zeros(len(lengths)), occasions)]
    found = []
    for index, (metre, usual) in enumerate(zip(shown, path, strict=True)):
        if metre:
            metres[_quarters(metre)] = metre
        quarters = _own_length(bars, index, usual)
        found.append(Length(quarters, metres[usual]))
    return found


def _quarters(metre: Metre) -> float:
    return 4 * metre[0] / metre[1]


def _figures(bar: BarDraft) -> list[Placed]:
    """On the staff, and not the warning of the next line's that follows the last barline."""
    first = bar.columns[0].at if bar.columns else bar.span.closing.at
    return [
        figure for figure in bar.found(Kind.FIGURE) if abs(figure.step) < 4 and figure.at < first
    ]


def _signature(bar: BarDraft) -> Metre | None:
    figures = _figures(bar)
    read: list[Metre] = []
    for staff in sorted({figure.staff for figure in figures}):
        own = clusters([f for f in figures if f.staff == staff], _SAME_FIGURE_SPACES)[0]
        upper = "".join(figure.likeliest(FIGURES) for figure in own if figure.step > 0)
        lower = "".join(figure.likeliest(FIGURES) for figure in own if figure.step < 0)
        if symbol := _SYMBOLS.get(own[0].likeliest(FIGURES)):
            read.append(symbol)
        elif upper.isdigit() and 0 < int(upper) <= _MOST_BEATS and lower in ("2", "4", "8", "16"):
            read.append((int(upper), int(lower)))
    return max(read, key=read.count, default=None)


def _costs(bar: BarDraft, lengths: Floats) -> Floats:
    if not bar.columns:
        return np.zeros(len(lengths))
    totals = np.array([bar.rhythm.by_values[-1], *bar.rhythm.totals])[:, None]
    has_tuplets = (totals > lengths) & (totals <= _TUPLET_RATIO * lengths)
    costs = np.where(totals == lengths, 0.0, np.where(has_tuplets, _TUPLET_COST, _MISFIT_COST))
    return np.asarray(costs.min(axis=0))


def _own_length(bars: Sequence[BarDraft], index: int, usual: float) -> float:
    """The metre's, but for an upbeat, a bar that is cut in two, or one that runs on."""
    bar = bars[index]
    total = bar.rhythm.by_values[-1]
    if not bar.columns or bar.rhythm.adds_up_to(usual):
        return usual
    around = bars[max(index - _AROUND_BARS, 0) : index + _AROUND_BARS + 1]
    width = _width(bar) / median(_width(other) for other in around if other.columns)
    if total > usual:
        least = min(bar.rhythm.totals)
        runs_on = least >= _RUN_ON_RATIO * usual and width > _WIDE
        return usual * round(least / usual) if runs_on else usual
    if width > _NARROW:
        return usual
    beside = [bars[other] for other in (index - 1, index + 1) if 0 <= other < len(bars)]
    is_edge = not index or bars[index - 1].span.closing.closes_section
    is_edge = is_edge or bar.span.closing.closes_section or bar.span.opening.closes_section
    completes = any(other.rhythm.by_values[-1] + total == usual for other in beside)
    return total if is_edge or completes or has_signature(bar) else usual


def _width(bar: BarDraft) -> float:
    return max(bar.span.closing.at - bar.columns[0].at, 1.0)
