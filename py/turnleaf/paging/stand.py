"""The music stand: a follower and a turner, kept in step. The page and the command share it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from turnleaf.following.follower import Follower, Position
from turnleaf.following.itinerary import Itinerary
from turnleaf.paging.layout import Layout
from turnleaf.paging.turners import Turner
from turnleaf.score import NoteSet

Status = Literal["listening", "following", "unsure"]

_SURE_CONFIDENCE = 0.5
_DOUBT_SECONDS = 0.7  # shorter doubts are not worth a player's glance


@dataclass(frozen=True)
class Showing:
    seconds: float
    note_set: NoteSet | None
    confidence: float
    page: int
    status: Status


class Stand:
    def __init__(
        self,
        itinerary: Itinerary,
        follower: Follower,
        make_turner: Callable[[Itinerary, Layout], Turner],
        layout: Layout,
    ) -> None:
        self._itinerary, self._follower, self._make_turner = itinerary, follower, make_turner
        self._step = 0
        self._shown_status: Status = "listening"
        self._status_seconds = 0.0  # when that was last true
        self.lay_out(layout, page=1)

    def lay_out(self, layout: Layout, *, page: int) -> None:
        """The score has been engraved afresh, and `page` is showing."""
        self._layout, self.page = layout, page
        self._turner = self._make_turner(self._itinerary, layout)
        self._follower.show(layout.bars_on(page), by_hand=False)

    def see(self, position: Position) -> Showing:
        page = self._turner.page_for(position, self.page)
        if page != self.page:
            self.page = page
            self._follower.show(self._layout.bars_on(page), by_hand=False)
        note_set = None
        if position.step is not None:
            self._step = position.step
            note_set = self._itinerary.steps[position.step].note_set
        return Showing(
            position.seconds, note_set, position.confidence, page, self._status(position)
        )

    def turn_by_hand(self, page: int) -> None:
        self.page = page
        self._turner.turned_by_hand()
        self._follower.show(self._layout.bars_on(page), by_hand=True)

    def go_to_bar(self, bar: int) -> NoteSet:
        """The player will start from this bar. Gives the note set that is now expected."""
        self._step = self._itinerary.step_at_bar(bar, near=self._step)
        self._shown_status = "listening"
        self._follower.start_at(self._step)
        self.lay_out(self._layout, page=self._layout.page_of(bar))
        return self._itinerary.steps[self._step].note_set

    def _status(self, position: Position) -> Status:
        """Good news is given at once; a pause or a doubt, only once it has lasted."""
        sure = position.step is not None and position.confidence > _SURE_CONFIDENCE
        status: Status = "listening" if not position.playing else "following" if sure else "unsure"
        lasted = position.seconds - self._status_seconds > _DOUBT_SECONDS
        if status in ("following", self._shown_status) or lasted:
            self._shown_status, self._status_seconds = status, position.seconds
        return self._shown_status
