"""How often does another piece turn the page? Plays a corpus's takes to other takes' scores."""

import argparse
import multiprocessing
from functools import partial
from pathlib import Path

import numpy as np

from bench.clips import Take, digest, distinct_scores, read_truth
from training.tuning.pieces import are_one_piece, shingles
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.tempo.follower import TempoFollower
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.striker import Striker
from turnleaf.methods import METHODS
from turnleaf.score import Score, read_score

_SECONDS, _SCORES_A_TAKE, _BARS_A_PAGE = 80, 10, 8


def try_take(job: tuple[Path, list[str]], scores: dict[str, Score]) -> list[bool]:
    """For each of the scores named, whether its page turns."""
    case, names = job
    take, turned = Take.load(case), []
    frames = list(Striker(Instrument(), Parameters()).hear(take.clip(0, _SECONDS), take.rate))
    for name in names:
        itinerary = Itinerary(scores[name])
        follower = TempoFollower(itinerary, Instrument())
        stand = METHODS["tempo"].stand(itinerary, follower, _BARS_A_PAGE)
        turned.append(any(stand.see(follower.step(frame)).screen != 1 for frame in frames))
    return turned


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--processes", type=int, help="one for each core, by default")
    arguments = parser.parse_args()
    paths, random = distinct_scores(arguments.corpus), np.random.default_rng(arguments.seed)
    scores = {name: read_score(path.read_bytes()) for name, path in paths.items()}
    runs, jobs = {name: shingles(score) for name, score in scores.items()}, []
    for path in sorted(arguments.corpus.glob("*/*/score.mxl")):
        if read_truth(path.parent)[0]:  # what an idle take plays is not known
            own = runs[digest(path)]
            others = [name for name, other in runs.items() if not are_one_piece(own, other)]
            jobs.append((path.parent, random.permutation(others)[:_SCORES_A_TAKE].tolist()))
    with multiprocessing.Pool(arguments.processes) as pool:
        turned = np.concatenate(pool.map(partial(try_take, scores=scores), jobs, 1))
    print(f"The page turned in {turned.sum()} of {len(turned)} tries of up to {_SECONDS} s")


if __name__ == "__main__":
    main()
