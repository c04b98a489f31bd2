"""The likeliest accounts of the playing so far, each with its own place, age and tempo.

A hypothesis is a state, the frame at which it began, and a Kalman estimate of log pace. Its
`weight` leaves out the chance that the state has lasted this long, which `survival` holds.
Likelihoods are ratios against hearing only stray strikes.
"""

import numpy as np

from turnleaf.arrays import Floats, Ints, dot_rows
from turnleaf.following.tempo.chain import EDGES, Chain
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.templates import OLDEST_AGE, Templates
from turnleaf.hearing.spectrum import HOP_SECONDS
from turnleaf.pitch import KEYS

# Rows of the table of hypotheses. One table makes pruning and joining one call each.
_STATE, _BEGAN, _PACE, _VARIANCE, _WEIGHT, _SURVIVAL = range(6)
_LOGISTIC_SCALE = 0.5513  # of a logistic distribution with unit variance
_PACE_LIMIT = 2.0  # log pace: seven times faster or slower than marked


class Beam:
    def __init__(self, chain: Chain, templates: Templates, parameters: Parameters) -> None:
        self._chain, self._templates, self._parameters = chain, templates, parameters
        self._slots = np.zeros(chain.size, dtype=np.intp)
        self._chord_start = templates.chord * KEYS
        self._late_start = self._chord_start[chain.previous]
        self._ornament_start = templates.ornament * KEYS
        self._timing_start = templates.rolled * (OLDEST_AGE + 1)
        self._heard_by = np.cumsum(templates.timing[0])
        self._ornament_cost = np.minimum(templates.ornaments.sum(axis=1), 0.03)[templates.ornament]
        self.clear()

    def clear(self) -> None:
        self._set(np.zeros((6, 0)))

    def _set(self, table: Floats) -> None:
        self._table = table
        self.states: Ints = table[_STATE].astype(np.intp)

    @property
    def chances(self) -> Floats:
        chances: Floats = self._table[_WEIGHT] * self._table[_SURVIVAL]
        return chances

    def timing_of(self, index: int) -> tuple[float, float]:
        """A hypothesis's first frame and log pace."""
        return float(self._table[_BEGAN, index]), float(self._table[_PACE, index])

    def add(self, states: Ints, weights: Floats, began: int, pace: float, variance: float) -> None:
        new = np.empty((6, len(states)))
        new[_STATE], new[_WEIGHT] = states, weights
        new[_BEGAN], new[_PACE], new[_VARIANCE], new[_SURVIVAL] = began, pace, variance, 1
        self._set(np.concatenate((self._table, new), axis=1))

    def advance(self, now: int, elapsed: int) -> float:
        """Let time pass and each hypothesis move on. Returns the chance that went into stopping."""
        chain, parameters, states = self._chain, self._parameters, self.states
        _, began, pace, variance, weight, survival = self._table
        age = now - began
        jittered_age = (age + parameters.jitter_frames)[:, None]
        expected = chain.frames[states] * np.exp(pace)[:, None]
        jittered = expected + parameters.jitter_frames
        error = np.log(jittered_age / jittered)
        slope = expected / jittered  # of the log duration against the log pace
        drifted = variance[:, None] + parameters.tempo_drift * HOP_SECONDS * expected
        spread = slope * slope * drifted + parameters.timing_spread**2

        # Durations are log-logistic: mostly near what the tempo predicts, sometimes far from it.
        scale = _LOGISTIC_SCALE * np.sqrt(spread)
        rubato_scale = _LOGISTIC_SCALE * parameters.rubato_spread
        in_time = 1 / (1 + np.exp(np.minimum(error / scale, 50.0)))
        rubato = 1 / (1 + np.exp((error - parameters.rubato_stretch) / rubato_scale))
        edge_chances = chain.chances[states]
        rubato_chances = edge_chances * chain.rubato_share[states][:, None]
        in_time_chances = edge_chances - rubato_chances
        in_time_chances *= in_time
        rubato_chances *= rubato
        in_time_density = in_time_chances * (1 - in_time) / scale
        density = in_time_density + rubato_chances * (1 - rubato) / rubato_scale

        # After the last note, stopping is all that is left.
        stop_chance = np.where(edge_chances[:, 0] > 0, parameters.stop_chance, 1.0)
        overdue = (expected[:, 0] - age) / parameters.stop_frames
        not_stopped = np.exp(np.minimum(overdue, 0.0))
        before = np.exp(np.minimum(overdue + elapsed / parameters.stop_frames, 0.0))
        stopped = float(weight.dot(stop_chance * (before - not_stopped)))
        survival[:] = (in_time_chances + rubato_chances).dot(_ONES) + stop_chance * not_stopped

        flow = (density * (elapsed * weight[:, None] / jittered_age)).ravel()
        moves = (flow > parameters.least_weight).nonzero()[0]
        if len(moves):
            trust = in_time_density / (density + 1e-300)
            gain = trust * drifted * slope / spread
            new_pace = pace[:, None] + gain * error
            new_variance = drifted * (1 - gain * slope) + parameters.tempo_upset * (1 - trust)
            targets = chain.targets[states].ravel()[moves]
            self._begin(now, targets, flow[moves], new_pace.take(moves), new_variance.take(moves))

        ages = np.minimum(age, OLDEST_AGE).astype(np.intp)
        due = self._heard_by[ages] - self._heard_by[np.maximum(ages - elapsed, 0)]
        cost = self._templates.cost[states] * due + self._ornament_cost[states] * elapsed
        self._table[_WEIGHT, : len(states)] *= np.exp(-cost)
        return stopped

    def _begin(self, now: int, targets: Ints, flow: Floats, pace: Floats, variance: Floats) -> None:
        """Moves into one state at one frame become one hypothesis, with their mean and variance."""
        self._slots[targets] = np.arange(len(targets))
        slots = self._slots[targets]
        totals = np.bincount(slots, flow)
        used = totals.nonzero()[0]
        new = np.empty((6, len(used)))
        totals, states = totals[used], targets[used]
        mean = np.bincount(slots, flow * pace)[used] / totals
        square = np.bincount(slots, flow * (variance + pace * pace))[used] / totals
        new[_STATE], new[_BEGAN], new[_SURVIVAL] = states, now, 1
        new[_PACE] = np.minimum(np.maximum(mean, -_PACE_LIMIT), _PACE_LIMIT)
        new[_VARIANCE] = np.minimum(square - mean * mean, self._parameters.first_tempo_variance)
        new[_WEIGHT] = totals * np.exp(-self._heard_by[0] * self._templates.cost[states])
        self._set(np.concatenate((self._table, new), axis=1))

    def observe(self, now: int, keys: Ints, strikes: Floats, stray_rates: Floats) -> None:
        """Weigh each hypothesis by a frame's strikes, which are taken as a Poisson process."""
        templates, states = self._templates, self.states
        ages = np.minimum(now - self._table[_BEGAN], OLDEST_AGE).astype(np.intp)
        rates = templates.chords.take(self._late_start[states][:, None] + keys)
        rates *= self._parameters.late_share
        rates += templates.chords.take(self._chord_start[states][:, None] + keys)
        rates *= templates.timing.take(self._timing_start[states] + ages)[:, None]
        rates += templates.ornaments.take(self._ornament_start[states][:, None] + keys)
        self._table[_WEIGHT] *= np.exp(dot_rows(np.log1p(rates / stray_rates), strikes))

    def rescale_and_prune(self, factor: float) -> None:
        self._table[_WEIGHT] *= factor
        chances = self.chances
        order = (-chances).argsort(kind="stable")[: self._parameters.beam_size]
        self._set(self._table[:, order[chances[order] > self._parameters.least_weight]])


_ONES = np.ones(EDGES)
