"""A plain synthetic voice, which is not the one that the voice network was trained on."""

from random import Random

import numpy as np

from tests.making import note
from tests.playing import RATE

VOICE = ["C4", "D4", "E4", "F4", "G4", "A4", "B4", "C5", "D5"]


def melody(bars, seed):
    random, degree, written = Random(seed), 4, []
    for bar in range(bars):
        lengths = random.choice(([1, 1, 1, 1], [1, 0.5, 0.5, 2], [1.5, 0.5, 1, 1]))
        written.append("")
        for quarters in [1, 1, 2] if bar % 4 == 3 else lengths:
            degree = abs(degree + random.choice((-3, -2, -1, -1, 0, 1, 1, 2, 3)))
            degree = min(degree, 2 * (len(VOICE) - 1) - degree)
            written[-1] += note(VOICE[degree], quarters)
    return written


def smoothed(values, seconds):
    length = int(seconds * RATE)
    sums = np.cumsum(np.pad(values, (length // 2, length - length // 2), mode="edge"))
    return (sums[length:] - sums[:-length]) / length


def voiced(pitch, level, seed=0):
    """Both have a value for each sample."""
    hertz = 440 * 2 ** ((pitch - 69) / 12)
    phase = 2 * np.pi * np.cumsum(hertz) / RATE
    audio = sum(
        np.sin(n * phase) * (1 + 3 * np.exp(-(((n * hertz - 700) / 250) ** 2))) / n**1.5
        for n in range(1, 8)
    )
    return 0.05 * audio * level + np.random.default_rng(seed).normal(0, 0.0005, len(pitch))


def sing(performance, *, key=0.0, drift=0.0, vibrato=0.3, legato=False):
    """`key` is in semitones from the page, and has moved by `drift` at the end."""
    random = np.random.default_rng(1)
    seconds = np.arange(int((performance.seconds + 0.5) * RATE)) / RATE
    pitch = np.full(len(seconds), float(performance.keystrokes[0].pitch))
    level = np.zeros(len(seconds))
    for stroke in sorted(performance.keystrokes, key=lambda stroke: stroke.start_seconds):
        start = int(stroke.start_seconds * RATE)
        pitch[start:] = stroke.pitch + random.normal(0, 0.25)
        length = stroke.seconds * 1.1 if legato else stroke.seconds - 0.04
        level[start : start + int(length * RATE)] = 1
    pitch = smoothed(pitch, 0.1) + key + drift * seconds / seconds[-1]
    return voiced(pitch + vibrato * np.sin(2 * np.pi * 5.5 * seconds), smoothed(level, 0.04))


def talk(seconds, pitch, seed):
    """Short syllables that slide about a pitch, in sentences."""
    random = np.random.default_rng(seed)
    times = np.arange(int(seconds * RATE)) / RATE
    edges = np.cumsum(random.uniform(0.1, 0.3, int(10 * seconds)))
    syllable = edges.searchsorted(times)
    is_said = (edges[syllable] - times > 0.05) & (syllable % 14 < 11)
    slides = np.interp(times, edges, random.normal(pitch, 2.5, len(edges)))
    return voiced(slides, smoothed(is_said.astype(float), 0.03))
