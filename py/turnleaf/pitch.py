"""The piano keyboard, which is the range that Turnleaf hears."""

import numpy as np
from numpy.typing import ArrayLike

from turnleaf.arrays import Floats

LOWEST_KEY = 21  # A0, as a MIDI pitch
KEYS = 88


def hertz(pitch: ArrayLike) -> Floats:
    """Equal-tempered frequencies of MIDI pitches, which may be fractional, at A = 440 Hz."""
    return 440.0 * 2.0 ** ((np.asarray(pitch, dtype=np.float64) - 69) / 12)


def on_keyboard(pitch: int) -> bool:
    return 0 <= pitch - LOWEST_KEY < KEYS
