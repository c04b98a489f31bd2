"""How long a turn by hand takes to show, with the main thread slowed by DevTools.

A turn is timed by the browser's Event Timing: from the time stamp of the key or tap, which comes
before any wait for the main thread, until the next frame has been rastered and handed to the
display. That is to the nearest 8 ms, and 16 at the least. DevTools does not slow raster.
The scroll and the endless line glide, so the longest gap between a glide's frames is given too.
Run it on an idle machine: DevTools also multiplies any time that the thread waits for a core.
"""

import argparse
import time
from itertools import product
from pathlib import Path
from statistics import median

from playwright.sync_api import Page

from bench.chromium import CONFIG, site_in_chromium

VIEWS = {"page": "Pages", "half": "Half pages", "scroll": "Scroll", "line": "One line"}
_LEAST_REPORTED_MS = 16
_WATCH = """(durationThreshold) => {
  const isWatching = window.watched;
  const place = () => {
    const { scrollLeft, scrollTop, dataset } = document.getElementById("window");
    return ["scroll", "line"].includes(dataset.view) ? scrollLeft + scrollTop : 0;
  };
  window.watched = { presses: [], taken: {}, gaps: [], place: place() };
  if (isWatching) return;
  const kinds = ["keydown", "pointerup"];
  new PerformanceObserver((list) => {
    for (const { name, startTime, duration } of list.getEntries())
      if (kinds.includes(name)) watched.taken[Math.round(startTime)] = duration;
  }).observe({ type: "event", durationThreshold });
  for (const kind of kinds) addEventListener(kind, ({ timeStamp }) => {
    const press = Math.round(timeStamp);
    watched.presses.push(press);
    let [last, stillFrames] = [0, 0];
    // The place is read after each frame, when that forces no layout, until the music rests.
    const look = () => requestAnimationFrame(() => {
      const now = performance.now();
      setTimeout(() => {
        const moved = watched.place !== (watched.place = place());
        if (moved && last) watched.gaps.push(now - last);
        [last, stillFrames] = [now, moved ? 0 : stillFrames + 1];
      });
      if (press === watched.presses.at(-1) && stillFrames < 3) look();
    });
    look();
  }, true);
}"""


def show(page: Page, view: str, viewport: str) -> None:
    page.set_viewport_size(CONFIG[viewport])
    page.get_by_role("button", name="View").tap()
    page.get_by_role("radio", name=VIEWS[view], exact=True).tap()
    page.get_by_role("button", name="Done").tap()
    page.wait_for_timeout(500)  # the app waits out a run of resizes
    page.locator(f"#score[aria-busy=false] [data-view={view}]").wait_for()


def leaf(page: Page, turns: int, seconds: float, slowdown: float) -> tuple[list[float], float]:
    """Turn back from the end and then forward, by pedal and by tap in turn.

    Gives the time for each turn, and the longest gap in a glide, in milliseconds.
    """
    page.keyboard.press("End")
    page.wait_for_timeout(2500)
    page.evaluate(_WATCH, _LEAST_REPORTED_MS)
    assert page.viewport_size
    width, height = page.viewport_size["width"], page.viewport_size["height"]
    devtools = page.context.new_cdp_session(page)
    devtools.send("Emulation.setCPUThrottlingRate", {"rate": slowdown})
    began = time.monotonic()
    for turn in range(2 * turns):
        if turn % 2:
            page.touchscreen.tap(20 if turn < turns else width - 20, height / 2)
        else:
            page.keyboard.press("PageUp" if turn < turns else "PageDown")
        time.sleep(max(began + (turn + 1) * seconds - time.monotonic(), 0))
    page.wait_for_timeout(1000)
    devtools.send("Emulation.setCPUThrottlingRate", {"rate": 1})
    devtools.detach()
    watched = page.evaluate("watched")
    taken = [watched["taken"].get(str(stamp), _LEAST_REPORTED_MS) for stamp in watched["presses"]]
    return taken, max(watched["gaps"], default=0)


def report(page: Page, arguments: argparse.Namespace) -> None:
    print(f"{'view':8}{'screen':11}seconds apart  turns  median ms  most ms  gap in a glide")
    for viewport, view in product(arguments.screens, arguments.views):
        show(page, view, viewport.upper())
        for seconds in arguments.seconds:
            taken, gap = leaf(page, arguments.turns, seconds, arguments.slowdown)
            print(
                f"{view:8}{viewport:11}{seconds:13}{len(taken):7}{median(taken):11.0f}"
                f"{max(taken):9.0f}{gap:16.0f}",
                flush=True,
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scores", type=Path, nargs="+")
    parser.add_argument("--views", nargs="+", choices=VIEWS, default=list(VIEWS))
    screens = ("portrait", "landscape")
    parser.add_argument("--screens", nargs="+", choices=screens, default=screens)
    parser.add_argument("--seconds", type=float, nargs="+", default=[1.0, 0.5], help="per turn")
    parser.add_argument("--turns", type=int, default=8, help="in each direction")
    parser.add_argument("--slowdown", type=float, default=6)
    arguments = parser.parse_args()
    with site_in_chromium() as (browser, _, url):
        for score in arguments.scores:
            with browser.new_context(**CONFIG["CONTEXT"], service_workers="block") as context:
                page = context.new_page()
                page.set_default_timeout(3 * CONFIG["TIMEOUT_MS"])
                page.goto(url)
                page.locator("input[type=file]").set_input_files(score)
                page.locator("#score[data-page][aria-busy=false]").wait_for()
                print(score)
                report(page, arguments)


if __name__ == "__main__":
    main()
