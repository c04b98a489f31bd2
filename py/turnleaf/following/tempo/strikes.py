"""The network's chances -> strikes: each note once, in the frames in which it comes to light."""

from dataclasses import dataclass

import numpy as np

from turnleaf.arrays import Floats, Ints
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.hearing.note_network import FRESH, STRUCK
from turnleaf.pitch import KEYS

_MOST_AMOUNT = 8.0  # in a frame: a forearm on the keys is no stronger evidence than a big chord
_CERTAIN = 0.85  # such a strike is no guess, and is never taken back


@dataclass(frozen=True)
class Strikes:
    """One frame's news. Over a few frames, a key's amounts add up to 1 for a certain note."""

    keys: Ints
    amounts: Floats  # negative where an earlier guess is taken back
    total: float
    size: float  # the total without signs
    sure_total: float  # with each amount weighted by its key's chance


NO_STRIKES = Strikes(np.zeros(0, dtype=np.intp), np.zeros(0), 0.0, 0.0, 0.0)


def certain_strikes(keys: Ints) -> Strikes:
    return _limited(keys, np.ones(len(keys)), np.ones(len(keys)))


class StrikeCounter:
    """What was "fresh" a frame ago is "struck" now, so only the difference between them is news.

    An attack's first milliseconds are a click that could be any key. Taking those guesses back
    as the pitch comes clear keeps them from adding up to false notes.
    """

    def __init__(self, parameters: Parameters) -> None:
        self._faint, self._least = parameters.faint_chance, parameters.least_strike
        self._scale = 1 / np.log1p(1 / parameters.faint_chance)
        self._known: Floats = np.zeros(KEYS)
        self._counted: Floats | None = None

    def count(self, chances: Floats) -> Strikes:
        if chances is self._counted:  # the ear repeats itself only while nothing is struck
            return NO_STRIKES
        self._counted = chances
        strengths = np.log1p(chances[: FRESH + 1] / self._faint) * self._scale
        news = strengths[STRUCK] - self._known
        np.maximum(news, 0.0, out=news, where=self._known > _CERTAIN)
        self._known = strengths[FRESH]
        keys = (np.abs(news) > self._least).nonzero()[0]
        return _limited(keys, news[keys], chances[STRUCK][keys]) if len(keys) else NO_STRIKES


def _limited(keys: Ints, amounts: Floats, chances: Floats) -> Strikes:
    listed = amounts.tolist()  # for a handful of numbers, Python's sum is quicker than numpy's
    total, size = sum(listed), sum(map(abs, listed))
    if total > _MOST_AMOUNT:
        amounts, total = amounts * (_MOST_AMOUNT / total), _MOST_AMOUNT
    return Strikes(keys, amounts, total, size, float(amounts.dot(chances)))
