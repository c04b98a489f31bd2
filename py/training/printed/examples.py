"""Strips with known symbols, and the maps that the network should make of them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from random import Random

import cv2
import numpy as np
from numpy.typing import NDArray

from training.printed import wear
from training.printed.engraver import engrave
from training.printed.plate import Label, Style
from turnleaf.printed.network import CELL_PIXELS, KINDS, TRAITS
from turnleaf.printed.page import CHOICES, FLAGS, Kind
from turnleaf.printed.strips import MIDDLE_Y, SPACE_PIXELS, STRIP_HEIGHT
from turnleaf.printed.symbols import MIDDLE_ROW, ON_A_STEP, RUNS

CROP_PIXELS = 256
_ROWS, _COLUMNS = STRIP_HEIGHT // CELL_PIXELS, CROP_PIXELS // CELL_PIXELS
_BLUR_CELLS = 0.7
_EDGE_CELLS = 3  # a symbol that the crop cuts through teaches nothing
_TRAITS_OF = {
    kind: [TRAITS.index(t) for choice, kinds in CHOICES.items() if kind in kinds for t in choice]
    + [TRAITS.index(flag) for flag, kinds in FLAGS.items() if kind in kinds]
    for kind in KINDS
}


@dataclass(frozen=True)
class Example:
    strip: NDArray[np.uint8]
    labels: Sequence[Label]
    doubts: Sequence[Label] = ()  # these may or may not be there
    unlabelled: Sequence[Kind] = ()  # ... and these may be anywhere


@dataclass(frozen=True)
class Crop:
    ink: NDArray[np.float32]
    kinds: NDArray[np.float32]  # kind, row, column
    known: NDArray[np.float32]  # 0 where `kinds` is not to be trusted
    cells: list[tuple[int, int]]  # the row and column of each symbol with traits
    traits: list[NDArray[np.float32]]  # for each: 1 if it has it, 0 if not, -1 if that is unknown


def engraved_examples(seed: int, style: Style = "plain") -> list[Example]:
    plate, staves = engrave(Random(seed), style)
    ink = wear.printed(plate, np.random.default_rng(seed))
    examples = []
    for stave in staves:
        shift = np.array([[1, 0, 0], [0, 1, MIDDLE_Y - stave.y * SPACE_PIXELS]], np.float32)
        strip = cv2.warpAffine(ink, shift, (ink.shape[1], STRIP_HEIGHT), flags=cv2.INTER_CUBIC)
        examples.append(Example((strip.clip(0, 1) * 255).astype(np.uint8), stave.labels))
    return examples


def crop_of(example: Example, random: np.random.Generator) -> Crop:
    """Some of it, a little out of true, as a strip from a real page is."""
    stretch, slant = np.exp(random.normal(0, 0.06)), random.normal(0, 0.015)
    if random.random() < 0.12:  # a photo taken from one side
        stretch = random.uniform(0.55, 0.9)
    room = example.strip.shape[1] - CROP_PIXELS / stretch
    left = float(np.clip(random.uniform(-0.25 * CROP_PIXELS, room + 40), -16, room + 8))
    across = np.arange(CROP_PIXELS, dtype=np.float32)
    down = np.arange(STRIP_HEIGHT, dtype=np.float32)[:, None] + 0.5 - MIDDLE_Y
    drift = random.normal(0, 0.3) + random.normal(0, 0.35) * np.sin(
        across / 50 + random.uniform(0, 7)
    )
    xs = left + (across + 0.5) / stretch + slant * down - 0.5
    ys = MIDDLE_Y + down * random.normal(1, 0.009) + drift - 0.5
    ink = cv2.remap(example.strip, xs.astype(np.float32), ys.astype(np.float32), cv2.INTER_CUBIC)
    ink = wear.copied(ink.astype(np.float32) / 255, random)

    def in_cells(labels: Iterable[Label]) -> list[Label]:
        scale = SPACE_PIXELS * stretch / CELL_PIXELS
        start = left / SPACE_PIXELS
        return [replace(s, x=(s.x - start) * scale - 0.5, width=s.width * scale) for s in labels]

    shape = (len(KINDS), _ROWS, _COLUMNS)
    crop = Crop(ink, np.zeros(shape, np.float32), np.ones(shape, np.float32), [], [])
    crop.known[:, :, :_EDGE_CELLS] = crop.known[:, :, -_EDGE_CELLS:] = 0
    crop.known[[KINDS.index(kind) for kind in example.unlabelled]] = 0
    for label in in_cells(example.doubts):
        row, first = MIDDLE_ROW - round(label.step), round(label.x)
        columns = slice(max(first - 2, 0), max(first + round(label.width) + 3, 0))
        crop.known[KINDS.index(label.kind), max(row - 1, 0) : row + 2, columns] = 0
    for label in in_cells(example.labels):
        _mark(crop, label)
    return crop


def _mark(crop: Crop, label: Label) -> None:
    row, column = MIDDLE_ROW - round(label.step), round(label.x)
    if not 0 <= row < _ROWS or column + label.width < 0 or column >= _COLUMNS:
        return
    columns, rows = np.arange(_COLUMNS, dtype=np.float64), np.arange(_ROWS, dtype=np.float64)
    if label.kind in RUNS:
        across = 1.0 * ((columns >= label.x) & (columns <= label.x + label.width))
    else:
        across = _bell(columns - label.x)
    down = rows == row if label.kind in ON_A_STEP else _bell(rows - (MIDDLE_ROW - label.step))
    kind = crop.kinds[KINDS.index(label.kind)]
    np.maximum(kind, np.outer(down, across), out=kind)
    if _TRAITS_OF[label.kind] and 2 * _EDGE_CELLS <= column < _COLUMNS - 2 * _EDGE_CELLS:
        traits = np.full(len(TRAITS), -1, np.float32)
        traits[_TRAITS_OF[label.kind]] = 0
        traits[[TRAITS.index(trait) for trait in label.traits]] = 1
        traits[[TRAITS.index(trait) for trait in label.unsure]] = -1
        for beside in (int(label.x), int(label.x) + 1):
            crop.cells.append((row, beside))
            crop.traits.append(traits)


def _bell(cells: NDArray[np.float64]) -> NDArray[np.float64]:
    bell: NDArray[np.float64] = np.exp(-0.5 * (cells / _BLUR_CELLS) ** 2)
    return bell / max(float(bell.max()), 0.5)
