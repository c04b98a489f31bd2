"""A cheap search of the whole score, for a player who has started somewhere else.

It is a forward filter over every state that steps once a chord and ignores rhythm. Its weights are
on the beam's scale, so a place that it finds enters the beam with the weight that it has earned.
"""

import numpy as np

from turnleaf.arrays import Floats, Ints
from turnleaf.following.tempo.chain import Chain
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.templates import Templates

_TYPICAL_SURPRISE = 500.0  # an expected strike's rate over a stray one's
_WORTH_FINDING = 1e-3  # of the best state's weight
_NEGLIGIBLE = 1e-30  # added so that no weight becomes denormal, which is slow


class Scout:
    def __init__(self, chain: Chain, templates: Templates, parameters: Parameters) -> None:
        self._parameters, self._chord = parameters, templates.chord
        self._matches = np.log1p(_TYPICAL_SURPRISE * templates.chords.T, order="C")
        self._matches /= np.log1p(_TYPICAL_SURPRISE)
        self._costs = parameters.scout_cost_share * templates.chord_cost
        # A lane's first state has no previous one, and reads the spare zero at the end.
        self._previous = np.where(
            chain.previous == np.arange(chain.size), chain.size, chain.previous
        )
        self._previous = np.append(self._previous, chain.size)
        self._weights = np.zeros(chain.size + 1)
        self._scale = 1.0  # put off until the next chord, so that a frame costs nothing

    def clear(self) -> None:
        self._weights[:] = 0

    def rescale(self, factor: float) -> None:
        self._scale = min(self._scale * factor, 1e12)

    def predict(self) -> Floats:
        """The weight of each state's being the next chord. The caller adds new starts to it."""
        parameters = self._parameters
        moved = self._weights.take(self._previous)
        moved *= self._scale * parameters.scout_advance
        self._weights *= self._scale * parameters.scout_stay
        self._scale = 1.0
        return moved[:-1]

    def likelihoods(
        self, keys: Ints, amounts: Floats, stray_rates: Floats, audibility: float
    ) -> Floats:
        """Of a chord, in each state."""
        parameters = self._parameters
        worth = parameters.evidence * amounts * np.log1p(parameters.scout_rate / stray_rates)
        evidence = np.einsum("i,ij->j", worth, self._matches[keys]) - audibility * self._costs
        by_state: Floats = np.exp(np.minimum(evidence, 60.0)).take(self._chord)
        return by_state

    def hand_over(self, moved: Floats) -> tuple[Ints, Floats]:
        """The best of the weighed prediction go to the beam, and the scout keeps the rest."""
        parameters = self._parameters
        least = max(parameters.least_weight, _WORTH_FINDING * moved.item(moved.argmax()))
        found = (moved > least).nonzero()[0]
        if len(found) > parameters.scout_finds:
            weights = moved[found]
            cut = np.partition(weights, -parameters.scout_finds)[-parameters.scout_finds]
            found = np.concatenate((found[weights > cut], found[weights == cut]))
            found = found[: parameters.scout_finds]
        weights = moved[found]
        moved[found] = 0
        moved += _NEGLIGIBLE
        self._weights[:-1] += moved
        return found, weights
