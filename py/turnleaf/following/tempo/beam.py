"""The likeliest accounts of the playing so far, each with its own place, age and tempo.

A hypothesis is a state, the frame at which it began, and what it has learned of the player: a
Kalman estimate of log pace, and how much of what is written gets heard. Its weight leaves out the
chance that the state has lasted this long, which is its survival.
Likelihoods are ratios against hearing only stray strikes.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from turnleaf.arrays import Bools, Floats, Ints, dot_rows
from turnleaf.following.tempo.chain import EDGES, Chain
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.strikes import Strikes
from turnleaf.following.tempo.templates import OLDEST_AGE, Templates
from turnleaf.following.tempo.timing import duration_model, stopping, tempo_update
from turnleaf.pitch import KEYS

# Hypotheses are the columns of one table, so that pruning and joining are one call each. The rows
# up to _WEIGHT are what is averaged where paths meet.
_PACE, _VARIANCE, _HEARD, _JUST_HEARD, _WRITTEN, _JUST_WRITTEN = range(6)
# The chance of coming from a new start that is yet to be counted, and that times the start's step.
_RESTARTED, _ORIGIN = range(6, 8)
_WEIGHT, _SURVIVAL, _STATE, _BEGAN = range(8, 12)
_COST = 12  # log odds against hearing nothing of the state's notes
_ROWS = 13
_PACE_LIMIT = 2.0  # log pace: seven times faster or slower than marked
_CHORD_AGE = 5  # strikes up to this age count as the note set's own being heard
_LEAST_CLARITY = 0.02
_SURE_RESTART = 0.7
_INHERITED_NOTES = 20.0  # a new start with no trust weighs the old clarity as this many notes

Hypothesis = tuple[int, int]  # its state, and the frame at which it began
Parents = dict[Hypothesis, Hypothesis]


@dataclass(frozen=True)
class Habits:
    """What has been learned of the player, and so is carried over to a new start."""

    pace: float
    clarity: float  # strikes heard for each note written
    notes: float = 0.0  # the written notes that this is known from

    def hedged(self, parameters: Parameters, trust: float) -> "Habits":
        """For a new start. Short of trust, the clarity may have been learned from other music."""
        notes = _INHERITED_NOTES + trust * (self.notes - _INHERITED_NOTES)
        kept = trust + (1 - trust) * notes / (notes + parameters.clarity_notes)
        clarity = kept * self.clarity + (1 - kept) * parameters.usual_clarity
        return replace(self, clarity=clarity, notes=notes)

    def audibility(self, parameters: Parameters) -> float:
        """What hearing nothing counts for, against its usual cost."""
        return math.pow(self.clarity / parameters.usual_clarity, parameters.clarity_power)


class Beam:
    def __init__(self, chain: Chain, templates: Templates, parameters: Parameters) -> None:
        self._chain, self._templates, self._parameters = chain, templates, parameters
        self._slots = np.zeros(chain.size, dtype=np.intp)
        heard_by = np.cumsum(templates.timing[0])
        self._first_share = float(heard_by[0])
        ages = np.arange(OLDEST_AGE + 1)
        # [frames since the last update, age]: the share of a chord's strikes that fell due in them.
        self._due = [heard_by - heard_by[np.maximum(ages - n, 0)] for n in range(OLDEST_AGE + 1)]
        # What is fixed about each state, in tables that take one call to read.
        stop_chance = np.where(chain.chances[0] > 0, parameters.stop_chance, 1.0)  # 1 at the end
        self._fixed: Floats = np.vstack(
            (
                chain.frames,
                chain.chances,
                np.where(chain.is_free, parameters.fermata_share, parameters.rubato_share),
                stop_chance,
                templates.ornament_cost,
            )
        )
        self._rows = KEYS * np.array((templates.chord, templates.ornament))
        self._timing_start = templates.rolled * (OLDEST_AGE + 1)
        self._row_offsets = np.arange(_WEIGHT + 1)[:, None]
        # If it is given, this keeps where each hypothesis mostly came from.
        self.parents: Parents | None = None
        memories = parameters.clarity_memory, parameters.dip_memory
        self._remembered = 1 - 1 / np.array(2 * memories)[:, None]
        self.clear()

    def clear(self) -> None:
        self._set(np.zeros((_ROWS, 0)))

    def take_over(self, before: "Beam", states: Ints, stretch: float) -> None:
        """Its hypotheses, in these states, with each pace multiplied by `stretch`."""
        table = before._table.copy()
        table[_STATE] = states[before.states]
        table[_PACE] += math.log(stretch)
        self._set(table.compress(table[_STATE] >= 0, axis=1))
        self.count_restarts()

    def _set(self, table: Floats) -> None:
        self._table = table
        self.states: Ints = table[_STATE].astype(np.intp)

    @property
    def chances(self) -> Floats:
        chances: Floats = self._table[_WEIGHT] * self._table[_SURVIVAL]
        return chances

    def describe(self, index: int) -> tuple[float, Habits]:
        """The frame at which a hypothesis began, and what it has learned."""
        column = self._table[:, index].tolist()
        parameters = self._parameters
        prior = parameters.clarity_notes
        clarity = (column[_HEARD] + prior * parameters.usual_clarity) / (column[_WRITTEN] + prior)
        clarity = max(clarity, _LEAST_CLARITY)
        return column[_BEGAN], Habits(column[_PACE], clarity, column[_WRITTEN])

    def origin(self, index: int) -> int | None:
        """The step at which a likely hypothesis made a new start that has not been counted."""
        restarted, _, weight, survival = self._table[_RESTARTED : _SURVIVAL + 1, index].tolist()
        if restarted * weight * survival < _SURE_RESTART:
            return None
        return round(self._table.item(_ORIGIN, index) / float(restarted))

    def count_restarts(self) -> None:
        self._table[_RESTARTED : _ORIGIN + 1] = 0

    def add(
        self,
        states: Ints,
        weights: Floats,
        began: int,
        habits: Habits,
        restarts: Bools | None = None,
    ) -> None:
        """`restarts` marks the states that are new starts, and no mere going on."""
        if self.parents is not None:  # a new start may outweigh a move to the same place
            rivals = self._table[_WEIGHT] * (self._table[_BEGAN] == began)
            for state, weight in zip(states.tolist(), weights.tolist(), strict=True):
                if weight > rivals.dot(self.states == state):
                    self.parents.pop((state, began), None)
        # The counts that give exactly this clarity: with another, twins would cost differently.
        prior, usual = self._parameters.clarity_notes, self._parameters.usual_clarity
        heard = habits.clarity * (habits.notes + prior) - usual * prior
        learned = habits.pace, self._parameters.first_tempo_variance, heard, 0, habits.notes, 0
        column = (*learned, 0, 0, 0, 1, 0, began, 0)
        new = np.array(column)[:, None].repeat(len(states), axis=1)
        new[_STATE], new[_WEIGHT] = states, weights
        new[_COST] = habits.audibility(self._parameters) * self._templates.cost[states]
        if restarts is not None:
            new[_RESTARTED], new[_ORIGIN] = restarts, restarts * self._chain.step[states]
        self._set(np.concatenate((self._table, new), axis=1))

    def enter(self, states: Ints, chances: Floats, now: int, habits: Habits) -> None:
        """Add states that begin in this frame, before its strikes are observed."""
        cost = (
            self._first_share * habits.audibility(self._parameters) * self._templates.cost[states]
        )
        self.add(states, chances * np.exp(-cost), now, habits)

    def advance(
        self,
        now: int,
        elapsed: int,
        span: int,
        *,
        usual_pace: float | None,
        hush: float,
        trust: float,
    ) -> float:
        """Let time pass and each hypothesis move on. Returns the chance that went into stopping.

        The moves made in the last `span` of the `elapsed` frames are all taken as made now.
        `hush` is 1 if no key at all has been struck, and falls to 0 if any has. Only with `trust`
        are unheard notes soon taken for a soft passage: otherwise other music would pass for one.
        """
        if not len(self.states):
            return 0.0
        parameters, table = self._parameters, self._table
        weight, age = table[_WEIGHT], now - table[_BEGAN]
        fixed = self._fixed.take(self.states, axis=1)
        expected, chances = fixed[:EDGES] * np.exp(table[_PACE]), fixed[EDGES : 2 * EDGES]
        rubato_share, stop_chance, ornament_cost = fixed[2 * EDGES :]

        durations = duration_model(
            parameters, expected, chances, age, table[_VARIANCE], rubato_share
        )
        not_stopped, stops = stopping(parameters, expected[0], stop_chance, age, elapsed)
        stopped = float(weight.dot(stops))
        table[_SURVIVAL] = _ONES.dot(durations.left) + not_stopped

        flow = (durations.density * (weight * span)).ravel()
        due = self._due[min(elapsed, OLDEST_AGE)].take(age.astype(np.intp), mode="clip")
        weight *= np.exp(-elapsed * ornament_cost - due * table[_COST])

        moves = (flow > parameters.least_weight).nonzero()[0]
        if len(moves):
            sources = moves % len(age)
            change, variance, _ = tempo_update(parameters, durations, moves)
            moved: Floats = table[: _WEIGHT + 1].take(sources, axis=1)
            moved[_PACE] += change
            moved[_VARIANCE] = variance + moved[_PACE] ** 2
            moved[_WEIGHT] = 1
            moved *= flow[moves]
            targets = self._chain.targets.take(self.states, axis=1).take(moves)
            if self.parents is not None:
                self._note_parents(self.parents, now, targets, sources, moved[_WEIGHT])
            self._begin(now, targets, moved, usual_pace, hush, trust)
        return stopped

    def _note_parents(
        self, parents: Parents, now: int, targets: Ints, sources: Ints, flows: Floats
    ) -> None:
        order = flows.argsort()
        began = self._table[_BEGAN].astype(np.intp)
        olds = zip(
            self.states[sources[order]].tolist(), began[sources[order]].tolist(), strict=True
        )
        parents.update(zip(((state, now) for state in targets[order].tolist()), olds, strict=True))

    def _begin(
        self,
        now: int,
        targets: Ints,
        moved: Floats,
        usual_pace: float | None,
        hush: float,
        trust: float,
    ) -> None:
        """Moves into one state become one hypothesis. `moved` holds their weighted moments."""
        parameters, count = self._parameters, len(targets)
        self._slots[targets] = np.arange(count)
        cells = self._slots[targets] + count * self._row_offsets
        sums = np.bincount(cells.ravel(), moved.ravel(), moved.size).reshape(moved.shape)
        used = sums[_WEIGHT].nonzero()[0]
        sums, states = sums.take(used, axis=1), targets[used]

        new = np.empty((_ROWS, len(used)))
        np.divide(sums[:_WEIGHT], sums[_WEIGHT], out=new[:_WEIGHT])
        pace = new[_PACE]
        new[_VARIANCE] = np.minimum(new[_VARIANCE] - pace * pace, parameters.first_tempo_variance)
        if usual_pace is not None:
            pace += parameters.pace_pull * (usual_pace - pace)
        new[_PACE] = np.minimum(np.maximum(pace, -_PACE_LIMIT), _PACE_LIMIT)
        new[_HEARD : _JUST_WRITTEN + 1] *= self._remembered
        notes = self._templates.notes[states]
        new[_WRITTEN] += notes
        audibility = self._audibility(new, trust)
        new[_JUST_WRITTEN] += notes
        new[_COST] = self._templates.cost[states] * audibility
        cost = self._first_share * new[_COST]
        if hush:
            plainness = self._templates.distinctness[states] * audibility
            cost += hush * parameters.hush_cost * plainness**parameters.hush_power
        new[_WEIGHT] = sums[_WEIGHT] * np.exp(-cost)
        new[_SURVIVAL], new[_STATE], new[_BEGAN] = 1, states, now
        self._set(np.concatenate((self._table, new), axis=1))

    def _audibility(self, table: Floats, trust: float) -> Floats:
        """Where few of the written notes get heard, hearing none of them says less.

        That is slow to change, as it is mostly the room's. But it may dip for a few note sets.
        """
        parameters = self._parameters
        prior = parameters.clarity_notes
        clarity = (table[_HEARD] / parameters.usual_clarity + prior) / (table[_WRITTEN] + prior)
        if trust:
            prior = parameters.dip_notes / trust
            dip = table[_JUST_HEARD] / parameters.usual_clarity + prior * clarity
            clarity = np.minimum(clarity, dip / (table[_JUST_WRITTEN] + prior))
        audibility: Floats = np.maximum(clarity, _LEAST_CLARITY) ** parameters.clarity_power
        return audibility

    def observe(self, now: int, strikes: Strikes, stray_rates: Floats) -> None:
        """Weigh each hypothesis by a frame's strikes, which are taken as a Poisson process."""
        parameters, templates, table = self._parameters, self._templates, self._table
        ages = np.minimum(now - table[_BEGAN], OLDEST_AGE).astype(np.intp)
        timing = templates.timing.take(self._timing_start[self.states] + ages)
        # These arrays are (struck keys, hypotheses).
        cells = self._rows.take(self.states, axis=1)[:, None] + strikes.keys[:, None]
        own, ornament = templates.table.take(cells)
        rates = own * timing + ornament
        ratios = np.log1p(rates / stray_rates[:, None])
        table[_WEIGHT] *= np.exp(dot_rows(ratios.T, parameters.evidence * strikes.amounts))
        heard = dot_rows(np.floor(own).T, strikes.amounts) * (ages < _CHORD_AGE)
        table[_HEARD : _JUST_HEARD + 1] += heard

    def reweigh(self, factors: Floats | Bools | float) -> None:
        self._table[_WEIGHT] *= factors

    def normalise(self, others: float) -> float:
        """Keep the likeliest, scaled to add up to 1 with `others`. Returns their weight before."""
        if not len(self.states):
            return 0.0
        chances = self.chances
        own = sum(chances.tolist(), 0.0)
        order = (-chances).argsort(kind="stable")[: self._parameters.beam_size]
        least = self._parameters.least_weight * (own + others)
        self._set(self._table.take(order[chances[order] > least], axis=1))
        self.reweigh(1 / (own + others))
        return own


_ONES = np.ones(EDGES)
