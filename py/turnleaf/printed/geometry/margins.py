"""Where to cut: between one line and the next, and around all that is printed on a page."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from turnleaf.arrays import Bools, Floats, Ints
from turnleaf.printed.geometry.grouping import Group
from turnleaf.printed.geometry.joins import BRACE_SPACES
from turnleaf.printed.geometry.traces import Trace
from turnleaf.printed.geometry.whitening import paper_light
from turnleaf.printed.pixels import Bytes, bell, ink_at, runs, spread

CELLS_ACROSS = 500  # ink is pooled into about so many squares along a side
INKED = 28  # of 255, as a cell's mean: less is a speck, or the other side showing through
ROWS = 4  # to a space
COLUMN_SPACES = 2.0
FARTHEST_SPACES = 18.0  # room for tablature, or for several verses
DETACHED_SPACES = 3.5  # what is beyond so much bare paper is a heading or a footer. Far out, half
LEAST_SPACES = 2.0
PAD_SPACES = 0.6
TABLE_LIGHT = 0.6  # of the dimmest paper under any staff


@dataclass(frozen=True)
class Print:
    """Which cells of the page have print in them."""

    cells: Bytes  # 1 or 0
    cell_pixels: int

    def at(self, xs: Floats, ys: Floats) -> Bytes:
        return ink_at(self.cells, xs / self.cell_pixels, ys / self.cell_pixels)


def find_print(grey: Bytes, ink: Bytes, staves: Sequence[Trace]) -> Print:
    """Without a photo's table, a scan's black border, or specks."""
    size = max(1, min(round(ink.size**0.5 / CELLS_ACROSS), *ink.shape))
    height, width = ink.shape[0] // size, ink.shape[1] // size
    rows = ink[: height * size].reshape(height, size, -1).sum(axis=1, dtype=np.uint16)
    cells = sum(rows[:, i : width * size : size] for i in range(size)) > np.uint16(INKED * size**2)

    light, block = paper_light(grey)
    under = [ink_at(light, staff.xs / block, staff.middles / block) for staff in staves]
    paper = np.quantile(np.concatenate(under), 0.1) if under else np.quantile(light, 0.7)
    table = spread(spread(light < TABLE_LIGHT * paper, 3), 3, axis=0)
    cells &= ~table[np.arange(height) * size // block][:, np.arange(width) * size // block]
    for view in (cells, cells[::-1], cells.T, cells.T[::-1]):
        view &= ~np.logical_and.accumulate(view, axis=0)
    counts = spread(spread(cells.astype(np.uint8), 2, np.add), 2, np.add, axis=0)
    return Print((cells & (counts > 3)).astype(np.uint8), size)


def reaches(printed: Print, lines: Sequence[Group]) -> list[tuple[float, float]]:
    """The spaces above and below each of a side's lines that hold what is its own."""
    tops, bottoms = [line[0] for line in lines], [line[-1] for line in lines]
    return [
        (_reach(printed, top, bottoms, -1), _reach(printed, bottom, tops, 1))
        for top, bottom in zip(tops, bottoms, strict=True)
    ]


def _reach(printed: Print, staff: Trace, others: Sequence[Trace], way: int) -> float:
    """`way` is 1 for down the page, and -1 for up."""
    columns = max(1, round(staff.length / staff.space / COLUMN_SPACES))
    samples = int(staff.length / columns / printed.cell_pixels) + 2  # so as to miss no barline
    xs = np.linspace(staff.left - 2, staff.right + 2, columns * samples)
    gaps = [
        float(np.mean(way * (other.y(shared, -2 * way) - staff.y(shared, 2 * way)))) / staff.space
        for other in others
        if len(shared := staff.shared_xs(other)) > 1
    ]
    gap = min((gap for gap in gaps if gap > 0), default=np.inf)
    spaces = np.arange(0.5, max(1.0, min(gap - 0.4, 2 * FARTHEST_SPACES)), 1 / ROWS)
    inked = printed.at(*staff.place(xs, way * (2 + spaces[:, None])))
    inked = inked.reshape(len(spaces), columns, -1).max(axis=2)
    if gap < 2 * FARTHEST_SPACES:
        inked *= np.arange(len(spaces))[:, None] < _seam(inked)
    extent = 0.0
    for start, stop in zip(*runs(inked.any(axis=1)), strict=True):
        if spaces[start] > extent + max(DETACHED_SPACES - extent / 4, DETACHED_SPACES / 2):
            break
        extent = float(spaces[stop - 1])
    return min(max(extent + PAD_SPACES, min(LEAST_SPACES, gap / 2)), FARTHEST_SPACES)


def _seam(inked: Bytes) -> Ints:
    """The row in each column of the whitest way between two lines, which bends only if it must."""
    rows = np.arange(len(inked))
    crowding = bell(rows, rows, 1.2 * ROWS) @ inked / ROWS
    off_centre = (2 * rows / len(rows) - 1) ** 2
    costs = (20.0 * inked + crowding + 0.3 * off_centre[:, None]).T.copy()
    bends = 2.0 / ROWS * np.abs(rows[:, None] - rows)
    for column in range(1, len(costs)):
        costs[column] += (costs[column - 1] + bends).min(axis=1)
    seam = [costs[-1].argmin()]
    for earlier in costs[-2::-1]:
        seam.append((earlier + bends[seam[-1]]).argmin())
    return np.array(seam[::-1])


def printed_box(printed: Print, staves: Sequence[Trace], shape: tuple[int, ...]) -> Floats:
    """Left, top, right and bottom, in pixels. A blank page is kept whole."""
    size, whole = printed.cell_pixels, np.array([0.0, 0.0, shape[1], shape[0]])
    cells = printed.cells.astype(np.bool_)
    for staff in staves:  # whatever has been taken for a table or a border
        ends = np.array([staff.left - BRACE_SPACES * staff.space, *staff.xs])
        corners = staff.place(ends, np.array([[-3.0], [3.0]]))
        xs, ys = ((each // size).astype(np.intp) for each in corners)
        cells[ys.clip(0, cells.shape[0] - 1), xs.clip(0, cells.shape[1] - 1)] = True
    if not cells.any():
        return whole
    (left, right), (top, bottom) = _span(cells), _span(cells.T)
    box: Floats = (np.array([left - 2, top - 2, right + 2, bottom + 2]) * size).clip(
        0, whole[[2, 3, 2, 3]]
    )
    return box


def _span(cells: Bools) -> tuple[int, int]:
    columns = np.flatnonzero(cells.any(axis=0))
    return int(columns[0]), int(columns[-1]) + 1
