"""The `tempo` method's two inputs, sound and MIDI, which drive one forward filter."""

from collections.abc import Iterable, Iterator

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.following.follower import Position
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.tempo.forward import ForwardFilter
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.semitone import SemitoneCheck
from turnleaf.following.tempo.strikes import StrikeCounter, certain_strikes
from turnleaf.hearing.ear import Ear
from turnleaf.hearing.spectrum import HOP_SECONDS
from turnleaf.pitch import LOWEST_KEY, on_keyboard

_SETTLED_CONFIDENCE = 0.95


class TempoFollower:
    def __init__(
        self, itinerary: Itinerary, instrument: Instrument, parameters: Parameters | None = None
    ) -> None:
        parameters = parameters or Parameters()
        calibration = instrument.calibration
        self._stated_cents = instrument.cents
        learned = calibration and abs(calibration.cents - instrument.cents) < 60
        self._ear = Ear(calibration.cents if calibration and learned else instrument.cents)
        self._counter = StrikeCounter(parameters)
        self._semitone = SemitoneCheck(itinerary)
        self._filter = ForwardFilter(
            itinerary, parameters, calibration.response() if calibration else None
        )
        self._pressed: set[int] = set()
        self._unspent_seconds = 0.0

    @property
    def cents(self) -> float:
        """The tuning that has been found, from A = 440 Hz."""
        return self._ear.cents

    def hear(self, samples: Floats, rate: int) -> Iterator[Position]:
        for chances in self._ear.hear(samples, rate):
            strikes = self._counter.count(chances)
            position = self._filter.step(strikes)
            settled = position.playing and position.confidence >= _SETTLED_CONFIDENCE
            if len(strikes.keys) and not settled:
                shift = self._semitone.shift(strikes, self.cents - self._stated_cents)
                if shift:
                    self._ear.transpose(shift)
            yield position

    def press(self, after_seconds: float, pitches: Iterable[int]) -> Iterator[Position]:
        self._unspent_seconds += after_seconds
        while self._unspent_seconds >= HOP_SECONDS:
            self._unspent_seconds -= HOP_SECONDS
            keys = np.array(sorted(self._pressed), dtype=np.intp) - LOWEST_KEY
            self._pressed.clear()
            yield self._filter.step(certain_strikes(keys))
        self._pressed.update(filter(on_keyboard, pitches))

    def start_at(self, step: int) -> None:
        self._filter.start_at(step)

    def show(self, bars: range, *, by_hand: bool) -> None:
        self._filter.show(bars, by_hand=by_hand)
