"""A staff as it lies in the picture, in pixels."""

from dataclasses import dataclass

import numpy as np

from turnleaf.arrays import Bools, Floats
from turnleaf.printed.pixels import Bytes, extended, ink_at, spread


@dataclass(frozen=True, eq=False)
class Trace:
    """Each array is at even steps from its left end to its right."""

    xs: Floats
    middles: Floats
    spaces: Floats
    slants: Floats
    faint: float  # ink of more than so much, of 255, may be one of its lines
    evidence: float  # how many clear lines were seen, in all its bands

    @property
    def left(self) -> float:
        return float(self.xs[0])

    @property
    def right(self) -> float:
        return float(self.xs[-1])

    @property
    def length(self) -> float:
        return self.right - self.left

    @property
    def slope(self) -> float:
        return float(self.middles[-1] - self.middles[0]) / self.length

    @property
    def space(self) -> float:
        return float(self.spaces[len(self.spaces) // 2])

    def y(self, xs: Floats, spaces_down: Floats | float = 0.0) -> Floats:
        space = np.interp(xs, self.xs, self.spaces)
        return extended(xs, self.xs, self.middles) + spaces_down * space

    def place(self, xs: Floats, spaces_down: Floats) -> tuple[Floats, Floats]:
        """The x and y that are so far down the uprights through `xs` on the middle line."""
        down = spaces_down * np.interp(xs, self.xs, self.spaces)
        leant = xs + down * np.interp(xs, self.xs, self.slants)
        return leant, self.y(xs) + down + self.slope * (leant - xs)

    def turned_over(self, height: int, width: int) -> "Trace":
        xs, middles = width - self.xs[::-1], height - self.middles[::-1]
        return Trace(xs, middles, self.spaces[::-1], self.slants[::-1], self.faint, self.evidence)

    def shared_xs(self, other: "Trace") -> Floats:
        return self.xs[(self.xs >= other.left) & (self.xs <= other.right)]

    def lines_inked(self, ink: Bytes, xs: Floats, lines: Floats) -> Bools:
        """As [line, x], for lines that are counted down from the middle one."""
        rows = lines[:, None] + np.array([-0.12, 0, 0.12])[:, None, None]
        inked: Bools = ink_at(ink, xs, self.y(xs, rows)).max(axis=0) > self.faint
        return inked

    def uprights(self, ink: Bytes, xs: Floats) -> Bools:
        """Whether a stroke crosses all four spaces, at each of `xs`, which are a pixel apart."""
        rows = np.array([-1.75, -1.5, -1.25, -0.7, -0.3, 0.3, 0.7, 1.25, 1.5, 1.75])[:, None]
        inked = ink_at(ink, *self.place(xs, rows)) > self.faint
        return np.asarray(spread(inked, 1).all(axis=0))

    def barlines(self, ink: Bytes, xs: Floats) -> Bools:
        """Uprights that can hardly be stems: they stand clear, and end at an outer line."""
        rows = np.array([-2.5, -1.5, -0.5, 0.5, 1.5, 2.5])[:, None]
        inked = ink_at(ink, *self.place(xs, rows)) > self.faint
        aside = max(3, round(0.45 * self.space))
        beside = np.roll(inked, aside, axis=1) | np.roll(inked, -aside, axis=1)
        runs_on = spread(inked[0], 2) & spread(inked[-1], 2)
        return np.asarray(self.uprights(ink, xs) & ~beside.any(axis=0) & ~runs_on)

    def between(self, left: float, right: float) -> "Trace":
        """Cut short, or run straight on."""
        xs = np.linspace(left, right, len(self.xs))
        spaces, slants = (np.interp(xs, self.xs, each) for each in (self.spaces, self.slants))
        return Trace(xs, self.y(xs), spaces, slants, self.faint, self.evidence)

    def bridged_to(self, other: "Trace") -> "Trace":
        """One staff, of this and what follows it after a gap."""
        xs = np.linspace(self.left, other.right, len(self.xs) + len(other.xs) + 2)
        known = np.concatenate([self.xs, other.xs])
        middles, spaces, slants = (
            np.interp(xs, known, np.concatenate(pair))
            for pair in (
                (self.middles, other.middles),
                (self.spaces, other.spaces),
                (self.slants, other.slants),
            )
        )
        return Trace(xs, middles, spaces, slants, self.faint, self.evidence + other.evidence)
