"""The filter's states and the edges between them.

A *lane* is one way of playing the score: everything, or one hand or part alone. A state is a step
of the itinerary in a lane that has notes there. Chord symbols have a lane too, whose states are
strums, so several may share a step. States are ordered by time, then by lane, so a stretch of music
is one slice of every array.
"""

from collections.abc import Sequence

import numpy as np

from turnleaf.arrays import Bools, Floats, Ints
from turnleaf.following.itinerary import CHORDS, Itinerary
from turnleaf.following.tempo.choirs import choir_staves
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.strums import Strum, strums_of
from turnleaf.hearing.spectrum import HOP_SECONDS
from turnleaf.score import Part

EDGES = 4  # the next state, the two after it, and a fork
SUNG = -2  # as a staff: it marks the lane in which everything is sung by a choir
_MOST_LANES = 6
_LAST_NOTE_FRAMES = 60.0
_LONG_GRACE_RUN = 3


class Chain:
    """Edges are (EDGES, states) arrays. One that does not exist has no chance."""

    def __init__(
        self,
        itinerary: Itinerary,
        parameters: Parameters,
        lanes: Sequence[frozenset[int]] | None = None,
    ) -> None:
        """`lanes` has the staves of each. By default, the first has them all."""
        steps = itinerary.steps
        self.itinerary = itinerary
        self.lanes = _lanes(itinerary.parts) if lanes is None else list(lanes)
        self._has_whole_lane = lanes is None
        if lanes is None and choir_staves(itinerary):
            self.lanes.append(self.lanes[0] | {SUNG})
        states: list[tuple[float, int, int, int, Strum | None]] = [
            (step.seconds, index, lane, step.visit, None)
            for index, step in enumerate(steps)
            for lane, staves in enumerate(self.lanes)
            if any(note.staff in staves for note in step.note_set.notes)
        ]
        if lanes is None and itinerary.chords:
            states += [
                (s.seconds, s.step, len(self.lanes), s.visit, s) for s in strums_of(itinerary)
            ]
            states.sort(key=lambda state: (state[1], state[0]))
            self.lanes.append(self.lanes[0] | {CHORDS})
        self.size = len(states)
        seconds, indices, ranks, visits, strums = zip(*states, strict=True)
        self.seconds: Floats = np.array(seconds)  # at the marked tempo
        self.step: Ints = np.array(indices)
        self.lane: Ints = np.array(ranks)
        self.visit: Ints = np.array(visits)
        self.strums: dict[int, Strum] = {state: s for state, s in enumerate(strums) if s}
        self.begins_step: Bools = self.seconds == np.array([s.seconds for s in steps])[self.step]
        self.bar: Ints = np.array(itinerary.visits)[self.visit]
        places: dict[tuple[int, float], int] = {}
        written = [
            places.setdefault((s.note_set.bar, s.note_set.offset), len(places)) for s in steps
        ]
        self.place: Ints = np.array(written)[self.step]  # the same on every pass, in every lane
        self.previous: Ints = np.arange(self.size)
        self.starts_bar = np.ones(self.size, dtype=np.bool_)
        self.targets: Ints = np.tile(np.arange(self.size), (EDGES, 1))
        self.frames: Floats = np.full((EDGES, self.size), _LAST_NOTE_FRAMES)  # at the marked tempo
        self.chances: Floats = np.zeros((EDGES, self.size))

        chords: dict[tuple[int, ...], int] = {}
        pitches = np.array([chords.setdefault(s.note_set.pitches, len(chords)) for s in steps])
        forks = list(itinerary.forks())
        for lane in range(len(self.lanes)):
            members = np.flatnonzero(self.lane == lane)
            self._link(members, pitches, parameters)
            self._link_forks(members, forks, parameters)
        self.chances /= np.maximum(self.chances.sum(axis=0), 1e-9)

        # The lane's next state at another step, or else the state itself; and the frames until it.
        self.onward: Ints = self.targets[0].copy()
        self.onward_frames: Floats = self.frames[0].copy()
        for state in reversed(self.strums):
            if self.step[following := self.onward[state]] == self.step[state] and following > state:
                is_last = self.onward[following] == following
                self.onward[state] = state if is_last else self.onward[following]
                self.onward_frames[state] += self.onward_frames[following]

        fermata = np.array([step.note_set.fermata for step in steps])[self.step]
        run = np.array([len(s.note_set.graces) >= _LONG_GRACE_RUN for s in steps])[self.step]
        pace = np.array([step.seconds_per_quarter for step in steps])[self.step]
        new_tempo = np.abs(np.log(pace / pace[self.targets[0]])) > 0.1
        cadenza = np.array([step.in_cadenza for step in steps])[self.step]
        small_notes = cadenza | (cadenza | run)[self.targets[0]]
        self.is_free: Bools = fermata | new_tempo | small_notes  # of the tempo

    def state_at(self, step: int) -> int:
        """The first state at or after a step, or else the last."""
        return min(int(np.searchsorted(self.step, step)), self.size - 1)

    def counterparts(self, before: "Chain", steps: Ints) -> Ints:
        """Our state for each of another chain's, or -1, given the same for its steps."""
        lanes = [self.lanes.index(it) if it in self.lanes else -1 for it in before.lanes]
        if self._has_whole_lane and before._has_whole_lane:  # even if staves have been added
            lanes[0] = 0
        states = np.full((len(self.itinerary.steps) + 1, len(self.lanes) + 1), -1)
        states[self.step[::-1], self.lane[::-1]] = np.arange(self.size)[
            ::-1
        ]  # of strums, the first
        ours: Ints = states[steps[before.step], np.array(lanes)[before.lane]]
        return ours

    def bar_seconds(self, state: int) -> float:
        """How long its bar lasts, at the marked tempo."""
        visit, starts = self.visit.item(state), self.itinerary.visit_seconds
        return max(starts[visit + 1] - starts[visit], HOP_SECONDS)

    def _link(self, states: Ints, pitches: Ints, parameters: Parameters) -> None:
        """`pitches` has a number for each step, which those with the same pitches share."""
        seconds = self.seconds
        self.previous[states[1:]] = states[:-1]
        self.starts_bar[states[1:]] = np.diff(self.visit[states]) > 0
        gaps = np.diff(seconds[states]) / HOP_SECONDS
        skip = parameters.skip_chance + np.exp(-gaps / parameters.together_frames)
        is_tied = self.starts_bar[states[1:]] & (np.diff(pitches[self.step[states]]) == 0)
        skip[1:] += parameters.tie_chance * is_tied[:-1]
        chance = np.ones(len(states))
        for edge in range(EDGES - 1):
            sources, targets = states[: -edge - 1], states[edge + 1 :]
            chance = chance[: len(sources)] * (skip[edge:] if edge else 1)
            self.targets[edge, sources] = targets
            self.frames[edge, sources] = (seconds[targets] - seconds[sources]) / HOP_SECONDS
            self.chances[edge, sources] = chance

    def _link_forks(
        self, states: Ints, forks: Sequence[tuple[int, int]], parameters: Parameters
    ) -> None:
        seconds = self.seconds
        starts, visits = self.itinerary.visit_seconds, self.visit[states]
        for visit, other in forks:
            last, first = np.searchsorted(visits, (visit + 1, other))
            if last == 0 or first == len(states) or self.chances[-1, states[last - 1]]:
                continue  # a state has one fork edge; the scout finds any others
            source, target = states[last - 1], states[first]
            gap = starts[visit + 1] - seconds[source] + seconds[target] - starts[other]
            self.targets[-1, source] = target
            self.frames[-1, source] = gap / HOP_SECONDS
            self.chances[-1, source] = parameters.fork_chance


def _lanes(parts: Sequence[Part]) -> list[frozenset[int]]:
    """The staves of each lane. An orchestra's parts would be too many, and have to be chosen."""
    everything = frozenset(staff for part in parts for staff in part.staves)
    alone = [frozenset(part.staves) for part in parts]
    hands = [frozenset([staff]) for part in parts for staff in part.staves]
    lanes = list(dict.fromkeys([everything, *alone, *hands]))
    return lanes if len(lanes) <= _MOST_LANES else [everything]
