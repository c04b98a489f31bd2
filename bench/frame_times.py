"""Times hearing, following and turning a frame at a time, under CPython and in Pyodide alike.

Several versions of Turnleaf are loaded side by side, so nothing here imports one at the top.
"""

import asyncio
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

HOP_SECONDS = 0.032
_TURN_FRAMES = 16  # versions take turns this often, so that a busy spell slows them alike

Player = Callable[[NDArray[np.float32]], None]


def lengthened(score: Any, times: int) -> Any:
    """The score, and then again in other keys, so that the copies share no chords for free."""
    bars, route = [], []
    for copy in range(times):
        shift, before = (copy + 5) % 11 - 5, copy * len(score.bars)
        route += [before + number for number in score.route]
        for bar in score.bars:
            noteheads = tuple(
                replace(
                    s,
                    bar=before + s.bar,
                    notes=tuple(replace(n, pitch=n.pitch + shift) for n in s.notes),
                    graces=tuple(replace(n, bar=before + n.bar) for n in s.graces),
                )
                for s in bar.noteheads
            )
            bars.append(
                replace(
                    bar,
                    number=before + bar.number,
                    written=before + bar.number,
                    noteheads=noteheads,
                )
            )
    read_through = import_module("turnleaf.score").read_through
    return replace(score, bars=read_through(bars), route=tuple(route))


def players(source: Path, score: bytes, rate: int, *, count: int, times: int) -> list[Player]:
    """Each gives blocks of samples to a follower of its own, of the version that is in `source`."""
    for name in [name for name in sys.modules if name.partition(".")[0] == "turnleaf"]:
        del sys.modules[name]
    sys.path.insert(0, str(source))
    music = import_module("turnleaf.score").read_score(score)
    methods = import_module("turnleaf.methods")
    method = methods.METHODS[methods.DEFAULT_METHOD]
    itinerary = methods.Itinerary(lengthened(music, times) if times > 1 else music)

    def player() -> Player:
        follower = method.follower(itinerary, methods.Instrument())
        stand = method.stand(itinerary, follower, 8)

        def play(block: NDArray[np.float32]) -> None:
            for position in follower.hear(block.astype(np.float64), rate):
                stand.see(position)

        return play

    made = [player() for _ in range(count)]
    del sys.path[0]
    return made


async def measure(
    folder: Path, versions: Sequence[str], rate: int, *, repeats: int, times: int, paced: bool
) -> list[list[float]]:
    """For each version, the seconds that each frame took: the median of its repeats.

    `folder` holds `score`, float32 `samples`, and a folder of source for each version.
    `paced` frames come as they would live, and find the processor's caches cold.
    """
    score, block = (folder / "score").read_bytes(), round(rate * HOP_SECONDS)
    samples = np.fromfile(folder / "samples", dtype=np.float32)
    blocks = samples[: len(samples) // block * block].reshape(-1, block)
    playing = [players(folder / name, score, rate, count=repeats, times=times) for name in versions]
    seconds = np.zeros((len(versions), repeats, len(blocks)))
    for first in range(0, len(blocks), _TURN_FRAMES):
        for repeat, version in np.ndindex(repeats, len(versions)):
            play = playing[version][repeat]
            for frame, samples in enumerate(blocks[first : first + _TURN_FRAMES], first):
                began = time.perf_counter()
                play(samples)
                seconds[version, repeat, frame] = taken = time.perf_counter() - began
                if paced:
                    await asyncio.sleep(HOP_SECONDS - taken)
    medians: list[list[float]] = np.median(seconds, axis=1).tolist()
    return medians
