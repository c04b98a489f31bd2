"""The views in which the music stands still, and is replaced a screen, or half of one, at once."""

from collections.abc import Container, Sequence
from dataclasses import replace
from itertools import groupby

from turnleaf.following.itinerary import Itinerary
from turnleaf.paging.layout import LAST_NOTE, Layout, Lead
from turnleaf.paging.scenes import Insert, Line, Scene
from turnleaf.paging.views import (
    LEAST_SCALE,
    LOOK_AHEAD_BARS,
    WARNING_BARS,
    WARNING_SECONDS,
    LinedView,
    until_jump,
)

_HALF = 0.5
_CAPTION_HEIGHT = 0.04  # at most, of the screen's


class _Screens(LinedView):
    def __init__(self, lines: Sequence[Line], bar_count: int, lead: Lead | None) -> None:
        screens = (next(group) for _, group in groupby(lines, lambda line: line.screen))
        super().__init__(lines, Layout(tuple(top.first_bar for top in screens), bar_count, lead))

    def scene(self, itinerary: Itinerary, visit: int, screen: int) -> Scene:
        return self.foresee(itinerary, visit, screen, WARNING_SECONDS)

    def foresee(self, itinerary: Itinerary, visit: int, screen: int, seconds: float) -> Scene:
        """The scene for what comes within so many seconds of this bar, at the marked tempo."""
        return self._jump_scene(itinerary, visit, screen, seconds, self.layout.bars_on(screen))

    def hides(self, insert: Insert, screen: int, bar: int) -> bool:
        line = self._lines[self._line_of(bar)]
        wanted = sum(self._lines[index].height for index in insert.lines) + _CAPTION_HEIGHT
        depth = line.top if insert.edge == "top" else 1 - line.bottom
        return line.screen == screen and depth < min(wanted, insert.room) - 1e-6

    def _jump_scene(
        self, itinerary: Itinerary, visit: int, screen: int, seconds: float, shown: Container[int]
    ) -> Scene:
        """Nobody knows whether a repeat will be taken, so both ways on are put in sight."""
        bars = until_jump(itinerary, visit, seconds)
        fork = _fork_within(itinerary, visit, seconds, len(bars) - 1)
        if fork is not None and (
            both := self._both_ways(itinerary, visit, fork, screen, bars, shown)
        ):
            return both
        if not bars:
            return Scene()
        *needed, target = bars
        if target in shown:
            return Scene(target)
        if all(bar in shown for bar in needed):
            return Scene(target, self._glimpse(target, *self._room_around(needed, screen)))
        if fork is not None and itinerary.skips[fork] in shown and needed[0] not in shown:
            return Scene(target, self._glimpse(target, 0, _HALF))  # turned as if for a skip
        return Scene(target)

    def _both_ways(
        self,
        itinerary: Itinerary,
        visit: int,
        fork: int,
        screen: int,
        bars: Sequence[int],
        shown: Container[int],
    ) -> Scene | None:
        """None if skipping the repeat leads to what shows anyway, or there is no room."""
        skip, needed = itinerary.skips[fork], bars[:-1] or itinerary.visits[visit : fork + 2]
        if skip in shown or any(bar not in shown for bar in needed):
            return None
        if not bars or bars[-1] in shown:
            insert = self._glimpse(skip, *self._room_around(bars or needed, screen))
        else:
            insert = self._glimpse(bars[-1], *self._room_around(needed, screen), other_bar=skip)
        return Scene(bars[-1] if bars else None, insert, skip_bar=skip) if insert else None

    def _room_around(self, bars: Sequence[int], screen: int) -> tuple[float, float]:
        """Above and below those of the bars that are on this screen."""
        lines = [line for bar in bars if (line := self._lines[self._line_of(bar)]).screen == screen]
        above = min((line.top for line in lines), default=0.0)
        return above, 1 - max((line.bottom for line in lines), default=1.0)


class WholeScreens(_Screens):
    """One screen replaces another."""

    def is_in_sight(self, screen: int, scene: Scene | None) -> bool:
        """Whether a screen that the player is not on shows already."""
        return False


