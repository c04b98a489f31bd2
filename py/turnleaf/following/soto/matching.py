"""Two constellations -> how well the snippet matches at each frame of the reference (IV-D).

The paper's variants differ only in what they hash, and in what they slide the snippet along.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np

from turnleaf.arrays import Floats, Ints

_FAN, _TRIPLET_FAN = 10, 4  # the later peaks that each is joined to
_BAND = 2  # one band of the spectrogram, in ten-bit frequencies
_AT_ONCE = 2000  # of the snippet's hashes


def pairs(times: Ints, frequencies: Ints) -> tuple[Ints, Ints]:
    """Shazam's hashes in order of creation, and the frame of each."""
    first = np.repeat(np.arange(len(times)), _FAN)
    second = first + np.tile(np.arange(1, _FAN + 1), len(times))
    first, second = first[second < len(times)], second[second < len(times)]
    gaps = np.minimum(times[second] - times[first], 1023)
    return gaps << 20 | frequencies[second] << 10 | frequencies[first], times[first]


def triplets(times: Ints, frequencies: Ints) -> tuple[Ints, Ints]:
    """Panako's: differences of frequency, and a ratio of times that tempo does not change."""
    steps = np.array(list(product(range(1, _TRIPLET_FAN + 1), repeat=2))).cumsum(axis=1)
    first = np.repeat(np.arange(max(len(times) - 2 * _TRIPLET_FAN, 0)), len(steps))
    second, third = first + np.tile(steps.T, len(first) // len(steps))
    ratio = 7 * (times[second] - times[first]) // np.maximum(times[third] - times[first], 1)
    rise, then = (
        frequencies[b] - frequencies[a] + 256 for a, b in ((first, second), (second, third))
    )
    return ratio << 26 | frequencies[first] << 18 | rise << 9 | then, times[first]


@dataclass(frozen=True)
class Variant:
    hashes: Callable[[Ints, Ints], tuple[Ints, Ints]]
    along: Literal["time", "hashes", "frames with peaks"]
    is_tolerant: bool = False


VARIANTS = {
    "soto": Variant(pairs, "time"),
    "soto-window": Variant(pairs, "hashes"),
    "soto-sets": Variant(pairs, "frames with peaks"),
    "soto-direct": Variant(pairs, "hashes", is_tolerant=True),
    "soto-panako": Variant(triplets, "time"),
}


class Matcher:
    def __init__(self, reference: tuple[Ints, Ints], variant: Variant) -> None:
        self._variant = variant
        self._hashes, self._frames = variant.hashes(*reference)
        self.length = int(self._frames.max(initial=0)) + 1

    def scores(self, snippet: tuple[Ints, Ints], within: range | None = None) -> Floats:
        """For each frame that the snippet may start at, the share of its hashes that match."""
        within = within or range(self.length)
        span = slice(
            *self._frames.searchsorted((within.start, within.stop + snippet[0].max(initial=0)))
        )
        known, places, frames = self._placed(self._hashes[span], self._frames[span])
        heard, offsets, _ = self._placed(*self._variant.hashes(*snippet))
        result, total = np.zeros(self.length), len(heard)
        if not len(known) or not total:
            return result
        if self._variant.is_tolerant:
            slack = np.array(
                [a * _BAND + (b * _BAND << 10) for a, b in product((-1, 0, 1), repeat=2)]
            )
            heard, offsets = (heard[:, None] + slack).ravel(), np.repeat(offsets, len(slack))
        order = known.argsort(kind="stable")
        sorted_hashes, sorted_places, votes = known[order], places[order], np.zeros(places[-1] + 1)
        for first in range(0, len(heard), _AT_ONCE):
            some = slice(first, first + _AT_ONCE)
            low, high = (
                sorted_hashes.searchsorted(heard[some], side) for side in ("left", "right")
            )
            counts = high - low
            hits = np.arange(counts.sum()) + np.repeat(low - (counts.cumsum() - counts), counts)
            starts = sorted_places[hits] - np.repeat(offsets[some], counts)
            votes += np.bincount(starts[starts >= 0], minlength=len(votes))
        frame_of = np.interp(np.arange(len(votes)), places, frames).round().astype(np.intp)
        np.maximum.at(result, frame_of[places[0] :], votes[places[0] :] / total)
        result[: max(within.start, 0)] = result[within.stop :] = 0
        return result

    def _placed(self, hashes: Ints, frames: Ints) -> tuple[Ints, Ints, Ints]:
        """The hashes, where each is along what the variant slides, and their frames."""
        if self._variant.along == "hashes":
            return hashes, np.arange(len(hashes)), frames
        if self._variant.along == "time":
            return hashes, frames, frames
        _, distinct = np.unique(frames.astype(np.int64) << 32 | hashes, return_index=True)
        return (
            hashes[distinct],
            np.unique(frames[distinct], return_inverse=True)[1],
            frames[distinct],
        )
