"""What the longer jobs take in Chromium: reading a score, finding a piece, and labelling chords."""

import argparse
import copy
import tempfile
import tracemalloc
from itertools import cycle
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from playwright.sync_api import sync_playwright

from bench.chromium import SUB_PATH, launch, run_in_pyodide, served_site
from bench.clips import Take, distinct_scores
from turnleaf.locating import catalogue
from turnleaf.pitch import KEYS
from turnleaf.score import read_score
from turnleaf.score.files import score_files

_LIBRARY = 500
_JOBS = """
import glob, json, pathlib, sys, time, types, zipfile
import numpy as np
from turnleaf.following.instrument import Instrument
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.striker import Striker
from turnleaf.locating.catalogue import Catalogue
from turnleaf.locating.locator import Locator
from turnleaf.score import read_score

seconds, read = {}, lambda name: pathlib.Path(name).read_bytes()
def timed(name, job, rounds=1):
    for _ in range(rounds):
        began = time.perf_counter()
        result = job()
        seconds[name] = min(seconds.get(name, 1e9), time.perf_counter() - began)
    return result

timed("read", lambda: read_score(read("once")), 3)
timed("read, ten times the size", lambda: read_score(read("tenfold")))
summaries = read("summaries").split(b"next summary")
library = timed("catalogue of 500 scores", lambda: Catalogue(summaries))
clip = np.fromfile("clip")
frames = timed("hear 5 s", lambda: list(Striker(Instrument(), Parameters()).hear(clip, 48000)))
def find():
    locator = Locator(library)
    locator.hear(frames)
    return locator.matches()
assert timed("search it and check", find, 2)
for wheel in glob.glob("*.whl"):
    zipfile.ZipFile(wheel).extractall()
sys.modules["requests"] = types.ModuleType("requests")
chords = timed("import music21", lambda: __import__("turnleaf.browser.chords").browser.chords)
sonata = read_score(read("sonata"))
from turnleaf.harmony.analysis import analyse
from turnleaf.score.editions.edition import edition_of
label = lambda: chords.describe_chords(sonata, analyse(sonata), edition_of(sonata))
timed(f"label {len(sonata.bars)} bars", label)
json.dumps(seconds)
"""
_VEROVIO = """async () => {
  const module = await (await import("./verovio/verovio-module.mjs")).default();
  const toolkit = new (await import("./verovio/verovio.mjs")).VerovioToolkit(module);
  const text = await (await fetch("inputs/once")).text();
  return Math.min(...[1, 2, 3].map(() => {
    const began = performance.now();
    toolkit.loadData(text);
    return (performance.now() - began) / 1000;
  }));
}"""


def tenfold(content: bytes) -> bytes:
    root = ElementTree.fromstring(content)
    for part in root.findall("part"):
        part.extend([copy.deepcopy(measure) for _ in range(9) for measure in part])
    return bytes(ElementTree.tostring(root))


def library_of(corpus: Path) -> list[bytes]:
    """The corpus's scores, and then the same in other keys."""
    paths = distinct_scores(corpus).values()
    tables = [
        np.frombuffer(catalogue.summarise(read_score(p.read_bytes())), "<i4").reshape(-1, 5)
        for p in paths
    ]
    library = []
    for number, table in zip(range(_LIBRARY), cycle(tables)):
        moved = table.copy()
        moved[:, catalogue.KEY] = (table[:, catalogue.KEY] + number // len(tables)) % KEYS
        library.append(moved.tobytes())
    return library


def peak_bytes(content: bytes) -> int:
    tracemalloc.start()
    read_score(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path, help="a case in a corpus, whose score is read")
    parser.add_argument("sonata", type=Path, help="a score to label")
    arguments = parser.parse_args()
    once, take = (
        score_files((arguments.case / "score.mxl").read_bytes())[0].content,
        Take.load(arguments.case),
    )
    files = {
        "once": once,
        "tenfold": tenfold(once),
        "summaries": b"next summary".join(library_of(arguments.case.parents[1])),
        "clip": take.clip(take.times[len(take.times) // 2], 5).tobytes(),
        "sonata": arguments.sonata.read_bytes(),
    }
    with (
        tempfile.TemporaryDirectory() as scratch,
        served_site(Path(scratch)) as url,
        sync_playwright() as playwright,
        launch(playwright) as browser,
    ):
        wheels = Path(scratch, SUB_PATH, "python").glob("*.whl")
        seconds = run_in_pyodide(
            browser, Path(scratch), url, _JOBS, files | {w.name: w.read_bytes() for w in wheels}
        )
        page = browser.new_page()
        page.goto(f"{url}probe.html")
        seconds["Verovio's load of it"] = page.evaluate(_VEROVIO)
    for name, value in seconds.items():
        print(f"{name:28}{value:6.2f} s")
    peaks = [peak_bytes(files[name]) / 1e6 for name in ("once", "tenfold")]
    print("peak memory of the two reads, under CPython: {:.0f} and {:.0f} MB".format(*peaks))


if __name__ == "__main__":
    main()
