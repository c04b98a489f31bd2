"""The melody filter: a tone in, a position out, a frame at a time.

As in the strike filter, all of the probability is in the beam (singing, at a known place), the
scout (singing, somewhere new), `stopped`, or `astray` (a voice that is not singing this).
"""

import math

import numpy as np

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
from turnleaf.following.tempo.starts import Starts
from turnleaf.hearing.held_pitch import Tone

_IDLE_FRAMES = 3  # within a note or a silence, the filter is updated only this often
_LONGEST_SCOOP = 6  # frames


class MelodyFilter:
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

    def show(self, bars: range, *, by_hand: bool) -> None:
        self._starts.show(bars)

    def step(self, tone: Tone) -> Position:
        self._now += 1
        sung = self._phrasing.hear(tone)
        if sung.age == 0:
            self._start_chance, self._weight = self._chance_of_a_start(), 0.0
        self._elapsed += 1
        self._weight += sung.weight
        self._move_odds += sung.move_odds
        if sung.move_odds > 1 or sung.settles or self._elapsed >= _IDLE_FRAMES:
            sums = sung._replace(weight=self._weight, move_odds=self._move_odds)
            self._update(sums, self._elapsed)
            self._elapsed, self._weight, self._move_odds = 0, 0.0, 0.0
        return self._cursor.position(self._now)

    def _update(self, sung: Sung, elapsed: int) -> None:
        """`sung` has the weights and odds of all these frames."""
        if len(self._beam.states):
            self._stopped += self._beam.advance(self._now, elapsed, sung.move_odds)
        self._observe(sung, elapsed)
        if sung.settles:
            self._search(sung)
        self._normalise()
        self._cursor.update(self._beam, self._stopped)
        if self._cursor.is_sure:
            self._starts.arrive(self._cursor.anchor)
            if sung.settles:
                self._cursor.note_interval(sung.pitch - self._tunes.pitch[self._cursor.anchor])

    def _chance_of_a_start(self) -> float:
        parameters = self._parameters
        return (
            parameters.leap_chance * max(1 - self._stopped - self._astray, 0.0)
            + parameters.start_chance * self._stopped
            + parameters.recover_chance * self._astray
        )

    def _observe(self, sung: Sung, elapsed: int) -> None:
        parameters = self._parameters
        if not sung.weight:
            calming = elapsed * parameters.calm_chance * self._astray
            self._stopped += calming
            self._astray -= calming
        any_tune = (1 + parameters.note_rate * sung.move_odds) / (1 + parameters.note_rate * elapsed)
        other_music = any_tune * math.exp(parameters.astray_gain * sung.weight)
        if sung.weight:
            self._beam.observe(self._now, sung, other_music)
        self._scout.rescale(any_tune)
        self._start_chance *= any_tune
        self._astray *= other_music
        self._stopped *= math.exp(-parameters.stopped_cost * sung.weight)

    def _search(self, sung: Sung) -> None:
        cursor = self._cursor
        self._astray += self._parameters.astray_chance
        starts = np.zeros(self._chain.size)
        self._starts.add_to(starts, self._start_chance, cursor.anchor, begun=cursor.begun)
        states, weights, keys = self._scout.search(sung.pitch, cursor.key, starts)
        self._beam.add(states, weights, keys, self._now - min(sung.age, _LONGEST_SCOOP), cursor.pace)

    def _normalise(self) -> None:
        factor = 1 / (float(self._beam.chances.sum()) + self._stopped + self._astray)
        self._beam.reweigh(factor)
        self._beam.prune()
        self._scout.rescale(factor)
        self._stopped *= factor
        self._astray *= factor
        self._start_chance *= factor
