"""The filter's probabilities -> the one place to report."""

import math
from dataclasses import replace

import numpy as np

from turnleaf.arrays import Bools, Floats, Ints
from turnleaf.following.follower import Position
from turnleaf.following.tempo.beam import Beam, Habits, Hypothesis
from turnleaf.following.tempo.chain import Chain
from turnleaf.following.tempo.course import Course, Fix
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.hearing.spectrum import HOP_SECONDS

_NEAR_BARS = 1  # a place this near the cursor counts towards its confidence
_SURE = 0.9
_RESTART_STEPS = 2  # followed from a new start, before it counts as one
_HANDS_STEPS = 40  # the most that it takes to believe that a hand has left off, or come back

# The step, the next one, the frame at which that is due, momentum, and whether it may be a slip.
_Outlook = tuple[int, int | None, float, float, bool]


class Cursor:
    """Stays put unless somewhere else is likely enough. `anchor` is where the player last was."""

    def __init__(self, chain: Chain, course: Course, parameters: Parameters) -> None:
        self._chain, self._course, self._parameters = chain, course, parameters
        self.habits = Habits(0.0, parameters.usual_clarity)
        self._sure_updates = 0
        self.origin: int | None = None  # the step of a new start that this update made sure of
        self.put_before(0)

    @property
    def usual_pace(self) -> float | None:
        return self.habits.pace if self._sure_updates else None

    @property
    def frames(self) -> float:
        """How long the note set under the cursor is expected to last."""
        return self._chain.frames.item(0, self._state) * self._pace

    @property
    def hypothesis(self) -> Hypothesis:
        return self._state, int(self._began)

    def put_before(self, state: int) -> None:
        self._state = self.anchor = state
        self.begun = self.playing = False
        self._began = self._confidence = 0.0
        self._steps_followed = 0
        self._lone_steps = 0  # lately followed in one hand, less those in both
        self._course.drop()
        self._outlook: _Outlook | None = None  # what `position` says until the next update
        self._pace = math.exp(self.habits.pace)

    def take_over(self, before: "Cursor", states: Ints, stretch: float) -> None:
        self._state, anchor = states.item(before._state), states.item(before.anchor)
        self.anchor = anchor if anchor >= 0 else self._state
        self.begun, self.playing, self._outlook = before.begun, before.playing, None
        self._began, self._confidence = before._began, before._confidence
        self._steps_followed, self._lone_steps = before._steps_followed, before._lone_steps
        self.habits = replace(before.habits, pace=before.habits.pace + math.log(stretch))
        self._sure_updates, self._pace = before._sure_updates, before._pace * stretch

    def update(self, beam: Beam, stopped: float, now: int, elapsed: int) -> bool:
        """Returns whether the place is sure."""
        chain, parameters = self._chain, self._parameters
        self.playing, self._outlook = stopped < 0.5, None
        confidence, is_sure, self.origin = 0.0, False, None
        if len(beam.states):
            chances, places, bars = beam.chances, chain.place[beam.states], chain.bar[beam.states]
            best = int(np.bincount(places, chances)[places].argmax())
            state = beam.states.item(best)
            confidence = self._chance_near(state, bars, chances)
            is_near = self._are_near(state, self._state)
            needed = parameters.creep_confidence if is_near else parameters.leap_confidence
            if confidence > max(needed, stopped):
                self._move(state, confidence, is_near=is_near)
                self._began, habits = beam.describe(best)
                self._pace = math.exp(habits.pace)
                if is_sure := confidence > _SURE and self.anchor == state:
                    self._learn(habits, elapsed)
                    origin = beam.origin(best)
                    if origin is not None and chain.step.item(state) >= origin + _RESTART_STEPS:
                        self.origin = origin
            else:
                confidence = self._chance_near(self._state, bars, chances)
        # A player who has stopped is still where they were.
        rests_here = self.begun and self._state == self.anchor
        self._confidence = min(confidence + stopped * rests_here, 1.0)
        if self.begun and self.playing:
            fix = Fix(self._state, int(self._began), self._pace)
            self._course.update(now, elapsed, fix, self._confidence)
        return is_sure

    def keep_course_if(self, welcome: Bools) -> None:
        self._course.keep_if(welcome)
        self._outlook = None

    def position(self, now: int) -> Position:
        step, following, due, momentum, tentative = self._outlook or self._look_out()
        left = (due - now) * HOP_SECONDS if due > now else 0.0
        seconds, confidence, pace = now * HOP_SECONDS, self._confidence, self._pace
        return Position(
            seconds, step, confidence, self.playing, following, left, pace, momentum, tentative
        )

    def _look_out(self) -> _Outlook:
        chain, state = self._chain, self._state
        if chain.lane.item(state) and self._lone_steps < 0:  # the other hand may just be unheard
            state = chain.state_at(chain.step.item(state))
        following = chain.onward.item(state)
        self._outlook = (
            chain.step.item(state),
            None if following == state else chain.step.item(following),
            self._began + chain.onward_frames.item(state) * self._pace,
            self._course.momentum,
            self._course.may_be_a_slip,
        )
        return self._outlook

    def _move(self, state: int, confidence: float, *, is_near: bool) -> None:
        chain, parameters = self._chain, self._parameters
        is_onward = chain.step.item(state) > chain.step.item(self._state)
        is_likely = confidence > parameters.anchor_confidence
        self._steps_followed = self._steps_followed + is_onward if is_near and is_likely else 0
        if is_onward:
            lone_steps = self._lone_steps + (1 if chain.lane.item(state) else -1)
            self._lone_steps = min(max(lone_steps, -_HANDS_STEPS), _HANDS_STEPS)
        self._state = state
        # A few notes of noise can look like some far passage, and must not become the place.
        is_earned = self._steps_followed >= parameters.anchor_steps
        if is_likely and (is_earned or self._are_near(state, self.anchor)):
            self.anchor, self.begun = state, True

    def _are_near(self, state: int, other: int) -> bool:
        visits = self._chain.visit
        return bool(abs(visits.item(state) - visits.item(other)) <= _NEAR_BARS)

    def _learn(self, latest: Habits, elapsed: int) -> None:
        parameters = self._parameters
        self._sure_updates += 1
        share = min(1.0, elapsed / min(self._sure_updates, parameters.pace_frames))
        pace = self.habits.pace + share * (latest.pace - self.habits.pace)
        self.habits = Habits(pace, latest.clarity, latest.notes)

    def _chance_near(self, state: int, bars: Ints, chances: Floats) -> float:
        return float(chances.dot(np.abs(bars - self._chain.bar.item(state)) <= _NEAR_BARS))
