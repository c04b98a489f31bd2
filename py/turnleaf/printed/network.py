"""The convolutional network that looks at a strip: its wiring, and a numpy run of it.

It is a small U-Net. Its maps have a row for each line and space, and a column for each half of a
staff space. py/training/printed makes symbols.npz, and symbols.onnx, which the browser runs.
"""

from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from turnleaf.printed.page import CHOICES, FLAGS, Kind

Maps = NDArray[np.float32]  # channel, row, column

CELL_PIXELS = 4
KINDS = tuple(Kind)
TRAITS = (*(trait for choice in CHOICES for trait in choice), *FLAGS)
CHANNELS = len(KINDS) + len(TRAITS)  # the logit of each, in this order


class Layer(NamedTuple):
    """A convolution of the layer before. All but the last are rectified."""

    channels: int
    size: int = 3
    stride: int = 1
    spread: int = 1  # dilation along the staff
    doubles: bool = False  # the size of its result
    plus: int | None = None  # an earlier layer, which is added
    knows_rows: bool = False  # it has a bias for each, which tells this staff from its neighbours

    @property
    def padding(self) -> tuple[int, int]:
        return self.size // 2, self.size // 2 * self.spread


LAYERS = (
    Layer(32, size=5, stride=2),
    Layer(48, stride=2, knows_rows=True),
    Layer(48),
    Layer(48, plus=1),
    Layer(96, stride=2),
    Layer(96),
    Layer(96, plus=4),
    Layer(112, stride=2),
    Layer(112, spread=2),
    Layer(112, spread=3, plus=7),
    Layer(96, size=1, doubles=True, plus=6),
    Layer(96),
    Layer(48, size=1, doubles=True, plus=3),
    Layer(80),
    Layer(CHANNELS, size=1),
)


async def run_in_numpy(strip: NDArray[np.float32]) -> Maps:
    weights, results = _weights(), list[Maps]()
    maps = strip[:, :, None]  # channels come last, so that each layer is one matrix product
    for index, layer in enumerate(LAYERS):
        maps = _convolve(maps, weights[f"kernel{index}"], layer) + weights[f"bias{index}"]
        if layer.doubles:
            maps = maps.repeat(2, axis=0).repeat(2, axis=1)
        if layer.plus is not None:
            maps += results[layer.plus]
        if index < len(LAYERS) - 1:
            np.maximum(maps, 0, out=maps)
        results.append(maps)
    return np.moveaxis(maps, 2, 0)


def _convolve(maps: Maps, kernel: Maps, layer: Layer) -> Maps:
    """`kernel` is by row, column, channel in and channel out."""
    down, across = layer.padding
    padded = np.pad(maps, ((down, down), (across, across), (0, 0)))
    windows = sliding_window_view(padded, (2 * down + 1, 2 * across + 1), axis=(0, 1))
    windows = windows[:: layer.stride, :: layer.stride, :, :, :: layer.spread]
    return np.tensordot(np.moveaxis(windows, 2, 4), kernel, 3)


@cache
def _weights() -> dict[str, Maps]:
    with (files(__package__) / "symbols.npz").open("rb") as file, np.load(file) as stored:
        return {name: stored[name].astype(np.float32) for name in stored.files}
