"""The likeliest accounts of the singing so far, each with its own place, tempo and key.

A hypothesis is a state, the frame at which it began, and Kalman estimates of the log pace and of
the *key*: the semitones by which the singer is above the page, octaves apart. Likelihoods are
ratios against a tune that could be anything.
"""

import math
from dataclasses import dataclass

import numpy as np

from turnleaf.arrays import Bools, Floats, Ints
from turnleaf.following.melody.parameters import MelodyParameters
from turnleaf.following.melody.phrasing import Sung
from turnleaf.following.melody.tunes import Tunes, in_tune
from turnleaf.following.tempo.beam import Parents
from turnleaf.following.tempo.chain import EDGES, Chain
from turnleaf.following.tempo.timing import duration_model, stopping, tempo_update
from turnleaf.pitch import fold

# Hypotheses are the columns of one table. Its weights leave out their survival.
_PACE, _PACE_VARIANCE, _KEY, _KEY_VARIANCE, _WEIGHT, _SURVIVAL, _STATE, _BEGAN = range(8)
_ROWS = 8
_KEY_CLASSES = 6
_PACE_LIMIT = 1.6  # log pace: five times faster or slower than marked


@dataclass(frozen=True)
class Account:
    """One hypothesis."""

    state: int
    began: int
    pace: float
    key: float


