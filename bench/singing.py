"""How people sing a written line: in what time, and in what key."""

from collections.abc import Collection
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from bench import practising
from training.singer import Singer, wavering
from turnleaf.arrays import Floats
from turnleaf.demo.performer import SILENCE, Manner, Performance, perform
from turnleaf.demo.piano import Keystroke
from turnleaf.score import Score

_LOWEST_VOICE, _HIGHEST_VOICE = 46, 74  # the middle of a bass's song, and of a child's


def manner_for(score: Score, staves: Collection[int], random: Generator, gap: float) -> Manner:
    """At the tempo at which the usual note on these staves lasts `gap` seconds."""
    times = [time for time, _ in perform(score, score.route, Manner(staves=staves)).onsets]
    return Manner(
        speed=float(np.median(np.diff(times))) / gap,
        rubato=random.uniform(0.03, 0.15),
        unevenness=random.uniform(0.03, 0.08),
        fermata=random.uniform(1.2, 2.2),
        seed=int(random.integers(1 << 30)),
    )


def alone(score: Score, staff: int, random: Generator, *, skill: float) -> Performance:
    """Nobody keeps a lone singer in time: long notes and rests are cut short, and breaths added."""
    manner = manner_for(score, [staff], random, random.uniform(0.28, 0.7))
    manner = replace(manner, staves=[staff], unevenness=random.uniform(0.05, 0.2 - 0.1 * skill))
    sung = perform(score, score.route, manner)
    sung = practising.excerpt(sung, sung.onsets[0][0], sung.seconds)
    times = np.unique([*(time for time, _ in sung.onsets), sung.seconds])
    gaps = np.diff(times)
    long = 1.5 * np.median(gaps)
    patience = random.uniform(0.3 + 0.5 * skill, 1.05, len(gaps))
    gaps = np.minimum(gaps, long) + patience * np.clip(gaps - long, 0, random.uniform(2, 5))
    halts = random.random(len(gaps)) < (1 - skill) * random.uniform(0, 0.06)
    gaps += halts * random.uniform(0.3, 1.8, len(gaps))
    breaths = _breaths(gaps, random)
    gaps += breaths * random.uniform(0, 0.3, len(gaps))
    warped = np.concatenate(([0], np.cumsum(gaps)))
    sung = practising.warp(sung, lambda time: float(np.interp(time, times, warped)))
    return replace(sung, keystrokes=line(sung.keystrokes, random))


def line(strokes: Collection[Keystroke], random: Generator) -> tuple[Keystroke, ...]:
    """One note at a time, the highest of any chord, with room to breathe."""
    notes: list[Keystroke] = []
    for stroke in sorted(strokes, key=lambda stroke: stroke.start_seconds):
        if not notes or stroke.start_seconds - notes[-1].start_seconds > 0.04:
            notes.append(stroke)
        elif stroke.pitch > notes[-1].pitch:
            notes[-1] = stroke
    gaps = np.array([b.start_seconds - a.start_seconds for a, b in pairwise(notes)] + [np.inf])
    sung = []
    for note, gap, breathes in zip(notes, gaps, _breaths(gaps, random), strict=True):
        room = max(0.5 * gap, gap - random.uniform(0.25, 0.6)) if breathes else gap
        sung.append(replace(note, seconds=float(min(note.seconds / 0.92, room))))
    return tuple(sung)


def _breaths(gaps: Floats, random: Generator) -> Floats:
    """1 for each note that a breath follows: the longest, some seconds after the last breath."""
    ends, breaths, last = np.cumsum(gaps), np.zeros(len(gaps)), 0.0
    while (due := np.flatnonzero(ends > last + 2)).size:
        soon = due[: 1 + np.count_nonzero(ends[due[1:]] < last + random.uniform(4, 7))]
        chosen = soon[gaps[soon].argmax()]
        breaths[chosen], last = 1, ends[chosen]
    return breaths


def any_key(notes: Collection[Keystroke], random: Generator) -> float:
    """Semitones from the page, for someone who may have had no note to start from."""
    middle = float(np.median([note.pitch for note in notes]))
    key = random.normal(0, 0.25) if random.random() < 0.35 else random.uniform(-5, 4)
    key -= 12 * (random.random() < 0.35 or middle + key > _HIGHEST_VOICE)
    return float(key + 12 * (middle + key < _LOWEST_VOICE))


def drift(times: Floats, random: Generator, *, skill: float) -> Floats:
    """Semitones from the first key at these times: mostly sinking, and now and then with a slip."""
    seconds = np.arange(int(times.max()) + 30)
    steps = random.normal(-0.6, 1.0) / 60 + 0.05 * wavering(random, len(seconds), 2)
    steps += (random.random(len(seconds)) < 0.008) * random.normal(0, 1.2, len(seconds))
    return np.asarray((1.1 - skill) * np.interp(times, seconds, np.cumsum(steps)))


def voice(notes: Collection[Keystroke], keys: Floats, random: Generator, *, skill: float) -> Floats:
    middle = float(np.median([note.pitch for note in notes]) + keys[0])
    return Singer.draw(random, middle, skill=skill).sing(list(notes), keys, random)


def with_restarts(
    sung: Performance, random: Generator, mark: str, seconds: float
) -> practising.Take:
    """Break off every so often, and go up to three bars back ("retry") or anywhere ("jump")."""
    starts = [sung.onsets[0][0]]
    starts += [time for (_, a), (time, b) in pairwise(sung.onsets) if a.bar != b.bar]
    far = [time for time in starts if time < sung.seconds - 10] or starts[:1]
    played, marks = SILENCE, {}
    start = float(random.choice(far)) if mark == "jump" else starts[0]
    while played.seconds < seconds:
        end = min(start + random.uniform(9, 18), sung.seconds)
        if played.onsets or start > starts[0]:
            marks[len(played.onsets)] = mark
        pause = random.uniform(0.4, 0.8) if random.random() < 0.5 else random.uniform(0.8, 4)
        played = played.then(practising.excerpt(sung, start, end), pause_seconds=pause)
        back = max(0, int(np.searchsorted(starts, end)) - 1 - int(random.integers(4)))
        start = float(random.choice(far)) if mark == "jump" else starts[back]
    return practising.Take(played, marks)
