"""What has been learned of a player's going back: how often, and to where.

Somebody who has just gone over a passage twice will very likely do so again, from the same note and
with hardly a pause. A performer's new starts are soon forgotten.
"""

import math

from turnleaf.arrays import Ints
from turnleaf.following.tempo.parameters import Parameters

_MOST_ORIGINS = 4
_LEAST_COUNT = 0.02


class Retries:
    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters
        self.clear()

    def clear(self) -> None:
        self._counts: dict[int, float] = {}  # by step, of the new starts made there lately
        self._chord_began = 0
        self._playing = 0.0  # the beam's weight at that chord, on the filter's scale now

    def take_over(self, before: "Retries", steps: Ints) -> None:
        moved = ((steps.item(step), count) for step, count in before._counts.items())
        self._counts = {step: count for step, count in moved if step >= 0}
        self._chord_began, self._playing = before._chord_began, before._playing

    def note_start(self, step: int) -> None:
        count = self._counts.pop(step, 0.0) + 1
        self._counts = dict([(step, count), *self._counts.items()][:_MOST_ORIGINS])

    def note_chord(self, began: int, playing: float) -> None:
        self._chord_began, self._playing = began, playing
        kept = math.exp(-1 / self._parameters.retry_memory)
        self._counts = {step: kept * n for step, n in self._counts.items() if n > _LEAST_COUNT}

    def rescale(self, factor: float) -> None:
        self._playing = min(self._playing * factor, 1e12)

    def chance(self, now: int) -> float:
        """That a chord which begins now is a going back. The gap before one is log-logistic."""
        parameters = self._parameters
        lately = sum(self._counts.values())
        readiness = min(parameters.retry_chance + parameters.readiness_chance * lately, 1.0)
        gap = max(now - self._chord_began - parameters.reach_frames, 0) / parameters.retry_frames
        density = 2 * gap / (parameters.retry_frames * (1 + gap * gap) ** 2)
        return self._playing * readiness * density

    def origins(self, near: int) -> dict[int, float]:
        """By step, the share of new starts from step `near` that go where an earlier one went."""
        reach = self._parameters.origin_steps
        weights = {s: n * math.exp(-abs(s - near) / reach) for s, n in self._counts.items()}
        total = sum(weights.values()) + self._parameters.fresh_starts
        return {step: weight / total for step, weight in weights.items()}
