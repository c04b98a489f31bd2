"""When to turn. A wrong cursor is a blink, but a wrong turn stops the music."""

from typing import Protocol

from turnleaf.following.follower import Position
from turnleaf.following.itinerary import Itinerary
from turnleaf.paging.layout import Layout

LEAD_SECONDS = 1.0  # before the next page's first note: about as far ahead as a player reads

_ONWARD_CONFIDENCE = 0.8
_ONWARD_SECONDS = 0.6  # of sure following before even an ordinary turn
_LEAP_CONFIDENCE = 0.95
_LEAP_STEPS = 5  # note sets followed surely before turning to anywhere but the next page
_HAND_SECONDS = 4.0  # of sure playing elsewhere before a turn by hand is overruled
_HAND_LEAD_BARS = 4  # a player may turn this early, and is then left alone


class Turner(Protocol):
    def page_for(self, position: Position, page: int) -> int:
        """The page to show, given the one that is showing."""

    def turned_by_hand(self) -> None: ...


class LastNoteTurner:
    """Lee, section 4.3: turn when the reported note set is the last one on the page."""

    def __init__(self, itinerary: Itinerary, layout: Layout) -> None:
        self._pages = [layout.page_of(step.note_set.bar) for step in itinerary.steps]

    def page_for(self, position: Position, page: int) -> int:
        if position.step is None or position.next_step is None:
            return page
        return self._pages[position.next_step] if self._pages[position.step] == page else page

    def turned_by_hand(self) -> None:
        """The follower starts afresh on the new page, so there is nothing to hold back."""


class CarefulTurner:
    """Turns on a little early, and goes anywhere else only once several notes agree."""

    def __init__(self, itinerary: Itinerary, layout: Layout) -> None:
        self._itinerary, self._layout = itinerary, layout
        self._steps = itinerary.steps
        self._pages = [layout.page_of(step.note_set.bar) for step in itinerary.steps]
        self._forks: dict[int, list[int]] = {}
        for visit, other in itinerary.forks():
            self._forks.setdefault(visit, []).append(other)
        self._last: Position | None = None
        self._sure_seconds = 0.0  # the unbroken run of sure following, in time and in note sets
        self._sure_steps = 0
        self._turned_at: int | None = None  # the step at which the page was turned early
        self._hand_seconds = 0.0  # what is left of a hand's turn's protection

    def turned_by_hand(self) -> None:
        self._hand_seconds = _HAND_SECONDS
        self._turned_at = None

    def page_for(self, position: Position, page: int) -> int:
        step = position.step
        if step is None:
            return page
        elapsed, came_from = self._count_run(position, step)
        if not position.playing or position.confidence < _ONWARD_CONFIDENCE:
            return page
        here, ahead = self._pages[step], self._page_ahead(position, step)
        if self._hand_seconds > 0:
            if here == ahead == page:
                self._hand_seconds = 0.0
            elif not self._leads_to(step, page):
                self._hand_seconds -= elapsed
            return page
        if here == page:
            if ahead == page or self._sure_seconds < _ONWARD_SECONDS:
                self._turned_at = None
                return page
            self._turned_at = step
            return ahead
        if ahead == page or (self._turned_at is not None and 0 <= step - self._turned_at < 99):
            if ahead == page or self._steps[step].visit == self._steps[self._turned_at or 0].visit:
                return page
        walked_in = came_from == page and self._sure_seconds >= _ONWARD_SECONDS
        sure = self._sure_steps >= _LEAP_STEPS and position.confidence >= _LEAP_CONFIDENCE
        return here if walked_in or sure else page

    def _count_run(self, position: Position, step: int) -> tuple[float, int | None]:
        """Extend or end the run. Gives the time passed, and the page of the step before this."""
        last, self._last = self._last, position
        if last is None or last.step is None:
            return 0.0, None
        elapsed = position.seconds - last.seconds
        before, visit = self._steps[last.step].visit, self._steps[step].visit
        follows = -1 <= step - last.step <= 3 or (step > last.step and visit - before <= 1)
        follows = follows or step == last.next_step or visit in self._forks.get(before, ())
        if not follows or position.confidence < 0.5:
            self._sure_seconds, self._sure_steps = 0.0, 0
        elif position.confidence >= _ONWARD_CONFIDENCE and position.playing:
            self._sure_seconds += elapsed
            self._sure_steps += step != last.step
        return elapsed, self._pages[last.step]

    def _page_ahead(self, position: Position, step: int) -> int:
        """The page that the player needs now: the next one, once it is within the lead."""
        here, following = self._pages[step], position.next_step
        if following is None:
            return here
        visit = self._steps[step].visit
        first = following
        if self._steps[following].visit == visit:
            first = self._itinerary.first_step(visit + 1)
            if first == len(self._steps):
                return here
            gap = (self._steps[first].seconds - self._steps[following].seconds) * position.pace
            if position.seconds_to_next + gap > LEAD_SECONDS:
                return here
        return self._pages[first]

    def _leads_to(self, step: int, page: int) -> bool:
        visit = self._steps[step].visit
        coming = self._itinerary.visits[visit + 1 : visit + 1 + _HAND_LEAD_BARS]
        return self._pages[step] != page and page in map(self._layout.page_of, coming)
