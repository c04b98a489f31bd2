"""Gathers strikes into chords, and says how far each note of them would surprise in any music.

Every key has its scales, its repeated notes and its Alberti basses, and some passage of a score has
them too, at some distance. So a note is evidence only as far as the notes before it did not
foretell it.
"""

import math
from collections.abc import Container
from dataclasses import dataclass

import numpy as np

from turnleaf.arrays import Floats, Ints
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.strikes import Strikes
from turnleaf.pitch import KEYS

_FAINT_SHARE = 0.35  # of the chord's strongest strike: fainter ones are left out
_CLEAR_SHARE = 0.7  # ... and stronger ones may be its top note
OVERTONES = (12, 19, 24, 28, 31, 36)  # semitones up
_OVERTONE_SHARE = 0.3  # what a strike counts for, if it may be one of another
_TOGETHER_FRAMES = 5  # a chord this soon after another may be the rest of it
_HEARD_CHANCE = 0.8  # of a written note
_THICKNESS_POWER = 0.35  # a chord's notes go together, so that four are not worth four times one
# The chance of a key in any music is the sum of these.
_ANY_KEY = 0.025
_LATELY, _LATELY_STRIKES = 0.45, 12.0  # times its share of so many strikes
_BY_STEP, _BY_SCALE = 0.05, 0.15  # within a tone of the last top note; more, if that goes on a run
_AS_BEFORE = 0.3  # it came next, when that top note was last heard


@dataclass(frozen=True)
class Chord:
    began: int  # the frame
    gap: int  # frames since the one before began
    is_hasty: bool  # so soon that it may be the rest of that one
    keys: Ints
    amounts: Floats  # up to 1
    top: int  # the highest clear key
    strength: float  # the greatest amount
    weight: float  # what the evidence of each note counts for
    worth: Floats  # log odds for each key, of a place that has it against any music


class Chords:
    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters
        self.now = 0
        self._struck: dict[int, float] = {}
        self._began: int | None = None
        self._last_began = -(10**6)
        self._last: dict[int, float] = {}
        self._lately = np.zeros(KEYS)
        self._top = self._stride = 0
        self._sequels: dict[int, list[int]] = {}

    def hear(self, strikes: Strikes) -> Chord | None:
        """Is given every frame, and gives a chord in the frame that ends it."""
        parameters = self._parameters
        self.now += 1
        if self._began is None:
            if strikes.total < parameters.least_chord / 2:
                return None
            self._began = self.now
        for key, amount in zip(strikes.keys.tolist(), strikes.amounts.tolist(), strict=True):
            self._struck[key] = self._struck.get(key, 0.0) + amount
        if self.now - self._began + 1 < parameters.chord_frames:
            return None
        struck, began, self._struck, self._began = self._struck, self._began, {}, None
        strength = min(max(struck.values(), default=0.0), 1.0)
        if strength < parameters.least_chord:
            return None
        kept = {k: min(a, 1.0) for k, a in struck.items() if a > _FAINT_SHARE * strength}
        return self._describe(began, kept, strength)

    def _describe(self, began: int, struck: dict[int, float], strength: float) -> Chord:
        gap, self._last_began = began - self._last_began, began
        is_hasty = gap <= _TOGETHER_FRAMES
        ringing = self._last if is_hasty else {}
        self._last, sounding = struck, ringing | struck
        struck = {
            key: amount * (_OVERTONE_SHARE if key in ringing or _is_overtone(key, sounding) else 1)
            for key, amount in struck.items()
        }
        total, clear = sum(struck.values()), _CLEAR_SHARE * max(struck.values())
        top = max(key for key, amount in struck.items() if amount > clear)
        worth = [a * math.log(_HEARD_CHANCE / self._chance(k, total)) for k, a in struck.items()]
        keys, amounts = np.array(list(struck)), np.array(list(struck.values()))
        self._lately *= math.exp(-total / _LATELY_STRIKES)
        self._lately[keys] += amounts
        self._sequels[self._top] = list(struck)
        self._top, self._stride = top, top - self._top
        weight = max(total, 1.0) ** -_THICKNESS_POWER
        return Chord(began, gap, is_hasty, keys, amounts, top, strength, weight, np.array(worth))

    def _chance(self, key: int, total: float) -> float:
        chance = (_ANY_KEY + _LATELY * self._lately.item(key) / _LATELY_STRIKES) * max(total, 1.0)
        if abs(stride := key - self._top) <= 2:
            chance += _BY_STEP + _BY_SCALE * (0 < stride * self._stride <= 4)
        if key in self._sequels.get(self._top, ()):
            chance += _AS_BEFORE
        return min(chance, _HEARD_CHANCE)


def _is_overtone(key: int, sounding: Container[int]) -> bool:
    return any(key - interval in sounding for interval in OVERTONES)
