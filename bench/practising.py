"""Turns a clean performance into practice: slow, halting, fumbled, one-handed, full of restarts."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from training.improviser import improvise
from turnleaf.arrays import Floats
from turnleaf.demo.performer import SILENCE, Performance
from turnleaf.demo.piano import Keystroke

# From the last note to the first of a new start. Of 115 real restarts, 78 came within 0.7 s.
_MEDIAN_GAP_SECONDS, _GAP_SPREAD = {"retry": 0.5, "jump": 2.0}, 0.7


@dataclass(frozen=True)
class Take:
    performance: Performance
    marks: dict[int, str]  # by index into the onsets: "retry" or "jump"


def excerpt(performance: Performance, start: float, end: float) -> Performance:
    """What is played from `start` to `end` seconds. The hands come off at the end."""
    early = 0.04  # a chord's first notes may come before its onset
    strokes = tuple(
        replace(
            stroke,
            start_seconds=max(0.0, stroke.start_seconds - start),
            seconds=min(stroke.seconds, end + 0.3 - stroke.start_seconds),
        )
        for stroke in performance.keystrokes
        if start - early <= stroke.start_seconds < end - early
    )
    onsets = tuple((time - start, s) for time, s in performance.onsets if start <= time < end)
    return Performance(strokes, onsets, min(end, performance.seconds) - start)


def warp(performance: Performance, clock: Callable[[float], float]) -> Performance:
    strokes = []
    for stroke in performance.keystrokes:
        start, end = clock(stroke.start_seconds), clock(stroke.start_seconds + stroke.seconds)
        strokes.append(replace(stroke, start_seconds=start, seconds=max(0.04, end - start)))
    onsets = tuple((clock(time), note_set) for time, note_set in performance.onsets)
    return Performance(tuple(strokes), onsets, clock(performance.seconds))


def haltingly(performance: Performance, random: Generator, *, slower: float) -> Performance:
    """Slower and less even, with a hesitation before one note set in twenty or so."""
    times = np.unique([0.0, *(max(t - 0.03, 0) for t, _ in performance.onsets), 1e4])
    gaps = np.diff(times) * slower * random.lognormal(0, 0.12, len(times) - 1)
    halts = (random.random(len(gaps)) < random.uniform(0.02, 0.07)) & (gaps > 0.08)
    gaps += halts * random.uniform(0.3, 2.0, len(gaps))
    warped = np.concatenate(([0], np.cumsum(gaps)))
    return warp(performance, lambda time: float(np.interp(time, times, warped)))


def fumbled(performance: Performance, random: Generator, *, chance: float) -> Performance:
    """Each note may be missed, wrong, or wrong and then put right."""
    strokes: list[Keystroke] = []
    for stroke in performance.keystrokes:
        wrong = replace(stroke, pitch=stroke.pitch + int(random.choice((-2, -1, 1, 2))))
        mended = replace(stroke, start_seconds=stroke.start_seconds + random.uniform(0.1, 0.3))
        outcomes: tuple[list[Keystroke], ...] = ([stroke], [], [wrong], [wrong, mended])
        shares = (1 - chance, 0.4 * chance, 0.45 * chance, 0.15 * chance)
        strokes += outcomes[random.choice(4, p=shares)]
    return replace(performance, keystrokes=tuple(strokes))


def one_hand(performance: Performance, staff: int) -> Performance:
    """Each keystroke belongs to the staff of the nearest written note of its pitch."""
    written: dict[int, list[tuple[float, int]]] = {}
    for time, note_set in performance.onsets:
        for note in (*note_set.notes, *note_set.graces):
            written.setdefault(note.pitch, []).append((time, note.staff))

    def is_kept(pitch: int, start: float) -> bool:
        distance, found = min(
            ((abs(t - start), s) for t, s in written.get(pitch, ())), default=(9, 0)
        )
        return distance < 0.3 and found == staff

    strokes = tuple(s for s in performance.keystrokes if is_kept(s.pitch, s.start_seconds))
    onsets = tuple(o for o in performance.onsets if any(n.staff == staff for n in o[1].notes))
    return Performance(strokes, onsets, performance.seconds)


def with_restarts(
    performance: Performance, random: Generator, mark: str, seconds: float, *, rough: bool
) -> Take:
    """Break off every so often, and start again up to three bars back ("retry") or anywhere.

    A `rough` player often doodles in between.
    """
    onsets = performance.onsets
    bar_starts = [t for i, (t, s) in enumerate(onsets) if not i or s.bar != onsets[i - 1][1].bar]
    far_starts = [t for t in bar_starts if t < performance.seconds - 15] or bar_starts[:1]
    played, marks = SILENCE, {}
    start = float(random.choice(far_starts)) if mark == "jump" else bar_starts[0]
    while played.seconds < seconds:
        end = start + random.uniform(10, 26)
        pause = _pause(played, random, mark) if played.onsets else 0.0
        if rough and played.onsets and random.random() < 0.5:
            doodle = improvise(random, length := random.uniform(4, 9), range(36, 90), pedal=True)
            played = played.then(Performance(tuple(doodle), (), length))
            pause = random.uniform(0.6, 4)
        if played.onsets or mark == "jump":
            marks[len(played.onsets)] = mark
        played = played.then(excerpt(performance, start, end), pause_seconds=pause)
        back = max(0, int(np.searchsorted(bar_starts, end)) - 1 - int(random.integers(4)))
        start = float(random.choice(far_starts)) if mark == "jump" else bar_starts[back]
    return Take(played, marks)


def rehearsed(performance: Performance, random: Generator, seconds: float) -> Take:
    """Play on for a while, then go over a beat, a bar or a phrase, often again and again."""
    onsets = performance.onsets
    times, count = np.array([time for time, _ in onsets]), len(onsets)
    bars = np.array([note_set.bar for _, note_set in onsets])
    on_beat = np.array([note_set.offset % 1 == 0 for _, note_set in onsets])
    appeal = np.where(np.diff(bars, prepend=0) != 0, 1.0, np.where(on_beat, 0.25, 0.02))
    slips, spread = random.uniform(0.01, 0.08), random.uniform(0.005, 0.03)
    played, marks = SILENCE, dict[int, str]()

    def choose(weights: Floats) -> int:
        return int(random.choice(count, p=weights / weights.sum()))

    def attempt(first: int, note_sets: float, mark: str) -> int:
        """Gives the onset that would have come next."""
        nonlocal played
        stop = min(first + max(round(note_sets), 2), count - 1)
        part = excerpt(performance, times[first], times[stop])
        part = _loosely(fumbled(part, random, chance=slips), random, spread_seconds=spread)
        slower = random.lognormal(0.05, 0.12)
        if mark:
            marks[len(played.onsets)] = mark
        pause = _pause(played, random, mark) if played.onsets else 0.0
        played = played.then(warp(part, lambda time: slower * time), pause_seconds=pause)
        return stop

    anywhere = appeal**3 * (np.arange(count) < max(count - 100, 1))
    first = choose(anywhere) if random.random() < 0.5 else 0
    stop = attempt(first, random.uniform(15, 90), "jump" if first else "")
    while played.seconds < seconds:
        kind = random.choice(("drill", "phrase", "again", "jump"), p=(0.5, 0.25, 0.15, 0.1))
        back = stop - np.arange(count)
        if kind == "jump" or stop == count - 1:
            first = choose(anywhere)
            stop = attempt(first, random.uniform(15, 90), "jump")
            continue
        if kind != "again":  # which is from where the last attempt began
            weights = appeal * np.exp(-np.abs(back) / 6) if kind == "drill" else appeal**2
            first = choose(weights * (back > 1) * (back < 60))
        span = stop - first
        for _ in range(random.geometric(0.25 if kind == "drill" else 0.7) - 1):
            if played.seconds < seconds:
                attempt(first, span * random.lognormal(0, 0.35), "retry")
        stop = attempt(first, span + random.uniform(5, 60), "retry")
    return Take(played, marks)


def _loosely(performance: Performance, random: Generator, *, spread_seconds: float) -> Performance:
    """The notes of a chord do not quite come together."""
    strokes = (
        replace(stroke, start_seconds=stroke.start_seconds + random.exponential(spread_seconds))
        for stroke in performance.keystrokes
    )
    return replace(performance, keystrokes=tuple(strokes))


def _pause(played: Performance, random: Generator, mark: str) -> float:
    """After what has been played. It is negative where the last note is cut short."""
    gap = max(_MEDIAN_GAP_SECONDS[mark] * random.lognormal(0, _GAP_SPREAD), 0.15)
    return played.onsets[-1][0] + gap - played.seconds
