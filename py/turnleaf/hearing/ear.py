"""Samples -> the keys struck in each frame."""

from collections.abc import Iterator

from turnleaf.arrays import Floats
from turnleaf.hearing.note_network import NoteNetwork, shipped_weights
from turnleaf.hearing.resample import Hopper
from turnleaf.hearing.spectrum import HOP, RATE, Spectrum
from turnleaf.hearing.tuning import Tuner

_TUNING_EVERY = 2  # frames


class Ear:
    def __init__(self, cents: float = 0.0) -> None:
        self._hopper = Hopper(rate=RATE, hop=HOP)
        self._spectrum = Spectrum(cents)
        self._network = NoteNetwork(shipped_weights())
        self._tuner = Tuner()
        self._frames = 0

    @property
    def cents(self) -> float:
        """The tuning being listened for, from A = 440 Hz."""
        return self._spectrum.cents

    def transpose(self, semitones: int) -> None:
        self._spectrum.tune(self.cents + 100 * semitones)

    def hear(self, samples: Floats, rate: int) -> Iterator[Floats]:
        """For each frame, (2, KEYS): the chance that each key was just struck, and that it sounds."""
        for hop in self._hopper.hops(samples, rate):
            chances = self._network.step(self._spectrum.describe(hop))
            self._frames += 1
            if self._frames % _TUNING_EVERY == 0:
                cents = self._tuner.listen(self.cents, chances[1], self._spectrum.deviations)
                if cents != self.cents:
                    self._spectrum.tune(cents)
            yield chances
