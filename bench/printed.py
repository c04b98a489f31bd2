"""The budgets of printed scores, in Chromium. It runs on Linux.

The first page shows within 1 s, a page is read within 5 s, reading never delays following, a turn
is painted within 50 ms, and memory is flat through a book. Music counts as shown at the end of the
first frame in which every line in sight has its picture. Run it on an idle machine.
"""

import argparse
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from statistics import median

import numpy as np
import pypdfium2 as pdfium
from playwright.sync_api import Browser, Page, Playwright, sync_playwright

from bench import printed_reading
from bench.chromium import CONFIG, SUB_PATH, device_with_disk, launch, served_site
from bench.clips import Take
from bench.confinement import Processes
from bench.long_takes import megabytes
from bench.printed_reading import READ, Stopwatch
from bench.slow_tablet import CLOCKED_INPUT, RATE, WATCH, delays, spread, write_sound
from bench.turns import VIEWS, show
from turnleaf.cli.recording import read_audio

_PARTS = ("opening", "turns", "following", "memory", "reading", "network")
_BOOK_PAGES = 300
_LONG_MS = 3_600_000
# `shown` is the time from the next key, tap or choice of a file until its music shows.
_TIME_NEXT = """() => {
  const isWhole = () => {
    const inSight = [...document.querySelectorAll("#score g.print")].filter((holder) => {
      const { left, right, top, bottom } = holder.ownerSVGElement.getBoundingClientRect();
      return right > 1 && left < innerWidth - 1 && bottom > 1 && top < innerHeight - 1;
    });
    return inSight.length && inSight.every((holder) => holder.childElementCount);
  };
  const done = new AbortController();
  window.shown = new Promise((resolve) => {
    const begin = ({ timeStamp }) => {
      done.abort();
      const look = () => requestAnimationFrame(() =>
        isWhole() ? setTimeout(() => resolve(performance.now() - timeStamp)) : look());
      look();
    };
    for (const kind of ["keydown", "click", "change"])
      addEventListener(kind, begin, { capture: true, signal: done.signal });
  });
}"""
_NOTE_BARS = """() => {
  window.bars = [];
  new MutationObserver(() => {
    const { bar } = score.dataset;
    requestAnimationFrame(() => setTimeout(() => bars.push([bar, Date.now()])));
  }).observe(score, { attributeFilter: ["data-bar"] });
}"""


@contextmanager
def visit(
    playwright: Playwright, url: str, *, offline: bool = True
) -> Iterator[tuple[Browser, Page]]:
    """A first visit, which has finished loading. What it stores goes to disk, as for a user."""
    flags = [*CONFIG["ARGUMENTS"], *CONFIG["FAKE_MICROPHONE"]]
    workers = "allow" if offline else "block"
    with device_with_disk(playwright, args=flags, service_workers=workers) as context:
        assert context.browser
        page = context.new_page()
        page.set_default_timeout(_LONG_MS)
        page.goto(url)
        ready = "html[data-offline=ready]" if offline else "#runtime:has-text('Ready')"
        page.locator(ready).wait_for(state="attached")
        yield context.browser, page


def add(page: Page, pdf: Path) -> None:
    page.locator("input[type=file]").first.set_input_files(pdf)
    page.locator("#score g.print canvas").first.wait_for(state="attached")


def wait_until_read(page: Page) -> None:
    page.locator("#reading").wait_for(state="detached")
    page.wait_for_timeout(3000)  # for the last assembly


def opening(playwright: Playwright, url: str, pdf: Path) -> None:
    with visit(playwright, url) as (browser, page):
        stopwatch = Stopwatch(browser)

        def report(case: str) -> None:
            milliseconds, (_, cpu) = page.evaluate("shown"), stopwatch.lap()
            print(f"first page, {case}: {milliseconds:.0f} ms ({cpu:.1f} s of processor)")

        page.evaluate(_TIME_NEXT)
        add(page, pdf)
        report("of a first PDF, with pdf.js still to fetch")
        wait_until_read(page)
        title = page.locator("#title").inner_text()
        page.goto(url)
        page.locator("#runtime", has_text="Ready").wait_for(state="attached")
        page.wait_for_timeout(3000)
        for case in ("on a later visit", "opened again"):
            page.evaluate(_TIME_NEXT)
            stopwatch.lap()
            page.locator("#pieces").get_by_role("button", name=title).first.tap()
            report(case)
            page.get_by_role("button", name="Library").tap()
            page.wait_for_timeout(1000)
        for case, megabytes_added in (("of another PDF", 0), ("of one of 300 MB", 300)):
            with pdfium.PdfDocument(pdf) as other:
                other.new_attachment("noise").set_data(os.urandom(megabytes_added * 10**6 + 1))
                other.save(pdf.with_name(f"{case}.pdf"))
            page.evaluate(_TIME_NEXT)
            stopwatch.lap()
            add(page, pdf.with_name(f"{case}.pdf"))
            report(case)
            wait_until_read(page)
            page.get_by_role("button", name="Library").tap()


