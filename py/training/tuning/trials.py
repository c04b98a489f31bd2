"""Folders of cases -> trials to tune on, and trials to hold out.

A case is a folder with `score.mxl`, `truth.csv`, and `audio.ogg` or else `played.mid`.
"""

import csv
import hashlib
import pickle
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np
from numpy.random import Generator

from training.tuning.loss import Truth
from training.tuning.pieces import piece_numbers
from training.tuning.subject import Frame
from turnleaf.following.itinerary import Itinerary
from turnleaf.hearing.spectrum import HOP_SECONDS
from turnleaf.score import read_score

Made = TypeVar("Made")

OTHER_MUSIC = "other music"

_HELD_OUT_SHARE = 1 / 3  # of each suite's pieces
_LONGEST_SECONDS, _EXCERPT_SECONDS = 160.0, 60.0  # a longer take gives only an excerpt
_OTHER_SHARE, _OTHER_FRAMES = 0.2, 1000  # of the takes are also played to another piece's score


@dataclass(frozen=True)
class Trial(Generic[Frame]):
    suite: str
    piece: int
    itinerary: Itinerary
    frames: Sequence[Frame]
    truth: Truth  # with no onsets, if the sound is not this score
    first_bar: int = 1  # which the filter is told


def read_trials(
    folders: Sequence[Path], hear: Callable[[Path], Sequence[Frame]], cache: Path, random: Generator
) -> list[Trial[Frame]]:
    cases = [truth.parent for folder in folders for truth in sorted(folder.rglob("truth.csv"))]
    laid_out = [_cached(cache, case / "score.mxl", _lay_out) for case in cases]
    pieces = piece_numbers([itinerary.score for itinerary in laid_out])
    trials = []
    for case, itinerary, piece in zip(cases, laid_out, pieces, strict=True):
        sound = case / "audio.ogg" if (case / "audio.ogg").exists() else case / "played.mid"
        suite = "/".join(case.resolve().parts[-3:-1])
        trial = Trial(suite, piece, itinerary, _cached(cache, sound, hear), _read_truth(case))
        is_long = len(trial.frames) * HOP_SECONDS > _LONGEST_SECONDS and len(trial.truth.seconds)
        trials.append(_excerpt(trial, random) if is_long else trial)
    return trials


def split(
    trials: Sequence[Trial[Frame]], random: Generator
) -> tuple[list[Trial[Frame]], list[Trial[Frame]]]:
    """Those to tune on, and those to hold out. No piece is heard or opened on both sides."""
    is_held: dict[int, bool] = {}
    suites = [{t.piece for t in trials if t.suite == s} for s in sorted({t.suite for t in trials})]
    for pieces in sorted(suites, key=len):  # the small suites first, so that each has both sides
        wanted = round(_HELD_OUT_SHARE * len(pieces)) - sum(is_held.get(p, 0) for p in pieces)
        for rank, piece in enumerate(random.permutation(sorted(pieces - is_held.keys())).tolist()):
            is_held[piece] = rank < wanted
    tuned, held = ([t for t in trials if is_held[t.piece] == side] for side in (False, True))
    return tuned + _mismatched(tuned, random), held + _mismatched(held, random)


def _mismatched(trials: Sequence[Trial[Frame]], random: Generator) -> list[Trial[Frame]]:
    played = [trial for trial in trials if len(trial.truth.seconds)]
    mismatched = []
    for index in random.permutation(len(played))[: round(_OTHER_SHARE * len(played))]:
        if others := [trial for trial in played if trial.piece != played[index].piece]:
            opened, frames = others[random.integers(len(others))], played[index].frames
            mismatched.append(
                replace(
                    opened, suite=OTHER_MUSIC, frames=frames[:_OTHER_FRAMES], truth=Truth.of([])
                )
            )
    return mismatched


def _excerpt(trial: Trial[Frame], random: Generator) -> Trial[Frame]:
    """From the start of some bar, on its first playing."""
    truth = trial.truth
    _, firsts = np.unique(truth.bars, return_index=True)
    latest = max(truth.seconds[-1] - _EXCERPT_SECONDS, truth.seconds[0])
    first = int(random.choice(firsts[truth.seconds[firsts] <= latest]))
    start = max(int(truth.seconds[first] / HOP_SECONDS) - 1, 0)
    frames = trial.frames[start : start + round(_EXCERPT_SECONDS / HOP_SECONDS)]
    bars = trial.itinerary.score.bars
    bar = next(bar.number for bar in bars if bar.written >= truth.bars[first])
    kept = truth.between(start * HOP_SECONDS, (start + len(frames)) * HOP_SECONDS)
    return replace(trial, frames=frames, truth=kept, first_bar=bar)


def _read_truth(case: Path) -> Truth:
    with (case / "truth.csv").open() as file:
        rows = list(csv.DictReader(file))
    return Truth.of(
        [(float(r["time"]), int(r["bar"]), float(r["offset"]), r["mark"]) for r in rows]
    )


def _lay_out(score: Path) -> Itinerary:
    return Itinerary(replace(read_score(score.read_bytes()), musicxml=""))


def _cached(cache: Path, source: Path, make: Callable[[Path], Made]) -> Made:
    path = cache / hashlib.sha256(source.read_bytes()).hexdigest()
    if not path.exists():
        cache.mkdir(parents=True, exist_ok=True)
        path.with_suffix(".part").write_bytes(pickle.dumps(make(source)))
        path.with_suffix(".part").rename(path)
    made: Made = pickle.loads(path.read_bytes())
    return made
