"""The restarts that a review finds, against a corpus's `retry` and `jump` marks."""

import argparse
import multiprocessing
from collections import Counter
from pathlib import Path

from bench.clips import read_truth
from turnleaf.cli.files import load_score
from turnleaf.cli.follow import align
from turnleaf.following.itinerary import Itinerary
from turnleaf.review.bars import review

_SLACK_SECONDS = 2.0


def count(case: Path) -> Counter[str]:
    itinerary = Itinerary(load_score(case / "score.mxl", quietly=True))
    bars = review(itinerary, align(itinerary, case / "audio.ogg", 440.0))
    found = [bar.seconds for bar in bars if bar.is_restart]
    times, _, marks = read_truth(case)
    marked = [(time, mark) for time, mark in zip(times, marks, strict=True) if mark]
    counts = Counter(f"{mark} marks" for _, mark in marked if mark != "repeat")
    counts.update(
        f"{mark} marks found"
        for time, mark in marked
        if any(abs(time - t) < _SLACK_SECONDS for t in found)
    )
    counts.update(
        "found with no mark"
        for t in found
        if all(abs(time - t) >= _SLACK_SECONDS for time, _ in marked)
    )
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path, nargs="+")
    with multiprocessing.Pool() as pool:
        totals: Counter[str] = sum(pool.map(count, parser.parse_args().cases, 1), Counter())
    print(*(f"{name}: {number}" for name, number in sorted(totals.items())), sep="\n")


if __name__ == "__main__":
    main()
