"""kern's section labels (`*>A`) and its lists of them (`*>[A,A,B]`, `*>norep[A,B]`)."""

import re
from collections.abc import Sequence
from itertools import pairwise

from turnleaf.score.converting.draft import DraftBar, Place, Span, Staff
from turnleaf.score.converting.sections import draw_label, draw_order, spans_in_order
from turnleaf.score.limits import MAX_PLAYED_BARS, check_limit
from turnleaf.score.remarks import Remarks
from turnleaf.score.text import tidy

_JUMP = re.compile(r"(?i)\bd\. ?[cs]\b|\bda ?capo|\bdal segno")


class Sections:
    """Those of one piece, which starts at the bar with this index."""

    def __init__(self, first_bar: int) -> None:
        self.start = Place(first_bar)
        self._labels: dict[tuple[Place, str], None] = {}
        self._lists: dict[str, str] = {}

    def read(self, token: str, place: Place) -> None:
        name, bracket, listed = token[2:].partition("[")
        if bracket:
            check_limit(listed.count(","), MAX_PLAYED_BARS, "sections in its playing order")
            self._lists.setdefault(name.strip(), listed.partition("]")[0])
        else:
            self._labels[place, tidy(name)] = None

    def arrange(self, staves: Sequence[Staff], stop: int, remarks: Remarks) -> list[Span]:
        """The sections as played, if a list is given. It is drawn unless the signs say the same."""
        lists, top = self._lists, staves[-1]
        # The list with no name is the whole piece. One without repeats adds nothing to the signs.
        has_repeats = any(bar.repeat_times for bar in top.bars[self.start.bar : stop])
        choices = [name for name in lists if not (has_repeats and re.match("no.?rep", name))]
        chosen = min(choices, key=lambda name: (bool(name), name.startswith("no")), default=None)
        names = [] if chosen is None else list(filter(None, map(tidy, lists[chosen].split(","))))
        if not names:
            return []
        whole = self.start, Place(stop)
        spans = spans_in_order(list(self._labels), names, whole, remarks)
        if spans and _signs_agree(top.bars, [(whole[0],) * 2, *spans, (whole[1],) * 2]):
            # A list of only the repeats has left out any D.C., which the player will still take.
            return [] if _has_jump(staves, range(self.start.bar, stop)) else spans
        if spans:
            for place, name in self._labels:
                draw_label(top, place, name)
            draw_order(top, names, self.start.bar)
        return spans


def _has_jump(staves: Sequence[Staff], bars: range) -> bool:
    marks = (mark for staff in staves for index in bars for _, mark in staff.bars[index].marks)
    return any(_JUMP.search(getattr(mark, "content", "")) for mark in marks)


def _signs_agree(bars: Sequence[DraftBar], spans: Sequence[Span]) -> bool:
    """Does each step back follow a repeat sign, once, and each step over music an ending's?"""
    taken: set[int] = set()
    latest_end = spans[0][0].bar
    for (_, (stop, _)), ((start, _), _) in pairwise(spans):
        if start < stop:
            before = bars[stop - 1]
            is_marked = bars[start].repeat_start or start == latest_end
            if not (before.repeat_times and is_marked) or stop in taken:
                return False
            taken.add(stop)
            latest_end = stop
        elif start > stop and not (start < len(bars) and bars[start].ending):
            return False
    own = range(spans[0][0].bar, spans[-1][0].bar)
    return taken == {index + 1 for index in own if bars[index].repeat_times}
