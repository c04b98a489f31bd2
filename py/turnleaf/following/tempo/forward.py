"""The forward filter: strikes in, a position out, a frame at a time.

All of the probability is in one of four places: the beam (playing, at a known place), the scout
(playing, somewhere new), `stopped` (silent), or `astray` (sound that is not this score).
"""

import math

import numpy as np

from turnleaf.arrays import Floats, Ints
from turnleaf.following.follower import Position
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.tempo.beam import Beam
from turnleaf.following.tempo.chain import Chain
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.scout import Scout
from turnleaf.following.tempo.templates import Templates
from turnleaf.hearing.spectrum import HOP_SECONDS
from turnleaf.pitch import KEYS

_NEAR_BARS = 1  # a place this near the cursor counts towards its confidence
_SURE = 0.9
_MOST_STRIKES = 8.0  # in a frame: a forearm on the keys is no stronger evidence than a big chord


class ForwardFilter:
    def __init__(self, itinerary: Itinerary, parameters: Parameters) -> None:
        self._parameters = parameters
        self._chain = Chain(itinerary, parameters)
        templates = Templates(self._chain, parameters)
        self._beam = Beam(self._chain, templates, parameters)
        self._scout = Scout(self._chain, templates, parameters)
        self._chord_share = float(templates.timing[0, : parameters.chord_frames].mean())
        self._now = self._updated = 0
        self._rate = 0.0  # strikes a frame, lately
        self._key_counts = np.zeros(KEYS)
        self._chord = np.zeros(KEYS)
        self._chord_began: int | None = None
        self._pace, self._pace_variance = 0.0, parameters.first_tempo_variance
        self.start_at(0)

    def start_at(self, step: int) -> None:
        self._beam.clear()
        self._scout.clear()
        self._stopped, self._astray = 1.0, 0.0
        self._starts = self._parameters.start_chance  # as it stood before the chord being heard
        self._cursor = self._anchor = self._chain.state_at(step)
        self._begun = self._playing = False
        self._began = float(self._now)
        self._confidence = 0.0

    def show(self, bars: range, *, by_hand: bool) -> None:
        """A page turned by hand is where to look next, unless the playing just goes on."""
        self._scout.show(bars)
        if by_hand and not self._playing and self._chain.bar[self._cursor] not in bars:
            near = int(self._chain.step[self._cursor])
            self.start_at(self._chain.itinerary.step_at_bar(bars.start, near=near))

    def step(self, strikes: Floats) -> Position:
        """`strikes` has a number for each key: 1 for a certain note, less for a doubtful one."""
        parameters = self._parameters
        self._now += 1
        keys = (strikes > parameters.least_strike).nonzero()[0]
        chord_ends = self._chord_began == self._now - parameters.chord_frames + 1
        if len(keys) or chord_ends or self._now - self._updated >= parameters.idle_frames:
            self._update(keys, strikes[keys])
            self._move_cursor()
        return self._position()

    def _update(self, keys: Ints, strikes: Floats) -> None:
        parameters, beam = self._parameters, self._beam
        elapsed, self._updated = self._now - self._updated, self._now
        straying = elapsed * parameters.astray_chance * (1 - self._astray)
        calming = elapsed * parameters.calm_chance * self._astray
        self._stopped += beam.advance(self._now, elapsed) + calming
        self._astray += straying - calming

        rate = self._rate + parameters.quiet_rate
        count = 0.0
        if len(keys):
            count = float(strikes.sum())
            if count > _MOST_STRIKES:
                strikes, count = strikes * (_MOST_STRIKES / count), _MOST_STRIKES
            beam.observe(self._now, keys, parameters.evidence * strikes, self._stray_rates(keys))
            self._chord[keys] += strikes
            if self._chord_began is None and count > parameters.least_chord / 2:
                self._chord_began = self._now
        self._rate += (count - elapsed * self._rate) / parameters.rate_frames
        surplus = elapsed * rate * (1 - parameters.stray_share)
        ratio = -count * math.log(parameters.stray_share) - surplus
        self._astray *= math.exp(parameters.evidence * ratio)

        if self._chord_began is None:
            self._chord[keys] = 0
        elif self._now - self._chord_began >= parameters.chord_frames - 1:
            self._search(self._chord_began)
            self._chord[:] = 0
            self._chord_began = None

        factor = 1 / (float(beam.chances.sum()) + self._stopped + self._astray)
        beam.rescale_and_prune(factor)
        self._scout.rescale(factor * math.exp(-elapsed / parameters.stop_frames))
        self._stopped *= factor
        self._astray *= factor
        self._starts *= factor
        if self._chord_began is None:
            self._starts = parameters.leap_chance * max(1 - self._stopped - self._astray, 0.0)
            self._starts += parameters.start_chance * self._stopped
            self._starts += parameters.recover_chance * self._astray

    def _stray_rates(self, keys: Ints) -> Floats:
        parameters = self._parameters
        habit = self._key_counts[keys] * (parameters.key_share / parameters.key_memory)
        rate = parameters.stray_share * (self._rate + parameters.quiet_rate)
        rates: Floats = rate * (habit + (1 - parameters.key_share) / KEYS)
        return rates

    def _search(self, began: int) -> None:
        parameters = self._parameters
        keys = self._chord.nonzero()[0]
        strikes = self._chord[keys]
        count = float(strikes.sum())
        if count < parameters.least_chord:
            return
        surprises = self._chord_share / self._stray_rates(keys)
        found, weights = self._scout.search(
            keys,
            parameters.evidence * strikes,
            surprises,
            self._starts / parameters.scout_advance,
            self._anchor,
            self._begun,
        )
        self._beam.add(found, weights, began, self._pace, self._pace_variance)
        self._key_counts *= math.exp(-count / parameters.key_memory)
        self._key_counts += self._chord

    def _move_cursor(self) -> None:
        chain, parameters = self._chain, self._parameters
        states, chances = self._beam.states, self._beam.chances
        self._playing = self._stopped < 0.5
        if not len(states):
            self._confidence = self._stopped * self._begun
            return
        places = chain.place[states]
        best = int(np.bincount(places, chances)[places].argmax())
        state = int(states[best])
        bars = chain.bar[states]
        confidence = self._chance_near(state, bars, chances)
        is_near = abs(chain.visit[state] - chain.visit[self._cursor]) <= _NEAR_BARS
        needed = parameters.creep_confidence if is_near else parameters.leap_confidence
        if confidence > needed and confidence > self._stopped:
            self._cursor = state
            self._began, pace = self._beam.timing_of(best)
            if confidence > _SURE:
                self._anchor, self._begun = state, True
                self._pace, self._pace_variance = pace, parameters.return_tempo_variance
        else:
            confidence = self._chance_near(self._cursor, bars, chances)
        self._confidence = confidence + self._stopped * self._begun * (self._cursor == self._anchor)

    def _chance_near(self, state: int, bars: Ints, chances: Floats) -> float:
        return float(chances.dot(np.abs(bars - self._chain.bar[state]) <= _NEAR_BARS))

    def _position(self) -> Position:
        chain, cursor = self._chain, self._cursor
        following = int(chain.targets[cursor, 0])
        pace = math.exp(self._pace)
        frames_left = self._began + float(chain.frames[cursor, 0]) * pace - self._now
        return Position(
            seconds=self._now * HOP_SECONDS,
            step=int(chain.step[cursor]),
            confidence=min(self._confidence, 1.0),
            playing=self._playing,
            next_step=None if following == cursor else int(chain.step[following]),
            seconds_to_next=max(frames_left, 0.0) * HOP_SECONDS,
            pace=pace,
        )
