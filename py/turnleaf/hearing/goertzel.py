"""A bank of Goertzel filters (Lee, section 4.1), in closed form.

Run over N samples, the recurrence s[n] = x[n] + 2 cos(w) s[n-1] - s[n-2] ends in a state that is
one coefficient of the Fourier transform: the sum of x[n] exp(iw(N-1-n)). Taking those sums for a
whole bank is one matrix product, forty times faster in numpy than stepping through the samples.
"""

from collections.abc import Sequence

import numpy as np

from turnleaf.arrays import Complexes, Floats, Ints, dot_rows, rfft_into

# A shared filter reads this many runs of so many points of the FFT. Fetching costs by the run.
_RUNS, _RUN = 4, 8
_MIRRORED = _RUNS * _RUN // 2


class GoertzelBank:
    """One filter for each frequency, each over its own window. Windows end at the newest sample."""

    def __init__(self, cycles_per_sample: Floats, windows: Sequence[Floats]) -> None:
        self.length = max(map(len, windows))
        self._windows = _right_aligned(windows, self.length)
        self.tune(cycles_per_sample)

    def tune(self, cycles_per_sample: Floats) -> None:
        kernel = _kernels(cycles_per_sample, self._windows)
        self._kernel = np.stack((kernel.real, kernel.imag), axis=1).reshape(-1, self.length)

    def coefficients(self, samples: Floats) -> Complexes:
        """Each filter's output at the end of `samples`. A sinusoid gives half its amplitude."""
        return dot_rows(self._kernel, samples[-self.length :]).view(np.complex128)


class SharedBank:
    """The same sums by Parseval's theorem, from one FFT that all the filters share.

    A windowed filter's own transform is all but zero away from its frequency, so a few dozen
    products stand for hundreds (Brown and Puckette's constant-Q algorithm). That holds for windows
    of at least a quarter of `length`, a multiple of 16. Each filter reads one of several rows.
    """

    def __init__(self, rows: Ints, windows: Sequence[Floats], length: int) -> None:
        self._rows, self._half = rows, length // 2
        self._windows = _right_aligned(windows, length)
        # The lowest filters reach below 0 Hz, where the transform is the mirror of that above.
        points = np.zeros((rows.max() + 1, _MIRRORED + self._half + _RUN), dtype=np.complex128)
        self._transforms = points[:, _MIRRORED : _MIRRORED + self._half + 1]
        self._mirror = self._transforms[:, _MIRRORED:0:-1], points[:, :_MIRRORED]
        self._runs = points.reshape(-1, _RUN)

    def tune(self, cycles_per_sample: Floats) -> None:
        runs, length = (_MIRRORED + self._half) // _RUN + 1, 2 * self._half
        first = np.minimum(np.rint(cycles_per_sample * length / _RUN), runs - _RUNS).astype(np.intp)
        points = _RUN * first[:, None] + np.arange(_RUNS * _RUN) - _MIRRORED
        transforms = np.fft.ifft(_kernels(cycles_per_sample, self._windows))
        self._kernel = np.take_along_axis(transforms, points, 1).conj()  # vecdot conjugates it back
        self._nearest = (first + runs * self._rows)[:, None] + np.arange(_RUNS)

    def coefficients(self, samples: Floats) -> Complexes:
        """Each filter's output at the end of its row of `samples`."""
        rfft_into(samples, self._transforms)
        np.conjugate(*self._mirror)
        near = self._runs.take(self._nearest, 0).reshape(self._kernel.shape)
        outputs: Complexes = np.vecdot(self._kernel, near)
        return outputs


def _right_aligned(windows: Sequence[Floats], length: int) -> Floats:
    rows = np.zeros((len(windows), length))
    for row, window in zip(rows, windows, strict=True):
        row[-len(window) :] = window / window.sum()
    return rows


def _kernels(cycles_per_sample: Floats, windows: Floats) -> Complexes:
    turns = np.empty(windows.shape, dtype=np.complex128)
    turns[:] = np.exp(2j * np.pi * cycles_per_sample)[:, None]
    turns[:, 0] = 1
    kernels: Complexes = np.cumprod(turns, axis=1)[:, ::-1] * windows
    return kernels
