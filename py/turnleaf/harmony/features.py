"""A timeline -> what the default method's network reads: numbers for each frame and pitch class."""

import math
from dataclasses import dataclass

import numpy as np

from turnleaf.arrays import Bools, Floats, Ints
from turnleaf.harmony.key_finding import correlations
from turnleaf.harmony.timeline import Timeline, beat_quarters, metre_quarters

FRAME_QUARTERS = 0.5
CHANNELS = 27
SOUNDING, NEARBY = 0, 18  # two of them: what sounds in the frame, and in the bars around it
_MOST_FRAMES = 40_000  # beyond this, frames are made longer


@dataclass(frozen=True)
class Frames:
    places: list[tuple[int, float]]  # bar and offset
    edges: Floats
    features: Floats  # (frames, 12, CHANNELS)


def describe(timeline: Timeline, frame_quarters: float = FRAME_QUARTERS) -> Frames:
    step = frame_quarters * math.ceil(timeline.bar_starts[-1] / frame_quarters / _MOST_FRAMES)
    places, metrical, signatures, beats = [], [], [], []
    for bar in timeline.bars:
        late, beat, whole = timeline.lateness(bar), beat_quarters(bar), metre_quarters(bar)
        for count in range(max(math.ceil(bar.quarters / step - 1e-3), 1)):
            time = late + count * step
            places.append((bar.number, count * step))
            metrical.append(
                (
                    time == 0,
                    time % beat == 0,
                    time == whole / 2 and time % beat == 0,
                    time % 1 == 0,
                    time / whole,
                )
            )
            signatures.append(bar.sharps)
            beats.append(count == 0 or time % beat == 0)
    edges, sharps = timeline.spans(places), np.array(signatures)
    notes, frames, shares = timeline.overlaps(edges)
    pitches, classes = timeline.pitches[notes], timeline.pitches[notes] % 12
    is_struck = timeline.starts[notes] > edges[frames] - 1e-3
    is_first = timeline.starts[notes] < edges[frames] + 1e-3

    def table(values: Floats | Ints | Bools, *, summed: bool = False) -> Floats:
        result = np.zeros((len(places), 12))
        (np.add if summed else np.maximum).at(result, (frames, classes), values.astype(np.float64))
        return result

    def lowest(groups: Ints, heights: Ints) -> Floats:
        """1 for the notes that are lowest in their group of frames."""
        least = np.full(len(places) + 1, 999)
        np.minimum.at(least, groups[frames], heights)
        return table((heights == least[groups[frames]]) * (heights < 500) * 1.0)

    each, bars = np.arange(len(places)), np.array([bar for bar, _ in places])
    sounding = np.minimum(table(shares, summed=True), 1)
    spelling = (timeline.fifths[notes] - sharps[frames] - 2) / 7
    arrives, leaves = _steps(timeline)
    channels = [
        sounding,
        np.log1p(table(shares, summed=True)),
        table(is_struck),
        table(is_first),
        lowest(each, pitches),
        lowest(each, np.where(is_first, pitches, 500)),
        lowest(np.cumsum(beats), pitches),
        lowest(np.cumsum(np.diff(bars, prepend=0)), pitches),
        lowest(each, -pitches),
        table(np.clip((72 - pitches) / 30, 0, 1.3)),
        table(np.log1p((timeline.ends - timeline.starts)[notes].clip(max=8) / step) / 2),
        table((timeline.staves[notes] == timeline.staves.max()) * shares),
        table(shares * ~arrives[notes]),
        table(shares * ~leaves[notes]),
        table(np.clip(spelling, 0, 2)),
        table(np.clip(-spelling, 0, 2)),
        np.eye(12)[7 * sharps % 12],
        _around(sounding, 6),
        _around(sounding, 32),
        *np.broadcast_to(correlations(sounding.sum(axis=0))[:, None], (2, len(places), 12)),
        np.eye(12)[timeline.pitches[timeline.ends > timeline.ends.max() - 1].min() % 12]
        + 0 * sounding,
        *np.broadcast_to(np.array(metrical).T[:, :, None], (5, len(places), 12)),
    ]
    return Frames(places, edges, np.stack(channels, axis=-1))


def _steps(timeline: Timeline) -> tuple[Bools, Bools]:
    """For each note, whether it is come to by step, and whether it is left by step."""

    def codes(times: Floats) -> Ints:
        coded: Ints = np.round(48 * times).astype(np.int64) * 256 + timeline.pitches
        return coded

    starts, ends, steps = codes(timeline.starts), codes(timeline.ends), np.array([-2, -1, 1, 2])
    arrives, leaves = np.isin(starts[:, None] + steps, ends), np.isin(ends[:, None] + steps, starts)
    return np.asarray(arrives.any(axis=1)), np.asarray(leaves.any(axis=1))


def _around(values: Floats, reach: int) -> Floats:
    """The mean over so many frames on each side."""
    totals = np.concatenate((np.zeros((1, 12)), values.cumsum(axis=0)))
    frames = np.arange(len(values))
    low, high = np.maximum(frames - reach, 0), np.minimum(frames + reach + 1, len(values))
    means: Floats = 2 * (totals[high] - totals[low]) / (high - low)[:, None]
    return means
