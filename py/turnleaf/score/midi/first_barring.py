"""Where Turnleaf first put the notes of a played file. This must not change.

Marks and places were stored by those bars. js/storage/rebarring.js carries them over.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.score.limits import check_limit
from turnleaf.score.midi.bars import Bar, grid_edges
from turnleaf.score.midi.file import MidiFile, MidiNote
from turnleaf.score.midi.quantising import Grid

_SLACK_QUARTERS = 0.05
_FRAME_SECONDS = 0.02
_USUAL_BEAT_SECONDS = 0.65
_STEADINESS = 9.0  # higher keeps the beat more even, and lower keeps it on the notes


def on_first_beats(file: MidiFile) -> MidiFile:
    """For a file that was played without a metronome."""
    timed = [replace(n, start=file.seconds(n.start), end=file.seconds(n.end)) for n in file.notes]
    check_limit(timed[-1].start - timed[0].start, 7200, "seconds of free playing")
    beats, count = _find_beats(timed)
    times = np.interp([(n.start, n.end) for n in timed], beats, np.arange(len(beats))).tolist()
    notes = [replace(n, start=start, end=end) for n, (start, end) in zip(timed, times, strict=True)]
    return replace(file, notes=notes, metres=[(0.0, count, 4)])


def first_places(notes: Sequence[MidiNote], bars: Sequence[Bar]) -> list[Fraction]:
    """Of one part's notes."""
    grid = Grid(grid_edges(bars), (note.start for note in notes), slack=_SLACK_QUARTERS)
    return [grid.snap(note.start) for note in notes]


def was_in_bass_clef(pitches: Sequence[int]) -> bool:
    return sum(pitch < 60 for pitch in pitches) > 0.6 * len(pitches)


def describe_moves(
    bars: Sequence[Bar], moves: Iterable[tuple[Fraction, Fraction]], new_bass_staves: Iterable[int]
) -> str:
    """The first barlines; where each onset was and now is; the staves that left the treble clef."""
    now = dict(sorted(moves, reverse=True))
    lists = (
        (f"{float(bar.start):.8g}" for bar in bars),
        (f"{float(was):.8g}:{float(now[was]):.8g}" for was in sorted(now)),
        map(str, new_bass_staves),
    )
    return ";".join(map(" ".join, lists))


def _find_beats(notes: Sequence[MidiNote]) -> tuple[Floats, int]:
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
