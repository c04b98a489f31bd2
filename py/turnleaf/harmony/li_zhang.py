"""The system of Li and Zhang's report (chapter 5): preprocessing, a predictor, and evaluating."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import pairwise

import numpy as np

from turnleaf.arrays import Bools, Floats, Ints
from turnleaf.harmony.chords import QUALITIES, Chord, Key, Label
from turnleaf.harmony.key_finding import find_key
from turnleaf.harmony.network import shipped
from turnleaf.harmony.predictors import PREDICTORS, Prediction
from turnleaf.harmony.timeline import Timeline, beat_quarters

# The triad on each degree, in major and in minor.
TRIADS = (
    tuple(
        zip(
            (0, 2, 4, 5, 7, 9, 11),
            ("major", "minor", "minor", "major", "major", "minor", "diminished"),
            strict=True,
        )
    ),
    tuple(
        zip(
            (0, 2, 3, 5, 7, 8, 11),
            ("minor", "diminished", "major", "minor", "major", "major", "diminished"),
            strict=True,
        )
    ),
)
# The report gives no thresholds. These are set by judgement, and not tuned.
_GOOD_LIKELIHOOD, _NO_CHORD_LIKELIHOOD = 0.6, 0.05
_JUDGED_UNITS, _KEY_UNITS = 8, 16
_CHORD_MASKS = np.array(
    [
        np.isin(np.arange(12), (root + np.array(QUALITIES[name].tones)) % 12)
        for name in ("major", "minor", "diminished", "augmented")
        for root in range(12)
    ]
)


def time_units(timeline: Timeline) -> list[tuple[int, float]]:
    """Section 5.1.2: halve or third each bar, down to a beat, while the pieces can be chords."""
    beats = [
        (bar.number, count * beat_quarters(bar))
        for bar in timeline.bars
        for count in range(min(max(round(bar.quarters / beat_quarters(bar)), 1), 64))
    ]
    present = timeline.durations(timeline.spans(beats)) > 0

    def has_chord(low: int, high: int) -> bool:
        return bool((~_CHORD_MASKS | present[low:high].any(axis=0)).all(axis=1).any())

    def divide(low: int, high: int) -> Iterator[int]:
        count = next((n for n in (2, 3) if (high - low) % n == 0), high - low)
        cuts = list(range(low, high + 1, (high - low) // count))
        if count == 1 or not all(map(has_chord, cuts, cuts[1:])):
            yield low
        else:
            for start, stop in pairwise(cuts):
                yield from divide(start, stop)

    bounds = [index for index, (_, offset) in enumerate(beats) if not offset] + [len(beats)]
    return [beats[i] for low, high in pairwise(bounds) for i in divide(low, high)]


def vectors_in_c(durations: Floats, tonics: Ints, *, appearance: bool = False) -> Floats:
    """Sections 5.1.3 and 7.3.3: each note's share of the unit, or only whether it is there."""
    turned = np.take_along_axis(durations, (np.arange(12) + tonics[:, None]) % 12, axis=1)
    vectors: Floats = turned / np.maximum(turned.sum(axis=1, keepdims=True), 1e-9)
    return np.sign(vectors) if appearance else vectors


def label(timeline: Timeline, method: str) -> list[Label]:
    places = time_units(timeline)
    durations = timeline.durations(timeline.spans(places))
    return evaluate(places, durations, partial(PREDICTORS[method], shipped(method)))


def evaluate(
    places: list[tuple[int, float]],
    durations: Floats,
    predict: Callable[[Floats, Bools], Prediction],
) -> list[Label]:
    """Section 5.3: where the likelihood is poor, try a new key, and failing that no chord."""

    def predict_in(keys: list[Key], units: list[int]) -> Prediction:
        tonics, modes = np.array(keys).T
        return predict(vectors_in_c(durations[units], tonics), modes > 0)

    @cache
    def likelihoods(key: Key) -> Floats:
        return predict_in([key] * len(places), list(range(len(places))))[1]

    key, keys, kept = find_key(durations.sum(axis=0)), [], []
    for unit in range(len(places)):
        judged = slice(unit, unit + _JUDGED_UNITS)
        if max(likelihoods(key)[unit], score := likelihoods(key)[judged].mean()) < _GOOD_LIKELIHOOD:
            new = find_key(durations[unit : unit + _KEY_UNITS].sum(axis=0))
            key = new if likelihoods(new)[judged].mean() > score else key
        keys.append(key)
        if durations[unit].any() and likelihoods(key)[unit] >= _NO_CHORD_LIKELIHOOD:
            kept.append(unit)
    labels = [Label(*place, key, None, 0.0) for place, key in zip(places, keys, strict=True)]
    final = zip(kept, *predict_in([keys[unit] for unit in kept], kept), strict=True) if kept else ()
    for unit, degree, likelihood in final:
        root, quality = TRIADS[keys[unit].is_minor][degree]
        chord = Chord((keys[unit].tonic + root) % 12, quality)
        labels[unit] = Label(*places[unit], keys[unit], chord, float(likelihood))
    return labels
