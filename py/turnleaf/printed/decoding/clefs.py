"""Each staff's clefs, along the whole piece.

Each line restates the clef, so a change that was missed or imagined is shown up by the next line.
"""

import math
from collections.abc import Container, Sequence
from typing import NamedTuple

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.printed.decoding.aligning import SURE, Placed
from turnleaf.printed.decoding.drafts import LineDraft
from turnleaf.printed.decoding.key_signs import key_costs
from turnleaf.printed.decoding.lost_clefs import find_lost_clef
from turnleaf.printed.decoding.paths import Occasion, cheapest_path
from turnleaf.printed.decoding.timelines import Timeline
from turnleaf.printed.page import Kind


class Clef(NamedTuple):
    kind: Kind
    step: int
    middle: int  # the degree of the middle line: degrees are white keys, from 0 for C0
    rarity: float  # a cost


CLEFS = {
    "treble": Clef(Kind.G_CLEF, -2, 34, 0.0),
    "bass": Clef(Kind.F_CLEF, 2, 22, 0.0),
    "alto": Clef(Kind.C_CLEF, 0, 28, 1.0),
    "tenor": Clef(Kind.C_CLEF, 2, 26, 1.0),
    "treble-8": Clef(Kind.G_CLEF, -2, 27, 1.0),
    "soprano": Clef(Kind.C_CLEF, -4, 32, 2.0),
    "mezzo": Clef(Kind.C_CLEF, -2, 30, 3.0),
    "baritone": Clef(Kind.C_CLEF, 4, 24, 3.0),
}
_NAMES = tuple(CLEFS)
_RARITIES = np.array([clef.rarity for clef in CLEFS.values()])

_FAINTEST, _SUREST = 0.004, 0.985  # the least and the most chance that a clef is given
_NEXT_STEP_SHARE = 0.4  # of its chance, for a clef that is found a step out
_UNANNOUNCED_COST = 3.5  # of a line's opening with another clef than the last one ended with
_RESTATED_COST = 2.0  # of a clef, within a line, that changes nothing
_KEY_WEIGHT, _MOST_KEY_COST = 0.4, 3.0  # for where the key's signs stand
_UNUSUAL_COST = 0.5  # of beginning in another clef than the staff's usual one


def read_clefs(
    lines: Sequence[LineDraft], numbers: Sequence[tuple[int, ...]], gaps: Container[int]
) -> list[list[Timeline[str]]]:
    """By line and staff. `numbers` gives each staff's number in the whole score.

    `gaps` has the indices of the lines that come after a page that is not read.
    """
    clefs: list[list[Timeline[str]]] = [[] for _ in lines]
    count = max((own[-1] + 1 for own in numbers), default=0)
    for number in range(count):
        shown = [index for index, own in enumerate(numbers) if number in own]
        staff = [(lines[index], numbers[index].index(number)) for index in shown]
        usual = "bass" if 0 < number == count - 1 else "treble"
        for index, timeline in zip(shown, _read_staff(staff, usual), strict=True):
            clefs[index].append(timeline)
    for index, line in enumerate(lines[:-1]):
        goes_on = index + 1 not in gaps and not line.spans[-1].closing.closes_section
        if goes_on and numbers[index] == numbers[index + 1]:
            _restore_lost(line, clefs[index], clefs[index + 1])
    return clefs


def _restore_lost(
    line: LineDraft, clefs: Sequence[Timeline[str]], following: Sequence[Timeline[str]]
) -> None:
    for staff, (own, after) in enumerate(zip(clefs, following, strict=True)):
        if own.last != after.first:
            own.is_doubtful = True
            since = own.changes[-1][0] if own.changes else 0.0
            rise = CLEFS[after.first].middle - CLEFS[own.last].middle
            if at := find_lost_clef(line, staff, since, rise):
                own.change(at, after.first)


def _read_staff(staff: Sequence[tuple[LineDraft, int]], usual: str) -> list[Timeline[str]]:
    """`staff` gives each line that it is on, and its index there."""
    occasions = []
    later = [[c for c in line.signatures.later_clefs if c[0].staff == i] for line, i in staff]
    for (line, index), changes in zip(staff, later, strict=True):
        costs = opening_costs(line, index)
        occasions += [
            Occasion(costs, costs + _UNANNOUNCED_COST + _RARITIES),
            *map(_change, changes),
        ]
    first = _RARITIES + _UNUSUAL_COST * (np.array(_NAMES) != usual)
    path = iter(cheapest_path(first, occasions))
    timelines: list[Timeline[str]] = []
    for (line, index), changes in zip(staff, later, strict=True):
        state, seen = next(path), _chances(line.signatures.clefs[index])
        timeline = Timeline(_NAMES[state], bool(seen.max() > SURE))
        timeline.is_doubtful = timeline.is_shown and bool(seen[state] < seen.max() / 2)
        for change in changes:
            timeline.change(change[0].at, _NAMES[next(path)])
        timelines.append(timeline)
    return timelines


def opening_costs(line: LineDraft, staff: int) -> Floats:
    """By clef, from the clef itself and from where the key's signs stand."""
    costs: Floats = -np.log(_chances(line.signatures.clefs[staff]))
    if signs := [sign for sign in line.signatures.key if sign.staff == staff]:
        cropped = not line.signatures.clefs[staff]
        fits = np.array(
            [key_costs(signs, c.middle, is_cropped=cropped).min() for c in CLEFS.values()]
        )
        costs += np.minimum(_KEY_WEIGHT * (fits - fits.min()), _MOST_KEY_COST)
    return costs - float(costs.min())


def _change(readings: Sequence[Placed]) -> Occasion:
    chances = _chances(readings)
    imagined = -math.log(1 - chances.max())
    return Occasion(
        np.minimum(imagined, _RESTATED_COST - np.log(chances)), _RARITIES - np.log(chances)
    )


def _chances(readings: Sequence[Placed]) -> Floats:
    chances = [_FAINTEST] * len(CLEFS)
    for reading in readings:
        for index, (name, clef) in enumerate(CLEFS.items()):
            if clef.kind is reading.kind:
                chance = reading.chance * _NEXT_STEP_SHARE ** abs(reading.step - clef.step)
                if clef.kind is Kind.G_CLEF:
                    lowered = reading.trait("octave_down")
                    chance *= lowered if name == "treble-8" else 1 - lowered
                chances[index] = min(max(chances[index], chance), _SUREST)
    return np.array(chances)
