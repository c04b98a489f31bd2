"""One measure along all of a line's staves, so that what is printed together is found together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import median
from typing import NamedTuple

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.printed.page import Kind, Line, Staff

SURE = 0.5  # the chance from which a symbol or a trait is believed, if nothing else speaks for it
_MATCH_SPACES = 2.0  # how far two staves' barlines may be apart, once the slant is allowed for

Places = float | Sequence[float] | Floats


class Placed(NamedTuple):
    """A symbol, on its line."""

    kind: Kind
    at: float
    step: int
    chance: float
    traits: Mapping[str, float]
    width: float  # in staff spaces
    staff: int  # of its line, from the top
    rank: int  # among that staff's symbols
    x: float  # on the page, as is `y`
    y: float

    def trait(self, name: str) -> float:
        return self.traits.get(name, 0.0)

    def likeliest(self, names: Sequence[str]) -> str:
        return max(names, key=self.trait)


@dataclass(frozen=True)
class Ruler:
    """Turns a staff's x into `at`, and back."""

    staves: tuple[Staff, ...]  # without their symbols
    space: float
    knots: tuple[tuple[Floats, Floats], ...]  # by staff: some x, and their shifts to the top staff

    def at(self, staff: int, x: Places) -> Floats:
        ats: Floats = (np.asarray(x) + np.interp(x, *self.knots[staff])) / self.space
        return ats

    def x(self, staff: int, at: Places) -> Floats:
        (xs, shifts), on_top = self.knots[staff], np.asarray(at) * self.space
        places: Floats = on_top - np.interp(on_top, xs + shifts, shifts)
        return places

    def ends(self, staff: int) -> tuple[float, float]:
        left, right = self.at(staff, (self.staves[staff].left, self.staves[staff].right)).tolist()
        return left, right


def along(staff: Staff, values: Sequence[float], x: Places) -> Floats:
    """One of a staff's tuples, at any x."""
    return np.asarray(np.interp(x, np.linspace(staff.left, staff.right, len(values)), values))


def measure(line: Line) -> Ruler:
    """Each staff is carried up to the one above along its slant, and then by their barlines."""
    space = median(median(staff.spaces) for staff in line.staves)
    knots = [(np.zeros(1), np.zeros(1))]
    known = _barline_xs(line.staves[0])  # on the top staff
    for above, staff in zip(line.staves, line.staves[1:], strict=False):
        own = _barline_xs(staff)
        xs = np.sort(np.append(np.linspace(staff.left, staff.right, len(staff.middles)), own))
        drop = along(staff, staff.middles, xs) - along(above, above.middles, xs)
        shifts = -along(staff, staff.slants, xs) * drop
        shifts += np.interp(xs + shifts, *knots[-1])
        if len(own) and len(known):
            apart = known[:, None] - (own + np.interp(own, xs, shifts))
            errors = apart[np.abs(apart).argmin(axis=0), np.arange(len(own))]
            if (matched := np.abs(errors) < _MATCH_SPACES * space).any():
                shifts += np.interp(xs, own[matched], errors[matched])
        knots.append((xs, shifts))
        known = np.append(known, own + np.interp(own, xs, shifts))
    return Ruler(tuple(replace(s, symbols=()) for s in line.staves), space, tuple(knots))


def place_symbols(line: Line, ruler: Ruler) -> list[Placed]:
    """All of a line's symbols, from left to right."""
    placed = []
    for index, staff in enumerate(line.staves):
        xs = np.array([symbol.x for symbol in staff.symbols])
        drops = np.array([s.step for s in staff.symbols]) * along(staff, staff.spaces, xs) / -2
        places = zip(
            staff.symbols,
            ruler.at(index, xs).tolist(),
            (xs + drops * along(staff, staff.slants, xs)).tolist(),
            (drops + along(staff, staff.middles, xs)).tolist(),
            strict=True,
        )
        placed += [
            Placed(s.kind, at, s.step, s.chance, s.traits, s.width / ruler.space, index, rank, x, y)
            for rank, (s, at, x, y) in enumerate(places)
        ]
    return sorted(placed, key=lambda symbol: symbol.at)


def clusters(symbols: Sequence[Placed], gap_spaces: float) -> list[list[Placed]]:
    """Symbols that are in order, parted wherever there is such a gap."""
    found: list[list[Placed]] = []
    for symbol in symbols:
        if found and symbol.at - found[-1][-1].at < gap_spaces:
            found[-1].append(symbol)
        else:
            found.append([symbol])
    return found


def _barline_xs(staff: Staff) -> Floats:
    """A repeat sign is too wide to measure by."""
    return np.array(
        [
            s.x
            for s in staff.symbols
            if s.kind is Kind.BARLINE and s.chance > SURE and s.traits.get("single", 1.0) > SURE
        ]
    )
