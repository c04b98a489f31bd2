"""8va and 8vb: the stretches of a staff that sound an octave from where they are written."""

from collections.abc import Sequence
from typing import NamedTuple

from turnleaf.printed.decoding.aligning import SURE, Placed
from turnleaf.printed.decoding.drafts import LineDraft
from turnleaf.printed.page import Kind

_LEAST_CHANCE = 0.2  # of an 8 or of its dashes, where each bears the other out
_SIGN_SPACES = 6.0  # from an 8 to its dashes, past "va" or "va bassa"
_LEVEL_STEPS = 3
_GAP_SPACES = 9.0  # dashes may be lost behind a slur or a fingering
_EDGE_SPACES = 6.0  # dashes that come this near a line's end may go on in the next
_LONE_SPACES = 14.0  # dashes this long and sure need no 8
_LONE_CHANCE = 0.8
_BEFORE_SPACES, _AFTER_SPACES = 1.3, 0.4  # a note this far outside is still under it


class Shift(NamedTuple):
    staff: int
    start: float
    stop: float
    octaves: int


def find_shifts(lines: Sequence[LineDraft]) -> list[list[Shift]]:
    """By line."""
    shifts: list[list[Shift]] = []
    going_on: set[tuple[int, int]] = set()  # staves, counted from the bottom, and their octaves
    for line in lines:
        eights = line.found(Kind.OCTAVE, _LEAST_CHANCE)
        first = next((column.at for bar in line.bars for column in bar.columns), 0.0)
        own = []
        for dashes in _joined(line.found(Kind.OCTAVE_LINE, _LEAST_CHANCE)):
            octaves = 1 if dashes.step > 0 else -1
            signs = [eight.at for eight in eights if _leads(eight, dashes)]
            continues = (dashes.staff - line.staff_count, octaves) in going_on
            if continues and dashes.at < first + _EDGE_SPACES:
                signs.append(first)
            if signs or (dashes.width > _LONE_SPACES and dashes.chance > _LONE_CHANCE):
                start, stop = min([dashes.at, *signs]), dashes.at + dashes.width
                own.append(
                    Shift(dashes.staff, start - _BEFORE_SPACES, stop + _AFTER_SPACES, octaves)
                )
        end = line.spans[-1].closing.at - _EDGE_SPACES
        going_on = {(s.staff - line.staff_count, s.octaves) for s in own if s.stop > end}
        shifts.append(own)
    return shifts


def octaves_at(shifts: Sequence[Shift], staff: int, at: float) -> int:
    """Of two that overlap, the later holds."""
    return next(
        (s.octaves for s in reversed(shifts) if s.staff == staff and s.start <= at < s.stop), 0
    )


def _joined(pieces: Sequence[Placed]) -> list[Placed]:
    joined: list[Placed] = []
    for piece in pieces:
        for index, dashes in enumerate(joined):
            if _is_level(dashes, piece) and piece.at < dashes.at + dashes.width + _GAP_SPACES:
                width = max(dashes.width, piece.at + piece.width - dashes.at)
                joined[index] = dashes._replace(
                    width=width, chance=max(dashes.chance, piece.chance)
                )
                break
        else:
            joined.append(piece)
    return joined


def _is_level(one: Placed, other: Placed) -> bool:
    return one.staff == other.staff and abs(one.step - other.step) <= _LEVEL_STEPS


def _leads(eight: Placed, dashes: Placed) -> bool:
    is_near = -_BEFORE_SPACES * 2 < dashes.at - eight.at < _SIGN_SPACES
    return is_near and _is_level(eight, dashes) and max(eight.chance, dashes.chance) > SURE
