"""Small operations on pictures, for want of scipy.

Pixel `i` covers `i` to `i + 1`. Pictures are float32 or bytes, to halve the memory that they take.
"""

from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from turnleaf.arrays import Bools, Floats, Ints

Bytes = NDArray[np.uint8]
Pixels = NDArray[np.float32]
T = TypeVar("T", bound=np.generic)


def running_sums(picture: NDArray[Any], axis: int) -> Pixels:
    """The sum up to each edge between pixels, and a copy of the last, for `sums_at` to lean on."""
    shape = list(picture.shape)
    shape[axis] += 2
    sums = np.zeros(shape, np.float32)
    along = np.moveaxis(sums, axis, 0)
    if axis == 0:  # cumsum walks down one column at a time, which is many times slower
        along[1:-1] = picture
        for above, row in pairwise(along[1:-1]):
            row += above
    else:
        np.cumsum(picture, axis=1, dtype=np.float32, out=sums[:, 1:-1])
    along[-1] = along[-2]
    return sums


def sums_at(sums: Pixels, places: NDArray[Any], axis: int) -> Pixels:
    """`running_sums` at any places along their axis. The difference of two is an exact area.

    Down a picture, `places` is [..., column]. Across one, it is [row, place].
    """
    height, width = sums.shape
    share = np.clip(places, 0, sums.shape[axis] - 2, dtype=np.float32)
    index = share.astype(np.int32)
    np.subtract(share, index, out=share, dtype=np.float32, casting="unsafe")
    stride = width if axis == 0 else 1
    if axis == 0:
        index *= width
        index += np.arange(width, dtype=np.int32)
    else:
        index += np.arange(0, height * width, width, dtype=np.int32)[:, None]
    flat, at = sums.ravel(), index.astype(np.intp, copy=False)
    before = flat.take(at, mode="wrap")
    result: Pixels = flat[stride:].take(at, mode="wrap")
    result -= before
    result *= share
    result += before
    return result


def ink_at(ink: NDArray[T], x: NDArray[Any], y: NDArray[Any]) -> NDArray[T]:
    """The pixels under some places. Beyond the picture is paper."""
    height, width = ink.shape
    inside = (x >= 0) & (x < width) & (y >= 0) & (y < height)
    found: NDArray[T] = (
        ink.take(y.astype(np.intp) * width + x.astype(np.intp), mode="clip") * inside
    )
    return found


def spread(
    values: NDArray[T], reach: int, combine: np.ufunc = np.maximum, axis: int = -1
) -> NDArray[T]:
    """Each value combined with those within `reach` of it: a maximum or a minimum filter."""
    result = values.copy()
    source, target = np.moveaxis(values, axis, 0), np.moveaxis(result, axis, 0)
    for shift in range(1, reach + 1):
        combine(target[shift:], source[:-shift], out=target[shift:])
        combine(target[:-shift], source[shift:], out=target[:-shift])
    return result


def bell(centres: NDArray[Any], places: NDArray[Any], deviation: float) -> Floats:
    """Gaussian weights, as [centre, place]."""
    weights: Floats = np.exp(-0.5 * ((centres[:, None] - places) / deviation) ** 2)
    return weights


def runs(flags: Bools) -> tuple[Ints, Ints]:
    """Where each run of true values starts, and where it stops."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[::2], edges[1::2]


def extended(xs: Floats, knots: Floats, values: Floats) -> Floats:
    """Interpolation that runs straight on beyond the first and the last knot."""
    first, last = ((values[i] - values[i - 1]) / (knots[i] - knots[i - 1]) for i in (1, -1))
    beyond = np.minimum(xs - knots[0], 0) * first + np.maximum(xs - knots[-1], 0) * last
    result: Floats = np.interp(xs, knots, values) + beyond
    return result
