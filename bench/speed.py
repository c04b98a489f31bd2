"""What hearing and following cost, in Pyodide in Chromium and under CPython."""

import argparse
import asyncio
import tempfile
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from bench import frame_times
from bench.chromium import launch, run_in_pyodide, served_site
from turnleaf.cli.recording import read_audio

_IN_PYODIDE = """
import json, pathlib, frame_times
json.dumps([
    await frame_times.measure(pathlib.Path(), {rate}, times=times, paced=paced)
    for times, paced in {runs}
])
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path, help="a folder with score.mxl and audio.ogg")
    parser.add_argument("--paced", action="store_true", help="also feed frames in real time")
    arguments = parser.parse_args()
    rate, blocks = read_audio(arguments.case / "audio.ogg")
    files = {
        "score": (arguments.case / "score.mxl").read_bytes(),
        "samples": np.concatenate(list(blocks)).astype(np.float32).tobytes(),
        "frame_times.py": Path(frame_times.__file__).read_bytes(),
    }
    runs = [(1, False), (10, False), *([(1, True)] if arguments.paced else [])]
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        for name, content in files.items():
            (root / name).write_bytes(content)
        rows = {"CPython, x1": asyncio.run(frame_times.measure(root, rate, times=1, paced=False))}
        with (
            served_site(root) as url,
            sync_playwright() as playwright,
            launch(playwright) as browser,
        ):
            code = _IN_PYODIDE.format(rate=rate, runs=runs)
            results = run_in_pyodide(browser, root, url, code, files)
    for (times, paced), result in zip(runs, results, strict=True):
        rows[f"Pyodide, x{times}{', paced' * paced}"] = result
    print(f"{'runtime, score length':24}{'% of a core':>12}{'p99 ms':>8}")
    for name, row in rows.items():
        print(f"{name:24}{row['core_percent']:12.2f}{row['p99_ms']:8.2f}")


if __name__ == "__main__":
    main()
