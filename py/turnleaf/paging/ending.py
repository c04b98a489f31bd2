"""Knows when a piece is over, so that a setlist can run on into the next."""

from turnleaf.following.follower import Position
from turnleaf.following.itinerary import Itinerary

_NEEDED_STEPS = 4  # followed surely up to the last note: one chord alone is no ending
_LONGEST_STRIDE = 8  # steps that a lone hand may pass over
_CONFIDENCE = 0.8
_GRACE_SECONDS = 1.5  # after the last bar's end, in which a repeat may still begin


class Ending:
    def __init__(self, itinerary: Itinerary) -> None:
        self._itinerary = itinerary
        last = itinerary.first_step(len(itinerary.score.route)) - 1
        self._last = itinerary.steps[last].note_set
        self._needed = min(_NEEDED_STEPS, last)
        self._step = self._followed = 0
        self._arrived_seconds = 0.0

    def is_over(self, position: Position) -> bool:
        if position.step is None:
            return False
        if position.step != self._step:
            is_onward = 0 < position.step - self._step <= _LONGEST_STRIDE
            self._followed = self._followed + 1 if is_onward else 0
            self._step, self._arrived_seconds = position.step, position.seconds
        step = self._itinerary.steps[position.step]
        is_last = step.note_set.bar == self._last.bar and (
            step.note_set is self._last or position.next_step is None
        )
        if not is_last or self._followed < max(self._needed, 1):
            return False
        left = (self._itinerary.visit_seconds[step.visit + 1] - step.seconds) * position.pace
        waited = position.seconds - self._arrived_seconds
        return position.confidence > _CONFIDENCE and waited > left + _GRACE_SECONDS
