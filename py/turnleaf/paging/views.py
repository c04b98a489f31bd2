"""The four ways of showing a score, and what each lays over the music.

A screen is what a view shows when it is at rest. In the scroll one begins at each line, and in the
endless line at each bar, so there they overlap. A turner turns a view's `Layout` of screens.
Everything that is laid over the music while following is decided here.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

from turnleaf.following.itinerary import Itinerary
from turnleaf.paging.layout import LAST_NOTE, Layout, Lead

_WARNING_BARS, _WARNING_SECONDS = 2, 4.0  # a jump is shown this long before, whichever is longer
_LOOK_AHEAD_BARS = 64
_LEAST_SCALE = 0.5  # of a line that has to be shrunk to be laid over the screen
_HALF = 0.5
_CURSOR_ACROSS = 0.22  # where the endless line holds the cursor
_LEAST_HEADROOM = 0.15  # taken above the endless line, even if it is not free
_GLIMPSED_BARS = 6


@dataclass(frozen=True)
class Line:
    """One system, wherever it came from. Distances are in the screen's heights and widths.

    They count from the corner of its screen, or of the whole scroll or endless line.
    """

    first_bar: int
    top: float
    bottom: float
    screen: int = 1
    column: int = 0  # 1 on the right of two screens side by side
    left: float = 0.0
    right: float = 1.0

    @property
    def height(self) -> float:
        return self.bottom - self.top


@dataclass(frozen=True)
class Insert:
    """Lines from elsewhere, laid over music that is not needed, in at most `room` of the screen."""

    first_line: int
    count: int
    edge: Literal["top", "bottom"]
    room: float
    other_line: int | None = None  # one more, below them


@dataclass(frozen=True)
class Scene:
    next_bar: int | None = None  # where a jump is about to lead
    insert: Insert | None = None
    top_line: int | None = None  # in the scroll
    skip_bar: int | None = None  # where skipping a repeat would lead, if the insert shows that


class View:
    """Screens with nothing laid over them."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout

    def bars_shown(self, screen: int) -> range:
        return self.layout.bars_on(screen)

    def scene(self, itinerary: Itinerary, visit: int, screen: int) -> Scene:
        """What to show to a player in this visit."""
        bars = _until_jump(itinerary, visit)
        return Scene(bars[-1] if bars else None)


class _Lines(View):
    def __init__(self, lines: Sequence[Line], layout: Layout) -> None:
        super().__init__(layout)
        self._lines, self._first_bars = lines, [line.first_bar for line in lines]

    def _line_of(self, bar: int) -> int:
        return bisect_right(self._first_bars, bar) - 1

    def _glimpse(
        self, bar: int, above: float, below: float, *, other_bar: int | None = None
    ) -> Insert | None:
        """The line with this bar, in the room above or below the music that is still needed."""
        line, other = self._line_of(bar), other_bar and self._line_of(other_bar)
        height = self._lines[line].height + (self._lines[other].height if other else 0)
        if max(above, below) < _LEAST_SCALE * height:
            return None
        is_above = above >= min(height, below)
        return Insert(line, 1, "top" if is_above else "bottom", above if is_above else below, other)


class WholeScreens(_Lines):
    def __init__(self, lines: Sequence[Line], bar_count: int, lead: Lead | None) -> None:
        screens = [list(group) for _, group in groupby(lines, lambda line: line.screen)]
        super().__init__(lines, Layout(tuple(p[0].first_bar for p in screens), bar_count, lead))
        self._last_column = max(line.column for line in lines)

    def scene(self, itinerary: Itinerary, visit: int, screen: int) -> Scene:
        """Nobody knows whether a repeat will be taken, so both ways on are put in sight."""
        bars, shown = _until_jump(itinerary, visit), self.bars_shown(screen)
        if both := self._both_ways(itinerary, visit, bars, shown):
            return both
        if not bars:
            return Scene()
        *needed, target = bars
        if target in shown:
            return Scene(target)
        if not any(bar in shown for bar in needed):  # turned, as if the repeat will be skipped
            return Scene(target, self._glimpse(target, 0, _HALF))
        if any(bar not in shown for bar in needed):
            return Scene(target)
        return Scene(target, self._glimpse(target, *self._room_around(needed)))

    def _both_ways(
        self, itinerary: Itinerary, visit: int, bars: Sequence[int], shown: range
    ) -> Scene | None:
        """None if no skip of a repeat is about to lead off the screen, or there is no room."""
        ahead = range(visit, visit + max(len(bars) - 1, _WARNING_BARS))
        fork = next((v for v in ahead if v in itinerary.skips), None)
        if fork is None or (skip := itinerary.skips[fork]) in shown:
            return None
        needed = bars[:-1] or itinerary.visits[visit : fork + 2]
        if any(bar not in shown for bar in needed):
            return None
        if not bars or bars[-1] in shown:
            insert = self._glimpse(skip, *self._room_around(bars or needed))
        else:
            insert = self._glimpse(bars[-1], *self._room_around(needed), other_bar=skip)
        return Scene(bars[-1] if bars else None, insert, skip_bar=skip) if insert else None

    def _room_around(self, bars: Sequence[int]) -> tuple[float, float]:
        first, last = (self._lines[self._line_of(bar)] for bar in (min(bars), max(bars)))
        above = 1.0 if first.column else first.top
        return above, 1 - last.bottom if last.column == self._last_column else 1.0


