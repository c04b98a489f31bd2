"""Finds how far the instrument is from the filters, from the phases of the notes that sound."""

import cmath
import math

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.hearing.note_network import SOUNDING, STRUCK

_KEYS = slice(33, 58)  # F sharp 3 to F sharp 5: tuned with most care, and read without ambiguity
_STRUCK_FALL = 0.9  # a vote. Only notes that were lately struck get a vote: a hum never was
_LEAST_VOTE = 0.03
_SETTLED_EVERY = 4  # frames between votes, once there have been plenty
_MEMORY_VOTES = 300.0  # long enough to sit through a few sour notes
_ENOUGH_VOTES = 3.0
_STEP_CENTS = 7.0  # smaller errors do no harm, and retuning takes a millisecond or two


class Tuner:
    """Knows the tuning only up to whole semitones; the score has to settle those."""

    def __init__(self) -> None:
        self._votes = 0j  # one turn of the circle is a semitone
        self._frames = 0
        self._struck: Floats = np.zeros(_KEYS.stop - _KEYS.start)

    def listen(self, cents: float, chances: Floats, deviations: Floats) -> float:
        """Given the filters' tuning and this frame's evidence, the tuning that they should have."""
        self._frames += 1
        if abs(self._votes) > _MEMORY_VOTES / 10 and self._frames % _SETTLED_EVERY:
            return cents
        weights = self._struck * chances[SOUNDING, _KEYS]
        self._struck = np.maximum(self._struck * _STRUCK_FALL, chances[STRUCK, _KEYS])
        total = sum(weights.tolist())
        if total < _LEAST_VOTE:
            return cents
        here = cmath.exp(2j * math.pi * cents / 100)
        vote = complex(weights.dot(np.exp(2j * np.pi * deviations[_KEYS]))) * here
        self._votes += vote - self._votes * total / _MEMORY_VOTES
        error = 100 * cmath.phase(self._votes / here) / (2 * math.pi)
        if abs(self._votes) < _ENOUGH_VOTES or abs(error) < _STEP_CENTS:
            return cents
        return cents + error
