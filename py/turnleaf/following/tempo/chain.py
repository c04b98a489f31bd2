"""The filter's states and the edges between them.

A state is a place in a lane: see `lanes`. Several may share a step of the itinerary. States are
ordered by time, then by lane, so a stretch of music is one slice of every array.
"""

from collections.abc import Sequence

import numpy as np

from turnleaf.arrays import Bools, Floats, Ints
from turnleaf.following.itinerary import Itinerary, Step
from turnleaf.following.tempo.lanes import Lane, every_lane, states_in
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.strums import Strum
from turnleaf.hearing.spectrum import HOP_SECONDS

EDGES = 4  # the next state, the two after it, and a fork
_LAST_NOTE_FRAMES = 60.0
_LONG_GRACE_RUN = 3


class Chain:
    """Edges are (EDGES, states) arrays. One that does not exist has no chance."""

    def __init__(
        self,
        itinerary: Itinerary,
        parameters: Parameters,
        lanes: Sequence[Lane] | None = None,
    ) -> None:
        """`lanes` has the staves of each. By default, the first has them all."""
        steps = itinerary.steps
        self.itinerary = itinerary
        self.lanes, states = (
            every_lane(itinerary) if lanes is None else (list(lanes), states_in(itinerary, lanes))
        )
        self._has_whole_lane = lanes is None
        self.size = len(states)
        indices, seconds, ranks, visits, music, strums = zip(*states, strict=True)
        self.music: Sequence[Step] = music
        self.seconds: Floats = np.array(seconds)  # at the marked tempo
        self.step: Ints = np.array(indices)
        self.lane: Ints = np.array(ranks)
        self.visit: Ints = np.array(visits)
        self.strums: dict[int, Strum] = {state: s for state, s in enumerate(strums) if s}
        self.begins_step: Bools = self.seconds == np.array([s.seconds for s in steps])[self.step]
        self._beginnings: Ints = np.flatnonzero(self.begins_step)
        self._begun_steps = self.step[self._beginnings]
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
        shared = (self.step[self.onward] == self.step) & (self.onward > np.arange(self.size))
        for state in np.flatnonzero(shared)[::-1].tolist():
            following = self.onward[state]
            is_last = self.onward[following] == following
            self.onward[state] = state if is_last else self.onward[following]
            self.onward_frames[state] += self.onward_frames[following]

        fermata = np.array([step.note_set.fermata for step in music])
        run = np.array([len(step.note_set.graces) >= _LONG_GRACE_RUN for step in music])
        pace = np.array([step.seconds_per_quarter for step in music])
        new_tempo = np.abs(np.log(pace / pace[self.targets[0]])) > 0.1
        cadenza = np.array([step.in_cadenza for step in music])
        small_notes = cadenza | (cadenza | run)[self.targets[0]]
        self.is_free: Bools = fermata | new_tempo | small_notes  # of the tempo

    def state_at(self, step: int) -> int:
        """The first state at which this step or a later one begins, or else the last such."""
        return self._beginnings.item(
            min(int(self._begun_steps.searchsorted(step)), len(self._beginnings) - 1)
        )

    def counterparts(self, before: "Chain", steps: Ints) -> Ints:
        """Our state for each of another chain's, or -1, given the same for its steps."""
        lanes = [self.lanes.index(it) if it in self.lanes else -1 for it in before.lanes]
        if self._has_whole_lane and before._has_whole_lane:  # even if staves have been added
            lanes[0] = 0
        states = np.full((len(self.itinerary.steps) + 1, len(self.lanes) + 1), -1)
        backwards = np.arange(self.size)[::-1]  # of those that share a step, the first is kept
        states[self.step[backwards], self.lane[backwards]] = backwards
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
        is_tied &= self.begins_step[states[1:]]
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
