"""Where a player who has stopped, or been lost, is likely to start again."""

import numpy as np

from turnleaf.arrays import Bools, Floats
from turnleaf.following.tempo.chain import Chain
from turnleaf.following.tempo.parameters import Parameters

_BARS_BACK, _BARS_FORWARD = 16, 4  # the furthest that counts as nearby
_STEPS_BACK = 40  # the furthest that a player goes back with hardly a pause, but to an old start
_RESUME_WEIGHTS = (0.2, 0.65, 0.1, 0.05)  # the last note set played, and the three after it
_SHOWN_SHARE = 0.3  # of starts that are neither a resumption nor nearby: the page can be seen
_INVITED_SHARE = 0.5  # of starts after a turn by hand, when the old place may still be meant
_TOP_SHARE = 0.4  # of those, at the page's first note
_OVERRULED_SHARE = 1e-3  # left to the old place when the page was turned away from it
OVERRULED = 1e-5  # what is left of a hypothesis when the player turns the page away from it


def welcome_states(chain: Chain, bars: range) -> Bools:
    """Those from which a player has reason to turn to these bars."""
    itinerary = chain.itinerary
    leads = np.array([itinerary.leads_to(visit, bars) for visit in range(len(itinerary.visits))])
    leads[1:] |= leads[:-1]  # turning back for a last look at what has just been played
    welcome: Bools = leads[chain.visit]
    return welcome


class Starts:
    def __init__(self, chain: Chain, parameters: Parameters) -> None:
        self._chain, self._parameters = chain, parameters
        same_hands = chain.lane == np.arange(len(chain.lanes))[:, None]
        # (the lane that is being played, states)
        self._entries: Floats = np.where(same_hands, 1, parameters.other_hands_weight)
        self._entries *= np.where(chain.starts_bar, 1, parameters.mid_bar_weight)
        steps = np.arange(len(chain.itinerary.steps) + 1)
        self._first_states: list[int] = chain.step.searchsorted(steps).tolist()
        self._recency: Floats = np.exp(-np.arange(_STEPS_BACK + 1) / parameters.retry_steps)
        bars = np.arange(-_BARS_BACK, _BARS_FORWARD + 1)
        self._nearness = np.exp(
            np.minimum(bars / parameters.back_bars, -bars / parameters.forward_bars)
        )
        self._shown: Bools = np.ones(chain.size, dtype=np.bool_)
        self._anywhere: dict[int, Floats] = {}
        self._invitation: Floats | None = None
        self._welcome: Bools = self._shown
        self._afresh_for: tuple[int, int] | None = None
        self._nearby, self._weights = slice(0), np.zeros(0)

    def show(self, bars: range) -> None:
        self._shown = (self._chain.bar >= bars.start) & (self._chain.bar < bars.stop)
        self._anywhere.clear()
        self._invitation = self._afresh_for = None

    def invite(self, welcome: Bools, lane: int) -> None:
        """The player has turned to the shown page. From `welcome` states, it is no new start."""
        entries = self._entries[lane] * self._shown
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
        lane, step = chain.lane.item(anchor), chain.step.item(anchor)
        if self._invitation is not None:
            kept = 1 - _INVITED_SHARE if self._welcome[anchor] else _OVERRULED_SHARE
            weights += chance * (1 - kept) * self._invitation
            chance *= kept
        chance /= 1 + parameters.resume_weight + parameters.elsewhere_weight
        weights += chance * self._afresh(chain.visit.item(anchor), lane)

        state, waiting = self._first_states[step], set(range(len(chain.lanes)))
        while waiting and state < self._nearby.stop:
            if (its_lane := chain.lane.item(state)) in waiting:
                waiting.remove(its_lane)
                share = chance * parameters.resume_weight
                share *= 1 if its_lane == lane else parameters.other_hands_weight
                ahead, is_played = state, begun and chain.step.item(state) == step
                for weight in _RESUME_WEIGHTS[not is_played :]:
                    weights[ahead] += share * weight
                    ahead = chain.targets.item(0, ahead)
            state += 1

    def add_retries(self, weights: Floats, chance: float, anchor: int) -> None:
        """Share out `chance` among the note sets that have just been played."""
        chain, step = self._chain, self._chain.step.item(anchor)
        first, stop = self._first_states[max(step - _STEPS_BACK, 0)], self._first_states[step + 1]
        recent = self._recency[step - chain.step[first:stop]]
        recent *= self._entries[chain.lane.item(anchor), first:stop]
        weights[first:stop] += recent * (chance / sum(recent.tolist()))

    def add_at(self, weights: Floats, chance: float, step: int, anchor: int) -> None:
        """A start at this step, with everything or with the hands that are playing at `anchor`."""
        lanes, other_hands = self._chain.lane, self._parameters.other_hands_weight
        for state in range(self._first_states[step], self._first_states[step + 1]):
            is_likely = lanes.item(state) in (0, lanes.item(anchor))
            weights[state] += chance * (1 if is_likely else other_hands)

    def likeliest_origin(self, step: int) -> int:
        """Of a new start that came to light at this step, which may be its second or third."""
        steps = range(step, max(step - 3, -1), -1)
        return next((s for s in steps if self._chain.starts_bar[self._first_states[s]]), step)

    def _afresh(self, visit: int, lane: int) -> Floats:
        """The weights of starts that are nearby or elsewhere. They change only once a bar."""
        if self._afresh_for != (visit, lane):
            visits, entries = self._chain.visit, self._entries[lane]
            reach = visit - _BARS_BACK, visit + _BARS_FORWARD + 1
            self._nearby = slice(*visits.searchsorted(reach).tolist())
            nearby = self._nearness[visits[self._nearby] - reach[0]] * entries[self._nearby]
            self._weights = self._parameters.elsewhere_weight * self._starts_anywhere(lane)
            self._weights[self._nearby] += nearby / nearby.sum()
            self._afresh_for = visit, lane
        return self._weights

    def _starts_anywhere(self, lane: int) -> Floats:
        if lane not in self._anywhere:
            entries = self._entries[lane]
            shown = entries * self._shown
            self._anywhere[lane] = (1 - _SHOWN_SHARE) * entries / entries.sum()
            self._anywhere[lane] += _SHOWN_SHARE * shown / max(shown.sum(), 1e-9)
        return self._anywhere[lane]
