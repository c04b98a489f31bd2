"""How well a staff's signs fit each key. Where they stand depends on the clef."""

import math
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.printed.decoding.aligning import Placed
from turnleaf.printed.page import Kind

MOST_SHARPS = 7  # arrays have an entry for each key, from seven flats to seven sharps
SHARPENED = (3, 0, 4, 1, 5, 2, 6)  # letters, from 0 for C, in the order of a signature's sharps

_MISSED, _SUREST = 0.08, 0.97  # the least and the most chance that a sign is given
_NEXT_STEP_SHARE = 0.4  # of its chance, for a sign that is found a step out


def key_costs(signs: Sequence[Placed], middle: int, *, is_cropped: bool = False) -> Floats:
    """Against there being no signs. `middle` is the degree of the staff's middle line."""
    sides = []
    for kind, letters in ((Kind.KEY_FLAT, SHARPENED[::-1]), (Kind.KEY_SHARP, SHARPENED)):
        chances = [0.0] * 7
        for sign in signs:
            if sign.kind is kind:
                for miss, share in ((0, 1.0), (-1, _NEXT_STEP_SHARE), (1, _NEXT_STEP_SHARE)):
                    letter = (middle + sign.step + miss) % 7
                    chances[letter] = max(chances[letter], share * sign.chance)
        exact = {(middle + sign.step) % 7 for sign in signs if sign.kind is kind}
        spare = exact - set(letters[: len(exact)])  # only such a sign can be one that is a step out
        costs, is_hidden = [], is_cropped
        for letter in letters:
            is_hidden = is_hidden and letter not in exact
            chance = chances[letter] if spare or letter in exact else 0.0
            costs.append(0.0 if is_hidden and (exact or not signs) else -log_odds(chance))
        sides.append(list(accumulate(costs)))
    return np.array([*reversed(sides[0]), 0.0, *sides[1]])


def log_odds(chance: float) -> float:
    chance = min(max(chance, _MISSED), _SUREST)
    return math.log(chance / (1 - chance))


def alterations(sharps: int) -> list[int]:
    """By letter, in semitones."""
    altered = SHARPENED[:sharps] if sharps >= 0 else SHARPENED[sharps:]
    return [(letter in altered) * (1 if sharps > 0 else -1) for letter in range(7)]
