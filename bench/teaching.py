"""Teach by one performance, with turns by hand and no print, and follow another.

    python -m bench.retakes OUT ../shared
    python -m bench.teaching OUT ../shared [--cases] [--pairs scans:slower learner.mid:scans]

A pair names who teaches and who is followed: `scans`, or one of the retakes. `.mid` takes the keys
in place of the sound. `page`, `turns` and `false` are judge_print.py's, as far as both played.
`wrong` counts the false turns that are not just early: a hand's 2.5 s are over the judge's 3 s at a
slower tempo. `hand` and `auto` are the median seconds by which each turned before a page's first
bar, and the hand's are scaled to the tempo that is followed. What is heard and read is kept in OUT.
"""

import argparse
import asyncio
import csv
import pickle
import runpy
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path
from statistics import mean, median
from typing import Any, TypeVar

import numpy as np
from numpy.random import Generator

from training.tuning.tempo import strikes_in
from turnleaf.cli.documents.opening import open_document
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.tempo.follower import TempoFollower
from turnleaf.following.tempo.strikes import Strikes
from turnleaf.paging.layout import Layout
from turnleaf.paging.stand import Stand
from turnleaf.paging.turners import CarefulTurner
from turnleaf.paging.views import View
from turnleaf.printed import lesson
from turnleaf.printed.assembling import assemble
from turnleaf.printed.lesson import Lesson
from turnleaf.printed.page import Page
from turnleaf.printed.reader import read_page
from turnleaf.printed.teaching import Teaching

T = TypeVar("T")
Rows = list[dict[str, str]]

_OTHERS = ("pianist", "slower", "faster", "learner")
_PAIRS = (
    *(f"scans:{other}" for other in _OTHERS),
    *(f"{other}:scans" for other in _OTHERS),
    "scans:slower.mid",
    "learner.mid:scans",
)
_HAND_SECONDS, _HAND_SPREAD, _HAND_RANGE = 1.0, 0.5, (0.2, 2.5)  # the spread is of the logarithm
_EARLY_SECONDS = 8.0  # the most that a turn to the right page may be, and not be wrong
_LEAF_SECONDS = 0.4  # for each page that is leafed past, on the way back to a repeat


def rows_of(path: Path) -> list[dict[str, str]]:
    with path.open() as file:
        return list(csv.DictReader(file))


def kept(path: Path, make: Callable[[], list[T]]) -> list[T]:
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(pickle.dumps(make()))
    return list(pickle.loads(path.read_bytes()))


def read_pages(path: Path) -> list[Page]:
    return [asyncio.run(read_page(grey)) for grey in open_document(path) or ()]


def page_changes(truth: Rows) -> list[tuple[float, int]]:
    return [
        (float(b["time"]), int(b["page"])) for a, b in pairwise(truth) if a["page"] != b["page"]
    ]


def hand_turns(truth: Rows, random: Generator) -> Iterator[tuple[float, int]]:
    page = int(truth[0]["page"])
    for seconds, to in page_changes(truth):
        early = np.clip(_HAND_SECONDS * random.lognormal(0, _HAND_SPREAD), *_HAND_RANGE)
        while page != to:
            page += 1 if to > page else -1
            yield seconds - early - _LEAF_SECONDS * abs(to - page), page


def teach(heard: Sequence[Strikes], turns: list[tuple[float, int]]) -> dict[int, Lesson]:
    teaching, waiting = Teaching(0, 1), turns[::-1]
    for strikes in heard:
        teaching.hear([strikes])
        if waiting and teaching.seconds >= waiting[-1][0]:
            teaching.turn(waiting.pop()[1])
    return {page: lesson.from_json(lesson.to_json(of)) for page, of in teaching.lessons().items()}


def follow(pages: Sequence[Lesson | Page | None], heard: Sequence[Strikes]) -> Rows:
    """Each change of page, as a row of `turnleaf follow`."""
    printed = assemble(pages)
    itinerary = Itinerary(printed.score)
    view = View(Layout(printed.first_bars, len(printed.score.bars)))
    follower = TempoFollower(itinerary, Instrument())
    stand, rows = Stand(itinerary, follower, CarefulTurner, view), Rows()
    for strikes in heard:
        before, showing = stand.screen, stand.see(follower.step(strikes))
        if showing.screen != before:
            page = printed.page_numbers[showing.screen - 1]
            rows.append({"time": f"{showing.seconds:.3f}", "page": str(page), "bar": ""})
    return rows


