"""Lays a musician's corrections over what was read. One that cannot be used is passed by."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from turnleaf.printed.corrections import Correction, Place
from turnleaf.printed.decoding.aligning import along
from turnleaf.printed.decoding.clefs import CLEFS
from turnleaf.printed.decoding.drafts import LineDraft, PageDraft
from turnleaf.printed.decoding.key_signs import MOST_SHARPS
from turnleaf.printed.decoding.keys import written_key
from turnleaf.printed.decoding.octaves import Shift
from turnleaf.printed.decoding.pitches import InForce
from turnleaf.printed.decoding.timelines import Timeline, overrule
from turnleaf.score.route import Jump, Mark, Signs

# A sign's name -> its field of Signs, and that field's value.
SIGNS: dict[str, tuple[str, object]] = {
    "repeat-start": ("repeat_start", True),
    "repeat-end": ("repeat_end", True),
    "segno": ("segno", Mark()),
    "coda": ("coda", Mark()),
    "to-coda": ("to_coda", Mark()),
    "fine": ("fine", Mark()),
    "da-capo": ("jump", Jump()),
    "dal-segno": ("jump", Jump(to_segno=True)),
}
_MOST_PASSES = 9
_SAME_CLEF_SPACES = 3.0  # a tap this near a clef that was read is a tap on it


class Found(NamedTuple):
    line: int  # among all those that are decoded, as is `bar`
    bar: int
    staff: int
    at: float


class Corrector:
    def __init__(self, pages: Mapping[int, PageDraft], corrections: Iterable[Correction]) -> None:
        """`pages` are those that are decoded, by number and in order."""
        self._pages = pages
        self._lines = [line for page in pages.values() for line in page.lines]
        counts = (len(page.lines) for page in pages.values())
        self._first_lines = dict(zip(pages, accumulate(counts, initial=0), strict=False))
        self._first_bars = list(accumulate((len(line.bars) for line in self._lines), initial=0))
        self._corrections = list(corrections)

    def correct_clefs(
        self, clefs: Sequence[Sequence[Timeline[str]]], numbers: Sequence[Sequence[int]]
    ) -> None:
        for correction, start in self._in_reading_order("clef"):
            if correction.clef in CLEFS:
                number = numbers[start.line][start.staff]
                rest = zip(clefs[start.line :], numbers[start.line :], strict=True)
                staff = [own[staves.index(number)] for own, staves in rest if number in staves]
                near = (at for at, _ in staff[0].changes if abs(at - start.at) < _SAME_CLEF_SPACES)
                columns = (c for bar in self._lines[start.line].bars for c in bar.columns)
                heads = (h for c in columns for h in c.heads if h.staff == start.staff)
                is_within = any(head.at < start.at for head in heads)
                overrule(staff, next(near, start.at if is_within else None), correction.clef)

    def correct_keys(self, keys: Sequence[Timeline[int]], extras: Sequence[Sequence[int]]) -> None:
        for correction, start in self._in_reading_order("key"):
            if abs(correction.sharps) <= MOST_SHARPS:
                line, key = self._lines[start.line], keys[start.line]
                index = line.bar_at(start.at)
                span = line.spans[index]
                key.changes = [c for c in key.changes if not span.left <= c[0] < span.closing.at]
                sharps = written_key(correction.sharps, -extras[start.line][start.staff])
                overrule(keys[start.line :], span.left if index else None, sharps)

    def correct_octaves(self, forces: Sequence[InForce]) -> None:
        for correction, first, last in self._runs("octave"):
            number = forces[first.line].numbers[first.staff]
            for index in range(first.line, last.line + 1):
                line, force = self._lines[index], forces[index]
                start = line.spans[line.bar_at(first.at) if index == first.line else 0].left
                stop = line.spans[line.bar_at(last.at) if index == last.line else -1].right
                if number in force.numbers and abs(correction.octaves) <= 2:
                    staff = force.numbers.index(number)
                    force.shifts.append(Shift(staff, start, stop, correction.octaves))

    def correct_signs(self, signs: Sequence[Signs]) -> None:
        for correction, found, _ in self._runs("sign"):
            if correction.sign in SIGNS:
                (name, value), own = SIGNS[correction.sign], signs[found.bar]
                if correction.present:
                    setattr(own, name, value)
                elif getattr(own, name) == value:
                    setattr(own, name, getattr(Signs(), name))
        for correction, first, last in self._runs("ending"):
            for own in signs[first.bar : last.bar + 1]:
                own.endings = {n for n in correction.passes if 0 < n <= _MOST_PASSES}

    def cut_bars(self) -> set[int]:
        return {bar for _, a, b in self._runs("cut") for bar in range(a.bar, b.bar + 1)}

    def checked_lines(self) -> set[int]:
        return {found.line for _, found, _ in self._runs("checked")}

    def _in_reading_order(self, kind: str) -> list[tuple[Correction, Found]]:
        """So that one further on is not undone by one that was made later."""
        found = [(correction, start) for correction, start, _ in self._runs(kind)]
        return sorted(found, key=lambda pair: pair[1].bar)

    def _runs(self, kind: str) -> Iterator[tuple[Correction, Found, Found]]:
        for correction in self._corrections:
            if correction.kind == kind:
                ends = self._find(correction.at), self._find(correction.to or correction.at)
                if ends[0] and ends[1]:
                    yield correction, min(ends[0], ends[1]), max(ends[0], ends[1])

    def _find(self, place: Place) -> Found | None:
        page = self._pages.get(place.page)
        if page is None or not page.lines:
            return None
        x, y = place.turned(page.quarter_turns, page.height)
        _, index, staff = min(
            (abs(float(along(s, s.middles, x)) - y) + max(s.left - x, x - s.right, 0), i, staff)
            for i, line in enumerate(page.lines)
            for staff, s in enumerate(line.ruler.staves)
        )
        line: LineDraft = page.lines[index]
        at, index = float(line.ruler.at(staff, x)), self._first_lines[place.page] + index
        return Found(index, self._first_bars[index] + line.bar_at(at), staff, at)


def names_of(signs: Signs) -> list[str]:
    return [name for name, (field, value) in SIGNS.items() if getattr(signs, field) == value]
