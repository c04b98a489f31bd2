"""The network's chances -> strikes: each note once, in the frames in which it comes to light."""

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.hearing.note_network import STRUCK_FRAMES
from turnleaf.pitch import KEYS


class StrikeCounter:
    """A key's chance stays high for several frames; only its rise is news.

    The rises add up to 1 for a certain note and to less for a doubtful one.
    """

    def __init__(self, parameters: Parameters) -> None:
        self._faint = parameters.faint_chance
        self._certain = np.log1p(1 / parameters.faint_chance)
        self._recent = [np.zeros(KEYS)] * (STRUCK_FRAMES - 1)

    def count(self, chances: Floats) -> Floats:
        strength = np.log1p(chances / self._faint) / self._certain
        known = self._recent[0]
        for earlier in self._recent[1:]:
            known = np.maximum(known, earlier)
        self._recent = [*self._recent[1:], strength]
        strikes: Floats = strength - known
        return strikes
