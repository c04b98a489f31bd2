"""Where a player who has stopped, or been lost, is likely to start again."""

import numpy as np

from turnleaf.arrays import Bools, Floats
from turnleaf.following.tempo.chain import Chain
from turnleaf.following.tempo.parameters import Parameters

_BARS_BACK, _BARS_FORWARD = 16, 4  # the furthest that counts as nearby
_RESUME_WEIGHTS = (0.2, 0.65, 0.1, 0.05)  # the last note set played, and the three after it
_SHOWN_SHARE = 0.3  # of starts that are neither a resumption nor nearby: the page can be seen
_INVITED_SHARE = 0.5  # of starts after a turn by hand, when the old place may still be meant
_TOP_SHARE = 0.4  # of those, at the page's first note
_OVERRULED_SHARE = 1e-3  # left to the old place when the page was turned away from it


class Starts:
    def __init__(self, chain: Chain, parameters: Parameters) -> None:
        self._chain, self._parameters = chain, parameters
        self._entry: Floats = np.where(chain.starts_bar, 1, parameters.mid_bar_weight)
        bars = np.arange(-_BARS_BACK, _BARS_FORWARD + 1)
        self._nearness = np.exp(
            np.minimum(bars / parameters.back_bars, -bars / parameters.forward_bars)
        )
        self._shown: Bools = np.ones(chain.size, dtype=np.bool_)
        self._anywhere: dict[int, Floats] = {}
        self._invitation: Floats | None = None
        self._welcome: Bools = self._shown

    def show(self, bars: range) -> None:
        self._shown = (self._chain.bar >= bars.start) & (self._chain.bar < bars.stop)
        self._anywhere.clear()
        self._invitation = None

    def invite(self, welcome: Bools, lane: int) -> None:
        """The player has turned to the shown page. From `welcome` states, it is no new start."""
        entries = self._entries(lane) * self._shown
        if entries.any():
            top = entries * (self._chain.place == self._chain.place[entries.nonzero()[0]].min())
            self._invitation = (
                1 - _TOP_SHARE
            ) * entries / entries.sum() + _TOP_SHARE * top / top.sum()
            self._welcome = welcome

    def arrive(self, state: int) -> None:
        """The player is surely here. On the page turned to, that answers the invitation."""
        if self._shown[state]:
            self._invitation = None

    def add_to(self, weights: Floats, chance: float, anchor: int, *, begun: bool) -> None:
        """Share out `chance`. `anchor` was played last or, if nothing has `begun`, comes first."""
        chain, parameters = self._chain, self._parameters
        lane, visit, step = (int(of[anchor]) for of in (chain.lane, chain.visit, chain.step))
        if self._invitation is not None:
            kept = 1 - _INVITED_SHARE if self._welcome[anchor] else _OVERRULED_SHARE
            weights += chance * (1 - kept) * self._invitation
            chance *= kept
        chance /= 1 + parameters.resume_weight + parameters.elsewhere_weight
        anywhere = self._starts_anywhere(lane)
        weights += chance * parameters.elsewhere_weight * anywhere

        first, stop = chain.visit.searchsorted(
            (visit - _BARS_BACK, visit + _BARS_FORWARD + 1)
        ).tolist()
        nearby = self._nearness[chain.visit[first:stop] - (visit - _BARS_BACK)] * self._entries(
            lane, first, stop
        )
        weights[first:stop] += nearby * (chance / nearby.sum())

        state, lanes = chain.state_at(step), chain.lane[:stop]
        waiting = set(range(len(chain.lanes)))
        while waiting and state < stop:
            if (its_lane := int(lanes[state])) in waiting:
                waiting.remove(its_lane)
                share = parameters.resume_weight * (
                    1 if its_lane == lane else parameters.other_hands_weight
                )
                ahead = state
                for weight in _RESUME_WEIGHTS[0 if begun and chain.step[state] == step else 1 :]:
                    weights[ahead] += chance * share * weight
                    ahead = chain.targets[0, ahead]
            state += 1

    def _starts_anywhere(self, lane: int) -> Floats:
        if lane not in self._anywhere:
            entries = self._entries(lane)
            shown = entries * self._shown
            self._anywhere[lane] = (1 - _SHOWN_SHARE) * entries / entries.sum()
            self._anywhere[lane] += _SHOWN_SHARE * shown / max(shown.sum(), 1e-9)
        return self._anywhere[lane]

    def _entries(self, lane: int, first: int = 0, stop: int | None = None) -> Floats:
        same_hands = self._chain.lane[first:stop] == lane
        return self._entry[first:stop] * np.where(
            same_hands, 1, self._parameters.other_hands_weight
        )
