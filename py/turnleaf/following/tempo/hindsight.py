"""Aligns a finished take, with hindsight, in three passes.

1. The live filter hears the take, and its chords are kept. If it found another key, it hears the
   take again, with each key known from the first note that was played in it.
2. A filter like the scout runs over them backwards. It tells, for each chord, from which places the
   *rest* of the take is likely: which of two identical passages a player has jumped into, say.
3. The live filter runs again with its new starts guided so, and keeps each hypothesis's parent.
   The path is traced back from the end. Where the melody filter led, its path is used instead.

An hour is 112,500 frames and may be 30,000 chords, and a tablet has to hold them. So what is kept
of each is packed, and parents are forgotten once no path can lead through them.
"""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from turnleaf.arrays import Floats, Ints
from turnleaf.following.follower import Position
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.melody.hindsight import Leads, TracedMelodyFilter
from turnleaf.following.tempo.beam import Hypothesis
from turnleaf.following.tempo.follower import TempoFollower
from turnleaf.following.tempo.forward import ForwardFilter
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.strikes import Strikes
from turnleaf.following.tempo.tape import Tape
from turnleaf.following.tempo.trail import PAUSE_FRAMES, Onset, Trail
from turnleaf.following.tempo.transposition import as_written
from turnleaf.hearing.spectrum import HOP_SECONDS

_GUIDED_PLACES = 200  # kept for each chord
_LEAP, _LEAP_AFTER_PAUSE = 1e-6, 0.02
_UNGUIDED_SHARE = 0.02  # of new starts, in case the backward pass is wrong
# With no hurry, unlikely hypotheses can be kept until they prove right.
_THOROUGH: dict[str, Any] = {"beam_size": 160, "least_weight": 1e-13, "scout_finds": 16}
_AGAIN_SHARE, _BACKWARD_SHARE = 0.3, 0.1  # of the work of looking back
_GRADES_A_NEPER = 1000  # a guide's weight is kept as its logarithm, in 16 bits


class _Listening(ForwardFilter):
    """The first pass."""

    def __init__(
        self, itinerary: Itinerary, parameters: Parameters, response: Floats | None
    ) -> None:
        super().__init__(itinerary, parameters, response)
        self.making = itinerary, parameters, response
        self.chord_begins: list[int] = []
        self._chords = Tape()

    def _scout_chord(self, began: int, keys: Ints, amounts: Floats, audibility: float) -> None:
        self.chord_begins.append(began)
        rates = self._strays.rates(keys)
        self._chords.append(keys, (*amounts.tolist(), *rates.tolist(), audibility))
        super()._scout_chord(began, keys, amounts, audibility)

    def rests(self) -> Iterator[tuple[int, Floats]]:
        """The second pass. From the last chord back: how well each state suits what follows it."""
        parameters, (following, skipping, _, forking) = self._parameters, self._chain.targets
        rest, begins = np.ones(self._chain.size), [0, *self.chord_begins]
        for chord in reversed(range(len(self._chords))):
            rest /= rest.max()
            yield chord, rest
            keys, floats = self._chords[chord]
            amounts, rates = floats[:-1].reshape(2, -1)
            here = rest * self._scout.likelihoods(keys, amounts, rates, floats.item(-1))
            onward = here[following] + parameters.skip_chance * here[skipping]
            onward += self._chain.chances[-1] * here[forking]
            is_after_pause = begins[chord + 1] - begins[chord] > PAUSE_FRAMES
            rest = (
                parameters.scout_stay * rest
                + parameters.scout_advance * onward
                + (_LEAP_AFTER_PAUSE if is_after_pause else _LEAP) * here.mean()
            )


class _Guides:
    """By chord, the best states and their weights. All others are taken to weigh as the least."""

    def __init__(self, chords: int, states: int) -> None:
        self._size = states
        shape = chords, min(_GUIDED_PLACES + 1, states)
        self._states = np.zeros(shape, dtype=np.min_scalar_type(states))
        self._grades = np.zeros(shape, dtype=np.uint16)

    def __setitem__(self, chord: int, weights: Floats) -> None:
        """The greatest of `weights` is 1."""
        count = self._states.shape[1]
        best = self._states[chord] = np.argpartition(-weights, count - 1)[:count]
        grades = -_GRADES_A_NEPER * np.log(weights[best] + 1e-300)
        self._grades[chord] = np.minimum(grades.round(), np.iinfo(np.uint16).max)

    def __getitem__(self, chord: int) -> Floats:
        best = np.exp(self._grades[chord] / -_GRADES_A_NEPER)
        weights = np.full(self._size, best.min())
        weights[self._states[chord]] = best
        return weights


