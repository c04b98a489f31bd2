"""Li and Zhang's three predictors (sections 5.2 and 6.1), in numpy.

Each takes (units, 12) vectors in C with their modes, and gives each unit's degree and likelihood.
"""

from collections.abc import Callable, Mapping

import numpy as np

from turnleaf.arrays import Bools, Floats, Ints

DEGREES = 7
Prediction = tuple[Ints, Floats]
Predictor = Callable[[Mapping[str, Floats], Floats, Bools], Prediction]


def tree(weights: Mapping[str, Floats], vectors: Floats, is_minor: Bools) -> Prediction:
    return _likeliest(tree_chances(weights, vectors), is_minor)


def tree_chances(weights: Mapping[str, Floats], vectors: Floats) -> Floats:
    left, right, feature = (weights[name].astype(np.intp) for name in ("left", "right", "feature"))
    nodes, units = np.zeros(len(vectors), dtype=np.intp), np.arange(len(vectors))
    rounded = vectors.astype(np.float32)  # as scikit-learn compares them
    while (inner := left[nodes] >= 0).any():
        is_low = rounded[units, feature[nodes]] <= weights["threshold"][nodes]
        nodes = np.where(inner, np.where(is_low, left[nodes], right[nodes]), nodes)
    chances: Floats = weights["chances"][nodes]
    return chances


def lstm(weights: Mapping[str, Floats], vectors: Floats, is_minor: Bools) -> Prediction:
    return _likeliest(lstm_outputs(weights, vectors), is_minor)


def lstm_outputs(weights: Mapping[str, Floats], vectors: Floats) -> Floats:
    """As in the report, every activation is a sigmoid."""
    driven = vectors.dot(weights["entry.weight"].T) + weights["entry.bias"]
    hidden = np.zeros((len(vectors) + 1, driven.shape[1] // 4))
    cell = hidden[0]
    for step, drive in enumerate(driven):
        gates = _sigmoid(drive + weights["loop.weight"].dot(hidden[step]))
        enter, forget, new, out = gates.reshape(4, -1)
        cell = forget * cell + enter * new
        hidden[step + 1] = out * _sigmoid(cell)
    return _sigmoid(hidden[1:].dot(weights["exit.weight"].T) + weights["exit.bias"])


def symbols(vectors: Floats) -> Ints:
    """The HMM's observations: which of the twelve notes appear, as one number."""
    found: Ints = (vectors > 0).dot(1 << np.arange(12))
    return found


def hmm(weights: Mapping[str, Floats], vectors: Floats, is_minor: Bools) -> Prediction:
    """Viterbi's degrees, with the forward-backward chance of each. Each mode has its own model."""
    modes = is_minor.astype(np.intp)
    emitted, moves = weights["emission"][modes, :, symbols(vectors)], weights["transition"]
    forward, best, before = np.empty_like(emitted), np.empty(0), np.zeros(emitted.shape, np.intp)
    for step, (mode, emission) in enumerate(zip(modes.tolist(), emitted, strict=True)):
        if step:
            paths = best[:, None] * moves[mode]
            before[step] = paths.argmax(axis=0)
            best, total = (
                paths.max(axis=0) * emission,
                forward[step - 1].dot(moves[mode]) * emission,
            )
        else:
            best = total = weights["start"][mode] * emission
        best, forward[step] = best / best.max(), total / total.sum()
    degrees, chances = np.empty(len(modes), np.intp), np.empty(len(modes))
    degree, backward = best.argmax(), np.ones(DEGREES)
    for step in reversed(range(len(modes))):
        degrees[step] = degree
        chances[step] = forward[step, degree] * backward[degree] / forward[step].dot(backward)
        backward = moves[modes[step]].dot(backward * emitted[step])
        degree, backward = before[step, degree], backward / backward.max()
    return degrees, chances


def _likeliest(chances: Floats, is_minor: Bools) -> Prediction:
    """The first seven classes are the degrees in major, and the rest those in minor."""
    in_mode = np.where(is_minor[:, None], chances[:, DEGREES:], chances[:, :DEGREES])
    return in_mode.argmax(axis=1), in_mode.max(axis=1)


def _sigmoid(values: Floats) -> Floats:
    squashed: Floats = 1 / (1 + np.exp(np.minimum(-values, 60.0)))
    return squashed


PREDICTORS: dict[str, Predictor] = {"tree": tree, "hmm": hmm, "lstm": lstm}