class HalfScreens(WholeScreens):
    """The top of the next screen replaces what has been played. The rest follows on arrival."""

    def __init__(self, lines: Sequence[Line], bar_count: int, lead: Lead) -> None:
        super().__init__(lines, bar_count, LAST_NOTE)
        self._lead = lead

    def scene(self, itinerary: Itinerary, visit: int, screen: int) -> Scene:
        plain, shown = super().scene(itinerary, visit, screen), self.bars_shown(screen)
        ahead = itinerary.visits[visit : visit + _LOOK_AHEAD_BARS]
        left = next((count for count, bar in enumerate(ahead) if bar not in shown), 0)
        if not left or plain.skip_bar:
            return plain
        above, _ = self._room_around(ahead[:left])
        first = self._line_of(ahead[left])
        pin = self._lead.pins.get(shown[-1])
        on_last_line = self._line_of(min(ahead[:left])) == self._line_of(shown[-1])
        is_due = above >= _HALF or on_last_line or left <= max(self._lead.bars, 1)
        if not (is_due if pin is None else ahead[0] >= pin):
            return plain
        top, room = self._lines[first], min(above, max(_HALF, self._lines[first].height))
        count = sum(
            line.screen == top.screen and line.bottom - top.top <= room
            for line in self._lines[first : first + _LOOK_AHEAD_BARS]
        )
        if not count and above < _LEAST_SCALE * top.height:
            return plain
        return Scene(plain.next_bar, Insert(first, max(count, 1), "top", above))


class Scroll(_Lines):
    """The player's line is at the top, or just below the one before if there is room to spare."""

    def __init__(self, lines: Sequence[Line], bar_count: int) -> None:
        first_bars = tuple(line.first_bar for line in lines)
        super().__init__(lines, Layout(first_bars, bar_count, LAST_NOTE))

    def bars_shown(self, screen: int) -> range:
        last = self._last_in_sight(screen - 1)
        return range(self._first_bars[screen - 1], self.layout.bars_on(last + 1).stop)

    def scene(self, itinerary: Itinerary, visit: int, screen: int) -> Scene:
        line = top = screen - 1
        if line and self._last_in_sight(line - 1) >= min(line + 2, len(self._lines) - 1):
            top = line - 1
        if not (bars := _until_jump(itinerary, visit)):
            return Scene(top_line=top)
        target = bars[-1]
        there, last = self._line_of(target), max(line, self._line_of(bars[-2]))
        if there < top and self._last_in_sight(there) >= last:
            top = there
        if top <= there <= self._last_in_sight(top):
            return Scene(target, top_line=top)
        origin = self._lines[top].top
        room = self._lines[line].top - origin, 1 - (self._lines[last].bottom - origin)
        return Scene(target, self._glimpse(target, *room), top)

    def _last_in_sight(self, top: int) -> int:
        limit = self._lines[top].top + 1
        return max(bisect_right(self._lines, limit, top, key=lambda line: line.bottom) - 1, top)


class EndlessLine(_Lines):
    """Each bar is a line of its own. There is room above for the bars that a jump leads to."""

    def __init__(self, lines: Sequence[Line], bar_count: int) -> None:
        super().__init__(lines, Layout(tuple(range(1, bar_count + 1)), bar_count, None))

    def bars_shown(self, screen: int) -> range:
        return range(screen, max(self._bars_within(screen, 0, 1).stop, screen + 1))

    def scene(self, itinerary: Itinerary, visit: int, screen: int) -> Scene:
        target = super().scene(itinerary, visit, screen).next_bar
        if not target or target in self._bars_within(screen, -_CURSOR_ACROSS, 1 - _CURSOR_ACROSS):
            return Scene(target)
        room = max(self._lines[0].top, _LEAST_HEADROOM)
        return Scene(target, Insert(self._line_of(target), _GLIMPSED_BARS, "top", room))

    def _bars_within(self, bar: int, left: float, right: float) -> range:
        """Those that lie wholly between two distances from the start of this one."""
        origin = self._lines[self._line_of(bar)].left
        first = bisect_left(self._lines, origin + left, key=lambda line: line.left)
        stop = bisect_right(self._lines, origin + right, key=lambda line: line.right)
        bounds = (*self._first_bars, self.layout.bar_count + 1)
        return range(bounds[first], bounds[stop])


def _until_jump(itinerary: Itinerary, visit: int) -> tuple[int, ...]:
    """The bars from this visit to the one that a jump leads to, if one is near. Otherwise none."""
    visits, seconds = itinerary.visits, itinerary.visit_seconds
    for later in range(visit + 1, min(visit + _LOOK_AHEAD_BARS, len(itinerary.score.route))):
        if later - visit > _WARNING_BARS and seconds[later] - seconds[visit + 1] > _WARNING_SECONDS:
            break
        if visits[later] != visits[later - 1] + 1:
            return visits[visit : later + 1]
    return ()