def turn(page: Page, key: str) -> float:
    page.evaluate(_TIME_NEXT)
    page.keyboard.press(key)
    return float(page.evaluate("shown"))


def turns(playwright: Playwright, url: str, pdf: Path, seconds: float) -> None:
    def report(case: str) -> None:
        taken = []
        for key in ["PageDown"] * 3 + ["PageUp"] * 3:
            page.wait_for_timeout(1000 * seconds)
            taken.append(turn(page, key))
        print(f"a turn, {case}: median {median(taken):.0f} ms, most {max(taken):.0f}")

    with visit(playwright, url) as (_, page):
        add(page, pdf)
        report("while the pages are read")
        wait_until_read(page)
        for screen in ("PORTRAIT", "LANDSCAPE"):
            for view in VIEWS:
                show(page, view, screen)
                report(f"{view} view, {screen.lower()}")


def following(playwright: Playwright, url: str, site: Path, arguments: argparse.Namespace) -> None:
    """The same playing, with the reader idle and then never pausing, which is its worst case."""
    rate, blocks = read_audio(arguments.case / "audio.ogg")
    write_sound(site / "sound", Take(rate, np.concatenate(list(blocks)), [], [], []), 40)
    worklet = site / "js" / "audio-worklet.js"
    plain = worklet.read_text()
    worklet.write_text(CLOCKED_INPUT + plain)
    runs = []
    with visit(playwright, url, offline=False) as (browser, page):
        add(page, site / "score.pdf")
        wait_until_read(page)
        for case in ("idle", "reading"):
            page.reload()
            page.locator("#status", has_text="Ready").wait_for()
            page.keyboard.press("Home")
            page.wait_for_timeout(3000)
            page.evaluate("window.pagesRead = 0")
            if case == "reading":
                page.evaluate(READ, 1)
                page.evaluate(f"void (async () => {{ for (;; pagesRead++) await ({READ})(1) }})()")
            page.evaluate(WATCH, RATE)
            page.evaluate(_NOTE_BARS)
            with Processes(browser).confined(arguments.cores) if arguments.cores else nullcontext():
                stopwatch = Stopwatch(browser)
                page.get_by_role("button", name="Listen").tap()
                outcome, (clock, cpu) = page.evaluate("outcome"), stopwatch.lap()
            if "error" in outcome:
                raise SystemExit(outcome["error"])
            firsts = dict(reversed(page.evaluate("bars")))
            runs.append([(bar, (ms - outcome["began"]) / 1000) for bar, ms in firsts.items()])
            print(
                f"following, with the reader {case}: {cpu / clock:.2f} cores, {len(firsts)} bars,",
                f"{page.evaluate('pagesRead')} pages read,",
                f"{sum(lost for _, lost in outcome['drops']):.2f} s of sound dropped",
            )
    worklet.write_text(plain)
    print(f"  the cursor reaches a bar later by: {spread(delays(runs[1], runs[0]))}")


def memory(playwright: Playwright, url: str, site: Path, seconds: float) -> None:
    """The book is the score's pages over and over, each with its own copy of the scan."""
    with pdfium.PdfDocument.new() as book:
        while len(book) < _BOOK_PAGES:
            with pdfium.PdfDocument(site / "score.pdf") as score:
                book.import_pages(score, list(range(len(score)))[: _BOOK_PAGES - len(book)])
        book.save(site / "book.pdf")
    print(f"memory, through a book of {(site / 'book.pdf').stat().st_size / 1e6:.0f} MB:")
    with visit(playwright, url) as (browser, page):
        print(f"  before it is added: {megabytes(browser):.0f} MB")
        add(page, site / "book.pdf")
        for number in range(2, _BOOK_PAGES + 1):
            page.wait_for_timeout(1000 * seconds)
            turn(page, "PageDown")
            if number % 25 == 0:
                progress = "".join(page.locator("#reading").all_inner_texts()) or "all read"
                print(f"  at turn {number}: {megabytes(browser):.0f} MB ({progress})", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "case", type=Path, help="a folder with audio.ogg, and score.pdf of 4+ pages"
    )
    parser.add_argument("--parts", nargs="+", choices=_PARTS, default=_PARTS)
    parser.add_argument("--turn-seconds", type=float, default=2, help="between timed turns")
    parser.add_argument("--book-seconds", type=float, default=0.5, help="on each page of the book")
    parser.add_argument("--cores", type=float, help="follow on this share of one core, up to 1")
    arguments = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as scratch,
        served_site(Path(scratch)) as url,
        sync_playwright() as playwright,
    ):
        site = Path(scratch, SUB_PATH)
        pdf = Path(shutil.copy(arguments.case / "score.pdf", site))
        for part in arguments.parts:
            if part == "opening":
                opening(playwright, url, pdf)
            elif part == "turns":
                turns(playwright, url, pdf, arguments.turn_seconds)
            elif part == "following":
                following(playwright, url, site, arguments)
            elif part == "memory":
                memory(playwright, url, site, arguments.book_seconds)
            else:
                with launch(playwright) as browser:
                    getattr(printed_reading, part)(browser, Path(scratch), url, pdf)


if __name__ == "__main__":
    main()
