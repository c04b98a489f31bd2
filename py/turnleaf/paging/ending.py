"""Knows when a piece is over, so that a setlist can run on into the next.

Once the last notes have been followed, only more playing of this score takes that back. The
cursor may flicker as the last chord dies away, and applause leaves it unsure.
"""

from turnleaf.following.follower import Position
from turnleaf.following.itinerary import Itinerary

_NEEDED_STEPS = 4  # followed surely: one chord alone is no ending, and no new beginning
_WAVER_STEPS = 2  # the cursor may slip back this far without having lost the place
_CONFIDENCE = 0.8
_AT_ONCE_SECONDS = 0.3  # a last note this soon after the one before may well go unheard
_STIR_SECONDS = 1.0  # sure notes this lately may be a new beginning, so the end waits
# After the last bar's end, the time in which the player may yet go on:
_GRACE_SECONDS = 1.5  # when nothing more is written
_REPEAT_SECONDS = 3.0  # when a repeat is, which may be skipped
_FINE_SECONDS = 10.0  # when other music is, as on the first time through a Fine


class Ending:
    def __init__(self, itinerary: Itinerary) -> None:
        self._itinerary, route = itinerary, itinerary.score.route
        self._last = last = itinerary.steps[itinerary.first_step(len(route)) - 1]
        self._needed = min(_NEEDED_STEPS, max(itinerary.first_step(len(route)) - 1, 1))
        self._graces = {
            visit: _grace_seconds(route, visit, last.visit)
            for visit, bar in enumerate(route)
            if bar == last.note_set.bar
        }
        self._sure: Position | None = None  # the latest sure one, at the furthest step of its run
        self._followed = 0
        self._over_seconds: float | None = None
        self._stirred_seconds = 0.0

    def is_over(self, position: Position) -> bool:
        if position.step is not None and position.confidence > _CONFIDENCE:
            self._follow(position, position.step)
        if self._over_seconds is None:
            return False
        return position.seconds > max(self._over_seconds, self._stirred_seconds + _STIR_SECONDS)

    def _follow(self, position: Position, step: int) -> None:
        sure = self._sure
        if sure is not None and sure.step is not None:
            if 0 <= sure.step - step <= _WAVER_STEPS:
                return
            here, before = self._itinerary.steps[step], self._itinerary.steps[sure.step]
            is_onward = step == sure.next_step or not self._itinerary.is_restart(sure.step, step)
            if is_onward:
                self._followed, self._stirred_seconds = self._followed + 1, position.seconds
            elif here.note_set is not before.note_set:  # else it has only changed passes
                self._followed = 0
        self._sure = position
        if self._followed < self._needed:
            return
        left = self._seconds_left(position, step)
        self._over_seconds = None if left is None else position.seconds + left
        if left is not None and self._itinerary.steps[step].note_set is self._last.note_set:
            self._followed = 0

    def _seconds_left(self, position: Position, index: int) -> float | None:
        """Until the piece may be taken as over. None if more is to be played."""
        step, ends = self._itinerary.steps[index], self._itinerary.visit_seconds
        if step.visit not in self._graces:
            return None
        left = ends[step.visit + 1] - step.seconds
        to_last = left - (ends[self._last.visit + 1] - self._last.seconds)
        is_at_once = to_last * position.pace < _AT_ONCE_SECONDS and not step.note_set.fermata
        if step.note_set is self._last.note_set or position.next_step is None or is_at_once:
            return left * position.pace + self._graces[step.visit]
        return None


def _grace_seconds(route: tuple[int, ...], visit: int, last: int) -> float:
    if visit == last:
        return _GRACE_SECONDS
    is_all_repeated = set(route[visit + 1 : last + 1]) <= set(route[: visit + 1])
    return _REPEAT_SECONDS if is_all_repeated else _FINE_SECONDS