def leads(truth: Rows, turns: Sequence[tuple[float, int]]) -> list[float]:
    """How long before each page's first bar it was turned to, if that was near."""
    near = (
        [at - t for t, p in turns if p == page and abs(at - t) < _EARLY_SECONDS]
        for at, page in page_changes(truth)
    )
    return [found[0] for found in near if found]


def try_pair(name: str, pair: str, options: argparse.Namespace) -> dict[str, Any] | None:
    truths, heard = [], []
    for who in pair.split(":"):
        kind, _, keys = who.partition(".")
        folder = (options.shared / "print" if kind == "scans" else options.out) / kind / name
        if not folder.exists():
            return None
        truths.append(rows_of(folder / "truth.csv"))
        take = folder / ("played.mid" if keys else "audio.ogg")
        heard.append(
            kept(options.out / "heard" / f"{who}-{name}.pickle", partial(strikes_in, take))
        )
    teacher, truth = truths
    turns = list(hand_turns(teacher, np.random.default_rng([options.seed, *name.encode()])))
    lessons = teach(heard[0], turns)
    # What was never taught cannot be followed. The last page that was may be only a part of one.
    beyond = [i for i, row in enumerate(truth) if int(row["page"]) == max(lessons)]
    if any(int(row["page"]) > max(lessons) for row in truth):
        truth = truth[: beyond[0] + 3]
    pages: list[Lesson | Page | None] = [lessons.get(n) for n in range(1, max(lessons) + 1)]
    if options.mixed:
        print_file = options.shared / "print" / "scans" / name / "score.pdf"
        read = kept(options.out / "heard" / f"read-{name}.pickle", lambda: read_pages(print_file))
        pages[::2] = read[: len(pages) : 2]
    track = follow(pages, heard[1])
    judge = runpy.run_path(str(options.shared / "judge_print.py"))["judge_following"]
    result: dict[str, Any] = judge(truth, track, {})
    bars = [(float(row["time"]), row["page"]) for row in truth]
    result["wrong"] = sum(
        not any(
            page == row["page"] and -3 < at - float(row["time"]) < _EARLY_SECONDS
            for at, page in bars
        )
        for row in track
        if float(row["time"]) <= bars[-1][0]
    )
    slower = page_changes(truth)[0][0] / page_changes(teacher)[0][0]
    result["hand"] = [lead * slower for lead in leads(teacher, turns)]
    result["auto"] = leads(truth, [(float(row["time"]), int(row["page"])) for row in track])
    if options.cases:
        _print(f"  {name}", [result])
    return result


def _print(name: str, results: Sequence[dict[str, Any]]) -> None:
    turns, hand, auto = ([x for r in results for x in r[key]] for key in ("turns", "hand", "auto"))
    page, false = 100 * mean(r["page"] for r in results), sum(r["false_turns"] for r in results)
    wrong = sum(r["wrong"] for r in results)
    in_time = f"{sum(turns)}/{len(turns)}"
    early = f"{median(hand):7.2f}{median(auto or [np.nan]):7.2f}"
    print(f"{name:20}{page:7.1f}{in_time:>8}{false:7}{wrong:7}{early}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--pairs", nargs="+", default=_PAIRS)
    parser.add_argument("--cases", action="store_true", help="a row for each case too")
    parser.add_argument("--mixed", action="store_true", help="read the odd pages from the print")
    parser.add_argument("--seed", type=int, default=1, help="of the turns by hand")
    options = parser.parse_args()
    names = sorted(case.name for case in (options.shared / "print" / "scans").iterdir())
    print(
        f"{'taught:followed':20}{'page':>7}{'turns':>8}{'false':>7}{'wrong':>7}{'hand':>7}{'auto':>7}"
    )
    everything = []
    for pair in options.pairs:
        results = [result for name in names if (result := try_pair(name, pair, options))]
        _print(pair, results)
        everything += results
    _print("all", everything)


if __name__ == "__main__":
    main()
