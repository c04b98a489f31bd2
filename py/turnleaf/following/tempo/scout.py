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
_NEARBY_REACH = 4  # in units of back_bars and forward_bars
_RESUME_WEIGHTS = (0.2, 0.65, 0.1, 0.05)  # the last note set played, and the three after it
_SHOWN_SHARE = 0.3  # of the starts that are neither a resumption nor nearby


class Scout:
    def __init__(self, chain: Chain, templates: Templates, parameters: Parameters) -> None:
        self._chain, self._templates, self._parameters = chain, templates, parameters
        self._matches = np.log1p(_TYPICAL_SURPRISE * templates.chords.T, order="C")
        self._matches /= np.log1p(_TYPICAL_SURPRISE)
        self._entry = parameters.scout_advance * np.exp(-templates.cost)
        self._entry_weight: Floats = np.where(chain.starts_bar, 1, parameters.mid_bar_weight)
        self._has_previous = (chain.previous != np.arange(chain.size)).astype(np.float64)
        self._anywhere: dict[int, Floats] = {}
        self._shown = np.ones(chain.size, dtype=np.bool_)
        self._weights = np.zeros(chain.size)
        self._scale = 1.0  # put off until the next chord, so that a frame costs nothing

    def clear(self) -> None:
        self._weights[:] = 0

    def rescale(self, factor: float) -> None:
        self._scale = min(self._scale * factor, 1e100)

    def show(self, bars: range) -> None:
        self._shown = (self._chain.bar >= bars.start) & (self._chain.bar < bars.stop)
        self._anywhere.clear()

    def search(
        self, keys: Ints, strikes: Floats, surprises: Floats, starts: float, anchor: int, begun: bool
    ) -> tuple[Ints, Floats]:
        """Step by one chord, with chance `starts` that it is a new start. Gives up the best states.

        `anchor` is the last state played or, if nothing has `begun`, the one that is expected.
        """
        chain, parameters, weights = self._chain, self._parameters, self._weights
        weights *= self._scale
        self._scale = 1.0
        moved = weights[chain.previous] * self._has_previous
        moved += parameters.scout_skip * moved[chain.previous]
        self._add_starts(moved, starts, anchor, begun)
        evidence = np.einsum("i,ij->j", strikes * np.log1p(surprises), self._matches[keys])
        moved *= np.exp(evidence)[self._templates.chord]
        moved *= self._entry
        found = (moved > max(parameters.least_weight, 1e-3 * moved[moved.argmax()])).nonzero()[0]
        found = found[(-moved[found]).argsort(kind="stable")[: parameters.scout_finds]]
        found_weights = moved[found]
        moved[found] = 0
        weights *= parameters.scout_stay
        weights += moved
        return found, found_weights

    def _add_starts(self, weights: Floats, starts: float, anchor: int, begun: bool) -> None:
        chain, parameters = self._chain, self._parameters
        lane, visit = int(chain.lane[anchor]), int(chain.visit[anchor])
        elsewhere = 1 - parameters.resume_share - parameters.nearby_share
        weights += starts * elsewhere * self._starts_anywhere(lane)

        first = visit - _NEARBY_REACH * parameters.back_bars
        last = visit + _NEARBY_REACH * parameters.forward_bars
        near = slice(*chain.visit.searchsorted((int(first), int(last) + 1)))
        bars = chain.visit[near] - visit
        nearby = np.exp(np.minimum(bars / parameters.back_bars, -bars / parameters.forward_bars))
        nearby *= self._entry_weight[near] * self._hands(lane, near)
        weights[near] += nearby * (starts * parameters.nearby_share / nearby.sum())

        resume = starts * parameters.resume_share
        step = chain.step[anchor]
        for other_lane in range(len(chain.lanes)):
            ahead = (chain.lane[near] == other_lane) & (chain.step[near] >= step)
            if not ahead.any():
                continue
            state = near.start + int(ahead.argmax())
            share = resume * (1 if other_lane == lane else parameters.other_hands_weight)
            for weight in _RESUME_WEIGHTS[0 if begun and chain.step[state] == step else 1 :]:
                weights[state] += share * weight
                state = chain.targets[state, 0]

    def _starts_anywhere(self, lane: int) -> Floats:
        if lane not in self._anywhere:
            weights = self._entry_weight * self._hands(lane, slice(None))
            shown = weights * self._shown
            self._anywhere[lane] = (1 - _SHOWN_SHARE) * weights / weights.sum()
            self._anywhere[lane] += _SHOWN_SHARE * shown / max(shown.sum(), 1e-9)
        return self._anywhere[lane]

    def _hands(self, lane: int, states: slice) -> Floats:
        return np.where(self._chain.lane[states] == lane, 1, self._parameters.other_hands_weight)
