"""Windowed time warping, with tempo estimation and path stabilisation (section 4.6)."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.following.smejkal.features import distances

WIDTH, SHIFT = 100, 0.7
SLOPES = 25
STABLE_TEMPI, STABLE_SPREAD, STABLE_REACH = 50, 0.015, 5


def tempo_of(slopes: Sequence[tuple[int, float]]) -> float:
    """Table 4.2: each (column, slope) counts by its column."""
    return sum(column * slope for column, slope in slopes) / sum(column for column, _ in slopes)


def next_column(before: Floats | None, costs: Floats) -> Floats:
    """Each cell is its cost plus the least of the three before it, without a loop."""
    totals = costs.cumsum()
    if before is None:
        return totals
    entries = np.minimum(before, np.append(np.inf, before[:-1]))
    column: Floats = totals + np.minimum.accumulate(entries - (totals - costs))
    return column


class Matcher:
    def __init__(self, reference: Floats, start: int = 0) -> None:
        self.tempo = 1.0
        self._reference, self._offset = reference, start
        self._heard: list[Floats] = []  # the window's audio
        self._column: Floats | None = None
        self._slopes: deque[tuple[int, float]] = deque(maxlen=SLOPES)
        self._tempi: deque[float] = deque(maxlen=STABLE_TEMPI)

    def match(self, vector: Floats) -> int:
        """The score frame that this audio frame is at."""
        self._heard.append(vector)
        column, count = self._extend(vector), len(self._heard)
        low, high = 0, len(column)
        if len(self._tempi) == STABLE_TEMPI and np.std(self._tempi) < STABLE_SPREAD:
            here = min(round(self.tempo * count) - 1, high - 1)
            low, high = max(here - STABLE_REACH, 0), max(here, 0) + STABLE_REACH + 1
        best = int(column[low:high].round(9).argmin())  # or rounding errors would settle ties
        self._slopes.append((count, (low + best + 1) / count))
        self.tempo = tempo_of(self._slopes)
        self._tempi.append(self.tempo)
        row = self.tempo * count
        frame = min(self._offset + max(round(row) - 1, 0), len(self._reference) - 1)
        if max(count, row) >= WIDTH:
            self._offset = min(self._offset + round(SHIFT * row), len(self._reference) - 1)
            self._heard, self._column = self._heard[round(SHIFT * count) :], None
            for earlier in self._heard:
                self._extend(earlier)
        return frame

    def _extend(self, vector: Floats) -> Floats:
        costs = distances(self._reference[self._offset : self._offset + WIDTH], vector)
        self._column = next_column(self._column, costs)
        return self._column
