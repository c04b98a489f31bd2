"""Array types, and the operations that are fastest where this code is running.

Everything is float64: it is no slower than float32 in WebAssembly, and it keeps CPython and
Pyodide so close that they report the same positions.
"""

import sys
from importlib import import_module

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]

try:  # In Pyodide, the checks that np.fft.rfft makes first take as long as a small transform.
    _RFFT = import_module("numpy.fft._pocketfft_umath").rfft_n_even
except (ImportError, AttributeError):
    _RFFT = None
_UNSCALED = np.array(1.0)
_LEAST_EINSUM = 100_000  # multiply-adds
_HAS_BLAS = sys.platform != "emscripten"


def dot_rows(rows: Floats, weights: Floats) -> Floats:
    """`rows @ weights.T`, for a vector or a matrix of weights. With no BLAS, einsum is faster,
    once there is enough work to repay its start."""
    if _HAS_BLAS:
        return rows @ weights.T
    if rows.size * weights.size < _LEAST_EINSUM * rows.shape[1]:
        small: Floats = rows.dot(weights.T)
        return small
    product: Floats = np.einsum("ik,k->i" if weights.ndim == 1 else "ik,jk->ij", rows, weights)
    return product


def rfft_into(rows: Floats, out: Complexes) -> Complexes:
    """`np.fft.rfft(rows, out=out)`, for rows of an even length."""
    if _RFFT is None:
        return np.fft.rfft(rows, out=out)
    _RFFT(rows, _UNSCALED, out)
    return out


def sliding(values: Floats, width: int) -> Floats:
    """A live view of every run of `width` contiguous values. numpy's own takes far longer."""
    step = values.itemsize
    return np.ndarray((len(values) - width + 1, width), values.dtype, values, 0, (step, step))
