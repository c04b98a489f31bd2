"""Finds how far the instrument is from the filters, from the phases of the notes that sound."""

import cmath
import math

import numpy as np

from turnleaf.arrays import Floats

_KEYS = slice(30, 60)  # E flat 3 to G sharp 5: tuned first, and slow enough to read at 50 frames/s
_MEMORY_FRAMES = 400.0  # of clearly sounding notes: long enough to sit through a few sour ones
_ENOUGH_FRAMES = 6.0
_STEP_CENTS = 7.0  # smaller errors do no harm, and retuning takes a millisecond or two


class Tuner:
    """Knows the tuning only up to whole semitones; the score has to settle those."""

    def __init__(self) -> None:
        self._votes = 0j  # one turn of the circle is a semitone

    def listen(self, cents: float, sounding: Floats, deviations: Floats) -> float:
        """Given the filters' tuning and this frame's evidence, the tuning that they should have."""
        weights = sounding[_KEYS] ** 2
        total = float(weights.sum())
        if total < 0.05:
            return cents
        here = cmath.exp(2j * math.pi * cents / 100)
        vote = complex(weights.dot(np.exp(2j * np.pi * deviations[_KEYS]))) * here
        self._votes += vote / max(total, 1) - self._votes * min(total, 1) / _MEMORY_FRAMES
        error = 100 * cmath.phase(self._votes / here) / (2 * math.pi)
        if abs(self._votes) < _ENOUGH_FRAMES or abs(error) < _STEP_CENTS:
            return cents
        return cents + error
