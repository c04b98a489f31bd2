"""What printing, years of use, and a scanner or a phone do to a plate."""

import cv2
import numpy as np
from numpy.typing import NDArray

from training.printed.fonts import bezier
from training.printed.plate import PLATE_PIXELS, Plate
from turnleaf.printed.strips import SPACE_PIXELS

Picture = NDArray[np.float32]


def printed(plate: Plate, random: np.random.Generator) -> Picture:
    """The plate's ink on paper, at the size of a strip."""
    if plate.is_old:
        _scribble(plate, random)
    height, width = plate.ink.shape
    fine = (width * 2 // 3, height * 2 // 3)
    ink = cv2.resize(plate.ink, fine, interpolation=cv2.INTER_LINEAR).astype(np.float32) / 255
    if plate.is_old or random.random() < 0.3:
        # Ink spreads or starves, unevenly: corners fill in, and thin lines break.
        ink = cv2.GaussianBlur(ink, (0, 0), random.uniform(0.5, 1.6))
        level = random.triangular(0.12, 0.45, 0.64) + _clouds(ink, 90, random) * random.uniform(
            0, 0.06
        )
        level -= 0.12 * plate.crowds(0.35)  # heavily inked
        grain = _clouds(ink, random.uniform(2, 5), random) * random.uniform(0, 0.11)
        ink = np.clip(
            (ink * (1 + 2 * grain) - np.maximum(level, 0.12)) * random.uniform(3, 10) + 0.5, 0, 1
        )
    size = (width * SPACE_PIXELS // PLATE_PIXELS, height * SPACE_PIXELS // PLATE_PIXELS)
    worn: Picture = cv2.resize(ink.astype(np.float32), size, interpolation=cv2.INTER_AREA)
    return worn


def copied(strip: Picture, random: np.random.Generator) -> Picture:
    """As a poor scan or a photo would have it, once it has been whitened. Nothing moves."""
    height, width = strip.shape
    if random.random() < 0.3:
        scale = random.uniform(0.62, 1.2)
        coarse = cv2.resize(strip, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        if scale > 0.95 and random.random() < 0.4:
            coarse = (coarse > random.uniform(0.3, 0.5)).astype(np.float32)
        strip = cv2.resize(coarse, (width, height), interpolation=cv2.INTER_LINEAR)
    if random.random() < 0.55:
        across, down = random.uniform(0.3, 0.95, 2)
        strip = cv2.GaussianBlur(strip, (0, 0), sigmaX=across, sigmaY=down)
    strip = np.clip(strip, 0, 1) ** random.uniform(0.7, 1.3) * random.uniform(0.75, 1.25)
    if random.random() < 0.15:  # the other side shows through
        behind = cv2.GaussianBlur(np.roll(strip[:, ::-1], random.integers(height), 0), (0, 0), 1.2)
        strip = np.maximum(strip, behind * random.uniform(0.05, 0.3))
    if random.random() < 0.5:
        strip = strip * (1 + _clouds(strip, 50, random) * random.uniform(0, 0.12))
        strip += _clouds(strip, random.uniform(1, 2), random) * random.uniform(0, 0.06)
    return np.clip(strip, 0, 1).astype(np.float32)


def _scribble(plate: Plate, random: np.random.Generator) -> None:
    size = np.array(plate.ink.shape[::-1]) / PLATE_PIXELS
    for _ in range(random.choice((0, 0, 2, 10))):
        controls = random.random(2) * size + random.normal(0, random.uniform(1, 7), (4, 2))
        plate.stroke(
            bezier(controls, 20), random.uniform(0.05, 0.2), int(random.integers(120, 256))
        )
    for x, y in random.random((random.choice((0, 10, 150)), 2)) * size:
        plate.dot(x, y, 0.03 + random.exponential(0.04))


def _clouds(like: Picture, pixels: float, random: np.random.Generator) -> Picture:
    """Smooth noise, with blotches about so wide."""
    height, width = like.shape
    coarse = random.standard_normal((int(height / pixels) + 2, int(width / pixels) + 2), np.float32)
    noise: Picture = cv2.resize(coarse, (width, height), interpolation=cv2.INTER_LINEAR)
    return noise
