"""Aligns a finished take, with hindsight, in three passes.

1. The live filter hears the take, and its chords are kept.
2. A filter like the scout runs over them backwards. It tells, for each chord, from which places the
   *rest* of the take is likely: which of two identical passages a player has jumped into, say.
3. The live filter runs again with its new starts guided so, and keeps each hypothesis's parent.
   The path is traced back from the end.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from turnleaf.arrays import Floats, Ints
from turnleaf.following.follower import Position
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.tempo.beam import Hypothesis, Parents
from turnleaf.following.tempo.follower import TempoFollower
from turnleaf.following.tempo.forward import ForwardFilter
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.strikes import Strikes
from turnleaf.hearing.spectrum import HOP_SECONDS

_GUIDED_PLACES = 200  # kept for each chord
_LEAP, _LEAP_AFTER_PAUSE, _PAUSE_FRAMES = 1e-6, 0.02, 25
_UNGUIDED_SHARE = 0.02  # of new starts, in case the backward pass is wrong
# With no hurry, unlikely hypotheses can be kept until they prove right.
_THOROUGH: dict[str, Any] = {"beam_size": 160, "least_weight": 1e-13, "scout_finds": 16}
_FALSE_NOTES = 3
_SURE_CONFIDENCE = 0.7


@dataclass(frozen=True)
class Onset:
    seconds: float
    step: int


class _Listening(ForwardFilter):
    """The first pass."""

    def __init__(
        self, itinerary: Itinerary, parameters: Parameters, response: Floats | None
    ) -> None:
        super().__init__(itinerary, parameters, response)
        self.making = itinerary, parameters, response
        self.frames: list[Strikes] = []
        self._chords: list[tuple[int, Ints, Floats, Floats, float]] = []

    def step(self, strikes: Strikes) -> Position:
        self.frames.append(strikes)
        return super().step(strikes)

    def _scout_chord(self, began: int, keys: Ints, amounts: Floats, audibility: float) -> None:
        self._chords.append((began, keys, amounts, self._strays.rates(keys), audibility))
        super()._scout_chord(began, keys, amounts, audibility)

    def guides(self) -> dict[int, tuple[Ints, Floats, float]]:
        """The second pass. By chord: the best states, their weights, and that of all others."""
        parameters, (following, skipping, _, forking) = self._parameters, self._chain.targets
        rest, guides = np.ones(self._chain.size), {}
        begins = [0, *(chord[0] for chord in self._chords)]
        for before, (began, keys, amounts, rates, audibility) in zip(
            begins[-2::-1], reversed(self._chords), strict=True
        ):
            rest /= rest.max()
            best = np.argpartition(-rest, min(_GUIDED_PLACES, len(rest) - 1))[: _GUIDED_PLACES + 1]
            guides[began] = best, rest[best], float(rest[best].min())
            here = rest * self._scout.likelihoods(keys, amounts, rates, audibility)
            onward = here[following] + parameters.scout_skip * here[skipping]
            onward += self._chain.chances[-1] * here[forking]
            leap = _LEAP_AFTER_PAUSE if began - before > _PAUSE_FRAMES else _LEAP
            rest = (
                parameters.scout_stay * rest
                + parameters.scout_advance * onward
                + leap * here.mean()
            )
        return guides


class _Guided(ForwardFilter):
    """The third pass."""

    def __init__(self, first: _Listening) -> None:
        itinerary, parameters, response = first.making
        super().__init__(itinerary, replace(parameters, **_THOROUGH), response)
        self._guides = first.guides()
        self._parents: Parents = {}
        self._beam.parents = self._parents
        self._sure: list[tuple[int, Hypothesis]] = []

    def step(self, strikes: Strikes) -> Position:
        position = super().step(strikes)
        if position.playing and position.confidence > _SURE_CONFIDENCE:
            self._sure.append((self._now, self._cursor.hypothesis))
        return position

    def _add_starts(self, predicted: Floats, began: int) -> None:
        starts = np.zeros(len(predicted))
        super()._add_starts(starts, began)
        states, weights, others = self._guides[began]
        guided = np.full(len(starts), others)
        guided[states] = weights
        guided *= starts
        predicted += guided * (starts.sum() / (guided.sum() + 1e-300)) + _UNGUIDED_SHARE * starts

    def path(self) -> list[Onset]:
        """A new start has no parent: before it comes the last place that was sure."""
        path: list[Hypothesis] = []
        frames = [frame for frame, _ in self._sure]
        index = len(frames)
        while index:
            run = [self._sure[index - 1][1]]
            while run[-1] in self._parents:
                run.append(self._parents[run[-1]])
            path += self._without_false_start(run)
            index = min(bisect_left(frames, path[-1][1]), index - 1)
        steps = self._chain.step
        return [Onset((began - 1) * HOP_SECONDS, int(steps[state])) for state, began in path[::-1]]

    def _without_false_start(self, run: list[Hypothesis]) -> list[Hypothesis]:
        """A sound before a pause may pass for the first note after it. `run` is latest first."""
        for later in range(max(len(run) - 1 - _FALSE_NOTES, 0), len(run) - 1):
            state, began = run[later + 1]
            if run[later][1] - began > 2 * _PAUSE_FRAMES + 2 * self._chain.frames[0, state]:
                return run[: later + 1]
        return run


class Aligner(TempoFollower):
    """Follow the whole take with this, as if live, and then ask for `onsets`."""

    def __init__(self, itinerary: Itinerary, instrument: Instrument) -> None:
        super().__init__(itinerary, instrument, _Listening)

    def onsets(self, progress: Callable[[float], None] = lambda done: None) -> list[Onset]:
        assert isinstance(self.filter, _Listening)
        guided, frames = _Guided(self.filter), self.filter.frames
        for count, strikes in enumerate(frames):
            guided.step(strikes)
            if not count % 200:
                progress(count / len(frames))
        return guided.path()


def replay(itinerary: Itinerary, onsets: list[Onset]) -> Iterator[Position]:
    """An alignment as a follower would give it, frame by frame."""
    yield Position(0.0, onsets[0].step if onsets else 0, 0.0, playing=False)
    for onset, after in zip(onsets, [*onsets[1:], None], strict=False):
        end = after.seconds if after else onset.seconds + HOP_SECONDS
        is_onward = after is not None and not itinerary.is_restart(onset.step, after.step)
        following = after.step if after and is_onward else None
        for frame in range(max(round((end - onset.seconds) / HOP_SECONDS), 1)):
            now = onset.seconds + frame * HOP_SECONDS
            yield Position(now, onset.step, 1.0, True, following, end - now)
