"""The musical knowledge that Li and Zhang start their HMM and LSTM from (sections 6.1.2-3).

The report's own table of progressions is not printed in it. This one is model-written, from the
usual rules of tonal harmony.
"""

import numpy as np
from numpy.random import Generator

from turnleaf.arrays import Floats, Ints
from turnleaf.harmony.chords import QUALITIES
from turnleaf.harmony.li_zhang import TRIADS
from turnleaf.harmony.predictors import DEGREES

_WEIGHTS = np.array(
    [  # from each degree to I, II, III, IV, V, VI and VII
        [12, 3, 1, 4, 8, 2, 2],
        [2, 6, 1, 1, 12, 1, 3],
        [1, 1, 4, 4, 1, 6, 1],
        [6, 3, 1, 6, 8, 1, 2],
        [14, 1, 1, 1, 10, 3, 1],
        [1, 6, 1, 4, 4, 5, 1],
        [12, 1, 2, 1, 3, 1, 4],
    ]
)
TRANSITIONS = _WEIGHTS / _WEIGHTS.sum(axis=1, keepdims=True)
_SIMILARITY = (5, 3, 2, 1)  # for the root, third, fifth and seventh
_APPEARS = (0.95, 0.85, 0.75, 0.2)


def chord_notes(mode: int, degree: int) -> list[int]:
    root, quality = TRIADS[mode][degree]
    seventh = TRIADS[mode][degree - 1][0]
    return [(root + tone) % 12 for tone in QUALITIES[quality].tones] + [seventh]


def emissions(mode: int) -> Floats:
    """(degrees, 4096): the degree of similarity of each set of notes, normalised."""
    sets = (np.arange(4096)[:, None] >> np.arange(12)) & 1
    scores = (
        np.array([sets[:, chord_notes(mode, d)].dot(_SIMILARITY) for d in range(DEGREES)]) + 0.01
    )
    normalised: Floats = scores / scores.sum(axis=1, keepdims=True)
    return normalised


def generated_pairs(count: int, random: Generator) -> tuple[Floats, Ints]:
    """Two-chord progressions: (count, 2, 12) vectors and (count, 2) classes."""
    vectors, classes = np.zeros((count, 2, 12)), np.zeros((count, 2), dtype=np.intp)
    for pair, labels in zip(vectors, classes, strict=True):
        mode, degree = int(random.integers(2)), int(random.integers(DEGREES))
        for step, vector in enumerate(pair):
            appears = (random.random(4) < _APPEARS) | [True, False, False, False]
            vector[chord_notes(mode, degree)] = appears * random.uniform(0.3, 1, 4)
            vector[TRIADS[mode][int(random.integers(DEGREES))][0]] += 0.3 * (random.random() < 0.4)
            vector /= vector.sum()
            labels[step] = DEGREES * mode + degree
            degree = int(random.choice(DEGREES, p=TRANSITIONS[degree]))
    return vectors, classes
