"""What hearing, following and turning cost beside an earlier revision, in Pyodide in Chromium.

The sound is a quiet room, a recording, and the room again. It is fed in real time, to each version
and each repeat in turn, so a run takes that many times as long as the sound.
"""

import argparse
import asyncio
import io
import subprocess
import tarfile
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from bench import frame_times
from bench.chromium import run_in_pyodide, site_in_chromium
from turnleaf.arrays import Floats
from turnleaf.cli.recording import read_audio
from turnleaf.hearing.resample import Resampler
from turnleaf.hearing.spectrum import HOP_SECONDS

_ROOT = Path(__file__).parents[1]
_VERSIONS = ("revision", "tree")
_ROOM_LEVEL, _HUM_HERTZ = 3e-4, 60
_GAIN_DB, _GAIN_SECONDS = 24, 4  # by which the microphone turns a quiet room up
_SETTLING_SECONDS = 3  # of quiet, which are given a row of their own

_IN_PYODIDE = """
import json, pathlib, zipfile, frame_times
zipfile.ZipFile("inputs.zip").extractall("inputs")
json.dumps(await frame_times.measure(pathlib.Path("inputs").absolute(), **{options}))
"""


def quiet_room(seconds: float, rate: int, seed: int) -> Floats:
    """Pink hiss and mains hum, through a microphone with automatic gain."""
    count = 2 * round(seconds * rate / 2)
    time = np.arange(count) / rate
    shape = np.maximum(np.fft.rfftfreq(count, 1 / rate), 30) ** -0.5
    hiss = np.fft.irfft(np.fft.rfft(np.random.default_rng(seed).normal(size=count)) * shape)
    hum = sum(np.sin(2 * np.pi * _HUM_HERTZ * number * time) / number for number in (1, 2, 3))
    gain = 10 ** (_GAIN_DB / 20 * np.minimum(time / _GAIN_SECONDS, 1))
    room: Floats = _ROOM_LEVEL * gain * (hiss / hiss.std() + hum)
    return room


def sources(revision: str) -> dict[str, bytes]:
    command = ["git", "archive", f"{revision}:py", "turnleaf"]
    archive = subprocess.run(command, cwd=_ROOT, capture_output=True)
    if archive.returncode:
        raise SystemExit(f"git cannot read {revision}: {archive.stderr.decode().strip()}")
    files = {}
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        for member in tar:
            if content := tar.extractfile(member):
                files[f"revision/{member.name}"] = content.read()
    for path in (_ROOT / "py/turnleaf").rglob("*"):
        if path.is_file() and path.suffix != ".pyc":
            files[f"tree/{path.relative_to(_ROOT / 'py').as_posix()}"] = path.read_bytes()
    return files


def frame_seconds(files: Mapping[str, bytes], options: dict[str, Any], *, cpython: bool) -> Floats:
    """(versions, frames)."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    if cpython:
        with tempfile.TemporaryDirectory() as scratch:
            zipfile.ZipFile(packed).extractall(scratch)
            return np.array(asyncio.run(frame_times.measure(Path(scratch), **options)))
    script = Path(frame_times.__file__).read_bytes()
    inputs = {"inputs.zip": packed.getvalue(), "frame_times.py": script}
    with site_in_chromium() as site:
        return np.array(run_in_pyodide(*site, _IN_PYODIDE.format(options=options), inputs))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path, help="a folder with score.mxl and audio.ogg")
    parser.add_argument("--against", default="e329018", help="a git revision")
    parser.add_argument("--seconds", type=float, default=np.inf, help="of the recording, at most")
    parser.add_argument("--quiet-seconds", type=float, default=15, help="before it, and after")
    parser.add_argument("--rate", type=int, default=48_000, help="of the microphone")
    parser.add_argument("--repeats", type=int, default=1, help="3 tells more on a busy machine")
    parser.add_argument("--times", type=int, default=1, help="make the score so many times as long")
    parser.add_argument("--unpaced", action="store_true", help="feed frames back to back")
    parser.add_argument("--cpython", action="store_true", help="run here, not in the browser")
    arguments = parser.parse_args()
    if arguments.quiet_seconds <= _SETTLING_SECONDS:
        parser.error(f"--quiet-seconds must be more than {_SETTLING_SECONDS}")

    own_rate, blocks = read_audio(arguments.case / "audio.ogg")
    rate, quiet = arguments.rate, arguments.quiet_seconds
    playing = np.concatenate(list(map(Resampler(own_rate, rate).convert, blocks)))
    playing = playing[: int(min(len(playing), arguments.seconds * rate))]
    sound = np.concatenate((quiet_room(quiet, rate, 0), playing, quiet_room(quiet, rate, 1)))
    files = sources(arguments.against) | {
        "score": (arguments.case / "score.mxl").read_bytes(),
        "samples": sound.astype(np.float32).tobytes(),
    }
    options = {"versions": _VERSIONS, "rate": rate, "paced": not arguments.unpaced}
    options |= {"repeats": arguments.repeats, "times": arguments.times}
    seconds = frame_seconds(files, options, cpython=arguments.cpython)

    stop = quiet + len(playing) / rate
    spans = {
        "before the first note": (_SETTLING_SECONDS, quiet),
        "playing": (quiet, stop),
        f"the next {_SETTLING_SECONDS} s": (stop, stop + _SETTLING_SECONDS),
        "after that": (stop + _SETTLING_SECONDS, stop + quiet),
    }
    print(f"{'% of a core':22}{arguments.against:>10}{'now':>8}{'ratio':>8}{'p99 ms now':>12}")
    for name, (start, end) in spans.items():
        frames = seconds[:, round(start / HOP_SECONDS) : round(end / HOP_SECONDS)]
        then, now = 100 * frames.mean(axis=1) / HOP_SECONDS
        slowest = 1000 * np.percentile(frames[1], 99)
        print(f"{name:22}{then:10.2f}{now:8.2f}{now / then:8.2f}{slowest:12.2f}")


if __name__ == "__main__":
    main()
