"""Finds the beat and the rhythm together, in playing that kept to no metronome.

A hidden Markov model, with one step for each onset. A state is a tempo, the number of parts that
the beat is cut into, and which of them is struck. The likeliest path trades how well a rhythm fits
the timing against how plain it is. Costs are negative log-probabilities.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np

from turnleaf.arrays import Floats, Ints

# What it costs to cut a beat into so many parts.
_SIMPLE = {1: 0.6, 2: 0.6, 4: 0.8, 3: 1.6, 6: 2.6, 8: 3.5}
_COMPOUND = {1: 0.6, 3: 0.4, 6: 1.7, 2: 3.0}
_CHANGE_COST = 0.7  # to cut a beat otherwise than the last
_CHANGE_OF_KIND_COST = 2.0  # ... and from twos to threes, or back
_EMPTY_PART_COST = 0.9
_EMPTY_BEAT_COST = 2.5  # when a later part of it is struck
_LONGEST_BEATS = 4  # a longer wait is measured afterwards
_JITTER_SECONDS = 0.018
_RUBATO = 0.1  # of one length, beyond the change of tempo
_DRIFT = 0.07  # of the tempo, in a second
_USUAL_BEAT_SECONDS = 0.7
_USUAL_PULL = 1.0  # towards that, for each onset
_OWN_PULL = 4.0  # towards the piece's own tempo, once that is known
_ACCENT_WEIGHT = 1.3  # higher puts accents on beats, at the price of the timing
_TOGETHER_COST = 2.5  # to take an onset as one with the next: a spread chord, or a grace note
_TOGETHER_SECONDS, _TOGETHER_BEATS = 0.05, 0.07  # how far apart those usually are: the longer
_TEMPO_STEP = 0.045
_TRIAL_ONSETS = 400
_COMPOUND_COST = 0.04  # for each onset: simple time is the commoner
_MOST_TRIPLETS = 0.75  # the share of onsets between the beats, above which time is compound
_MOST_SHORT = 0.25  # the share of lengths under a sixteenth, above which the beat is halved
_OPENING_WEIGHT = 4.0  # for starting on a beat


@dataclass(frozen=True)
class Pulse:
    beats: list[Fraction]  # for each onset; they never go back, and may be equal
    is_compound: bool
    beat_seconds: float  # the median
    cost: float


def find_pulse(seconds: Floats, accents: Floats, progress: Callable[[float], None]) -> Pulse:
    """`accents` say how much each onset stands out, in standard deviations."""
    # A weak note on a beat is common, but a strong one off it is rare.
    accents = np.maximum(accents, -0.4) * np.sqrt(np.clip(accents, 1, 3))
    accents -= accents.mean()  # or the more beats there were, the better
    first = max((len(seconds) - _TRIAL_ONSETS) // 2, 0)
    trial = slice(first, first + _TRIAL_ONSETS)
    wide = np.arange(-0.85, 0.85, _TEMPO_STEP)
    simple, compound = (
        _decode(seconds[trial], accents[trial], pace, wide, _USUAL_PULL, is_compound=is_compound)
        for pace, is_compound in ((_USUAL_BEAT_SECONDS, False), (1.5 * _USUAL_BEAT_SECONDS, True))
    )
    best = compound if compound.cost + _COMPOUND_COST * len(simple.beats) < simple.cost else simple
    pace, steps = best.beat_seconds, np.diff(np.array(best.beats, dtype=float))
    cuts = [beat.denominator for beat in best.beats if beat.denominator > 1]
    is_compound = best.is_compound or sum(cut % 3 == 0 for cut in cuts) > _MOST_TRIPLETS * len(cuts)
    if not is_compound and ((steps > 0) & (steps < 0.2)).sum() > _MOST_SHORT * len(steps):
        pace /= 2  # the same rhythm in longer notes is easier to read
    near = np.arange(-0.5, 0.65, _TEMPO_STEP)
    return _decode(
        seconds, accents, pace, near, _OWN_PULL, is_compound=is_compound, progress=progress
    )


@dataclass(frozen=True)
class _Rhythms:
    """Steps are indexed by [beats crossed, state before, state after]."""

    states: list[tuple[int, int]]  # parts, and which
    costs: Floats
    lengths: Floats  # each one that a step may have, in beats
    length_of: Ints
    weights: Floats  # of each state in the metre


@cache
def _rhythms(*, is_compound: bool) -> _Rhythms:
    cuts = _COMPOUND if is_compound else _SIMPLE
    states = [(parts, part) for parts in cuts for part in range(parts)]
    parts, part = np.array(states).T
    crossed = np.arange(_LONGEST_BEATS + 1)[:, None, None]
    before, struck = parts[:, None], part[:, None]
    differs = (before != parts) * _CHANGE_COST
    differs += (
        ((before % 3 == 0) != (parts % 3 == 0)) * (before > 1) * (parts > 1) * _CHANGE_OF_KIND_COST
    )
    onward = (
        _EMPTY_PART_COST * (before - 1 - struck + np.maximum(part - 1, 0))
        + _EMPTY_BEAT_COST * (part > 0)
        + np.array([cuts[count] for count in parts])
        + differs
        + cuts[1] * (crossed - 1)
    )
    within = np.where(part > struck, _EMPTY_PART_COST * (part - struck - 1), _TOGETHER_COST)
    within = np.where((before == parts) & (part >= struck), within, np.inf)
    steps = np.maximum(crossed + part / parts - struck / before, 0).round(6)
    lengths, length_of = np.unique(steps, return_inverse=True)
    weights = np.where(part == 0, 1.0, 0.35 * (part * (3 if is_compound else 2) % parts == 0))
    costs = np.where(crossed > 0, onward, within)
    return _Rhythms(states, costs, lengths, length_of.reshape(steps.shape), weights)


def _decode(
    seconds: Floats,
    accents: Floats,
    beat_seconds: float,
    span: Floats,
    pull: float,
    *,
    is_compound: bool,
    progress: Callable[[float], None] = lambda done: None,
) -> Pulse:
    """The likeliest path. `span` has the logarithms of the beats to try, over `beat_seconds`."""
    rhythms = _rhythms(is_compound=is_compound)
    count, paces = len(rhythms.states), beat_seconds * np.exp(span)
    expected = rhythms.lengths[:, None] * paces
    spread = np.hypot(_JITTER_SECONDS, _RUBATO * expected)
    spread[0] = np.maximum(_TOGETHER_SECONDS, _TOGETHER_BEATS * beat_seconds)
    changes, strays = np.abs(span[:, None] - span), pull * span**2
    totals = np.zeros((count, len(span)))
    totals += strays - _OPENING_WEIGHT * rhythms.weights[:, None]
    ways = np.zeros((len(seconds), count, len(span)), dtype=np.uint16)
    tempi = np.arange(len(span))
    for index, gap in enumerate(np.diff(seconds).tolist(), 1):
        progress(index / len(seconds))
        drift = _DRIFT * min(max(gap, 0.05), 4) ** 0.5
        drifted = totals[:, :, None] + changes / drift
        earlier, totals = drifted.argmin(1), drifted.min(1)
        misses = (np.minimum(gap, _LONGEST_BEATS * paces) - expected) / spread
        timing = 2.5 * np.log1p(misses**2 / 4) + np.log(spread)  # Student's t: a pause is no ruin
        timing[0] = misses[0] ** 2 / 2 + np.log(spread[0])
        reach = min(int(1.3 * gap / paces[0]) + 2, _LONGEST_BEATS + 1)
        steps = timing[rhythms.length_of[:reach]]
        steps += rhythms.costs[:reach, :, :, None]
        steps += totals[:, None, :]
        steps = steps.reshape(reach * count, count, len(span))
        best = steps.argmin(0)
        ways[index] = best * len(span) + earlier[best % count, tempi]
        totals = steps.min(0)
        totals += strays - _ACCENT_WEIGHT * accents[index] * rhythms.weights[:, None]

    state, tempo = divmod(int(totals.argmin()), len(span))
    path = []
    for index in reversed(range(len(seconds))):
        step, earlier_tempo = divmod(int(ways[index, state, tempo]), len(span))
        crossed, earlier_state = divmod(step, count)
        if crossed == _LONGEST_BEATS:
            crossed = max(crossed, round((seconds[index] - seconds[index - 1]) / paces[tempo]))
        path.append((crossed, *rhythms.states[state], paces[tempo]))
        state, tempo = earlier_state, earlier_tempo
    crossings, parts, struck, found_paces = zip(*reversed(path), strict=True)
    wholes = np.cumsum(crossings).tolist()
    beats = [whole + Fraction(k, n) for whole, k, n in zip(wholes, struck, parts, strict=True)]
    return Pulse(beats, is_compound, float(np.median(found_paces)), float(totals.min()))
