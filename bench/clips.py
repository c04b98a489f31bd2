"""Clips of a corpus's takes, with the place at which each ends."""

import csv
import hashlib
from bisect import bisect_right
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.cli.recording import read_audio


@dataclass(frozen=True)
class Take:
    rate: int
    samples: Floats
    times: list[float]
    places: list[tuple[int, float]]
    marks: list[str]

    @staticmethod
    def load(case: Path) -> "Take":
        rate, blocks = read_audio(case / "audio.ogg")
        return Take(rate, np.concatenate(list(blocks)), *read_truth(case))

    def starts(self, seconds: float, every: float) -> list[float]:
        first, last = (
            (self.times[0], self.times[-1]) if self.times else (0, len(self.samples) / self.rate)
        )
        return [float(start) for start in np.arange(first + 0.5, last - seconds, every)]

    def clip(self, start: float, seconds: float) -> Floats:
        return self.samples[round(start * self.rate) : round((start + seconds) * self.rate)]

    def place_at(self, time: float) -> tuple[int, float]:
        return self.places[bisect_right(self.times, time) - 1]


def read_truth(case: Path) -> tuple[list[float], list[tuple[int, float]], list[str]]:
    with (case / "truth.csv").open() as file:
        rows = list(csv.DictReader(file))
    places = [(int(row["bar"]), float(row["offset"])) for row in rows]
    return [float(row["time"]) for row in rows], places, [row["mark"] for row in rows]


def distinct_scores(corpus: Path) -> dict[str, Path]:
    return {digest(path): path for path in sorted(corpus.rglob("score.mxl"))}


def digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()
