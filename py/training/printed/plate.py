"""A plate to engrave on, with the tools of one imaginary publisher. Distances are staff spaces."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Literal

import cv2
import numpy as np

from training.printed import fonts
from turnleaf.arrays import Floats
from turnleaf.printed.page import Kind

PLATE_PIXELS = 24  # to a staff space
_SHIFT = 4  # OpenCV takes fixed-point places
_HEADS = ("black", "half", "whole")

Point = tuple[float, float]
# A crowded plate is harder to read. A signposted one is crowded, and full of the rarer signs.
Style = Literal["plain", "crowded", "signposted"]


@dataclass(frozen=True)
class Label:
    kind: Kind
    x: float
    step: float
    traits: tuple[str, ...] = ()
    width: float = 0.0
    unsure: tuple[str, ...] = ()  # traits that it may or may not have


class Plate:
    def __init__(self, random: Random, width: float, height: float, style: Style) -> None:
        self.random, self.style = random, style
        self.is_crowded = style != "plain"
        self.ink = np.zeros((int(height * PLATE_PIXELS), int(width * PLATE_PIXELS)), np.uint8)
        between = random.uniform
        self.is_old = random.random() < 0.7  # punched by hand, so nothing is quite in place
        self.staff_line = between(0.06, 0.17)
        self.stem = between(0.07, 0.17)
        self.barline = between(0.1, 0.28)
        self.ledger = self.staff_line * between(1, 1.7)
        self.ledger_reach = between(0.15, 0.45)
        self.ledger_spacing = min(max(random.gauss(1.02, 0.04), 0.95), 1.12) if self.is_old else 1
        self.beam = between(0.38, 0.6)
        self.beam_spacing = self.beam + between(0.12, 0.33)
        self.slur = between(0.1, 0.26)
        self.dot_radius = between(0.15, 0.26)
        self.wobble = between(0.01, 0.06) if self.is_old else 0
        self.roman = random.choice(fonts.ROMANS * 2 + fonts.PLAIN)
        self.italic = random.choice(fonts.ITALICS)
        self.accidental_scale = between(0.72, 1.0) if self.is_crowded else 1.0
        self._punches: dict[str, fonts.Outline] = {}

    def chance(self, share: float) -> bool:
        return self.random.random() < share

    def crowds(self, share: float) -> bool:
        return self.is_crowded and self.chance(share)

    def signposts(self, share: float) -> bool:
        return self.style == "signposted" and self.chance(share)

    def size(self, sign: str) -> Floats:
        extent: Floats = np.ptp(np.vstack(self._punch(sign)), axis=0)
        return extent

    def sign(
        self, sign: str, x: float, y: float, scale: float | Point = 1.0, *, centred: bool = False
    ) -> None:
        """`x` is its middle. `y` is its origin, or its middle if `centred`."""
        outline = self._punch(sign)
        points = np.vstack(outline)
        middle = (points.min(axis=0) + points.max(axis=0)) / 2 * (1, centred)
        place = (x + self.random.gauss(0, self.wobble), y + self.random.gauss(0, self.wobble))
        self.fill([(contour - middle) * scale + place for contour in outline])

    def fill(self, outline: Sequence[Floats]) -> None:
        fixed = [((c * PLATE_PIXELS - 0.5) * 2**_SHIFT).astype(np.int32) for c in outline]
        cv2.fillPoly(self.ink, fixed, 255, cv2.LINE_8, _SHIFT)

    def box(self, left: float, top: float, right: float, bottom: float, ink: int = 255) -> None:
        x0, y0, x1, y1 = (max(round(v * PLATE_PIXELS), 0) for v in (left, top, right, bottom))
        self.ink[y0:y1, x0:x1] = ink

    def level(self, left: float, right: float, y: float, weight: float) -> None:
        self.box(left, y - weight / 2, right, y + weight / 2)

    def upright(self, x: float, y0: float, y1: float, weight: float) -> None:
        self.box(x - weight / 2, min(y0, y1), x + weight / 2, max(y0, y1))

    def stroke(self, points: Sequence[Point] | Floats, weight: float, ink: int = 255) -> None:
        fixed = (np.array(points) * PLATE_PIXELS).astype(np.int32)
        cv2.polylines(self.ink, [fixed], False, ink, max(round(weight * PLATE_PIXELS) - 1, 1))

    def slab(self, start: Point, end: Point, depth: float) -> None:
        half = np.array([0, depth / 2])
        self.fill([np.array([start - half, end - half, end + half, start + half])])

    def dot(self, x: float, y: float, radius: float = 0.0) -> None:
        radius = radius or self.dot_radius
        self.fill([_ellipse(radius, radius, 0) + np.array([x, y])])

    def arc(self, start: Point, end: Point, rise: float) -> None:
        """A slur or a tie. It bows upward if `rise` is positive."""
        shoulder = self.random.uniform(0.08, 0.33)
        line = np.array(start) + np.outer([0, shoulder, 1 - shoulder, 1], np.subtract(end, start))
        bow = np.outer([0, 1, 1, 0], [0, -1])
        outer, inner = (fonts.bezier(line + bow * (rise + d), 16) for d in (self.slur, 0))
        self.fill([np.vstack([outer, inner[::-1]])])

    def words(
        self, words: str, x: float, y: float, em: float, face: str = "", *, centred: bool = True
    ) -> float:
        """`y` is their middle. Gives their width."""
        scale = em * PLATE_PIXELS / fonts.TEXT_PIXELS
        letters = fonts.lettering(words, face or self.roman)
        size = [max(round(n * scale), 1) for n in letters.shape[::-1]]
        picture = cv2.resize(letters, size, interpolation=cv2.INTER_LINEAR)
        left = int(x * PLATE_PIXELS - centred * size[0] / 2)
        top = int(y * PLATE_PIXELS - size[1] / 2)
        if left >= 0 and top >= 0:
            under = self.ink[top : top + size[1], left : left + size[0]]
            np.maximum(under, picture[: under.shape[0], : under.shape[1]], out=under)
        return float(size[0] / PLATE_PIXELS)

    def _punch(self, sign: str) -> fonts.Outline:
        if sign not in self._punches:
            self._punches[sign] = self._cut_head(sign) if sign in _HEADS else self._cut(sign)
        return self._punches[sign]

    def _cut(self, sign: str) -> fonts.Outline:
        """Some font's sign, stretched and bent, since no old punch is quite like any font."""
        outline, gauss = self.random.choice(fonts.outlines(sign)), self.random.gauss
        amount = 1.0 if self.is_old else 0.3
        stretch = np.eye(2) + amount * np.array(
            [[gauss(0, 0.1), gauss(0, 0.05)], [gauss(0, 0.035), gauss(0, 0.06)]]
        )
        waves = np.array([[gauss(0, 1.3) for _ in range(4)] for _ in range(2)])
        phases = np.array([self.random.uniform(0, 6.3) for _ in range(4)])
        depths = amount * np.array([[gauss(0, 0.05), gauss(0, 0.035)] for _ in range(4)])
        return [
            c @ stretch + (np.sin(c @ waves + phases) - np.sin(phases)) @ depths for c in outline
        ]

    def _cut_head(self, sign: str) -> fonts.Outline:
        between = self.random.uniform
        if sign == "whole" or self.chance(0.5):
            outline = self.random.choice(fonts.outlines(sign))
            scale = (between(0.92, 1.12), between(0.92, 1.08))
            return [contour * scale for contour in outline]
        long, short, tilt = between(0.6, 0.76), between(0.42, 0.53), between(0.25, 0.65)
        hole = _ellipse(long * between(0.72, 0.9), short * between(0.35, 0.65), tilt + 0.1)
        return [_ellipse(long, short, tilt), *[hole] * (sign == "half")]


