"""A score in written order, as arrays. Times are in quarter notes from its beginning."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from turnleaf.arrays import Floats, Ints
from turnleaf.score import Bar, Score


class Timeline:
    """Only the notes are read: never a score's own chord symbols."""

    def __init__(self, score: Score) -> None:
        self.bars = score.bars
        self.bar_starts = [0.0, *accumulate(bar.quarters for bar in score.bars)]
        rows = [
            (start + note_set.offset, note.quarters, note.pitch, note.fifths, note.staff)
            for bar, start in zip(score.bars, self.bar_starts, strict=False)
            for note_set in bar.note_sets
            for note in note_set.notes
            if not note.cue
        ]
        table = np.array(rows, dtype=np.float64)
        self.starts, self.ends = table[:, 0], table[:, 0] + np.maximum(table[:, 1], 0.01)
        self.pitches, self.fifths, self.staves = table[:, 2:].astype(np.intp).T

    def spans(self, places: Sequence[tuple[int, float]]) -> Floats:
        """The times of (bar, offset) places, and then the end of the score."""
        times = [self.bar_starts[bar - 1] + offset for bar, offset in places]
        return np.array([*times, self.bar_starts[-1]])

    def overlaps(self, edges: Floats) -> tuple[Ints, Ints, Floats]:
        """Each note and span that overlap: the note, the span, and for what share of the span."""
        first = np.minimum(edges.searchsorted(self.starts + 1e-4, "right") - 1, len(edges) - 2)
        last = np.clip(edges.searchsorted(self.ends - 1e-4) - 1, first, len(edges) - 2)
        counts = last - first + 1
        notes = np.repeat(np.arange(len(counts)), counts)
        spans = first[notes] + np.arange(len(notes)) - (counts.cumsum() - counts)[notes]
        lengths = np.minimum(self.ends[notes], edges[spans + 1]) - np.maximum(
            self.starts[notes], edges[spans]
        )
        return notes, spans, np.maximum(lengths, 0) / np.maximum(np.diff(edges)[spans], 1e-9)

    def durations(self, edges: Floats) -> Floats:
        """(spans, 12): for how long each pitch class sounds, counting each note."""
        notes, spans, shares = self.overlaps(edges)
        table = np.zeros((len(edges) - 1, 12))
        np.add.at(table, (spans, self.pitches[notes] % 12), shares * np.diff(edges)[spans])
        return table

    def lateness(self, bar: Bar) -> float:
        """How far into its metre a bar begins: a pickup lacks its first beats."""
        missing = metre_quarters(bar) - bar.quarters
        if missing < 1e-3 or bar.number == 1:
            return max(missing, 0.0)
        before = self.bars[bar.number - 2]
        completes = abs(before.quarters - missing) < 1e-3
        return bar.start or missing * completes


def metre_quarters(bar: Bar) -> float:
    return 4 * bar.metre[0] / bar.metre[1] if bar.metre else bar.quarters


def beat_quarters(bar: Bar) -> float:
    count, unit = bar.metre or (4, 4)
    return 4 / unit * (3 if count % 3 == 0 and count > 3 else 1)
