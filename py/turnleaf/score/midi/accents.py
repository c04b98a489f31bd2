"""Which onsets stand out, and so which beats begin bars. Notes are timed in seconds."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.score.midi.file import MidiNote

_WEIGHTS = (
    1.0,
    1.0,
    0.5,
    0.7,
    0.5,
    0.6,
)  # of being full, long, low, lowest, loud, and waited after
_NEIGHBOURS = 4  # on each side, that an onset is measured against
_METRE_WEIGHTS = {
    2: 0.9,
    3: 0.72,
    4: 0.71,
}  # by the beats in a bar: longer ones can pick and choose
_ODD_BAR_COST = 11.0  # lower mends a slipped beat sooner, and higher keeps one time signature


def accents_of(onsets: Sequence[Sequence[MidiNote]]) -> Floats:
    """Full, long, low and loud chords stand out, as do those that are waited after."""
    starts = np.array([chord[0].start for chord in onsets])
    lows = np.pad([min(note.pitch for note in chord) for chord in onsets], 2, constant_values=128)
    around = np.min([lows[:-4], lows[1:-3], lows[3:-1], lows[4:]], axis=0)
    features = (
        (np.log([len(chord) for chord in onsets])),
        (np.log([min(max(n.end - n.start for n in chord), 2) + 0.1 for chord in onsets])),
        -lows[2:-2] / 12,
        lows[2:-2] < around,
        (np.array([max(note.velocity for note in chord) / 20 for chord in onsets])),
        (np.log(np.diff(starts, append=starts[-1] + 1).clip(0.05, 2))),
    )
    total = np.sum(
        [weight * feature for weight, feature in zip(_WEIGHTS, features, strict=True)], axis=0
    )
    width = 2 * _NEIGHBOURS + 1
    total -= np.convolve(np.pad(total, _NEIGHBOURS, "edge"), np.ones(width) / width, "valid")
    return np.asarray(total / max(float(total.std()), 0.3))


def find_bars(
    onsets: Sequence[Sequence[MidiNote]],
    beats: Sequence[Fraction],
    accents: Floats,
    counts: Sequence[int],
) -> list[int]:
    """The beats that start bars, from one at or before the first onset until after the last.

    All the bars have one of these counts of beats, but for a few that take up a slip.
    """
    strengths = _strengths(onsets, beats, accents)
    return max((_barred(strengths, count) for count in counts), key=lambda found: found[0])[1]


def _strengths(
    onsets: Sequence[Sequence[MidiNote]], beats: Sequence[Fraction], accents: Floats
) -> Floats:
    """Of each beat: its accent, and how much the harmony changes there."""
    count = int(beats[-1]) + 1
    struck, classes = np.full(count, -1.5), np.zeros((count + 4, 12))
    for chord, beat, accent in zip(onsets, beats, accents.tolist(), strict=True):
        if beat.denominator == 1:
            struck[int(beat)] = max(struck[int(beat)], accent)
        for note in chord:
            classes[int(beat) + 2, note.pitch % 12] += min(note.end - note.start, 1) + 0.1
    pairs = classes[:-1] + classes[1:]
    pairs /= np.linalg.norm(pairs, axis=1, keepdims=True) + 1e-9
    changes = 1 - (pairs[:count] * pairs[2 : count + 2]).sum(axis=1)
    strengths = sum((x - x.mean()) / (x.std() + 1e-9) for x in (struck, changes))
    return np.asarray(strengths / 2)


def _barred(strengths: Floats, count: int) -> tuple[float, list[int]]:
    """The best barlines, and their worth. Beats before 0 and after the last are worth nothing."""
    worth = [*[0.0] * count, *(strengths * count**0.5).tolist(), *[0.0] * count]
    totals, lengths = [0.0] * (count + 1), [0] * (count + 1)
    totals[0], totals[count] = -np.inf, worth[count] + 1
    for beat in range(count + 1, len(worth)):
        total, length = max(
            (totals[beat - length] - _ODD_BAR_COST * (length != count), length)
            for length in range(2, min(count + 2, beat + 1))
        )
        totals.append(total + worth[beat])
        lengths.append(length)
    beat = max(range(len(worth) - count, len(worth)), key=lambda beat: totals[beat])
    best, barlines = totals[beat], [beat]
    while lengths[barlines[-1]]:
        barlines.append(barlines[-1] - lengths[barlines[-1]])
    return best * _METRE_WEIGHTS[count], [beat - count for beat in reversed(barlines)]
