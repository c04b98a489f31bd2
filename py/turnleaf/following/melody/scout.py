"""A cheap search of every tune, for a singer who has started somewhere else, or in another key.

It steps once a note and ignores rhythm. Its first row is for the key that is known. Its second is
for any key, and so weighs only the interval from the note before.
"""

import numpy as np

from turnleaf.arrays import Floats, Ints
from turnleaf.following.melody.parameters import MelodyParameters
from turnleaf.following.melody.tunes import Tunes, in_tune
from turnleaf.following.tempo.chain import Chain
from turnleaf.pitch import fold

_WORTH_FINDING = 1e-3  # of the best state's weight
_NEGLIGIBLE = 1e-30  # added so that no weight becomes denormal, which is slow
_CLASSES = np.arange(12.0)


class MelodyScout:
    def __init__(self, chain: Chain, tunes: Tunes, parameters: MelodyParameters) -> None:
        self._parameters, self._pitch, self._previous = parameters, tunes.pitch, chain.previous
        self._has_previous = chain.previous != np.arange(chain.size)
        pitch = tunes.pitch.astype(np.intp)
        self._classes = pitch % 12
        self._intervals = (pitch - pitch[chain.previous]) % 12
        self._weights = np.zeros((2, chain.size))
        self._scale = 1.0  # put off until the next note, so that a frame costs nothing
        self._last_pitch = 0.0

    def clear(self) -> None:
        self._weights[:] = 0

    def rescale(self, factor: float) -> None:
        self._scale = min(self._scale * factor, 1e12)

    def search(
        self, pitch: float, key: float, starts: Floats, *, has_key: bool
    ) -> tuple[Ints, Floats, Floats]:
        """Step by a note, which may be a new start. Gives up its best states, weights and keys."""
        parameters = self._parameters
        moved = self._weights.take(self._previous, axis=1) * self._has_previous
        moved *= self._scale * parameters.scout_advance
        self._scale = 1.0

        variance = parameters.note_spread**2
        any_key = parameters.new_key_share if has_key else parameters.first_key_share
        in_key = self._odds(pitch - key, variance + parameters.key_spread**2)
        moved[0] = (moved[0] + (1 - any_key) * starts) * in_key[self._classes]
        moved[1] *= self._odds(pitch - self._last_pitch, 2 * variance)[self._intervals]
        moved[1] += any_key * starts
        self._last_pitch = pitch

        flat = moved.ravel()
        found = (flat > max(parameters.least_weight, _WORTH_FINDING * flat.max())).nonzero()[0]
        found = found[(-flat[found]).argsort(kind="stable")[: parameters.scout_finds]]
        weights = flat[found]
        flat[found] = 0
        self._weights = moved + _NEGLIGIBLE
        is_any_key, states = np.divmod(found, len(starts))
        errors = fold(pitch - key - self._pitch[states])
        return states, weights, key + errors * np.where(is_any_key, 1, self._gain(errors))

    def _odds(self, semitones: float, variance: float) -> Floats:
        """Of hearing this, for each of the twelve that may be written."""
        parameters = self._parameters
        return in_tune(parameters, fold(semitones - _CLASSES), variance) + parameters.wrong_share

    def _gain(self, errors: Floats) -> Floats:
        """How far a note's error is the key's, if the key is roughly known."""
        parameters = self._parameters
        variance = parameters.key_spread**2 + parameters.note_spread**2
        meant = in_tune(parameters, errors, variance)
        return meant / (meant + parameters.wrong_share) * parameters.key_spread**2 / variance
