"""Streaming sample-rate conversion and framing. Neither depends on how the input is cut up."""

import math
from collections.abc import Iterator

import numpy as np

from turnleaf.arrays import Floats

_ZERO_CROSSINGS = 10  # each side of the sinc: flat to 0.41 of the lower rate, 60 dB down by 0.59
_KAISER_BETA = 5.7


class Resampler:
    """A causal polyphase windowed-sinc converter. It delays by ten samples of the lower rate."""

    def __init__(self, from_rate: int, to_rate: int) -> None:
        common = math.gcd(from_rate, to_rate)
        self._up, self._down = to_rate // common, from_rate // common
        scale = min(1.0, to_rate / from_rate)
        half = math.ceil(_ZERO_CROSSINGS / scale)
        self._taps = 2 * half
        lag = np.arange(self._taps)[::-1] - half + np.arange(self._up)[:, None] / self._up
        taper = np.i0(_KAISER_BETA * np.sqrt(np.maximum(0, 1 - (lag / half) ** 2)))
        kernels = np.sinc(scale * lag) * taper
        self._kernels: Floats = kernels / kernels.sum(axis=1, keepdims=True)
        self._tail: Floats = np.zeros(self._taps - 1)
        self._next = 0  # the next output's place in the coming input, in 1/up of a sample

    def convert(self, samples: Floats) -> Floats:
        if self._up == self._down or not len(samples):
            return samples
        joined = np.concatenate((self._tail, samples))
        self._tail = joined[len(samples) :]
        windows: Floats = np.ndarray((len(samples), self._taps), np.float64, joined, 0, (8, 8))
        first, end = self._next, len(samples) * self._up
        self._next = (first - end) % self._down if first < end else first - end
        if self._up == 1:
            # BLAS cannot read overlapping rows, so einsum is the faster one everywhere.
            decimated: Floats = np.einsum("ij,j->i", windows[first :: self._down], self._kernels[0])
            return decimated
        newest, phase = np.divmod(np.arange(first, end, self._down), self._up)
        converted: Floats = np.einsum("ij,ij->i", windows[newest], self._kernels[phase])
        return converted


class Hopper:
    """Cuts audio at any rate into equal hops at one fixed rate."""

    def __init__(self, *, rate: int, hop: int) -> None:
        self._rate, self._hop = rate, hop
        self._from_rate = rate
        self._resampler = Resampler(rate, rate)
        self._waiting: Floats = np.zeros(0)

    def hops(self, samples: Floats, rate: int) -> Iterator[Floats]:
        if rate != self._from_rate:
            self._from_rate, self._resampler = rate, Resampler(rate, self._rate)
        self._waiting = np.concatenate((self._waiting, self._resampler.convert(samples)))
        while len(self._waiting) >= self._hop:
            hop, self._waiting = self._waiting[: self._hop], self._waiting[self._hop :]
            yield hop
