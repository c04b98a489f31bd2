"""A score's pages, as far as they are read or taught -> the usual Score, and where it all is."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from turnleaf.errors import TurnleafError
from turnleaf.printed.corrections import Correction
from turnleaf.printed.decoding.drafts import LineDraft, PageDraft, draft_page
from turnleaf.printed.decoding.note_sets import Spot, Writer
from turnleaf.printed.decoding.piece import Decoded, decode
from turnleaf.printed.decoding.tempo import with_tempo
from turnleaf.printed.lesson import Lesson
from turnleaf.printed.page import Page
from turnleaf.printed.taught import Stretch, as_taught, joined_up, stretches_of
from turnleaf.score import Bar, Note, NoteSet, Score, read_through
from turnleaf.score.route import Signs, unfold

_OUTLINED_QUARTERS = 4.0
_UNREAD_QUARTERS = 100.0  # about a page of music, so that the follower does not run on through it


@dataclass(frozen=True)
class ReadLine:
    first_bar: int
    draft: LineDraft
    decoded: Decoded | None = None  # None on a page that is only outlined
    spots: dict[str, Spot] = field(default_factory=dict)  # by the notes' ids


@dataclass(frozen=True)
class PrintedPage:
    state: Literal["unread", "blank", "read", "taught"]
    bars: range
    lines: tuple[ReadLine, ...] = ()
    taught: tuple[Stretch, ...] = ()


@dataclass(frozen=True)
class PrintedScore:
    score: Score
    pages: tuple[PrintedPage, ...]

    @cached_property
    def page_numbers(self) -> tuple[int, ...]:
        """Of the pages that have bars, from 1."""
        return tuple(number for number, page in enumerate(self.pages, 1) if page.bars)

    @cached_property
    def first_bars(self) -> tuple[int, ...]:
        """Of those pages."""
        return tuple(page.bars.start for page in self.pages if page.bars)

    @property
    def has_notes(self) -> bool:
        return any(note_set.pitches for bar in self.score.bars for note_set in bar.note_sets)

    def page_of(self, bar: int) -> int:
        return self.page_numbers[bisect_right(self.first_bars, bar) - 1]

    def line_of(self, bar: int) -> int:
        """On its page, from 1."""
        page = self.pages[self.page_of(bar) - 1]
        firsts = [line.first_bar for line in page.lines]
        return max(bisect_right(firsts, bar), 1)


def assemble(
    pages: Sequence[Page | PageDraft | Lesson | None], corrections: Iterable[Correction] = ()
) -> PrintedScore:
    """None is a page that is not read yet. A caller that assembles often keeps the drafts."""
    drafts = [draft_page(page) if isinstance(page, Page) else page for page in joined_up(pages)]
    whole = {n: d for n, d in enumerate(drafts, 1) if isinstance(d, PageDraft) and not d.is_outline}
    decoded, parts = decode(whole, corrections)
    binder = _Binder(decoded)
    printed = [binder.add(number, draft) for number, draft in enumerate(drafts, 1)]
    if not binder.bars:  # a score has a bar, even if all its pages are covers
        printed[:1] = [replace(binder.add(1, None), state="blank")]
    route = as_taught(binder.route(), (each for page in printed for each in page.taught))
    bars = read_through(with_tempo(binder.bars))
    is_taught = any(page.taught for page in printed)
    score = Score("", "", parts, bars, route, "", is_printed=True, is_taught=is_taught)
    return PrintedScore(score, tuple(printed))


class _Binder:
    """Numbers the bars of one page after another."""

    def __init__(self, decoded: Iterable[Decoded]) -> None:
        self.bars: list[Bar] = []
        self._signs: list[Signs] = []
        self._cut: set[int] = set()
        self._decoded, self._writer = iter(decoded), Writer()

    def add(self, number: int, page: PageDraft | Lesson | None) -> PrintedPage:
        first = len(self.bars) + 1
        if isinstance(page, Lesson) and (taught := stretches_of(page, first)):
            self.bars += [bar for stretch in taught for bar in stretch.bars]
            self._signs += [Signs() for _ in range(first, len(self.bars) + 1)]
            return PrintedPage("taught", self._close_page(first), taught=taught)
        if not isinstance(page, PageDraft):
            self._add_empty(1, _UNREAD_QUARTERS)
            return PrintedPage("unread", self._close_page(first))
        lines = tuple(
            self._outline(line) if page.is_outline else self._read(line, f"n{number}-{index}")
            for index, line in enumerate(page.lines)
        )
        return PrintedPage("read" if lines else "blank", self._close_page(first), lines)

    def route(self) -> list[int]:
        numbers: Sequence[int]
        try:
            numbers = unfold(self._signs, lambda *_: None)
        except TurnleafError:  # misread signs must not keep the pages from being followed
            numbers = range(1, len(self.bars) + 1)
        return [number for number in numbers if number not in self._cut] or list(numbers)

    def _close_page(self, first: int) -> range:
        """A page with no notes gets one that nobody need play, so that it is still turned to."""
        own = self.bars[first - 1 :]
        if own and not any(note_set.notes for bar in own for note_set in bar.noteheads):
            silent = Note(f"page-{first}", 0, own[0].quarters, 0, cue=True, hidden=True)
            self.bars[first - 1] = replace(own[0], noteheads=(NoteSet(first, 0.0, (silent,)),))
        return range(first, len(self.bars) + 1)

    def _add_empty(self, count: int, quarters: float) -> None:
        for number in range(len(self.bars) + 1, len(self.bars) + count + 1):
            self.bars.append(Bar(number, quarters, None, (), number, 0.0, str(number), None, 0))
            self._signs.append(Signs())

    def _outline(self, line: LineDraft) -> ReadLine:
        first = len(self.bars) + 1
        self._add_empty(sum(span.count for span in line.spans), _OUTLINED_QUARTERS)
        return ReadLine(first, line)

    def _read(self, line: LineDraft, prefix: str) -> ReadLine:
        first, decoded = len(self.bars) + 1, next(self._decoded)
        self._writer.begin_line(prefix, decoded.force)
        rows = zip(line.bars, decoded.lengths, decoded.signs, decoded.are_cut, strict=True)
        for bar, length, signs, is_cut in rows:
            numbers = range(len(self.bars) + 1, len(self.bars) + bar.span.count + 1)
            sets = self._writer.write(bar, numbers[0], length.quarters)
            if sets and signs.may_end:  # the next movement comes in its own time
                sets = (*sets[:-1], replace(sets[-1], fermata=True))
            sharps = decoded.force.key.value_at(bar.columns[0].at if bar.columns else bar.span.left)
            for n in numbers:
                own = sets if n == numbers[0] else ()
                self.bars.append(
                    Bar(n, length.quarters, None, own, n, 0.0, str(n), length.metre, sharps)
                )
            self._signs += spread_signs(signs, len(numbers))
            self._cut.update(numbers if is_cut else ())
        return ReadLine(first, line, decoded, self._writer.spots)


def spread_signs(signs: Signs, count: int) -> list[Signs]:
    """Over the bars of a multi-bar rest: some belong to its start, and some to its end."""
    if count == 1:
        return [signs]
    starting = ("repeat_start", "segno", "coda", "starts_movement", "changes_metre")
    first, last = Signs(endings=signs.endings), replace(signs)
    for name in starting:
        setattr(last, name, getattr(first, name))
        setattr(first, name, getattr(signs, name))
    return [first, *(Signs(endings=signs.endings) for _ in range(count - 2)), last]
