"""Finds the beats and bars of MIDI that was played without a metronome."""

from collections.abc import Sequence

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.score.midi.file import MidiNote

_FRAME_SECONDS = 0.02
_USUAL_BEAT_SECONDS = 0.65
_STEADINESS = 9.0  # higher keeps the beat more even, and lower keeps it on the notes


def keeps_to_grid(starts: Floats) -> bool:
    """Do these times, in the file's own quarter notes, fall on its beats and their parts?"""
    agreement = max(np.cos(2 * np.pi * parts * starts).mean() for parts in (1, 2, 3, 4, 6, 8))
    return is_exact(starts) or bool(agreement > max(0.3, min(1.5 / len(starts) ** 0.5, 0.7)))


def is_exact(starts: Floats) -> bool:
    """Were they written or quantised, and not played?"""
    misses = np.minimum(*(np.abs(starts - np.round(starts * n) / n) for n in (12, 16)))
    return bool((misses < 0.005).mean() > 0.7)


def find_beats(notes: Sequence[MidiNote]) -> tuple[Floats, int]:
    """Beat times, from the first barline until after the last note, and the beats in a bar.

    The notes are timed in seconds. This is the dynamic programme of Ellis, "Beat Tracking by
    Dynamic Programming" (2007), over long, low and loud notes.
    """
    first = notes[0].start
    frames = np.array([round((note.start - first) / _FRAME_SECONDS) for note in notes])
    weights = [min(n.end - n.start + 0.1, 1) * n.velocity * (2 - n.pitch / 80) for n in notes]
    accents = np.sqrt(np.bincount(frames, weights, minlength=frames[-1] + 4))
    accents = np.convolve(accents / accents[accents > 0].mean(), (0.6, 1, 0.6), "same")
    period = _period(accents)
    gaps = np.arange(period // 2, 2 * period + 1)
    penalties = _STEADINESS * np.log(gaps / period) ** 2
    totals = np.concatenate((np.zeros(gaps[-1]), accents))
    steps = np.zeros(len(accents), dtype=np.intp)
    for frame in range(len(accents)):
        candidates = totals[frame + gaps[-1] - gaps] - penalties
        best = candidates.argmax()
        totals[frame + gaps[-1]] += candidates[best]
        steps[frame] = gaps[best]
    beats = [len(accents) - period + int(totals[-period:].argmax())]
    while beats[-1] > 0:
        beats.append(beats[-1] - int(steps[beats[-1]]))
    beats.reverse()

    strengths = np.array([accents[beat] if beat >= 0 else 0.0 for beat in beats] + [0.0] * 4)
    _, count, downbeat = max(
        (strengths[phase::count].mean() * (1 + count / 100), count, phase)
        for count in (3, 4)
        for phase in range(count)
    )
    before = [beats[0] - period * n for n in range(-downbeat % count, 0, -1)]
    after = [beats[-1] + period * n for n in range(1, 9)]
    return first + _FRAME_SECONDS * np.array([*before, *beats, *after]), count


def _period(accents: Floats) -> int:
    lags = np.arange(round(0.35 / _FRAME_SECONDS), round(1.2 / _FRAME_SECONDS))
    padded = np.concatenate((accents, np.zeros(lags[-1])))
    echoes = np.array([accents.dot(padded[lag : lag + len(accents)]) for lag in lags]) + 1e-9
    prior = np.exp(-(np.log(lags * _FRAME_SECONDS / _USUAL_BEAT_SECONDS) ** 2))
    return int(lags[(echoes * prior).argmax()])
