"""A grey picture as ink on clean paper, whatever the light."""

import numpy as np

from turnleaf.printed.pixels import Bytes, Pixels, spread

BLOCKS_ACROSS = 200  # the light is measured in about so many squares along a side
WIDEST_INK_BLOCKS = 4  # a dark patch of more than twice this is shadow or table, and not print
SHARP_EDGE = 0.85  # of the light in the next block
GRAIN = 0.05  # of the paper's light: anything fainter is paper
DARKEST_SHARE = 0.15  # of the inked pixels, which are taken for full black
LEAST_CONTRAST = 0.3  # so that the grain of a blank page is not made into print
LEAST_LIGHT = 24.0  # of 255. Below it, a camera's noise is as strong as ink


def whiten(grey: Bytes) -> Bytes:
    """From 0 for paper to 255 for full ink."""
    paper, block = paper_light(grey)
    dark = 255 - grey if paper.min() >= 254 else _darkness(grey, paper, block)
    inked = dark[::5, ::5]
    inked = inked[inked > 255 * LEAST_CONTRAST / 2]
    black = np.quantile(inked, 1 - DARKEST_SHARE) / 255 if inked.size else 1.0
    levels = (np.arange(256) / 255 - GRAIN) / (max(black, LEAST_CONTRAST) - GRAIN)
    table = np.round(255 * levels.clip(0, 1)).astype(np.uint8)
    return np.frombuffer(dark.tobytes().translate(table.tobytes()), np.uint8).reshape(grey.shape)


def paper_light(grey: Bytes) -> tuple[Pixels, int]:
    """The light of bare paper in each block, and a block's side in pixels."""
    block = max(2, round(grey.size**0.5 / BLOCKS_ACROSS))
    height, width = grey.shape
    padded = np.pad(grey, ((0, -height % block), (0, -width % block)), mode="edge")
    # Each block's brightest row, by its mean: the brightest pixel would be the noise's.
    rows = padded[:, ::block].astype(np.uint16)
    for column in range(1, block):
        rows += padded[:, column::block]
    light: Pixels = rows.reshape(-1, block, rows.shape[1]).max(axis=1).astype(np.float32) / block
    for combine in (np.maximum, np.minimum):  # a closing, which keeps shadows where they are
        for axis in (0, 1):
            light = spread(light, WIDEST_INK_BLOCKS, combine, axis)
    # A block that an edge runs through takes the darker side, or that side would be a stroke.
    darker = spread(spread(light, 1, np.minimum), 1, np.minimum, axis=0)
    return np.where(darker < SHARP_EDGE * light, darker, light), block


def _darkness(grey: Bytes, paper: Pixels, block: int) -> Bytes:
    height, width = grey.shape
    gain = 255 / np.maximum(paper, LEAST_LIGHT)
    lift = 255 - paper * gain  # where there is too little light, the dark is paper too
    dark = np.empty(grey.shape, np.uint8)
    gains, lifts = (np.repeat(each, block, axis=1)[:, :width] for each in (gain, lift))
    for row, top in enumerate(range(0, height, block)):
        light = grey[top : top + block] * gains[row] + lifts[row]
        dark[top : top + block] = 255 - np.minimum(light, 255, out=light)
    return dark
