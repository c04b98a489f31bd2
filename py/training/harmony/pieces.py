"""Scores with analysts' labels, in the layout of the reference material's `harmony/`."""

import csv
import zlib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from music21 import key as keys

from turnleaf.arrays import Floats, Ints
from turnleaf.harmony.chords import QUALITIES
from turnleaf.harmony.spelling import read_numeral
from turnleaf.harmony.timeline import Timeline
from turnleaf.score import read_score

TONIC, MODE, ROOT, QUALITY, BASS, DEGREE = range(6)


@dataclass(frozen=True)
class Piece:
    name: str
    timeline: Timeline
    times: Floats  # of the labels
    labels: Ints  # (labels, 6), with -1 for what is unknown

    @property
    def is_held_out(self) -> bool:
        """A fifth of the training pieces, on which settings are chosen."""
        return zlib.crc32(self.name.encode()) % 5 == 0

    def labels_of(self, edges: Floats) -> Ints:
        """The label in the middle of each span."""
        indices = self.times.searchsorted((edges[:-1] + edges[1:]) / 2, "right") - 1
        return np.where(indices[:, None] >= 0, self.labels[indices], -1)


def load(folder: Path) -> list[Piece]:
    pieces = []
    for path in sorted(folder.glob("*.mxl")):
        score = read_score(path.read_bytes())
        timeline = Timeline(score)
        starts = {
            b.written: t
            for b, t in zip(score.bars, timeline.bar_starts, strict=False)
            if not b.start
        }
        with path.with_suffix(".csv").open(encoding="utf-8") as file:
            rows = [row for row in csv.DictReader(file) if int(row["bar"]) in starts]
        times = np.array([starts[int(row["bar"])] + float(row["offset"]) for row in rows])
        labels = np.array([_meaning(row["key"], row["numeral"]) for row in rows])
        pieces.append(Piece(path.stem, timeline, times, labels))
    return pieces


@cache
def _meaning(key_name: str, numeral: str) -> tuple[int, ...]:
    """A chord that is of none of our qualities is given the nearest."""
    key = keys.Key(key_name[0] + key_name[1:].replace("b", "-"))
    tonic, chord = key.tonic, read_numeral(numeral, key)
    if chord is None or not chord.pitches:
        return tonic.pitchClass, key.mode == "minor", -1, -1, -1, -1
    root = chord.root()
    tones = {(pitch - root.pitchClass) % 12 for pitch in chord.pitchClasses}
    quality = np.argmin([len(tones ^ set(quality.tones)) for quality in QUALITIES.values()])
    degree = (root.diatonicNoteNum - tonic.diatonicNoteNum) % 7
    bass = chord.bass().pitchClass
    return tonic.pitchClass, key.mode == "minor", root.pitchClass, int(quality), bass, degree
