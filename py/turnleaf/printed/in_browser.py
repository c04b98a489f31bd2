"""Reads a page for js/printed/reader/worker.js, which draws it and runs the network."""

import json
from typing import Any

import numpy as np
from numpy.typing import NDArray

from turnleaf.printed.page import to_json
from turnleaf.printed.reader import read_page
from turnleaf.printed.staves import PAGE_PIXELS

__all__ = ["PAGE_PIXELS", "read"]


async def read(pixels: Any, width: int, run_network: Any) -> str:
    """`pixels` is a Uint8Array of greys. `run_network` takes a strip, and gives a tensor."""

    async def network(strip: NDArray[np.float32]) -> NDArray[np.float32]:
        tensor = await run_network(np.ascontiguousarray(strip, np.float32))
        maps = np.empty(tensor.data.length, np.float32)
        tensor.data.assign_to(maps)
        return maps.reshape(tensor.dims.to_py()[1:])

    grey = np.empty(pixels.length, np.uint8)
    pixels.assign_to(grey)
    page = await read_page(grey.reshape(-1, width), network)
    return json.dumps(to_json(page), separators=(",", ":"))
