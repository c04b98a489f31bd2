"""How far the page's uprights lean, from the stems and barlines that cross its staves."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.printed.geometry.traces import Trace
from turnleaf.printed.pixels import Bytes, ink_at

SAMPLES = 32  # to a space, along a staff
SHIFTS = np.arange(-8, 9)  # of samples in a space's height, to either side of square to the staff
PARTS = 4  # of a staff, each measured apart


def with_slants(ink: Bytes, staves: Sequence[Trace]) -> list[Trace]:
    """One plane fits a page: uprights stay straight when paper curls."""
    xs, ys, measured, weights = np.hstack([_measure(ink, staff) for staff in staves])

    def terms(x: Floats, y: Floats) -> Floats:
        size = ink.size**0.5
        return np.array([np.ones_like(x), (x - xs.mean()) / size, (y - ys.mean()) / size])

    known = terms(xs, ys)
    plane = np.array([np.median(measured), 0, 0])
    for tolerance in (0.05, 0.02, 0.01):
        trust = weights / (1 + ((measured - plane @ known) / tolerance) ** 2)
        level = np.diag([1e-6, 1e-3, 1e-3]) * (trust.sum() + 1e-6)
        plane = np.linalg.solve((known * trust) @ known.T + level, (known * trust) @ measured)
    return [replace(staff, slants=plane @ terms(staff.xs, staff.middles)) for staff in staves]


def _measure(ink: Bytes, staff: Trace) -> Floats:
    """Rows of x, y, slant and weight, for each part of the staff."""
    columns = np.arange(int(staff.left), staff.right) + 0.5
    rows = ink_at(ink, columns, staff.y(columns, np.arange(-1.5, 2)[:, None])).astype(np.float32)
    side = max(2, round(staff.space / 4))
    thin = (rows[:, side:-side] - np.maximum(rows[:, : -2 * side], rows[:, 2 * side :])).clip(min=0)
    square = -staff.slope
    margin = 3 * SHIFTS[-1]
    length = int(staff.length / staff.space * SAMPLES) // PARTS * PARTS
    xs = staff.left + np.arange(-margin, length + margin) * staff.space / SAMPLES
    fine = [
        np.interp(xs + square * row * staff.space, columns[side:-side], ink).astype(np.float32)
        for row, ink in enumerate(thin)
    ]
    scores = np.empty((len(SHIFTS), PARTS))
    for index, shift in enumerate(SHIFTS):
        a, b, c, d = (ink[margin + row * shift :][:length] for row, ink in enumerate(fine))
        scores[index] = (a * d * np.minimum(b, c)).reshape(PARTS, -1).sum(axis=1)
    best = scores[1:-1].argmax(axis=0) + 1
    before, peak, after = (scores[best + step, np.arange(PARTS)] for step in (-1, 0, 1))
    between = ((after - before) / (2 * (2 * peak - before - after) + 1e-6)).clip(-1, 1)
    centres = staff.left + (np.arange(PARTS) + 0.5) / PARTS * staff.length
    slant = square + (SHIFTS[best] + between) / SAMPLES
    return np.array([centres, staff.y(centres), slant, np.sqrt(peak / 255**3) + 1e-3])
