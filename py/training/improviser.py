"""Random keyboard textures. They need not be music, only as hard to hear as music is."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from turnleaf.demo.piano import Keystroke

_SCALES = ((0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 11), tuple(range(12)))
_FIGURES = ("line", "arpeggio", "broken", "chords", "repeated", "trill", "octaves", "thirds")


def improvise(random: Generator, seconds: float, keys: range, *, pedal: bool) -> list[Keystroke]:
    """Passages of a few seconds for one or two hands, with silences between some."""
    strokes: list[Keystroke] = []
    time = random.uniform(0, 1.5)
    loudness = random.uniform(40, 95)
    while time < seconds - 1:
        length = min(random.uniform(1.5, 5), seconds - 0.5 - time)
        if random.random() < 0.1:
            time += length
            continue
        tonic, steps = random.integers(12), _SCALES[random.choice(3, p=(0.55, 0.35, 0.1))]
        scale = [key for key in keys if (key - tonic) % 12 in steps]
        pulse = float(np.exp(random.uniform(np.log(0.065), np.log(0.6))))
        grid = time + np.cumsum(pulse * random.lognormal(0, 0.1, int(length / pulse) + 1)) - pulse
        loudness = float(np.clip(loudness + random.normal(0, 14), 28, 108))
        passage: list[Keystroke] = []
        voices = [(74, 4), (48, -6), (61, -8)]
        for (centre, accent), chance in zip(voices, (0.9, 0.75, 0.25), strict=True):
            if random.random() < chance:
                middle = np.clip(random.normal(centre, 10), keys.start + 3, keys.stop - 4)
                passage += _hand(random, scale, middle, grid, pulse, loudness + accent)
        if pedal and random.random() < 0.55:
            span = float(np.exp(random.uniform(np.log(0.4), np.log(3))))
            passage = [
                replace(s, seconds=max(s.seconds, span - (s.start_seconds - time + 0.03) % span))
                for s in passage
            ]
        strokes += passage
        time += length + random.exponential(0.15)
    return _playable(strokes, seconds)


def _hand(
    random: Generator,
    scale: list[int],
    middle: float,
    grid: np.typing.NDArray[np.float64],
    pulse: float,
    loudness: float,
) -> Iterator[Keystroke]:
    figure = random.choice(_FIGURES, p=(0.3, 0.14, 0.12, 0.16, 0.1, 0.04, 0.08, 0.06))
    stride = int(random.choice((1, 1, 1, 2, 2, 3, 4, 8)))
    if figure in ("chords", "repeated", "octaves"):
        stride = max(stride, int(np.ceil(0.13 / pulse)))
    touch = random.choice((0.35, 0.7, 1.0, 1.15))
    home = degree = int(np.abs(np.array(scale) - middle).argmin())
    direction, shape = 1, [0, 4, 2, 4] if random.random() < 0.6 else [0, 7]
    repeated = random.choice(8, size=random.integers(1, 5), replace=False)
    index = count = 0
    while index < len(grid):
        if random.random() < 0.2 or abs(degree + direction - home) > 9:
            direction = -1 if degree > home else 1
        if figure in ("line", "octaves", "thirds", "chords"):
            degree += direction * int(random.choice((1, 1, 1, 1, 2, 0, 3, 5)))
        elif figure == "arpeggio":
            degree += direction * (2, 2, 3)[count % 3]
        elif count % 8 == 7:
            degree += direction
        above = {
            "broken": [shape[count % len(shape)]],
            "trill": [count % 2],
            "repeated": list(repeated),
            "thirds": [0, 2 if home % 2 else 5],
            "chords": list(random.choice((0, 2, 4, 6, 7, 9), random.integers(2, 5), replace=False)),
        }.get(figure, [0])
        pitches = {scale[degree + step] for step in above if 0 <= degree + step < len(scale)}
        if figure == "octaves":
            pitches |= {pitch + 12 for pitch in pitches if pitch + 12 <= scale[-1]}
        held = stride * int(random.choice((1, 1, 1, 1, 1, 2)))
        for pitch in pitches if random.random() < 0.95 else ():
            start = max(0.0, grid[index] + random.normal(0, 0.009))
            velocity = int(np.clip(loudness + random.normal(0, 8), 18, 125))
            yield Keystroke(start, max(0.05, held * pulse * touch), pitch, velocity)
        index += held
        count += 1


def _playable(strokes: list[Keystroke], seconds: float) -> list[Keystroke]:
    """A key comes up before it is struck again, and cannot repeat faster than its action."""
    kept: list[Keystroke] = []
    next_start: dict[int, float] = {}
    for stroke in sorted(strokes, key=lambda stroke: -stroke.start_seconds):
        room = next_start.get(stroke.pitch, seconds) - stroke.start_seconds
        if room > 0.1:
            kept.append(replace(stroke, seconds=min(stroke.seconds, room - 0.004)))
            next_start[stroke.pitch] = stroke.start_seconds
    return kept[::-1]
