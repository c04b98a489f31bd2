"""The music stand: a follower and a turner, kept in step. The app and the command share it."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from turnleaf.following.follower import Follower, Heir, Position
from turnleaf.following.itinerary import Itinerary
from turnleaf.paging.ending import Ending
from turnleaf.paging.key_note import KeyNote
from turnleaf.paging.layout import Layout
from turnleaf.paging.scenes import Scene
from turnleaf.paging.staging import stager_for
from turnleaf.paging.turners import Turner
from turnleaf.paging.views import View
from turnleaf.score import NoteSet

Status = Literal["listening", "following", "unsure"]

_SURE_CONFIDENCE = 0.5
_DOUBT_SECONDS = 0.7  # shorter doubts are not worth a player's glance
# Once a note is so long overdue, a position that says nothing new is weighed only so often.
_STILL_SECONDS, _UNWEIGHED_SECONDS = 1.0, 0.2


@dataclass(slots=True)  # not frozen, for the same reason as a Position
class Showing:
    seconds: float
    note_set: NoteSet | None
    confidence: float
    screen: int
    status: Status
    scene: Scene | None = None  # None leaves the screen as the player has put it
    finished: bool = False  # the last note has been played, and has had its time
    key_note: str = ""  # how the playing sounds against the score, if not as written

    def at(self, seconds: float) -> "Showing":
        """As `replace` would give it, in a tenth of the time."""
        return Showing(
            seconds,
            self.note_set,
            self.confidence,
            self.screen,
            self.status,
            self.scene,
            self.finished,
            self.key_note,
        )


class Stand:
    def __init__(
        self,
        itinerary: Itinerary,
        follower: Follower,
        make_turner: Callable[[Itinerary, Layout], Turner],
        view: View,
    ) -> None:
        self._itinerary, self._follower, self._make_turner = itinerary, follower, make_turner
        self._step = 0
        self._is_played = False  # that step; otherwise it is only expected
        self._is_carried = False  # the follower waits at the next step, and the cursor does not
        self._shown_status: Status = "listening"
        self._status_seconds = 0.0  # when that was last true
        self._ending = Ending(itinerary)
        self._moved_seconds = 0.0
        self.key_note = KeyNote()
        self.lay_out(view, screen=1)

    def lay_out(self, view: View, *, screen: int) -> None:
        """The score has been engraved afresh, and `screen` is showing."""
        self._view, self.screen = view, screen
        self._weighed: tuple[Position, Showing] | None = None
        self._turner = self._make_turner(self._itinerary, view.layout)
        self._stager = stager_for(self._itinerary, view)
        self._follower.show(view.bars_shown(screen), by_hand=False)

    def see(self, position: Position) -> Showing:
        if self._weighed:
            last, shown = self._weighed
            if position.seconds_to_next or position.step != last.step:
                self._moved_seconds = position.seconds
            elif (
                self._moved_seconds + _STILL_SECONDS < position.seconds
                and 0 < position.seconds - last.seconds < _UNWEIGHED_SECONDS
                and position.confidence == last.confidence
                and position.playing == last.playing
            ):
                return shown.at(position.seconds)
        showing = self._weigh(position)
        self._weighed = position, showing
        return showing

    def _weigh(self, position: Position) -> Showing:
        self._is_played |= position.playing
        self._is_carried &= not position.playing
        if self._is_carried:
            position = replace(position, step=self._step)
        screen = self._turner.screen_for(position, self.screen)
        if turned := screen != self.screen:
            self.screen = screen
            self._follower.show(self._view.bars_shown(screen), by_hand=False)
        note_set = None
        if position.step is not None:
            self._step = position.step
            step = self._itinerary.steps[position.step]
            note_set = step.note_set
            is_sure = position.playing and position.confidence > _SURE_CONFIDENCE
            if turned or is_sure:
                self._stager.follow(position, step.visit, screen, turned=turned)
        status, finished = self._status(position), self._ending.is_over(position)
        self.key_note.see(position)
        return Showing(
            position.seconds,
            note_set,
            position.confidence,
            screen,
            status,
            self._stager.scene,
            finished,
            self.key_note.words,
        )

    def turn_by_hand(self, screen: int) -> None:
        self.screen, self._weighed = screen, None
        self._stager.turned_by_hand(self._itinerary.steps[self._step].visit, screen)
        self._turner.turned_by_hand()
        self._follower.show(self._view.bars_shown(screen), by_hand=True)

    def go_to_bar(self, bar: int) -> NoteSet:
        """The player will start from this bar. Gives the note set that is now expected."""
        bar = min(bar, len(self._itinerary.score.bars))  # printed screens may follow the last bar
        self._step = self._itinerary.step_at_bar(bar, near=self._step)
        self._shown_status = "listening"
        self._is_played = self._is_carried = False
        self._ending = Ending(self._itinerary)
        self._follower.start_at(self._step)
        self.lay_out(self._view, screen=self._view.layout.screen_of(bar))
        return self._itinerary.steps[self._step].note_set

    def carry_on(self, before: "Stand", shift_bars: int) -> None:
        """Take over a player from the stand of an earlier reading, whose bars have moved so far."""
        self.key_note = before.key_note
        steps = self._itinerary.counterparts(before._itinerary, shift_bars)
        new, old = self._follower, before._follower
        is_kept = (
            isinstance(new, Heir)
            and isinstance(old, type(new))
            and new.take_over(old, np.array(steps))
        )
        if is_kept and steps[before._step] >= 0:
            self._step, self._is_played = steps[before._step], before._is_played
            self._is_carried = before._is_carried
            self._shown_status, self._status_seconds = before._shown_status, before._status_seconds
        else:
            self._wait_after(before, shift_bars)

    def _wait_after(self, before: "Stand", shift_bars: int) -> None:
        old, new = before._itinerary, self._itinerary
        played = old.steps[before._step]
        bar = played.note_set.bar + shift_bars
        passes = [visit for visit, other in enumerate(new.visits) if other == bar]
        if not passes:
            return
        earlier = old.visits[: played.visit].count(played.note_set.bar)
        place = passes[min(earlier, len(passes) - 1)], played.note_set.offset
        reached = bisect_left(new.steps, place, key=lambda step: (step.visit, step.note_set.offset))
        self._step = min(reached, len(new.steps) - 1)
        self._is_played = self._is_carried = before._is_played
        self._follower.start_at(min(self._step + self._is_played, len(new.steps) - 1))

    def _status(self, position: Position) -> Status:
        """Good news is given at once; a pause or a doubt, only once it has lasted."""
        sure = position.step is not None and position.confidence > _SURE_CONFIDENCE
        status: Status = "listening" if not position.playing else "following" if sure else "unsure"
        lasted = position.seconds - self._status_seconds > _DOUBT_SECONDS
        if status in ("following", self._shown_status) or lasted:
            self._shown_status, self._status_seconds = status, position.seconds
        return self._shown_status
