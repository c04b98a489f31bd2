"""Times hearing and following, a frame at a time. It runs under CPython and in Pyodide alike."""

import asyncio
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.hearing.spectrum import HOP_SECONDS
from turnleaf.methods import DEFAULT_METHOD, METHODS
from turnleaf.score import Score, read_score, read_through


def lengthened(score: Score, times: int) -> Score:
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
    return replace(score, bars=read_through(bars), route=tuple(route))


async def measure(folder: Path, rate: int, *, times: int, paced: bool) -> dict[str, float]:
    """`folder` holds `score` and float32 `samples`. `paced` frames come as they would live."""
    score = lengthened(read_score((folder / "score").read_bytes()), times)
    samples = np.fromfile(folder / "samples", dtype=np.float32)
    method, itinerary = METHODS[DEFAULT_METHOD], Itinerary(score)
    follower = method.follower(itinerary, Instrument())
    stand = method.stand(itinerary, follower, 8)
    block, seconds = round(rate * HOP_SECONDS), []
    for start in range(0, len(samples) - block, block):
        began = time.perf_counter()
        for position in follower.hear(samples[start : start + block].astype(np.float64), rate):
            stand.see(position)
        seconds.append(time.perf_counter() - began)
        if paced:
            await asyncio.sleep(HOP_SECONDS - seconds[-1])
    return {
        "core_percent": 100 * float(np.mean(seconds)) / HOP_SECONDS,
        "p99_ms": 1000 * float(np.percentile(seconds, 99)),
    }
