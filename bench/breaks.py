"""In a run-through, how often does the Pages view change twice within 3 s, and on how many screens?

Each take's score is set in Chromium by the app's own code, upright and on its side, and its playing
is followed here. A change is a turn, a new side of a spread, or lines laid over or taken off.
"Plain" screens are Verovio's own lines, as many to a screen as fit. "Unseen" onsets are those whose
bar was in sight neither when they were played nor 1.5 s before, which allows for an early turn.
"""

import argparse
import csv
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from playwright.sync_api import Page

from bench.chromium import CONFIG, blank_page, site_in_chromium
from turnleaf.browser.arrangement import view_of
from turnleaf.browser.piece import describe
from turnleaf.cli.files import load_score
from turnleaf.cli.follow import positions_in
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.methods import DEFAULT_METHOD, METHODS
from turnleaf.paging.scenes import Line
from turnleaf.paging.screens import WholeScreens
from turnleaf.paging.staging import CALM_SECONDS
from turnleaf.paging.stand import Showing, Stand
from turnleaf.score import Score

_TOOLBAR_HEIGHT = 56
_READ_SECONDS = 1.5
_TAKES = ("audio.ogg", "played.mid")
_ARRANGE = """async ({ name, piece, width, height }) => {
  const { EngravedScore } = await import("./js/engraving/engraved-score.js");
  const { optionsFor } = await import("./js/engraving/options.js");
  const { LineCutter } = await import("./js/engraving/svg-lines.js");
  const { Arrangement } = await import("./js/views/arrangement.js");
  const { frameOf, lineWidth } = await import("./js/stand/settings.js");
  const size = { clientWidth: width, clientHeight: height };
  const frame = frameOf({ view: "page", zoom: 1, spread: true }, size);
  const lines = await new EngravedScore(name, { ...piece, kept: [] }).lines(lineWidth(frame));

  window.module ??= await (await import("./verovio/verovio-module.mjs")).default();
  window.toolkit ??= new (await import("./verovio/verovio.mjs")).VerovioToolkit(module);
  toolkit.setOptions({ ...optionsFor(lineWidth(frame) / 10), breaks: "auto", condense: "none" });
  toolkit.loadData(piece.musicxml);
  const cutter = new LineCutter(piece.bars);
  for (let n = 1; n <= toolkit.getPageCount(); n++) cutter.add(toolkit.renderToSVG(n), false);
  let [plain, room] = [0, 0];
  for (const line of cutter.finish().lines) {
    if (line.height * frame.scale > room) [plain, room] = [plain + 1, height - 20];
    room -= line.height * frame.scale;
  }
  return { ...new Arrangement(lines, frame).describe(), plain, lead: "second", pins: [] };
}"""


@dataclass(frozen=True)
class Sight:
    seconds: float
    screens: frozenset[int]
    laid_over: tuple[int, ...]
    bars: frozenset[int]  # written


def arrange(page: Page, name: str, score: Score, viewport: str) -> dict[str, Any]:
    width, height = CONFIG[viewport]["width"], CONFIG[viewport]["height"] - _TOOLBAR_HEIGHT
    order = {"name": name, "piece": describe(score), "width": width, "height": height}
    return dict(page.evaluate(_ARRANGE, order))


def follow(score: Score, arrangement: dict[str, Any], take: Path) -> Iterator[Showing]:
    method, itinerary = METHODS[DEFAULT_METHOD], Itinerary(score)
    follower = method.follower(itinerary, Instrument())
    stand = Stand(itinerary, follower, method.turner, view_of(arrangement, len(score.bars)))
    return map(stand.see, positions_in(follower, take))


def sights(score: Score, arrangement: dict[str, Any], showings: Iterable[Showing]) -> list[Sight]:
    """What the page shows at first, and after each change. A spread is as in js/views/sides.js."""
    view = view_of(arrangement, len(score.bars))
    assert isinstance(view, WholeScreens)
    lines = [Line(*line) for line in arrangement["lines"]]
    firsts = [line.first_bar for line in lines]
    seen: list[Sight] = []
    screens: set[int] = set()
    for showing in showings:
        own, scene = showing.screen, showing.scene
        if not arrangement["isSpread"]:
            screens = {own}
        elif scene and scene.beside:
            screens = {own, scene.beside}
        elif own not in screens:
            screens = {own, own + 1 if own < lines[-1].screen else own - 1}
        insert = scene.insert if scene else None
        laid = insert.lines if insert else ()
        if seen and (seen[-1].screens, seen[-1].laid_over) == (frozenset(screens), laid):
            continue
        bars = [
            bar.written
            for bar in score.bars
            if (index := bisect_right(firsts, bar.number) - 1) in laid
            or (
                lines[index].screen in screens
                and not (insert and view.hides(insert, own, bar.number))
            )
        ]
        seen.append(Sight(showing.seconds, frozenset(screens), laid, frozenset(bars)))
    return seen


def hasty(seen: list[Sight]) -> list[tuple[Sight, Sight]]:
    return [(a, b) for a, b in pairwise(seen[1:]) if b.seconds - a.seconds < CALM_SECONDS]


def unseen(seen: list[Sight], truth: Path) -> tuple[int, int]:
    """How many onsets were, and how many there are."""
    times = [sight.seconds for sight in seen]
    rows = list(csv.DictReader(truth.read_text().splitlines()))

    def shows(bar: int, seconds: float) -> bool:
        return bar in seen[max(bisect_right(times, seconds) - 1, 0)].bars

    onsets = [(int(row["bar"]), float(row["time"])) for row in rows]
    return sum(not (shows(bar, at) or shows(bar, at - _READ_SECONDS)) for bar, at in onsets), len(
        rows
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path, nargs="+", help="folders, as in the corpus")
    cases = parser.parse_args().cases
    columns = ("screens", "plain", "changes", "hasty", "unseen", "onsets")
    totals: dict[str, list[list[int]]] = {"PORTRAIT": [], "LANDSCAPE": []}
    with site_in_chromium() as (browser, root, url):
        page = blank_page(browser, root, url)
        print("take,viewport", *columns, sep=",")
        for case in cases:
            score = load_score(case / "score.mxl")
            take = next(path for name in _TAKES if (path := case / name).exists())
            for viewport, rows in totals.items():
                arrangement = arrange(page, str(case), score, viewport)
                seen = sights(score, arrangement, follow(score, arrangement, take))
                screens = Line(*arrangement["lines"][-1]).screen
                counts = [screens, arrangement["plain"], len(seen) - 1, len(hasty(seen))]
                rows.append([*counts, *unseen(seen, case / "truth.csv")])
                print(case.name, viewport.lower(), *rows[-1], sep=",", flush=True)
    for viewport, rows in totals.items():
        print("all", viewport.lower(), *map(sum, zip(*rows, strict=True)), sep=",")


if __name__ == "__main__":
    main()
