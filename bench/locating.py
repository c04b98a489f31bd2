"""Finding the piece among a corpus's scores, and without the right one: in 5 s clips, and live."""

import argparse
import math
import multiprocessing
from collections import defaultdict
from functools import partial
from pathlib import Path

import numpy as np

from bench.clips import Take, digest, distinct_scores
from training.tuning.pieces import are_one_piece, shingles
from turnleaf.following.instrument import Instrument
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.striker import Striker
from turnleaf.following.tempo.strikes import Strikes
from turnleaf.hearing.spectrum import HOP_SECONDS
from turnleaf.locating.catalogue import Catalogue, summarise
from turnleaf.locating.locator import FOUND, Locator, Match
from turnleaf.score import read_score

_SECONDS, _EVERY = 5, 8

# The right piece; the right bar; a wrong piece; and some piece, with the right one left out.
Outcome = tuple[bool, bool, bool, bool]


def _answer(catalogue: Catalogue, frames: list[Strikes]) -> Match | None:
    locator = Locator(catalogue)
    locator.hear(frames)
    return next((match for match in locator.matches() if match.match >= FOUND), None)


def _opened(catalogue: Catalogue, frames: list[Strikes]) -> tuple[int, float] | None:
    """The score that "Just play" opens, and after how many seconds."""
    locator = Locator(catalogue)
    match = next(filter(None, (locator.decide([strikes]) for strikes in frames)), None)
    return (match.index, locator.frames * HOP_SECONDS) if match else None


def try_take(
    job: tuple[Path, list[bool]], summaries: list[bytes]
) -> tuple[list[Outcome], float, bool]:
    """Each clip's outcome; how long the right piece takes to open; and whether a wrong one does."""
    case, is_right = job
    others = Catalogue(
        [summary for summary, right in zip(summaries, is_right, strict=True) if not right]
    )
    take, whole, rows = Take.load(case), Catalogue(summaries), []
    for start in take.starts(_SECONDS, _EVERY):
        frames = list(
            Striker(Instrument(), Parameters()).hear(take.clip(start, _SECONDS), take.rate)
        )
        match = _answer(whole, frames)
        right = match is not None and is_right[match.index]
        near = bool(
            match
            and right
            and take.times
            and abs(match.bar - take.place_at(start + _SECONDS)[0]) <= 1
        )
        rows.append(
            (right, near, match is not None and not right, _answer(others, frames) is not None)
        )
    frames = list(Striker(Instrument(), Parameters()).hear(take.samples, take.rate))
    live, wait = _opened(whole, frames), math.inf
    if live and is_right[live[0]] and take.times:
        wait = live[1] - take.times[0]
    return rows, wait, bool(_opened(others, frames) or (live and not is_right[live[0]]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("cases", type=Path, nargs="+")
    arguments = parser.parse_args()
    scores = {
        name: read_score(path.read_bytes())
        for name, path in distinct_scores(arguments.corpus).items()
    }
    runs = {name: shingles(score) for name, score in scores.items()}
    jobs = []
    for case in arguments.cases:
        own = runs[digest(case / "score.mxl")]
        jobs.append((case, [are_one_piece(own, other) for other in runs.values()]))
    with multiprocessing.Pool() as pool:
        results = pool.map(
            partial(try_take, summaries=list(map(summarise, scores.values()))), jobs, 1
        )
    suites: dict[str, list[Outcome]] = defaultdict(list)
    for case, (rows, _, _) in zip(arguments.cases, results, strict=True):
        suites[case.parent.name] += rows
    print(f"{len(scores)} scores. Clips; % right piece, right bar, wrong piece, found if absent")
    for suite, rows in suites.items():
        print(suite, len(rows), *(100 * np.mean(rows, axis=0)).round(1))
    waits = [wait for _, wait, _ in results]
    print(f"Of {len(waits)} whole takes, {np.isfinite(waits).sum()} open their piece,", end=" ")
    print(f"after a median of {np.median(waits):.1f} s")
    opened = [case.name for case, (*_, bad) in zip(arguments.cases, results, strict=True) if bad]
    print(f"Whole takes that open a wrong piece, with theirs or without it: {len(opened)}", *opened)


if __name__ == "__main__":
    main()
