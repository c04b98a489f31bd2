"""Sound, or a score, -> feature vectors: quantised chroma and an onset (sections 3.5, 4.4, 4.5)."""

from collections import deque
from functools import cache
from importlib import resources

import numpy as np

from turnleaf.arrays import Floats, dot_rows
from turnleaf.following.itinerary import Itinerary
from turnleaf.pitch import KEYS, LOWEST_KEY, hertz, on_keyboard

RATE, WINDOW, HOP = 11_025, 1024, 512  # table 4.1
HOP_SECONDS = HOP / RATE
DECAY, SUSTAIN, RELEASE = 0.1, 0.1, 20.0  # equations 3.10 and 3.11
LEVELS = np.array([0.05, 0.1, 0.2, 0.4])  # equation 4.2
CHROMA_WEIGHT, ONSET_WEIGHT = 3.0, 2.0  # equation 4.1
NOISE_SPREAD = 0.025  # the thesis gives no value; white noise has 0.018
ONSET_FRAMES = 43  # "one to a few seconds": two
_HANN = np.hanning(WINDOW)


@cache
def _chroma_shares() -> Floats:
    """Algorithm 4.1: each pitch takes the part of each band that lies within a quarter tone."""
    pitches, bands = np.arange(KEYS)[:, None] + LOWEST_KEY, np.arange(WINDOW // 2 + 1)
    low, high = (hertz(pitches + side) * WINDOW / RATE for side in (-0.5, 0.5))
    shares = np.maximum(np.minimum(high, bands + 1) - np.maximum(low, bands), 0)
    folded: Floats = np.eye(12)[pitches[:, 0] % 12].T.dot(shares)
    return folded


def chroma_of(window: Floats) -> Floats:
    """Normalised to a sum of 1."""
    chroma = dot_rows(_chroma_shares(), np.abs(np.fft.rfft(window * _HANN))) + 1e-16
    return chroma / float(chroma.sum())


class Describer:
    """Normalised chroma, frame by frame -> 12 quantised values and the onset."""

    def __init__(self) -> None:
        self._chroma: Floats = np.zeros(12)
        self._rise = 0.0
        self._onsets: deque[float] = deque(maxlen=ONSET_FRAMES)

    def describe(self, chroma: Floats) -> Floats | None:
        """None for noise, whose chroma is nearly even."""
        rise = float(np.maximum(chroma - self._chroma, 0).sum())
        self._onsets.append(max(rise - self._rise, 0.0))
        self._chroma, self._rise = chroma, rise
        if chroma.std() <= NOISE_SPREAD:
            return None
        onset = self._onsets[-1] / max(*self._onsets, 1e-9)
        return np.append(LEVELS.searchsorted(chroma, "right"), onset)


def distances(vectors: Floats, vector: Floats) -> Floats:
    """Normalised L1 for the chroma, and the plain difference for the onset."""
    gaps = np.abs(vectors - vector)
    norms = vectors[:, :12].sum(axis=1) + vector[:12].sum()
    total: Floats = CHROMA_WEIGHT * gaps[:, :12].sum(axis=1) / norms + ONSET_WEIGHT * gaps[:, 12]
    return total


def envelope(since_start: Floats, since_end: Floats) -> Floats:
    """Equation 3.7."""
    decay = np.where(since_start < 0, 0, np.maximum(DECAY ** np.maximum(since_start, 0), SUSTAIN))
    weights: Floats = decay * np.clip(1 - RELEASE * since_end, 0, 1)
    return weights


def reference(itinerary: Itinerary) -> tuple[Floats, Floats]:
    """The score's vectors, and their times. Its silences are left out, as noise is."""
    table = resources.files(__package__).joinpath("templates.csv").read_text()
    templates = np.loadtxt(table.splitlines(), delimiter=",")
    times = np.arange(0, itinerary.visit_seconds[-1] + 0.1, HOP_SECONDS)
    sums = np.zeros((len(times), 12))
    for step in itinerary.steps:
        for note in step.note_set.notes:
            if on_keyboard(note.pitch) and not note.cue:
                end = step.seconds + note.quarters * step.seconds_per_quarter
                during = slice(*times.searchsorted((step.seconds, end + 1 / RELEASE)))
                weights = envelope(times[during] - step.seconds, times[during] - end)
                sums[during] += weights[:, None] * templates[note.pitch - LOWEST_KEY]
    sums += 1e-16
    describer = Describer()
    described = map(describer.describe, sums / sums.sum(axis=1, keepdims=True))
    kept = [(v, time) for v, time in zip(described, times, strict=True) if v is not None]
    kept = kept or [(np.ones(13), times[0])]
    return np.array([vector for vector, _ in kept]), np.array([time for _, time in kept])