class Spread(WholeScreens):
    """Two screens side by side. The player's never moves, and the other becomes the next needed."""

    def __init__(self, lines: Sequence[Line], bar_count: int) -> None:
        super().__init__(lines, bar_count, None)

    def bars_shown(self, screen: int) -> range:
        after = min(screen + 1, len(self.layout.first_bars))
        return range(self.layout.bars_on(screen).start, self.layout.bars_on(after).stop)

    def is_in_sight(self, screen: int, scene: Scene | None) -> bool:
        return scene is not None and scene.beside == screen

    def foresee(self, itinerary: Itinerary, visit: int, screen: int, seconds: float) -> Scene:
        own, times = self.layout.bars_on(screen), itinerary.visit_seconds
        leaving = exit_visit(itinerary, visit, own)
        shown, beside = set(own), None
        if leaving < len(itinerary.visits):
            following = self.layout.screen_of(itinerary.visits[leaving])
            shown.update(self.layout.bars_on(following))
            # What was just left stays a while: players go back a little, and endings sound alike.
            has_settled = times[visit] - times[_arrival_visit(itinerary, visit, own)] > seconds
            is_near = (
                times[leaving] - times[visit + 1] <= seconds or leaving - visit <= WARNING_BARS
            )
            beside = following if has_settled or is_near else None
        return replace(self._jump_scene(itinerary, visit, screen, seconds, shown), beside=beside)


class HalfScreens(_Screens):
    """The top of the next screen replaces what has been played. The rest follows on arrival."""

    def __init__(self, lines: Sequence[Line], bar_count: int, lead: Lead) -> None:
        super().__init__(lines, bar_count, LAST_NOTE)
        self._lead = lead

    def scene(self, itinerary: Itinerary, visit: int, screen: int) -> Scene:
        plain, shown = super().scene(itinerary, visit, screen), self.bars_shown(screen)
        ahead = itinerary.visits[visit : visit + LOOK_AHEAD_BARS]
        left = next((count for count, bar in enumerate(ahead) if bar not in shown), 0)
        if not left or plain.skip_bar:
            return plain
        above, _ = self._room_around(ahead[:left], screen)
        first = self._line_of(ahead[left])
        pin = self._lead.pins.get(shown[-1])
        on_last_line = self._line_of(min(ahead[:left])) == self._line_of(shown[-1])
        is_due = above >= _HALF or on_last_line or left <= max(self._lead.bars, 1)
        if not (is_due if pin is None else ahead[0] >= pin):
            return plain
        top, room = self._lines[first], min(above, max(_HALF, self._lines[first].height))
        count = sum(
            line.screen == top.screen and line.bottom - top.top <= room
            for line in self._lines[first : first + LOOK_AHEAD_BARS]
        )
        if not count and above < LEAST_SCALE * top.height:
            return plain
        return Scene(plain.next_bar, Insert(first, max(count, 1), "top", above))


def exit_visit(itinerary: Itinerary, visit: int, bars: range) -> int:
    """The first visit from this one on that is outside the bars; len(visits) if there is none."""
    visits = itinerary.visits
    return next((v for v in range(visit, len(visits)) if visits[v] not in bars), len(visits))


def _arrival_visit(itinerary: Itinerary, visit: int, bars: range) -> int:
    """The latest visit, up to this one, that came into the bars or was jumped to."""
    visits = itinerary.visits
    while visit and visits[visit] > bars.start and visits[visit - 1] == visits[visit] - 1:
        visit -= 1
    return visit


def _fork_within(itinerary: Itinerary, visit: int, seconds: float, jump_bars: int) -> int | None:
    """The next visit after which a repeat may be skipped, if it is near and before any jump."""
    times = itinerary.visit_seconds
    for later in range(visit, min(visit + LOOK_AHEAD_BARS, len(itinerary.visits))):
        is_far = later - visit >= WARNING_BARS and times[later + 1] - times[visit + 1] > seconds
        if is_far or later - visit == jump_bars:
            break
        if later in itinerary.skips:
            return later
    return None
