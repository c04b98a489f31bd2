"""Soto's score (section V) for each variant, on clips of 3, 5 and 10 s."""

import argparse
import multiprocessing
from collections import defaultdict
from pathlib import Path

import numpy as np

from bench.clips import Take
from turnleaf.cli.files import load_score
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.soto.constellation import FRAME_SECONDS, RATE, constellation, reference
from turnleaf.following.soto.follower import NEARBY, MonteCarlo
from turnleaf.following.soto.matching import VARIANTS, Matcher
from turnleaf.hearing.resample import Resampler

_LENGTHS, _EVERY = (3, 5, 10), 10


def papers_score(error_seconds: float) -> float:
    """1 within a second, falling to 0 at three."""
    return min(max((3 - abs(error_seconds)) / 2, 0.0), 1.0)


def try_take(case: Path) -> dict[tuple[str, int], float]:
    take, itinerary = Take.load(case), Itinerary(load_score(case / "score.mxl", quietly=True))
    peaks = reference(itinerary)
    matchers = {name: Matcher(peaks, variant) for name, variant in VARIANTS.items()}
    places = np.array([itinerary.score.place(step.note_set) for step in itinerary.steps]) @ (
        1000,
        1,
    )
    times = np.array([step.seconds for step in itinerary.steps])
    scores = defaultdict(list)
    for seconds in _LENGTHS:
        particles = MonteCarlo(matchers["soto"].length)
        for start in take.starts(max(_LENGTHS), _EVERY):
            gaps = np.abs(places - np.dot(take.place_at(start), (1000, 1)))
            truths = times[gaps == gaps.min()]  # one for each pass
            snippet = constellation(Resampler(take.rate, RATE).convert(take.clip(start, seconds)))
            centre = round(truths[0] / FRAME_SECONDS)
            nearby = range(centre - NEARBY, centre + NEARBY)
            found = {name: int(m.scores(snippet, nearby).argmax()) for name, m in matchers.items()}
            everywhere = matchers["soto"].scores(snippet)
            found["soto, whole score"] = int(everywhere.argmax())
            found["soto-monte-carlo"] = particles.locate(everywhere, round(_EVERY / FRAME_SECONDS))
            for name, frame in found.items():
                scores[name, seconds].append(
                    papers_score(np.abs(truths - frame * FRAME_SECONDS).min())
                )
    return {key: float(np.mean(values)) for key, values in scores.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path, nargs="+")
    with multiprocessing.Pool() as pool:
        results = list(filter(None, pool.map(try_take, parser.parse_args().cases, 1)))
    for name in dict.fromkeys(name for name, _ in results[0]):
        means = (np.mean([result[name, seconds] for result in results]) for seconds in _LENGTHS)
        short = [result[name, _LENGTHS[0]] for result in results]
        print(
            f"| {name} |",
            *(f"{mean:.2f} |" for mean in means),
            f"{min(short):.2f} to {max(short):.2f} |",
        )


if __name__ == "__main__":
    main()
