"""A long run is trusted. How often does that turn a page once the player has broken off?

Each take is cut at several times, and followed by silence, by talk, or at once by another piece.
Every way of putting eight bars on a page is tried. A turn to the next bar's page is not false.
"""

import argparse
import multiprocessing
from bisect import bisect_right
from functools import partial
from pathlib import Path

import numpy as np

from bench.clips import Take, read_truth
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.tempo.forward import ForwardFilter
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.striker import Striker
from turnleaf.following.tempo.strikes import NO_STRIKES, Strikes
from turnleaf.hearing.spectrum import HOP_SECONDS
from turnleaf.paging.layout import Layout
from turnleaf.paging.turners import CarefulTurner
from turnleaf.score import read_score

_CUT_FRAMES = (1500, 1800, 2100)
_AFTER_FRAMES, _BARS_A_PAGE = 500, 8


def hear(case: Path) -> list[Strikes]:
    take = Take.load(case)
    samples = take.clip(0, max(_CUT_FRAMES) * HOP_SECONDS + 1)
    return list(Striker(Instrument(), Parameters()).hear(samples, take.rate))


def false_turns(itinerary: Itinerary, frames: list[Strikes], cut: int, bar: int) -> list[bool]:
    """For each layout, whether the page ends up wrong. The player broke off in `bar`, at `cut`."""
    positions = list(map(ForwardFilter(itinerary, Parameters()).step, frames))
    count, wrong = len(itinerary.score.bars), []
    for first in range(2, 2 + _BARS_A_PAGE):
        layout = Layout((1, *range(first, count + 1, _BARS_A_PAGE)), count)
        turner, pages = CarefulTurner(itinerary, layout), [1]
        for position in positions:
            pages.append(turner.screen_for(position, pages[-1]))
        wrong.append(
            pages[-1] not in (pages[cut], layout.screen_of(bar), layout.screen_of(bar + 1))
        )
    return wrong


def try_take(case: Path, sequels: list[list[Strikes]], seed: int) -> list[list[bool]]:
    itinerary = Itinerary(read_score((case / "score.mxl").read_bytes()))
    frames, (times, places, _) = hear(case), read_truth(case)
    random = np.random.default_rng([seed, *case.name.encode()])
    results: list[list[bool]] = [[] for _ in sequels]
    for cut in (cut for cut in _CUT_FRAMES if cut < len(frames)):
        bar, _ = places[bisect_right(times, cut * HOP_SECONDS) - 1]
        for result, sequel in zip(results, sequels, strict=True):
            start = random.integers(len(sequel) - _AFTER_FRAMES)
            heard = frames[:cut] + sequel[start : start + _AFTER_FRAMES]
            result += false_turns(itinerary, heard, cut, bar)
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path, nargs="+")
    parser.add_argument("--talk", type=Path, required=True, help="a case with only talk")
    parser.add_argument("--other", type=Path, required=True, help="a case with another piece")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    sequels = {
        "silence": [NO_STRIKES] * 2 * _AFTER_FRAMES,
        "talk": hear(arguments.talk),
        "another piece": hear(arguments.other),
    }
    attempt = partial(try_take, sequels=list(sequels.values()), seed=arguments.seed)
    with multiprocessing.Pool() as pool:
        results = pool.map(attempt, arguments.cases, 1)
    for name, by_case in zip(sequels, zip(*results, strict=True), strict=True):
        wrong = np.concatenate(by_case)
        print(f"{name}: a wrong page after {wrong.sum():.0f} of {len(wrong)} tries")


if __name__ == "__main__":
    main()
