"""All that a page says for itself. It is kept, while the pages around it are read."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median

from turnleaf.printed.decoding.aligning import SURE, Placed, Ruler, measure, place_symbols
from turnleaf.printed.decoding.barring import Span, find_bars
from turnleaf.printed.decoding.columns import Column, find_columns
from turnleaf.printed.decoding.heads import find_heads, unsure_share
from turnleaf.printed.decoding.openings import CLEFS, KEY_SIGNS, Signatures, find_signatures
from turnleaf.printed.decoding.rhythm import Rhythm, find_rhythm
from turnleaf.printed.page import Kind, Page

_DEALT_WITH = frozenset((*CLEFS, *KEY_SIGNS, Kind.NOTE, Kind.ACCIDENTAL, Kind.BARLINE))


@dataclass(frozen=True)
class BarDraft:
    span: Span
    columns: list[Column]
    last_graces: list[list[Placed]]  # their main note is in a later bar
    rhythm: Rhythm
    others: list[Placed]  # rests, figures, words and signs, however faint

    def found(self, kind: Kind, least_chance: float = SURE) -> list[Placed]:
        return [sign for sign in self.others if sign.kind is kind and sign.chance > least_chance]


@dataclass(frozen=True)
class LineDraft:
    ruler: Ruler
    signatures: Signatures
    spans: list[Span]
    bars: list[BarDraft]  # one for each span, or none in an outline
    unsure_share: float = 0.0  # of its noteheads

    @property
    def staff_count(self) -> int:
        return len(self.ruler.staves)

    def bar_at(self, at: float) -> int:
        """The index of the bar that holds a place, or is nearest to it."""
        return max(bisect_right(self.spans, at, key=lambda span: span.left) - 1, 0)

    def found(self, kind: Kind, least_chance: float = SURE) -> list[Placed]:
        return [sign for bar in self.bars for sign in bar.found(kind, least_chance)]


@dataclass(frozen=True)
class PageDraft:
    quarter_turns: int
    height: float
    lines: tuple[LineDraft, ...]
    is_outline: bool  # it has only the places of its bars


def draft_page(page: Page, *, is_outline: bool = False) -> PageDraft:
    rulers = [measure(line) for line in page.lines]
    placed = [place_symbols(*pair) for pair in zip(page.lines, rulers, strict=True)]
    lines = []
    for ruler, symbols in zip(rulers, placed, strict=True):
        signatures = find_signatures(symbols, ruler)
        lines.append(LineDraft(ruler, signatures, find_bars(symbols, ruler, signatures.end), []))
    if lines and not is_outline:
        heads = find_heads(placed, median(ruler.space for ruler in rulers))
        lines = [_filled(*each) for each in zip(lines, placed, heads, strict=True)]
    return PageDraft(page.quarter_turns, page.height, tuple(lines), is_outline)


def _filled(line: LineDraft, symbols: Sequence[Placed], heads: Sequence[Placed]) -> LineDraft:
    others = [symbol for symbol in symbols if symbol.kind not in _DEALT_WITH]
    heads = [head for head in heads if head.at > line.signatures.end]
    bars = []
    for span, own, signs in zip(
        line.spans, _by_bar(heads, line), _by_bar(others, line), strict=True
    ):
        rests = [sign for sign in signs if sign.kind is Kind.REST and sign.chance > SURE]
        columns = find_columns(own, rests if span.count == 1 else [])
        is_left_over = columns and not (columns[-1].heads or columns[-1].rests)
        graces = columns.pop().graces if is_left_over else []
        bars.append(BarDraft(span, columns, graces, find_rhythm(columns, span.closing.at), signs))
    return replace(line, bars=bars, unsure_share=unsure_share(symbols))


def _by_bar(symbols: Sequence[Placed], line: LineDraft) -> list[list[Placed]]:
    cuts = [bisect_left(symbols, span.left, key=lambda s: s.at) for span in line.spans[1:]]
    return [list(symbols[a:b]) for a, b in zip([0, *cuts], [*cuts, len(symbols)], strict=True)]