class MelodyBeam:
    def __init__(self, chain: Chain, tunes: Tunes, parameters: MelodyParameters) -> None:
        self._chain, self._parameters = chain, parameters
        self._fixed: Floats = np.vstack(
            (
                chain.frames,
                chain.chances,
                np.where(chain.is_free, parameters.fermata_share, parameters.rubato_share),
                np.where(chain.chances[0] > 0, parameters.stop_chance, 1.0),  # 1 at the end
            )
        )
        self._tunes = tunes
        self._slots = np.zeros(chain.size * _KEY_CLASSES, dtype=np.intp)
        # If it is given, this keeps where each hypothesis came from.
        self.parents: Parents | None = None
        self.clear()

    def clear(self) -> None:
        self._set(np.zeros((_ROWS, 0)))

    def take_over(self, before: "MelodyBeam", states: Ints, stretch: float) -> None:
        """Its hypotheses, in these states, with each pace multiplied by `stretch`."""
        table = before._table.copy()
        table[_STATE] = states[before.states]
        table[_PACE] += math.log(stretch)
        self._set(table.compress(table[_STATE] >= 0, axis=1))

    def _set(self, table: Floats) -> None:
        self._table = table
        self.states: Ints = table[_STATE].astype(np.intp)

    @property
    def chances(self) -> Floats:
        chances: Floats = self._table[_WEIGHT] * self._table[_SURVIVAL]
        return chances

    def resting_chance(self, now: int) -> float:
        """That the singer is in a written rest."""
        return float(self.chances.dot(~self._are_singing(now)))

    def _are_singing(self, now: int) -> Bools:
        frames = self._tunes.frames_to_rest[self.states] * np.exp(self._table[_PACE])
        are_singing: Bools = now - self._table[_BEGAN] < frames
        return are_singing

    def account(self, index: int) -> Account:
        column = self._table[:, index].tolist()
        return Account(int(column[_STATE]), int(column[_BEGAN]), column[_PACE], column[_KEY])

    def add(
        self, states: Ints, weights: Floats, keys: Floats, began: int, pace: tuple[float, float]
    ) -> None:
        """New starts. `pace` is a mean and a variance."""
        column = (*pace, 0, self._parameters.note_spread**2, 0, 1, 0, began)
        new = np.array(column)[:, None].repeat(len(states), axis=1)
        new[_STATE], new[_WEIGHT], new[_KEY] = states, weights, keys
        self._set(np.concatenate((self._table, new), axis=1))

    def advance(self, now: int, elapsed: int, move_odds: float) -> float:
        """Let time pass and each hypothesis move on. Returns the chance that went into stopping."""
        parameters, table = self._parameters, self._table
        weight, age, pace = table[_WEIGHT], now - table[_BEGAN], np.exp(table[_PACE])
        fixed = self._fixed.take(self.states, axis=1)
        expected, chances = fixed[:EDGES] * pace, fixed[EDGES : 2 * EDGES]
        rubato_share, stop_chance = fixed[2 * EDGES :]
        variance = table[_PACE_VARIANCE]
        durations = duration_model(parameters, expected, chances, age, variance, rubato_share)
        not_stopped, stops = stopping(parameters, expected[0], stop_chance, age, elapsed)
        stopped = float(weight.dot(stops))
        table[_SURVIVAL] = _ONES.dot(durations.left) + not_stopped

        flow = (durations.density * (weight * move_odds)).ravel()
        moves = (flow > parameters.least_weight).nonzero()[0]
        if len(moves):
            moves, targets, weights = self._merge(moves, flow[moves])
            sources = moves % len(age)
            change, variance, _ = tempo_update(parameters, durations, moves)
            new = table.take(sources, axis=1)
            if self.parents is not None:
                olds = zip(*new[_STATE:].astype(np.intp).tolist(), strict=True)
                self.parents.update(zip(((s, now) for s in targets.tolist()), olds, strict=True))
            new[_PACE] = np.minimum(np.maximum(new[_PACE] + change, -_PACE_LIMIT), _PACE_LIMIT)
            new[_PACE_VARIANCE] = np.minimum(variance, parameters.first_tempo_variance)
            new[_KEY_VARIANCE] += parameters.key_drift
            new[_WEIGHT], new[_SURVIVAL], new[_STATE], new[_BEGAN] = weights, 1, targets, now
            self._set(np.concatenate((table, new), axis=1))
        return stopped

    def _merge(self, moves: Ints, flows: Floats) -> tuple[Ints, Ints, Floats]:
        """Moves into one state, in much the same key, become the likeliest of them."""
        order = flows.argsort()
        moves, count = moves[order], len(self.states)
        targets = self._chain.targets[moves // count, self.states[moves % count]]
        classes = (self._table[_KEY] * (_KEY_CLASSES / 12) + 0.5) % _KEY_CLASSES
        slots = targets * _KEY_CLASSES + classes.astype(np.intp)[moves % count]
        self._slots[slots] = np.arange(len(moves))  # the last to be written is the likeliest
        weights = np.bincount(self._slots[slots], flows[order], len(moves))
        kept = weights.nonzero()[0]
        return moves[kept], targets[kept], np.asarray(weights[kept], dtype=np.float64)

    def observe(self, now: int, sung: Sung, resting_odds: float) -> None:
        """Weigh each hypothesis by a pitch, and let it learn the key. In a rest, others play."""
        parameters, table = self._parameters, self._table
        errors = fold(sung.pitch - self._tunes.pitch[self.states] - table[_KEY])
        variance = table[_KEY_VARIANCE] + parameters.note_spread**2
        meant = in_tune(parameters, errors, variance)
        odds = meant + parameters.wrong_share
        is_singing = self._are_singing(now)
        table[_WEIGHT] *= np.where(is_singing, odds**sung.weight, resting_odds)
        learned = table[_KEY_VARIANCE] * (meant / odds * is_singing * sung.weight)
        gain = learned / (learned + parameters.note_spread**2)
        table[_KEY] += gain * errors
        table[_KEY_VARIANCE] *= 1 - gain

    def reweigh(self, factors: Floats | float) -> None:
        self._table[_WEIGHT] *= factors

    def prune(self) -> None:
        chances = self.chances
        order = (-chances).argsort(kind="stable")[: self._parameters.beam_size]
        self._set(self._table.take(order[chances[order] > self._parameters.least_weight], axis=1))


_ONES = np.ones(EDGES)