class _Guided(ForwardFilter):
    """The third pass. Its `guides` are to be filled in before it steps."""

    def __init__(self, first: _Listening) -> None:
        itinerary, parameters, response = first.making
        super().__init__(itinerary, replace(parameters, **_THOROUGH), response)
        self._chord_begins = first.chord_begins
        self.guides = _Guides(len(first.chord_begins), self._chain.size)
        self.trail = Trail(self._chain, self._living)
        self._beam.parents = self.trail.parents

    def step(self, strikes: Strikes) -> Position:
        position = super().step(strikes)
        self.trail.note(self._now, position, self._cursor.hypothesis)
        return position

    def _living(self) -> Iterator[Hypothesis]:
        for index, state in enumerate(self._beam.states.tolist()):
            yield state, int(self._beam.describe(index)[0])

    def _add_starts(self, predicted: Floats, began: int) -> None:
        starts = np.zeros(len(predicted))
        super()._add_starts(starts, began)
        guided = self.guides[bisect_left(self._chord_begins, began)] * starts
        predicted += guided * (starts.sum() / (guided.sum() + 1e-300)) + _UNGUIDED_SHARE * starts


class Aligner(TempoFollower):
    """Follow the whole take with this, as if live, and then ask for `onsets`."""

    def __init__(self, itinerary: Itinerary, instrument: Instrument) -> None:
        super().__init__(itinerary, instrument, _Listening, TracedMelodyFilter)
        self._leads = Leads()
        self._frames = Tape()
        self._has_changed_key = False
        self._onsets: list[Onset] | None = None

    def hear(self, samples: Floats, rate: int) -> Iterator[Position]:
        for position in super().hear(samples, rate):
            self._leads.note(position, is_sung=bool(self._rival and self._rival.leads))
            yield position

    def step(self, strikes: Strikes, detuning: float = 0.0) -> Position:
        sums = strikes.total, strikes.size, strikes.sure_total
        self._frames.append(strikes.keys, (*strikes.amounts.tolist(), *sums))
        position = super().step(strikes, detuning)
        self._has_changed_key |= bool(self._finder.shift)
        return position

    def look_back(self) -> Iterator[float]:
        """The work of `onsets`, for a caller who must pause in it. Gives the share that is done."""
        first, done = self.filter, 0.0
        if self._has_changed_key:
            first, done = self._filter_for(self._finder.history[-1][1]), _AGAIN_SHARE
            for share, strikes in self._as_written():
                first.step(strikes)
                yield done * share
        assert isinstance(first, _Listening)
        guided = _Guided(first)
        for chord, rest in first.rests():
            guided.guides[chord] = rest
            yield done + _BACKWARD_SHARE * (1 - chord / len(first.chord_begins))
        done += _BACKWARD_SHARE
        for share, strikes in self._as_written():
            guided.step(strikes)
            yield done + (1 - done) * share
        self._onsets = guided.trail.path()
        if self._rival and isinstance(melody := self._rival.filter, TracedMelodyFilter):
            self._onsets = self._leads.splice(self._onsets, melody.trail.path())

    def _as_written(self) -> Iterator[tuple[float, Strikes]]:
        """Each frame again, after the share of the take that comes before it."""
        shifts, shift = dict(self._finder.history), 0
        for index in range(len(self._frames)):
            keys, floats = self._frames[index]
            strikes = Strikes(keys, floats[: len(keys)], *floats[len(keys) :].tolist())
            shift = shifts.get(index, shift)
            yield index / len(self._frames), as_written(strikes, shift)

    def onsets(self) -> list[Onset]:
        if self._onsets is None:
            for _ in self.look_back():
                pass
        return self._onsets or []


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
