"""SPSA (Spall 1992): a step follows one trial with every number nudged, and then the other way.

So a step costs two trials however many numbers there are. They move in *nudges* from where they
began, on a log scale, or a logit scale for those that must stay below 1.
"""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import fields, replace

import numpy as np
from numpy.random import Generator

from training.tuning.subject import Dataclass, Numbers
from turnleaf.arrays import Floats

_BELOW_ONE = ("chance", "share", "confidence")
_NUDGE = 0.2
_RARE_NEPERS = 1.5  # a rare event's chance is nudged once more for each of these below 1
_WANDER_NUDGES = 0.8  # how far chance alone would move a number, if each step's losses differ by 1
_SURE_WANDERS = 1.4  # about one idle number in ten goes this many times as far as is usual
_MOST_DIFFERENCE = 3.0  # points: one lucky turn must not throw every number


def search(
    start: Numbers,
    loss: Callable[[Numbers, int], float],
    losses: Sequence[float],
    random: Generator,
    *,
    fixed: Collection[str],
    steps: int,
) -> Numbers:
    """`loss` is for the trial with that index, and `losses` are each trial's at the start.

    A number is left as it was unless it has moved further than chance would have moved it.
    """
    names = searched(start, fixed)
    interest = np.sqrt(np.array(losses) + 0.3)  # a take that is followed perfectly says little
    rate = _WANDER_NUDGES / math.sqrt(steps)
    place, wander = np.zeros(len(names)), 0.0
    later_places = []
    for step in range(steps):
        trial = int(random.choice(len(losses), p=interest / interest.sum()))
        signs = random.choice((-1.0, 1.0), len(names))
        up, down = (loss(_moved(start, names, place + way), trial) for way in (signs, -signs))
        move = rate * min(max(up - down, -_MOST_DIFFERENCE), _MOST_DIFFERENCE)
        place = place - move * signs
        wander += move**2
        if 3 * (step + 1) > 2 * steps:
            later_places.append(place)
    place = np.mean(later_places, axis=0)
    found = _moved(start, names, place)
    chosen = [
        name for name, far in zip(names, place**2 > _SURE_WANDERS**2 * wander, strict=True) if far
    ]
    return replace(start, **{name: float(f"{getattr(found, name):.2g}") for name in chosen})


def searched(parameters: Dataclass, fixed: Collection[str]) -> list[str]:
    values = {field.name: getattr(parameters, field.name) for field in fields(parameters)}
    return [n for n, v in values.items() if isinstance(v, float) and v > 0 and n not in fixed]


def _moved(start: Numbers, names: Sequence[str], nudges: Floats) -> Numbers:
    values = {}
    for name, count in zip(names, nudges.tolist(), strict=True):
        value = getattr(start, name)
        moved = value * math.exp(count * _NUDGE * max(1, -math.log(value) / _RARE_NEPERS))
        values[name] = moved / (moved + 1 - value) if name.endswith(_BELOW_ONE) else moved
    return replace(start, **values)
