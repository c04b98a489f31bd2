"""Krumhansl and Schmuckler's key finder (Li and Zhang, section 5.1.1)."""

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.harmony.chords import Key

_PROFILES = np.array(
    [
        [6.35, 2.23, 3.48, 2.33, 4.38, 4.09, 2.52, 5.19, 2.39, 3.66, 2.29, 2.88],
        [6.33, 2.68, 3.52, 5.38, 2.60, 3.53, 2.54, 4.75, 3.98, 2.69, 3.34, 3.17],
    ]
)


def correlations(durations: Floats) -> Floats:
    """(2, 12): with the major and the minor profile on each tonic."""
    profiles = _PROFILES - _PROFILES.mean(axis=1, keepdims=True)
    centred = durations - durations.mean()
    turned = centred[(np.arange(12)[:, None] + np.arange(12)) % 12]
    spreads = np.sqrt((profiles**2).sum(axis=1, keepdims=True) * (centred**2).sum()) + 1e-12
    found: Floats = profiles.dot(turned) / spreads
    return found


def find_key(durations: Floats) -> Key:
    """From the total duration of each pitch class."""
    mode, tonic = divmod(int(correlations(durations).argmax()), 12)
    return Key(tonic, bool(mode))
