"""Array types, and the matrix product that is fastest where this code is running.

Everything is float64: it is no slower than float32 in WebAssembly, and it keeps CPython and
Pyodide so close that they report the same positions.
"""

import sys

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]

_HAS_BLAS = sys.platform != "emscripten"


def dot_rows(rows: Floats, weights: Floats) -> Floats:
    """`rows @ weights.T`, for a vector or a matrix of weights. With no BLAS, einsum is faster."""
    if _HAS_BLAS:
        return rows @ weights.T
    product: Floats = np.einsum("ik,k->i" if weights.ndim == 1 else "ik,jk->ij", rows, weights)
    return product
