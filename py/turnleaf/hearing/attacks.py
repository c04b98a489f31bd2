"""A tiny network that says whether any note may have begun, so that most frames need no more."""

from collections.abc import Mapping
from functools import cache
from importlib import resources

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.hearing.spectrum import BINS

WIDTH = 6  # features of each semitone
STILL_FRESH = 0.08  # while any key has this chance, the note network runs without being asked
_LEAST_LOG_ODDS = -3.5  # lower hears the first frame of more soft attacks, for more work
# The mean of the first channel, above which there is more noise than music. Only the note network
# can find a note then.
_NOISY_LEVEL = 2.1


@cache
def shipped_weights() -> Mapping[str, Floats]:
    with resources.files(__package__).joinpath("attacks.npz").open("rb") as file:
        return {name: array.astype(np.float64) for name, array in np.load(file).items()}


class AttackDetector:
    """A sum over the spectrum finds a hammer's knock, the best semitone a soft tone in noise."""

    def __init__(self, weights: Mapping[str, Floats]) -> None:
        self._weight = weights["feature_weight"].T
        self._bias = np.tile(weights["feature_bias"], (BINS, 1))
        self._zeros = np.zeros_like(self._bias)
        self._sum_weight, self._best_weight = weights["sum_weight"].ravel(), weights["best_weight"]
        self._mean = np.full(BINS, 1 / BINS)
        self._least = _LEAST_LOG_ODDS - float(weights["bias"])

    def suspects(self, channels: Floats) -> bool:
        """That the note network would find a key newly struck in these (BINS, CHANNELS)."""
        if float(channels[:, 0].dot(self._mean)) > _NOISY_LEVEL:
            return True
        features = np.maximum(channels.dot(self._weight) + self._bias, self._zeros)
        semitones = np.vecdot(features, self._best_weight)
        best: float = semitones.item(semitones.argmax())
        return best + float(features.ravel().dot(self._sum_weight)) > self._least
