"""The melody filter's probabilities -> the one place to report, and the key."""

import math
from dataclasses import replace

import numpy as np

from turnleaf.arrays import Ints
from turnleaf.following.follower import Position
from turnleaf.following.melody.beam import Account, MelodyBeam
from turnleaf.following.melody.parameters import MelodyParameters
from turnleaf.following.tempo.chain import Chain
from turnleaf.hearing.spectrum import HOP_SECONDS
from turnleaf.pitch import fold

_NEAR_BARS = 1  # a place this near the cursor counts towards its confidence
_CREEP_CONFIDENCE = 0.1  # needed to move it so little
_SURE = 0.9
_ANCHOR_NOTES = 3  # followed surely, before a far place is where the singer has been
_OCTAVE_NOTES = 8.0  # the memory for which octave is being sung
_USUAL_NOTE_SECONDS = 0.45


class MelodyCursor:
    """Stays put unless somewhere else is likely enough. `anchor` is where the singer last was."""

    def __init__(self, chain: Chain, parameters: MelodyParameters) -> None:
        self._chain, self._parameters = chain, parameters
        self.key, self.has_key = 0.0, False
        self.pace = _first_pace(chain), parameters.first_tempo_variance  # a mean and a variance
        self._above = 0.0  # the mean of the sung pitches less the written ones
        self._notes = 0  # in that mean
        self.put_before(0)

    def put_before(self, state: int) -> None:
        self.anchor = state
        self.account = Account(state, 0, self.pace[0], self.key)
        self.begun = self.playing = False
        self.confidence = 0.0
        self._followed = 0

    def take_over(self, before: "MelodyCursor", states: Ints, stretch: float) -> None:
        account, anchor = before.account, states.item(before.anchor)
        state, slower = states.item(account.state), math.log(stretch)
        self.account = replace(account, state=state, pace=account.pace + slower)
        self.anchor = anchor if anchor >= 0 else state
        self.key, self.pace = before.key, (before.pace[0] + slower, before.pace[1])
        self.has_key = before.has_key
        self._above, self._notes = before._above, before._notes
        self.begun, self.playing = before.begun, before.playing
        self.confidence, self._followed = before.confidence, before._followed

    @property
    def is_sure(self) -> bool:
        return self.playing and self.confidence > _SURE and self.anchor == self.account.state

    @property
    def trust(self) -> float:
        """From 0 to 1, as the singing goes straight on."""
        return self._followed / (self._followed + self._parameters.run_notes)

    def update(self, beam: MelodyBeam, stopped: float) -> None:
        chain, here = self._chain, self.account.state
        self.playing, confidence = stopped < 0.5, 0.0
        if not self.playing:  # what follows a stop may begin anywhere
            self._followed = min(self._followed, _ANCHOR_NOTES)
        if len(beam.states):
            chances, places, bars = beam.chances, chain.place[beam.states], chain.bar[beam.states]
            best = beam.account(int(np.bincount(places, chances)[places].argmax()))
            confidence = float(chances.dot(np.abs(bars - chain.bar[best.state]) <= _NEAR_BARS))
            is_near = self._are_near(best.state, here)
            needed = _CREEP_CONFIDENCE if is_near else self._parameters.leap_confidence
            if confidence > max(needed, stopped):
                self._move(best, confidence, is_near)
            else:
                confidence = float(chances.dot(np.abs(bars - chain.bar[here]) <= _NEAR_BARS))
        # A singer who has stopped is still where they were.
        rests_here = self.begun and self.account.state == self.anchor
        self.confidence = min(confidence + stopped * rests_here, 1.0)

    def note_interval(self, above: float) -> None:
        """A note under a sure cursor was sung this many semitones above the page."""
        self._notes += 1
        self._above += (above - self._above) / min(self._notes, _OCTAVE_NOTES)

    def position(self, now: int) -> Position:
        chain, account = self._chain, self.account
        state, pace = account.state, math.exp(account.pace)
        following = chain.targets.item(0, state)
        frames_left = account.began + chain.frames.item(0, state) * pace - now
        return Position(
            seconds=now * HOP_SECONDS,
            step=chain.step.item(state),
            confidence=self.confidence,
            playing=self.playing,
            next_step=None if following == state else chain.step.item(following),
            seconds_to_next=max(frames_left, 0.0) * HOP_SECONDS,
            pace=pace,
            momentum=self.trust,
            semitones=self._above + fold(self.key - self._above),
        )

    def _move(self, to: Account, confidence: float, is_near: bool) -> None:
        is_sure, steps = confidence > _SURE, self._chain.step
        if not is_near:
            self._followed = 0
        elif is_sure and steps[to.state] > steps[self.account.state]:
            self._followed += 1
        self.account = to
        has_earned = self._followed >= _ANCHOR_NOTES
        if is_sure and (has_earned or self._are_near(to.state, self.anchor)):
            self.anchor, self.begun = to.state, True
            if has_earned:
                self.has_key = True
                self.key, self.pace = to.key, (to.pace, self._parameters.return_tempo_variance)

    def _are_near(self, state: int, other: int) -> bool:
        chain = self._chain
        is_next = state == chain.targets.item(0, other)  # it may be beyond a long rest
        return is_next or abs(chain.visit.item(state) - chain.visit.item(other)) <= _NEAR_BARS


def _first_pace(chain: Chain) -> float:
    """An unmarked score's tempo is a guess for fingers, so go halfway to one for a voice."""
    if any(bar.quarters_per_minute for bar in chain.itinerary.score.bars):
        return 0.0
    return math.log(_USUAL_NOTE_SECONDS / HOP_SECONDS / max(np.median(chain.frames[0]), 1)) / 2
