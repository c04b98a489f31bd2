"""The reader alone, in Chromium: its speed, and whether it reads as the command line does."""

import asyncio
import json
import time
from concurrent.futures import ThreadPoolExecutor
from importlib.resources import files
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser

from bench.chromium import SUB_PATH, blank_page, run_in_pyodide
from bench.confinement import Processes
from turnleaf.cli.documents.pdf import Pdf
from turnleaf.printed.page import Kind, Page, from_json
from turnleaf.printed.reader import read_page
from turnleaf.printed.staves import find_lines
from turnleaf.printed.strips import STRIP_HEIGHT, cut_strip

# The query makes it a reader of its own, which the app cannot end.
READ = """async (page) => {
  const { readPage } = await import("./js/printed/reader/reader.js?bench");
  window.pdf ??= await (await fetch("score.pdf")).blob();
  return (await readPage({ file: "score", page }, pdf)).text;
}"""
_SAME_PLACE = 0.003  # of the page's width: under half a notehead
_IN_NUMPY = """
import json, shutil, numpy
shutil.unpack_archive("printed.zip")
shutil.copy("symbols.npz", "turnleaf/printed")
from turnleaf.printed.network import run_in_numpy
strips = [numpy.ones(shape, numpy.float32) for shape in SHAPES]
for strip in strips:
    await run_in_numpy(strip)
json.dumps(None)
"""
_IN_ONNXRUNTIME = """async (shapes) => {
  const ort = await import("./onnxruntime/ort.wasm.bundle.min.mjs");
  ort.env.wasm.numThreads = 1;
  window.session ??= await ort.InferenceSession.create("printed/symbols.onnx");
  for (const [height, width] of shapes) {
    const ones = new Float32Array(height * width).fill(1);
    await session.run({ strip: new ort.Tensor("float32", ones, [1, 1, height, width]) });
  }
}"""


class Stopwatch:
    """Seconds by the clock and of the whole browser's processor time, since it was last read."""

    def __init__(self, browser: Browser) -> None:
        self._processes = Processes(browser)
        self._last = time.monotonic(), self._processes.cpu_seconds()

    def lap(self) -> tuple[float, float]:
        before, self._last = self._last, (time.monotonic(), self._processes.cpu_seconds())
        return self._last[0] - before[0], self._last[1] - before[1]


def reading(browser: Browser, root: Path, url: str, path: Path) -> None:
    pdf = Pdf(path)
    numbers = range(1, min(pdf.page_count, 5) + 1)
    with blank_page(browser, root, url) as page:
        stopwatch = Stopwatch(browser)
        page.evaluate(READ, 1)
        clock, cpu = stopwatch.lap()
        print(f"starting the reader, and a first page: {clock:.1f} s ({cpu:.1f} s of processor)")
        texts, laps = zip(
            *((page.evaluate(READ, n), stopwatch.lap()) for n in numbers), strict=True
        )
    clocks, cpus = zip(*laps, strict=True)
    print(
        f"a page read: median {median(clocks):.1f} s, most {max(clocks):.1f}",
        f"({median(cpus):.1f} and {max(cpus):.1f} s of processor)",
    )
    for number, text in zip(numbers, texts, strict=True):
        with ThreadPoolExecutor() as pool:  # Playwright has this thread's event loop
            expected = pool.submit(asyncio.run, read_page(pdf.grey(number))).result()
        pages = from_json(json.loads(text)), expected
        staves = [[len(line.staves) for line in each.lines] for each in pages]
        here, there = map(_notes, pages)
        same = sum(
            any(n[:2] == m[:2] and abs(n[2] - m[2]) < _SAME_PLACE for m in there) for n in here
        )
        print(
            f"  page {number}: {'the same' if staves[0] == staves[1] else 'OTHER'} lines as on the",
            f"command line; {len(here)} notes against {len(there)}, and {same} in common",
        )


def _notes(page: Page) -> list[tuple[int, int, float]]:
    staves = [staff for line in page.lines for staff in line.staves]
    return [
        (index, symbol.step, symbol.x)
        for index, staff in enumerate(staves)
        for symbol in staff.symbols
        if symbol.kind is Kind.NOTE and symbol.chance > 0.5
    ]


def network(browser: Browser, root: Path, url: str, path: Path) -> None:
    """The cost of starting is taken off, by a run with one small strip."""
    pdf = Pdf(path)
    found, ink = find_lines(pdf.grey(min(pdf.page_count, 2)))
    shapes = [cut_strip(ink, staff).shape for line in found.lines for staff in line.staves]
    small = [(STRIP_HEIGHT, 64)]
    inputs = {
        "printed.zip": (root / SUB_PATH / "printed/printed.zip").read_bytes(),
        "symbols.npz": (files("turnleaf.printed") / "symbols.npz").read_bytes(),
    }
    stopwatch, laps = Stopwatch(browser), []
    for some in (small, small + shapes):
        run_in_pyodide(browser, root, url, _IN_NUMPY.replace("SHAPES", repr(some)), inputs)
        laps.append(stopwatch.lap())
    clock, cpu = (whole - start for start, whole in zip(*laps, strict=True))
    print(f"the network on a page's {len(shapes)} staves:")
    print(f"  in Pyodide's numpy: {clock:.1f} s ({cpu:.1f} s of processor)")
    with blank_page(browser, root, url) as page:
        page.evaluate(_IN_ONNXRUNTIME, small)
        stopwatch.lap()
        page.evaluate(_IN_ONNXRUNTIME, shapes)
        clock, cpu = stopwatch.lap()
    print(f"  in onnxruntime: {clock:.1f} s ({cpu:.1f} s of processor)")
