"""What shows, given a position: what all views share, and the two in which the music moves.

A screen is what a view shows when it is at rest. In the scroll one begins at each line, and in the
endless line at each bar, so there they overlap. A turner turns a view's `Layout` of screens.
Everything that is laid over the music while following is decided here and in `screens`.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from turnleaf.following.itinerary import Itinerary
from turnleaf.paging.layout import LAST_NOTE, Layout
from turnleaf.paging.scenes import Insert, Line, Scene

WARNING_BARS, WARNING_SECONDS = 2, 4.0  # a jump is shown this long before, whichever is longer
LOOK_AHEAD_BARS = 64
LEAST_SCALE = 0.5  # of a line that has to be shrunk to be laid over the screen
_CURSOR_ACROSS = 0.22  # where the endless line holds the cursor
_LEAST_HEADROOM = 0.15  # taken above the endless line, even if it is not free
_GLIMPSED_BARS = 6


class View:
    """Screens with nothing laid over them."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout

    def bars_shown(self, screen: int) -> range:
        return self.layout.bars_on(screen)

    def scene(self, itinerary: Itinerary, visit: int, screen: int) -> Scene:
        """What to show to a player in this visit."""
        bars = until_jump(itinerary, visit)
        return Scene(bars[-1] if bars else None)


class LinedView(View):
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
        if max(above, below) < LEAST_SCALE * height:
            return None
        is_above = above >= min(height, below)
        return Insert(line, 1, "top" if is_above else "bottom", above if is_above else below, other)


class Scroll(LinedView):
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
        if not (bars := until_jump(itinerary, visit)):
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


class EndlessLine(LinedView):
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


def until_jump(
    itinerary: Itinerary, visit: int, within_seconds: float = WARNING_SECONDS
) -> tuple[int, ...]:
    """The bars from this visit to the one that a jump leads to, if one is near. Otherwise none."""
    visits, seconds = itinerary.visits, itinerary.visit_seconds
    for later in range(visit + 1, min(visit + LOOK_AHEAD_BARS, len(itinerary.score.route))):
        if later - visit > WARNING_BARS and seconds[later] - seconds[visit + 1] > within_seconds:
            break
        if visits[later] != visits[later - 1] + 1:
            return visits[visit : later + 1]
    return ()
