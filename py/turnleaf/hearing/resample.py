"""Streaming sample-rate conversion and framing. Neither depends on how the input is cut up."""

import math
from collections.abc import Iterator

import numpy as np

from turnleaf.arrays import Floats, sliding

_ZERO_CROSSINGS = 10  # each side of the sinc: flat to 0.41 of the lower rate, 60 dB down by 0.59
_KAISER_BETA = 5.7
_SPARE_HOPS = 16  # a Hopper moves what it keeps back to the start of its store this seldom


def sinc_kernels(from_rate: int, to_rate: int) -> Floats:
    """(phases, taps) of a causal converter. It delays by ten samples of the lower rate."""
    if from_rate == to_rate:
        return np.ones((1, 1))
    phases = to_rate // math.gcd(from_rate, to_rate)
    scale = min(1.0, to_rate / from_rate)
    half = math.ceil(_ZERO_CROSSINGS / scale)
    lag = np.arange(2 * half)[::-1] - half + np.arange(phases)[:, None] / phases
    taper = np.i0(_KAISER_BETA * np.sqrt(np.maximum(0, 1 - (lag / half) ** 2)))
    kernels: Floats = np.sinc(scale * lag) * taper
    kernels /= kernels.sum(axis=1, keepdims=True)
    return kernels


class Resampler:
    """A polyphase windowed-sinc converter."""

    def __init__(self, from_rate: int, to_rate: int) -> None:
        self._kernels = sinc_kernels(from_rate, to_rate)
        self._up, self._taps = self._kernels.shape
        self._down = self._up * from_rate // to_rate
        self._tail: Floats = np.zeros(self._taps - 1)
        self._next = 0  # the next output's place in the coming input, in 1/up of a sample

    def convert(self, samples: Floats) -> Floats:
        if self._up == self._down or not len(samples):
            return samples
        joined = np.concatenate((self._tail, samples))
        self._tail = joined[len(samples) :]
        windows = sliding(joined, self._taps)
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
    """Cuts audio at any rate into equal hops at one fixed rate, as a Resampler would give them.

    The newest `kept` hops stay as they came, and each is converted only if it is asked for.
    """

    def __init__(self, *, rate: int, hop: int, kept: int = 1) -> None:
        self._rate, self._hop, self._kept = rate, hop, kept
        self._begin(rate)

    def _begin(self, from_rate: int) -> None:
        self.from_rate = from_rate
        kernels = sinc_kernels(from_rate, self._rate)
        self._up, taps = kernels.shape
        self._down = self._up * from_rate // self._rate
        # The pattern of the outputs repeats after `up` of them, so any hop is a slice of these.
        self._offsets, phases = np.divmod(np.arange(self._up + self._hop) * self._down, self._up)
        self._kernels: Floats = kernels[0] if self._up == 1 else kernels[phases]
        self.span = span = math.ceil(self._hop * from_rate / self._rate)  # of a hop's input
        self._history = (self._kept + 1) * span + taps
        self._store = np.zeros(self._history + _SPARE_HOPS * span)
        self._windows = sliding(self._store, taps)
        self._origin = self._filled = self._end = self._history  # of the input, and the newest hop
        self._count = 0

    def hops(self, samples: Floats, rate: int) -> Iterator[Floats]:
        return (self.hop() for _ in self.frames(samples, rate))

    def frames(self, samples: Floats, rate: int) -> Iterator[None]:
        """Takes in the samples, and pauses whenever they complete a hop."""
        if rate != self.from_rate:
            self._begin(rate)
        store, room = self._store, len(self._store) - self._history
        for start in range(0, len(samples), room):
            piece = samples[start : start + room] if len(samples) > room else samples
            if self._filled + len(piece) > len(store):
                dropped = self._filled - self._history
                store[: self._history] = store[dropped : self._filled]
                self._origin, self._filled = self._origin - dropped, self._history
                self._end -= dropped
            store[self._filled : self._filled + len(piece)] = piece
            self._filled += len(piece)
            while True:
                last = ((self._count + 1) * self._hop - 1) * self._down // self._up
                if self._origin + last >= self._filled:
                    break
                self._count, self._end = self._count + 1, self._origin + last + 1
                yield

    def hop(self, ago: int = 0) -> Floats:
        """The newest hop, or an earlier one."""
        cycles, first = divmod((self._count - 1 - ago) * self._hop, self._up)
        start = self._origin + cycles * self._down + 1 - self._windows.shape[1]
        if self._up == 1:
            windows = self._windows[start : start + self._hop * self._down : self._down]
        else:
            outputs = slice(first, first + self._hop)
            windows = self._windows[start + self._offsets[outputs]]
        hop: Floats = np.vecdot(windows, self._kernels if self._up == 1 else self._kernels[outputs])
        return hop

    def power(self, lag_seconds: float, ago: int = 0) -> float:
        """Of a hop's differences over this lag, which leave out rumble."""
        lag, end = round(lag_seconds * self.from_rate) or 1, self._end - ago * self.span
        start = end - self.span
        now, before = self._store[start:end], self._store[start - lag : end - lag]
        return abs(float(now.dot(now)) + float(before.dot(before)) - 2 * float(now.dot(before)))

    def unconverted(self, count: int) -> Floats:
        """So many samples at `from_rate`, to the end of the newest hop. They are not a copy."""
        return self._store[self._end - count : self._end]
