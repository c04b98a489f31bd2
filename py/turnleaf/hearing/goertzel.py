"""A bank of Goertzel filters (Lee, section 4.1), in closed form.

Run over N samples, the recurrence s[n] = x[n] + 2 cos(w) s[n-1] - s[n-2] ends in a state that is
one coefficient of the Fourier transform: the sum of x[n] exp(iw(N-1-n)). Taking those sums for a
whole bank is one matrix product, forty times faster in numpy than stepping through the samples.
"""

from collections.abc import Sequence

import numpy as np

from turnleaf.arrays import Complexes, Floats, dot_rows


class GoertzelBank:
    """One filter for each frequency, each over its own window. Windows end at the newest sample."""

    def __init__(self, cycles_per_sample: Floats, windows: Sequence[Floats]) -> None:
        self.length = max(map(len, windows))
        self._windows = np.zeros((len(windows), self.length))
        for row, window in zip(self._windows, windows, strict=True):
            row[-len(window) :] = window / window.sum()
        self.tune(cycles_per_sample)

    def tune(self, cycles_per_sample: Floats) -> None:
        turns = np.empty(self._windows.shape, dtype=np.complex128)
        turns[:] = np.exp(2j * np.pi * cycles_per_sample)[:, None]
        turns[:, 0] = 1
        kernel = np.cumprod(turns, axis=1)[:, ::-1] * self._windows
        self._kernel = np.stack((kernel.real, kernel.imag), axis=1).reshape(-1, self.length)

    def coefficients(self, samples: Floats) -> Complexes:
        """Each filter's output at the end of `samples`. A sinusoid gives half its amplitude."""
        return dot_rows(self._kernel, samples[-self.length :]).view(np.complex128)
