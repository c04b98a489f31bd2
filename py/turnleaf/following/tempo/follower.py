"""The `tempo` method: sound and MIDI drive one forward filter, in whatever key is found.

In a score with a tune to sing, sound drives the melody filter too, and the better one is reported.
"""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from turnleaf.arrays import Floats, Ints
from turnleaf.following.follower import Position
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.melody.forward import MelodyFilter
from turnleaf.following.melody.parameters import MelodyParameters
from turnleaf.following.melody.rival import Rival
from turnleaf.following.melody.tunes import tune_staves
from turnleaf.following.tempo.choirs import Sinking, choir_staves
from turnleaf.following.tempo.company import Company, is_lone_part
from turnleaf.following.tempo.forward import ForwardFilter
from turnleaf.following.tempo.parameters import TAUGHT, Parameters
from turnleaf.following.tempo.striker import Striker
from turnleaf.following.tempo.strikes import NO_STRIKES, Strikes
from turnleaf.following.tempo.transposition import KeyFinder, as_written
from turnleaf.pitch import KEYS

_FURTHEST_CENTS = 68.0  # that the tuning may wander while nothing is followed, as it does in talk
_RUN_MOMENTUM = 0.3  # of playing that is followed, however blurred its notes
_SURE_CONFIDENCE = 0.8
_SAME_REGISTER = 4  # semitones, within which a calibration's response hardly differs


class TempoFollower:
    def __init__(
        self,
        itinerary: Itinerary,
        instrument: Instrument,
        make_filter: Callable[
            [Itinerary, Parameters, Floats | None], ForwardFilter
        ] = ForwardFilter,
        make_melody_filter: Callable[[Itinerary, MelodyParameters], MelodyFilter] = MelodyFilter,
    ) -> None:
        parameters = TAUGHT if itinerary.score.is_taught else Parameters()
        self._itinerary, self._make_filter = itinerary, make_filter
        self._instrument, self._parameters = instrument, parameters
        self._striker = Striker(instrument, parameters)
        self.filter = self._filter_for(0)
        self._filter_shift = 0
        self._finder = KeyFinder(self.filter.chain, self.filter.templates, parameters)
        self._followed_cents = self._stated_cents = instrument.cents
        self._shown = range(0)
        self._company = Company(itinerary) if is_lone_part(itinerary) else None
        is_choir = itinerary.is_whole and choir_staves(itinerary.score)
        self._sinking = Sinking(itinerary) if is_choir else None
        has_tune = tune_staves(itinerary)
        self._rival = Rival(itinerary, instrument.cents, make_melody_filter) if has_tune else None

    @property
    def cents(self) -> float:
        """The pitch that has been found, from the score's at A = 440 Hz."""
        return self._striker.ear.cents + 100 * self._finder.shift

    def hear(self, samples: Floats, rate: int) -> Iterator[Position]:
        ear = self._striker.ear
        for strikes in self._striker.hear(samples, rate):
            position = self.step(strikes, (ear.cents - self._stated_cents) / 100)
            if self._sinking and len(strikes.keys):
                self._follow_choir(self._sinking, strikes, position)
            if wandered := ear.cents - self._followed_cents:
                if self._finder.is_following or position.momentum > _RUN_MOMENTUM:
                    self._followed_cents = ear.cents
                elif abs(wandered) > _FURTHEST_CENTS:
                    ear.transpose(-1 if wandered > 0 else 1)
            yield self._choose(self._rival, position) if self._rival else position

    def press(self, after_seconds: float, pitches: Iterable[int]) -> Iterator[Position]:
        return map(self.step, self._striker.press(after_seconds, pitches))

    def step(self, strikes: Strikes, detuning: float = 0.0) -> Position:
        """A frame that has been heard already, by an ear so many semitones above the stated A."""
        finder, company = self._finder, self._company
        if company:
            company.hear(strikes)
            self.filter.keep_company(company.reach, company.crowd)
        if company and company.is_resting:  # the others may have the tune in another key
            finder.hear(NO_STRIKES, self.filter, detuning)
        else:
            strikes = finder.hear(strikes, self.filter, detuning)
        strikes = as_written(strikes, finder.shift)
        position = self.filter.step(company.sift(strikes) if company else strikes)
        finder.see(position)
        if self._instrument.calibration and finder.is_settled:
            self._recalibrate()
        position.tentative |= finder.is_a_guess
        if company and not (self._rival and self._rival.leads):
            position = company.see(position)
        position.semitones = finder.shift + detuning
        return position

    def start_at(self, step: int) -> None:
        self.filter.start_at(step)
        self._finder.start_at(step)
        if self._company:
            self._company.start_at(step)
        if self._rival:
            self._rival.start_at(step)

    def take_over(self, before: "TempoFollower", steps: Ints) -> bool:
        if (self._instrument, self._parameters) != (before._instrument, before._parameters):
            return False
        self._striker = before._striker  # a new one would take the notes that still ring as struck
        self._striker.ear.is_diverted &= self._rival is not None
        self._followed_cents = before._followed_cents
        self._finder.take_over(before._finder, steps)
        if self._sinking and before._sinking:
            self._sinking.take_over(before._sinking)
        if self._company and before._company:
            self._company.take_over(before._company, steps)
        is_kept = self.filter.take_over(before.filter, steps)
        rival, old = self._rival, before._rival
        is_sung_kept = bool(rival and old and rival.take_over(old, steps))
        return is_sung_kept if old and old.leads else is_kept

    def show(self, bars: range, *, by_hand: bool) -> None:
        self._shown = bars
        self.filter.show(bars, by_hand=by_hand)
        self._finder.show(bars, by_hand=by_hand)
        if self._company and by_hand:
            self._company.turned_by_hand(bars)
        if self._rival:
            self._rival.filter.show(bars, by_hand=by_hand)

    def _follow_choir(self, sinking: Sinking, strikes: Strikes, position: Position) -> None:
        is_sure = position.playing and position.confidence > _SURE_CONFIDENCE
        if position.step is None or not is_sure or (self._rival and self._rival.leads):
            return
        if semitones := sinking.semitones(strikes, position.step, self._finder.shift):
            self._striker.ear.transpose(semitones)
            self._followed_cents += 100 * semitones

    def _choose(self, rival: Rival, struck: Position) -> Position:
        company = self._company
        is_resting = bool(company and company.is_resting)
        position = rival.choose(self._striker.ear, struck, self._finder.fit, is_resting=is_resting)
        self._striker.ear.is_diverted = rival.has_the_voice and not (company and company.is_there)
        return company.see(position) if company and rival.leads else position

    def _filter_for(self, shift: int) -> ForwardFilter:
        """A calibration tells how each key sounds, and the filter knows the keys as written."""
        response = None
        if calibration := self._instrument.calibration:
            keys = np.arange(KEYS)
            sounding = (keys + shift).clip(0, KEYS - 1)
            heard = sounding[:, None] + keys - keys[:, None]
            response = calibration.response()[sounding[:, None], heard.clip(0, KEYS - 1)]
            response *= (heard >= 0) & (heard < KEYS)
        return self._make_filter(self._itinerary, self._parameters, response)

    def _recalibrate(self) -> None:
        if abs(self._finder.shift - self._filter_shift) > _SAME_REGISTER:
            self._filter_shift = self._finder.shift
            before, self.filter = self.filter, self._filter_for(self._filter_shift)
            self.filter.take_over(before, np.arange(len(self._itinerary.steps)))
            self.filter.show(self._shown, by_hand=False)
