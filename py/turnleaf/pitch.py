"""The piano keyboard, which is the range that Turnleaf hears."""

from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from turnleaf.arrays import Floats

LOWEST_KEY = 21  # A0, as a MIDI pitch
KEYS = 88

_Semitones = TypeVar("_Semitones", float, Floats)


def hertz(pitch: ArrayLike) -> Floats:
    """Equal-tempered frequencies of MIDI pitches, which may be fractional, at A = 440 Hz."""
    return 440.0 * 2.0 ** ((np.asarray(pitch, dtype=np.float64) - 69) / 12)


def on_keyboard(pitch: int) -> bool:
    return 0 <= pitch - LOWEST_KEY < KEYS


def fold(semitones: _Semitones) -> _Semitones:
    """Into the octave about 0."""
    return (semitones + 6) % 12 - 6
