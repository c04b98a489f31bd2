"""Where a player who has been playing through would be by now, had they simply gone on.

A few wrong notes, or an edition's extra bar, can fit some other passage better than the right one,
and noise can bury a soft passage. By the time that either is over, the beam has forgotten the right
place. So the course is kept apart. While the cursor is off it, or unsure, each chord may rejoin it,
and a twin passage can hold the cursor only for as long as it fits better.

All of this is in proportion to `trust`, which is slight for a player who is practising.
"""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from turnleaf.arrays import Bools, Floats, Ints
from turnleaf.following.tempo.chain import Chain
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.hearing.spectrum import HOP_SECONDS

_STRIDE_STEPS = 3  # a move this short is always on course
_BEHIND_SECONDS, _AHEAD_SECONDS = 0.7, 1.5  # the course reaches this far beyond where it may be
_HASTE = 1.5  # the player may have gone this much faster than before
_SPREAD_SECONDS, _SPREAD_SHARE = 0.3, 0.25  # about the place expected; the share is of time away
_DAWDLE_WEIGHT = 0.15  # of any place short of the expected one, which has 1
_STRETCH = 2.0  # a rest or a long note may last this many times its length, and be no stop
_MOST_FOREIGN = 6.0  # times `foreign_strikes`
_RETRY_BARS = 4  # going back less than this is practice, and no slip into a twin passage
_LEAST_REJOIN = 0.01  # a smaller chance is not worth sharing out


@dataclass(frozen=True)
class Fix:
    """A place at which the player is heard."""

    state: int
    began: int  # the frame
    pace: float  # frames taken for each frame at the marked tempo


