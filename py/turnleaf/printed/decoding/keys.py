"""The key, along the whole piece. All the staves have one key, but for those that transpose."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.printed.decoding.aligning import Placed
from turnleaf.printed.decoding.clefs import CLEFS
from turnleaf.printed.decoding.drafts import LineDraft
from turnleaf.printed.decoding.key_signs import MOST_SHARPS, key_costs, log_odds
from turnleaf.printed.decoding.paths import Occasion, cheapest_path
from turnleaf.printed.decoding.timelines import Timeline
from turnleaf.printed.page import Kind

# By the sharps that an instrument's signature has over the others', the semitones that it sounds
# from what is written: those in B flat, E flat (as the alto saxophone), F and A.
TRANSPOSITIONS = {2: -2, 3: -9, 1: -7, -3: -3}

_KEYS = np.arange(-MOST_SHARPS, MOST_SHARPS + 1)
_SIGN_COST = 0.05  # for each sign of the first key, which settles it where none is seen
_UNANNOUNCED_COST = 4.5  # for each staff, of a line's opening in another key than the last ended in
_NEW_SECTION_COST = 2.0  # the same after a double barline, and of a change that is shown at one
_PLAIN_BARLINE_COST = 4.0
_MID_BAR_COST = 9.0
_UNSEEN_COST = 7.0  # of a change at a double barline, none of whose signs was found
_BARLINE_SPACES = 6.0  # leaves room for a clef between a barline and the key
_DOUBTFUL_COST = 2.0  # for each staff, by which another key fits the opening better
_TRANSPOSING_SHARE = 0.7  # of a staff's lines, on which its key must differ alike

Clefs = Sequence[Timeline[str]]  # a line's, by staff


def find_extra_sharps(
    lines: Sequence[LineDraft], clefs: Sequence[Clefs], numbers: Sequence[Sequence[int]]
) -> dict[int, int]:
    """By the number of each staff that transposes, the sharps that it has over the lowest."""
    differences: dict[int, Counter[int]] = defaultdict(Counter)
    for line, own, staves in zip(lines, clefs, numbers, strict=True):
        if line.staff_count > 2:  # two staves are mostly a keyboard's
            seen = [_opening(line, staff, own).argmin() for staff in range(line.staff_count)]
            for number, key in zip(staves[:-1], seen, strict=False):
                differences[number][int(key - seen[-1])] += 1
    return {
        number: extra
        for number, counts in differences.items()
        for extra, count in counts.most_common(1)
        if extra in TRANSPOSITIONS and count >= max(_TRANSPOSING_SHARE * counts.total(), 2)
    }


def read_keys(
    lines: Sequence[LineDraft], clefs: Sequence[Clefs], extras: Sequence[Sequence[int]]
) -> list[Timeline[int]]:
    """By line, the sounding key. `extras` has each staff's extra sharps."""
    occasions: list[list[tuple[float, Occasion]]] = []
    is_new = True
    for line, own, extra in zip(lines, clefs, extras, strict=True):
        costs = _together([_opening(line, staff, own) for staff in range(len(own))], extra)
        surprise = _NEW_SECTION_COST if is_new else _UNANNOUNCED_COST * line.staff_count
        shown = [(s[0].at, _change(line, s, own, extra)) for s in line.signatures.later_keys]
        unseen = Occasion(np.zeros(len(_KEYS)), np.full(len(_KEYS), _UNSEEN_COST))
        doubles = [(s.right, unseen) for s in line.spans[:-1] if s.closing.closes_section]
        within = sorted(shown + doubles, key=lambda pair: pair[0])
        occasions.append([(0.0, Occasion(costs, costs + surprise)), *within])
        is_new = line.spans[-1].closing.closes_section
    every = [occasion for own_line in occasions for _, occasion in own_line]
    path = iter(cheapest_path(_SIGN_COST * np.abs(_KEYS), every))
    timelines = []
    for line, ((_, opening), *within) in zip(lines, occasions, strict=True):
        state = next(path)
        misfit = float(opening.staying[state] - opening.staying.min()) / line.staff_count
        is_shown = any(line.signatures.clefs)
        timelines.append(Timeline(int(_KEYS[state]), is_shown, misfit > _DOUBTFUL_COST))
        for at, _ in within:
            timelines[-1].change(at, int(_KEYS[next(path)]))
    return timelines


def written_key(sounding: int, extra: int) -> int:
    """Past seven signs, it is written as its enharmonic twin."""
    key = sounding + extra
    return key - 12 * (key > MOST_SHARPS) + 12 * (key < -MOST_SHARPS)


def _opening(line: LineDraft, staff: int, clefs: Clefs) -> Floats:
    signs = [sign for sign in line.signatures.key if sign.staff == staff]
    middle = CLEFS[clefs[staff].first].middle
    return key_costs(signs, middle, is_cropped=not clefs[staff].is_shown)


def _together(by_staff: Sequence[Floats], extras: Sequence[int]) -> Floats:
    total = np.zeros(len(_KEYS))
    for costs, extra in zip(by_staff, extras, strict=True):
        total += (
            costs[[written_key(k, extra) + MOST_SHARPS for k in _KEYS.tolist()]] if extra else costs
        )
    return total


def _change(line: LineDraft, signs: list[Placed], clefs: Clefs, extras: Sequence[int]) -> Occasion:
    at = signs[0].at
    by_staff = [
        key_costs([s for s in signs if s.staff == staff], CLEFS[own.value_at(signs[-1].at)].middle)
        for staff, own in enumerate(clefs)
    ]
    costs = _together(by_staff, extras)
    naturals = sum(max(log_odds(s.chance), 0.0) for s in signs if s.kind is Kind.KEY_NATURAL)
    barlines = (b for span in line.spans for b in (span.opening, span.closing) if b.chance)
    near = [barline for barline in barlines if abs(barline.at - at) < _BARLINE_SPACES]
    if any(barline.closes_section for barline in near):
        surprise = _NEW_SECTION_COST
    else:
        surprise = _PLAIN_BARLINE_COST if near else _MID_BAR_COST
    return Occasion(np.minimum(costs, 0.0), costs - naturals + surprise)
