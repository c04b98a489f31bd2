"""Samples -> the keys struck in each frame."""

from collections.abc import Iterator

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.hearing.note_network import NoteNetwork, shipped_weights
from turnleaf.hearing.resample import Hopper
from turnleaf.hearing.spectrum import HOP, RATE, Spectrum
from turnleaf.hearing.tuning import Tuner


class Ear:
    def __init__(self, cents: float = 0.0) -> None:
        self._hopper = Hopper(rate=RATE, hop=HOP)
        self._spectrum = Spectrum(cents)
        self._network = NoteNetwork(shipped_weights())
        self._tuner = Tuner()
        self.hop: Floats = np.zeros(HOP)  # the newest frame's samples, at RATE
        self.is_dozing = False  # nothing is being played, so the frame was not listened to

    @property
    def cents(self) -> float:
        """The tuning being listened for, from A = 440 Hz."""
        return self._spectrum.cents

    @property
    def magnitudes(self) -> Floats:
        """The newest frame's semitone spectrum."""
        return self._spectrum.magnitudes

    def transpose(self, semitones: int) -> None:
        self._spectrum.tune(self.cents + 100 * semitones)

    def hear(self, samples: Floats, rate: int) -> Iterator[Floats]:
        """For each frame, the network's (3, KEYS) chances."""
        for hop in self._hopper.hops(samples, rate):
            self.hop = hop
            chances = self._network.step(self._spectrum.describe(hop))
            cents = self._tuner.listen(self.cents, chances, self._spectrum.deviations)
            if cents != self.cents:
                self._spectrum.tune(cents)
            yield chances