class Course:
    def __init__(self, chain: Chain, parameters: Parameters) -> None:
        self._chain, self._parameters = chain, parameters
        steps = chain.itinerary.steps
        self._seconds: Floats = chain.seconds
        self._forks: dict[int, list[int]] = defaultdict(list)
        for visit, other in chain.itinerary.forks():
            self._forks[visit].append(other)
        # Steps that have the same notes, after the same notes, are twins and share a number.
        pairs = pairwise([(), *(step.note_set.pitches for step in steps)])
        numbers: dict[object, int] = {}
        self._twin: Ints = np.array([numbers.setdefault(p, len(numbers)) for p in pairs])[
            chain.step
        ]
        self._restarts = 0.0  # lately
        self._foreign = 0.0  # clear strikes that belonged to other music, less some that did not
        self._chord_began = self._cursor = 0  # the frame of the latest chord; the cursor's state
        self.drop()

    def drop(self) -> None:
        """The next place that is sure begins a new course."""
        self._fix: Fix | None = None  # the latest sure one on the course
        self._run_frames = 0
        self._resuming_steps = 0  # to be followed on the course, before a stop is over
        self._doubt = 0.0
        self._is_off = False  # the cursor is somewhere else
        self._elsewhere_frames = 0  # for which it has been sure there

    def take_over(self, before: "Course", states: Ints, stretch: float) -> None:
        self._restarts, self._foreign = before._restarts, before._foreign
        self._chord_began, self._cursor = before._chord_began, max(states.item(before._cursor), 0)
        if (fix := before._fix) and (state := states.item(fix.state)) >= 0:
            self._fix = Fix(state, fix.began, fix.pace * stretch)
            self._run_frames, self._resuming_steps = before._run_frames, before._resuming_steps
            self._doubt, self._is_off = before._doubt, before._is_off
            self._elsewhere_frames = before._elsewhere_frames

    def keep_if(self, welcome: Bools) -> None:
        if self._fix and not welcome[self._fix.state]:
            self.drop()

    @property
    def faith(self) -> float:
        """That what cannot be placed is a slip or noise, and not other music."""
        return 1 / (1 + (self._foreign / self._parameters.foreign_strikes) ** 2)

    @property
    def trust(self) -> float:
        """From 0 to 1, as the playing goes straight on. After a stop, it may begin anywhere."""
        parameters, run = self._parameters, self._run_frames
        half = parameters.run_frames * (1 + parameters.restart_weight * self._restarts)
        return 0.0 if self._resuming_steps else self.faith * run / (run + half)

    @property
    def momentum(self) -> float:
        return 0.0 if self._is_off else self.trust

    @property
    def may_be_a_slip(self) -> bool:
        """The cursor is elsewhere, but not yet for longer than wrong notes may last."""
        longest = self.trust * self._parameters.slip_frames
        return self._is_off and self._elsewhere_frames < longest

    def note_strikes(self, clear: float, astray: float) -> None:
        """`astray` is the chance that these `clear` strikes were not of this score."""
        parameters = self._parameters
        foreign = self._foreign + clear * (astray - parameters.foreign_relief * (1 - astray))
        self._foreign = min(max(foreign, 0.0), _MOST_FOREIGN * parameters.foreign_strikes)

    def note_chord(self, began: int) -> None:
        if self._fix:
            parameters = self._parameters
            allowed = parameters.break_frames + _STRETCH * self._written_frames(self._fix)
            allowed += parameters.fermata_frames * self._chain.is_free.item(self._fix.state)
            if began - self._chord_began > allowed:
                self._resuming_steps = parameters.resuming_steps
        self._chord_began = began

    def note_start(self, step: int) -> None:
        """The player has surely made a new start at this step."""
        chain, fix = self._chain, self._fix
        if fix and step < chain.step.item(fix.state):
            back = chain.visit.item(fix.state) - chain.visit.item(self._cursor)
            if 0 <= back < _RETRY_BARS:
                self._restart()

    def _restart(self) -> None:
        self._restarts += 1
        self.drop()

    def update(self, now: int, elapsed: int, cursor: Fix, confidence: float) -> None:
        parameters, fix = self._parameters, self._fix
        is_sure = confidence > parameters.course_confidence
        if fix and not self._is_stride(self._cursor, cursor.state):
            self._foreign += parameters.leap_strikes
        self._cursor = cursor.state
        if fix and now - fix.began > parameters.blind_frames + self._written_frames(fix):
            self.drop()
        elif fix and not self._includes(fix, cursor.state, now):
            self._doubt, self._is_off = 1.0, True
            self._elsewhere_frames += elapsed * is_sure
            longest = max(self.trust * parameters.course_frames, parameters.restart_frames)
            if not is_sure or self._elsewhere_frames < longest:
                return
            self._restart()
        self._doubt, self._is_off = 1 - confidence, False
        if is_sure and not (self._fix and self._fix.state == cursor.state):
            self._move_on(cursor)

    def rejoinings(self, now: int) -> tuple[Ints, Floats] | None:
        """The states at which a chord that begins now may rejoin the course, and their chances."""
        parameters, chain, fix = self._parameters, self._chain, self._fix
        chance = parameters.rejoin_chance * self.trust * self._doubt
        if fix is None or chance < _LEAST_REJOIN:
            return None
        states, due = self._ahead(fix, now)
        same_hands = chain.lane[states] == chain.lane[fix.state]
        states, due = states[same_hands], due[same_hands]
        away = (now - fix.began) * HOP_SECONDS
        weights = np.exp(-np.abs(due - away) / (_SPREAD_SECONDS + _SPREAD_SHARE * away))
        weights += _DAWDLE_WEIGHT * (due <= away)
        shares = weights / weights.sum()
        if self._is_off:
            weights *= self._twin[chain.previous[states]] == self._twin[self._cursor]
            shares += parameters.twin_weight * weights / max(weights.sum(), _DAWDLE_WEIGHT)
        return states, chance * shares

    def loyalty(self, states: Ints) -> Floats | None:
        """Weights, for each chord, against twins of a cursor that is on course."""
        if self._is_off or self._doubt < _LEAST_REJOIN:
            return None
        chain, cursor = self._chain, self._cursor
        is_far = np.abs(chain.step[states] - chain.step[cursor]) > _STRIDE_STEPS
        is_far &= chain.place[states] != chain.place[cursor]
        return np.where(is_far & (self._twin[states] == self._twin[cursor]), 1 - self.trust**2, 1.0)

    def _move_on(self, to: Fix) -> None:
        if self._fix:
            frames = min(max(to.began - self._fix.began, 0), self._parameters.break_frames)
            self._run_frames += frames
            self._restarts *= 1 - frames / self._parameters.restart_memory
        self._fix, self._elsewhere_frames = to, 0
        self._resuming_steps = max(self._resuming_steps - 1, 0)

    def _includes(self, fix: Fix, state: int, now: int) -> bool:
        """The same written place on another pass counts too."""
        chain = self._chain
        if self._is_stride(fix.state, state):
            return True
        return chain.place[state] in chain.place[self._ahead(fix, now)[0]]

    def _is_stride(self, before: int, after: int) -> bool:
        chain = self._chain
        if abs(chain.step.item(after) - chain.step.item(before)) <= _STRIDE_STEPS:
            return True
        return chain.place[after] in chain.place[np.append(chain.targets[:, before], before)]

    def _ahead(self, fix: Fix, now: int) -> tuple[Ints, Floats]:
        """The states within reach, by any fork, and the seconds from the fix until each is due."""
        seconds, starts = self._seconds, self._chain.itinerary.visit_seconds
        origin, visit = seconds.item(fix.state), self._chain.visit.item(fix.state)
        reach = (_HASTE * (now - fix.began) * HOP_SECONDS + _AHEAD_SECONDS) / fix.pace
        # Where each road begins in the itinerary, and where the fix would be if it were on that.
        roads = [(origin - _BEHIND_SECONDS / fix.pace, origin)]
        while visit + 1 < len(starts) and (to_fork := starts[visit + 1] - origin) < reach:
            roads += [(starts[v], starts[v] - to_fork) for v in self._forks.get(visit, ())]
            visit += 1
        states = [np.arange(*seconds.searchsorted((first, zero + reach))) for first, zero in roads]
        due = [seconds[some] - zero for some, (_, zero) in zip(states, roads, strict=True)]
        return np.concatenate(states), np.concatenate(due) * fix.pace

    def _written_frames(self, fix: Fix) -> float:
        return self._chain.frames.item(0, fix.state) * fix.pace
