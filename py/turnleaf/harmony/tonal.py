"""The default method: the network's chances for each frame -> a path of keys and of chords."""

from dataclasses import dataclass

import numpy as np

from turnleaf.arrays import Floats, Ints
from turnleaf.harmony import network
from turnleaf.harmony.chords import QUALITIES, Chord, Key, Label
from turnleaf.harmony.features import NEARBY, SOUNDING, Frames, describe
from turnleaf.harmony.timeline import Timeline

CHORDS = [
    Chord(root, name, inversion)
    for root in range(12)
    for name, quality in QUALITIES.items()
    for inversion in range(len(quality.tones))
]
_KINDS = np.array([c.root * len(QUALITIES) + list(QUALITIES).index(c.quality) for c in CHORDS])
_BASSES = np.array([(c.root + QUALITIES[c.quality].tones[c.inversion]) % 12 for c in CHORDS])
_SCALES = np.isin(network.AROUND, (0, 2, 4, 5, 7, 9, 11))


@dataclass(frozen=True)
class Decoding:
    """Checked on a fifth of the training pieces. Costs are log odds."""

    key_change: float = 8.0
    chord_change: float = 0.5  # on top of the network's own odds against a change
    bass_weight: float = 0.7
    least_confidence: float = 0.12  # below this there is no chord


def label(timeline: Timeline) -> list[Label]:
    frames = describe(timeline)
    return decode(frames, network.run(network.shipped("tonal"), frames.features), Decoding())


def decode(frames: Frames, logits: Floats, decoding: Decoding) -> list[Label]:
    count = len(logits)
    kinds = _log_softmax(logits[:, :, network.CHORD].reshape(count, -1))
    basses = _log_softmax(logits[:, :, network.BASS])
    against = decoding.chord_change - logits[:, :, network.CHANGE].mean(axis=1)
    chords = best_path(
        kinds[:, _KINDS] + decoding.bass_weight * basses[:, _BASSES], against.clip(0.05)
    )
    starts = np.flatnonzero(np.diff(chords, prepend=-1))

    def mean_by_chord(values: Floats) -> Floats:
        lengths = np.diff(starts, append=count).reshape(-1, *[1] * (values.ndim - 1))
        means: Floats = np.add.reduceat(values, starts) / lengths
        return means

    # A key changes only with a chord.
    key_scores = np.add.reduceat(_log_softmax(logits[:, :, network.KEY].reshape(count, -1)), starts)
    keys = best_path(key_scores, np.full(len(starts), decoding.key_change))
    confidences = mean_by_chord(np.exp(kinds[np.arange(count), _KINDS[chords]]))
    # Where the notes keep to no scale, as in atonal music, no tonal label can be trusted.
    nearby = frames.features[:, :, NEARBY]
    diatonic = nearby.dot(_SCALES).max(axis=1) / (nearby.sum(axis=1) + 1e-9)
    confidences *= mean_by_chord(np.interp(diatonic, (0.68, 0.76), (0.4, 1.0)))
    sounds = mean_by_chord(frames.features[:, :, SOUNDING].sum(axis=1)) > 0
    return [
        Label(
            *frames.places[start],
            Key(int(key) // 2, bool(key % 2)),
            CHORDS[chords[start]] if confidence > decoding.least_confidence and heard else None,
            float(confidence),
        )
        for start, key, confidence, heard in zip(starts, keys, confidences, sounds, strict=True)
    ]


def best_path(scores: Floats, change_costs: Floats) -> Ints:
    """Viterbi, where any change of state at a given step costs the same."""
    stays = np.empty(scores.shape, dtype=np.bool_)
    leaders = np.empty(len(scores), dtype=np.intp)
    totals = np.zeros(scores.shape[1])
    for step, (row, cost) in enumerate(zip(scores, change_costs.tolist(), strict=True)):
        leaders[step] = totals.argmax()
        changed = totals[leaders[step]] - cost
        stays[step] = totals >= changed
        totals = np.maximum(totals, changed) + row
    path, state = np.empty(len(scores), dtype=np.intp), totals.argmax()
    for step in reversed(range(len(scores))):
        path[step] = state
        state = state if stays[step, state] else leaders[step]
    return path


def _log_softmax(logits: Floats) -> Floats:
    shifted = logits - logits.max(axis=1, keepdims=True)
    logs: Floats = shifted - np.log(np.exp(shifted).sum(axis=1, keepdims=True))
    return logs
