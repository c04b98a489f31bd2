"""The melody filter: a tone in, a position out, a frame at a time.

As in the strike filter, all of the probability is in the beam (singing, at a known place), the
scout (singing, somewhere new), `stopped`, or `astray` (a voice that is not singing this).
"""

import math

import numpy as np

from turnleaf.arrays import Ints
from turnleaf.following.follower import Position
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.melody.beam import MelodyBeam
from turnleaf.following.melody.cursor import MelodyCursor
from turnleaf.following.melody.parameters import MelodyParameters
from turnleaf.following.melody.phrasing import Phrasing, Sung
from turnleaf.following.melody.scout import MelodyScout
from turnleaf.following.melody.tunes import Tunes, tune_staves
from turnleaf.following.tempo.chain import Chain
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.starts import OVERRULED, Starts, welcome_states
from turnleaf.hearing.held_pitch import Tone

_IDLE_FRAMES = 3  # within a note or a silence, the filter is updated only this often
_STILL = 0.999  # the chance of a stop beyond which silence changes nothing
_LONGEST_SCOOP = 6  # frames


class MelodyFilter:
    """The itinerary must have `tune_staves`."""

    def __init__(self, itinerary: Itinerary, parameters: MelodyParameters) -> None:
        self._parameters = parameters
        self._chain = Chain(itinerary, Parameters(), tune_staves(itinerary))
        self._tunes = Tunes(self._chain)
        self._phrasing = Phrasing(parameters)
        self._beam = MelodyBeam(self._chain, self._tunes, parameters)
        self._scout = MelodyScout(self._chain, self._tunes, parameters)
        self._starts = Starts(self._chain, Parameters())
        self._cursor = MelodyCursor(self._chain, parameters)
        self._now = 0
        self._elapsed, self._weight, self._move_odds = 0, 0.0, 0.0  # since the last update
        self.start_at(0)

    def start_at(self, step: int) -> None:
        self._beam.clear()
        self._scout.clear()
        self._cursor.put_before(self._chain.state_at(step))
        self._stopped, self._astray = 1.0, 0.0
        self._start_chance = self._parameters.start_chance  # as it stood before the note began

    def take_over(self, before: "MelodyFilter", steps: Ints) -> bool:
        """See `Heir`. The scout begins afresh."""
        self._phrasing, self._now = before._phrasing, before._now
        states = self._chain.counterparts(before._chain, steps)
        was = before._cursor.account.state
        if (state := states.item(was)) < 0:
            return False
        stretch = before._chain.bar_seconds(was) / self._chain.bar_seconds(state)
        self._beam.take_over(before._beam, states, stretch)
        self._cursor.take_over(before._cursor, states, stretch)
        self._stopped, self._astray = before._stopped, before._astray
        self._elapsed, self._weight = before._elapsed, before._weight
        self._start_chance, self._move_odds = before._start_chance, before._move_odds
        return True

    def show(self, bars: range, *, by_hand: bool) -> None:
        """A turn by hand is strong evidence against every place that gives no reason for it."""
        self._starts.show(bars)
        if by_hand:
            welcome = welcome_states(self._chain, bars)
            self._starts.invite(welcome, self._chain.lane.item(self._cursor.anchor))
            self._scout.clear()
            factors = np.where(welcome[self._beam.states], 1.0, OVERRULED)
            self._stopped += float(self._beam.chances.dot(1 - factors))
            self._beam.reweigh(factors)

    def step(self, tone: Tone) -> Position:
        self._now += 1
        sung = self._phrasing.hear(tone)
        if sung.age == 0:
            self._start_chance, self._weight = self._chance_of_a_start(), 0.0
        if sung.weight or self._weight or self._stopped < _STILL:
            self._elapsed += 1
            self._weight += sung.weight
            self._move_odds += sung.move_odds
            if sung.move_odds > 1 or sung.settles or self._elapsed >= _IDLE_FRAMES:
                self._update(sung._replace(weight=self._weight, move_odds=self._move_odds))
                self._elapsed, self._weight, self._move_odds = 0, 0.0, 0.0
        return self._cursor.position(self._now)

    def _update(self, sung: Sung) -> None:
        """`sung` has the weights and odds of all the frames since the last update."""
        if len(self._beam.states):
            self._stopped += self._beam.advance(self._now, self._elapsed, sung.move_odds)
        self._observe(sung)
        if sung.settles:
            self._search(sung)
        self._normalise()
        self._cursor.update(self._beam, self._stopped)
        if self._cursor.is_sure:
            self._starts.arrive(self._cursor.anchor)
            if sung.settles:
                self._cursor.note_interval(sung.pitch - self._tunes.pitch.item(self._cursor.anchor))

    def _chance_of_a_start(self) -> float:
        """In a written rest, a voice may be anyone's. It is another's if the place is trusted."""
        parameters, doubt = self._parameters, 1 - self._cursor.trust
        singing = max(1 - self._stopped - self._astray, 0.0)
        adrift = self._astray + doubt**2 * self._beam.resting_chance(self._now)
        return (
            parameters.leap_chance * doubt * singing
            + parameters.start_chance * self._stopped
            + parameters.recover_chance * adrift
        )

    def _observe(self, sung: Sung) -> None:
        parameters, rate = self._parameters, self._parameters.note_rate
        any_tune = (1 + rate * sung.move_odds) / (1 + rate * self._elapsed)
        if sung.weight:
            self._beam.observe(self._now, sung, resting_odds=any_tune)
        else:
            calming = self._elapsed * parameters.calm_chance * self._astray
            self._stopped += calming
            self._astray -= calming
        self._scout.rescale(any_tune)
        self._start_chance *= any_tune
        self._astray *= any_tune * math.exp(parameters.astray_gain * sung.weight)
        self._stopped *= math.exp(-parameters.stopped_cost * sung.weight)

    def _search(self, sung: Sung) -> None:
        parameters, cursor = self._parameters, self._cursor
        self._astray += parameters.astray_chance * (1 - cursor.trust)
        starts = np.zeros(self._chain.size)
        self._starts.add_to(starts, self._start_chance, cursor.anchor, begun=cursor.begun)
        found = self._scout.search(sung.pitch, cursor.key, starts, has_key=cursor.has_key)
        self._beam.add(*found, self._now - min(sung.age, _LONGEST_SCOOP), cursor.pace)

    def _normalise(self) -> None:
        factor = 1 / (float(self._beam.chances.sum()) + self._stopped + self._astray)
        self._beam.reweigh(factor)
        self._beam.prune()
        self._scout.rescale(factor)
        self._stopped *= factor
        self._astray *= factor
        self._start_chance *= factor
