"""Sound or MIDI -> each frame's strikes."""

from collections.abc import Iterable, Iterator

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.following.instrument import Instrument
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.strikes import StrikeCounter, Strikes, certain_strikes
from turnleaf.hearing.ear import Ear
from turnleaf.hearing.spectrum import HOP_SECONDS
from turnleaf.pitch import LOWEST_KEY, on_keyboard


class Striker:
    def __init__(self, instrument: Instrument, parameters: Parameters) -> None:
        calibration = instrument.calibration
        learned = calibration and abs(calibration.cents - instrument.cents) < 60
        self.ear = Ear(calibration.cents if calibration and learned else instrument.cents)
        self._counter = StrikeCounter(parameters)
        self._pressed: set[int] = set()
        self._unspent_seconds = 0.0

    def take(self, block: Floats, rate: float | None) -> Iterator[Strikes]:
        """Samples at this rate or, with none, the seconds since the last block and then pitches."""
        return self.hear(block, round(rate)) if rate else self.press(block[0], map(int, block[1:]))

    def hear(self, samples: Floats, rate: int) -> Iterator[Strikes]:
        return map(self._counter.count, self.ear.hear(samples, rate))

    def press(self, after_seconds: float, pitches: Iterable[int]) -> Iterator[Strikes]:
        self._unspent_seconds += after_seconds
        while self._unspent_seconds >= HOP_SECONDS:
            self._unspent_seconds -= HOP_SECONDS
            keys = np.array(sorted(self._pressed), dtype=np.intp) - LOWEST_KEY
            self._pressed.clear()
            yield certain_strikes(keys)
        self._pressed.update(filter(on_keyboard, pitches))
