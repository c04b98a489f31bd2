"""Real scans, labelled by the network itself (self-training, as in Xie and others' Noisy Student).

It labels each clean strip, looking more than once, and then learns to say the same of worn copies.
"""

from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np
import torch

from training.printed.examples import CROP_PIXELS, Example
from training.printed.network import Network
from training.printed.plate import Label
from turnleaf.cli.documents.opening import open_document
from turnleaf.printed.network import CELL_PIXELS, Maps
from turnleaf.printed.page import CHOICES, FLAGS, Symbol
from turnleaf.printed.pixels import Bytes
from turnleaf.printed.staves import find_lines
from turnleaf.printed.strips import SPACE_PIXELS, cut_strip
from turnleaf.printed.symbols import find_symbols

_SURE = 0.7
_SURE_OF_TRAIT = 0.85
_WIDENINGS = (1.0, 1.12)


def scanned_strips(folder: Path) -> Iterator[Bytes]:
    for path in sorted(folder.glob("*.pdf")):
        for grey in open_document(path) or ():
            page, ink = find_lines(grey)
            for strip in (cut_strip(ink, staff) for line in page.lines for staff in line.staves):
                if strip.shape[1] >= 2 * CROP_PIXELS:
                    yield (strip * 255).astype(np.uint8)


def labelled(strip: Bytes, network: Network) -> Example:
    symbols = find_symbols(np.mean([_look(strip, network, w) for w in _WIDENINGS], axis=0))
    sure = [_label(symbol) for symbol in symbols if symbol.chance >= _SURE]
    return Example(strip, sure, [_label(symbol) for symbol in symbols if symbol.chance < _SURE])


def _look(strip: Bytes, network: Network, widening: float) -> Maps:
    height, width = strip.shape
    widened = cv2.resize(
        strip, (round(width * widening / 16) * 16, height), None, 0, 0, cv2.INTER_CUBIC
    )
    with torch.no_grad(), torch.autocast("cpu", torch.bfloat16):
        maps = network.eval()(torch.from_numpy(widened / np.float32(255))[None, None]).float()
    size = (height // CELL_PIXELS, width // CELL_PIXELS)
    narrowed: Maps = torch.nn.functional.interpolate(maps, size, mode="bilinear")[0].numpy()
    return narrowed


def _label(symbol: Symbol) -> Label:
    chances = symbol.traits
    has = [trait for trait, chance in chances.items() if chance >= _SURE_OF_TRAIT]
    unsure = [t for t in FLAGS if 1 - _SURE_OF_TRAIT < chances.get(t, 0) < _SURE_OF_TRAIT]
    unsure += [trait for choice in CHOICES if set(choice).isdisjoint(has) for trait in choice]
    x, width = symbol.x / SPACE_PIXELS, symbol.width / SPACE_PIXELS
    return Label(symbol.kind, x, symbol.step, tuple(has), width, tuple(unsure))
