"""The cheapest account of something that seldom changes: a clef, a key or a metre (Viterbi)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from turnleaf.arrays import Floats


class Occasion(NamedTuple):
    """A place where it may change. The costs are by the state that holds afterwards."""

    staying: Floats
    changing: Floats


def cheapest_path(first_costs: Floats, occasions: Sequence[Occasion]) -> list[int]:
    """The state after each occasion."""
    costs, states = first_costs, np.arange(len(first_costs))
    sources = []
    for staying, changing in occasions:
        best, second = costs.argsort(kind="stable")[:2]
        other = np.where(states == best, second, best)
        stayed, changed = costs + staying, costs[other] + changing
        sources.append(np.where(stayed <= changed, states, other))
        costs = np.minimum(stayed, changed)
    path = [int(costs.argmin())]
    for source in reversed(sources):
        path.append(int(source[path[-1]]))
    return path[-2::-1]