@dataclass
class Stave:
    """One staff of a plate, and the labels of what has been put on it."""

    plate: Plate
    y: float  # of its middle line
    lowest: int  # the steps that its notes keep within
    highest: int
    labels: list[Label] = field(default_factory=list)
    extents: list[tuple[float, float, float]] = field(default_factory=list)  # x, top and bottom

    def y_of(self, step: float) -> float:
        beyond = max(abs(step) - 4, 0) * (1 if step > 0 else -1)
        return self.y - (step + beyond * (self.plate.ledger_spacing - 1)) / 2

    def label(self, kind: Kind, x: float, step: float, *traits: str, width: float = 0.0) -> None:
        self.labels.append(Label(kind, x, step, traits, width))

    def label_at(self, kind: Kind, x: float, y: float, *traits: str, width: float = 0.0) -> None:
        self.label(kind, x, 2 * (self.y - y), *traits, width=width)

    def occupy(self, left: float, right: float, y: float) -> None:
        """Keeps later signs off a row of ink."""
        self.extents += [(x, y - 1, y + 1) for x in range(int(left), int(right) + 2)]

    def clear_of(self, left: float, right: float, side: int) -> float:
        """The y of the farthest ink here: above if `side` is -1, and below if it is 1."""
        ys = [e[1 if side < 0 else 2] for e in self.extents if left - 1 < e[0] < right + 1]
        return side * max(side * y for y in [self.y + 2 * side, *ys])


def _ellipse(long: float, short: float, tilt: float) -> Floats:
    angles = np.linspace(0, 2 * np.pi, 20, endpoint=False)
    points = (long * np.cos(angles) + 1j * short * np.sin(angles)) * np.exp(-1j * tilt)
    return np.column_stack([points.real, points.imag])
