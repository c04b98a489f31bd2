"""A line's bars, between the barlines on which its staves agree."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from turnleaf.printed.decoding.aligning import SURE, Placed, Ruler, clusters
from turnleaf.printed.decoding.openings import CLEFS, MUSIC
from turnleaf.printed.page import FIGURES, Kind

_SAME_SPACES = 1.3  # the strokes of one barline, on any staff
_STEM_SPACES = 0.9  # a stem is this near its notehead, and a barline never is
_AGREED = 0.6  # the staves' mean chance for a barline, whatever is beside it
_CLEAR = 0.45  # the same, with no notehead beside it
_EMPTY_SPACES = 7.0  # the narrowest bar in which nothing was found
_EMPTY_END_SPACES = 16.0  # the same at a line's end, where the next key and metre may be shown
_CLEF_SPACES = 4.0  # from where a coda begins, after a gap in its line, to its clefs
_COUNT_SPACES = 4.0  # how far a long rest's figures are from its middle
_LONGEST_REST_BARS = 199


@dataclass(frozen=True)
class Barline:
    """Chances, but for `at`."""

    at: float
    chance: float = 0.0  # a line's bare end has none
    double: float = 0.0
    heavy: float = 0.0
    repeat_end: float = 0.0
    repeat_start: float = 0.0

    @property
    def closes_section(self) -> bool:
        return max(self.double + self.heavy, self.repeat_end, self.repeat_start) > SURE


@dataclass(frozen=True)
class Span:
    """A bar as it is printed."""

    left: float
    right: float
    opening: Barline
    closing: Barline
    count: int = 1  # of the bars that it stands for


def find_bars(symbols: Sequence[Placed], ruler: Ruler, opening_end: float) -> list[Span]:
    """They cover the line: room that holds no music belongs to the bar beside it."""
    staves = len(ruler.staves)
    lefts, rights = zip(*map(ruler.ends, range(staves)), strict=True)
    left, right = min(lefts), max(rights)
    sure = [symbol for symbol in symbols if symbol.kind in MUSIC and symbol.chance > SURE]
    ats = [symbol.at for symbol in sure]
    heads = [symbol.at for symbol in sure if symbol.kind is Kind.NOTE]
    clefs = [symbol.at for symbol in symbols if symbol.kind in CLEFS and symbol.chance > SURE]
    strokes = clusters([s for s in symbols if s.kind is Kind.BARLINE], _SAME_SPACES)
    seen = (_barline(group, staves) for group in strokes)
    barlines = [b for b in seen if b.chance > (_AGREED if _is_by(heads, b.at) else _CLEAR)]

    spans: list[Span] = []
    for opening, closing in pairwise([Barline(left), *barlines, Barline(right)]):
        inside = sure[bisect_left(ats, opening.at) : bisect_left(ats, closing.at)]
        is_inner = opening.chance and closing.chance
        room = closing.at - max(opening.at, opening_end)
        is_gap = opening.closes_section and any(0 < at - closing.at < _CLEF_SPACES for at in clefs)
        if inside or (not is_gap and room > (_EMPTY_SPACES if is_inner else _EMPTY_END_SPACES)):
            start = spans[-1].right if spans else left
            count = _count(inside, symbols, staves)
            spans.append(Span(start, closing.at, opening, closing, count))
    if not spans:
        return [Span(left, right, Barline(left), Barline(right))]
    return [*spans[:-1], replace(spans[-1], right=max(right, spans[-1].right))]


def _barline(strokes: Sequence[Placed], staves: int) -> Barline:
    best = {s.staff: s for s in sorted(strokes, key=lambda stroke: stroke.chance)}.values()
    total = sum(stroke.chance for stroke in best) or 1.0
    traits = (
        sum(stroke.chance * stroke.trait(name) for stroke in best) / total
        for name in ("double", "heavy", "repeat_end", "repeat_start")
    )
    return Barline(sum(s.chance * s.at for s in best) / total, total / staves, *traits)


def _is_by(heads: Sequence[float], at: float) -> bool:
    return bisect_left(heads, at - _STEM_SPACES) < bisect_left(heads, at + _STEM_SPACES)


def _count(inside: Sequence[Placed], symbols: Sequence[Placed], staves: int) -> int:
    """The figures over a multi-bar rest, which may be drawn as a beam or as plain rests."""
    if not inside or any(symbol.kind not in (Kind.REST, Kind.LONG_REST) for symbol in inside):
        return 1
    near = [
        s
        for s in symbols
        if s.kind is Kind.FIGURE and s.chance > SURE and s.step > 4
        if inside[0].at - _COUNT_SPACES < s.at < inside[-1].at + _COUNT_SPACES
    ]
    for staff in range(staves):
        digits = "".join(s.likeliest(FIGURES[:10]) for s in near if s.staff == staff)
        if digits and 0 < int(digits) <= _LONGEST_REST_BARS:
            return int(digits)
    return 2 if any(symbol.kind is Kind.LONG_REST for symbol in inside) else 1
