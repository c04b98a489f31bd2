"""A bar's noteheads and rests -> columns: what begins together, on any staff."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import fmean

from turnleaf.printed.decoding.aligning import SURE, Placed, clusters
from turnleaf.printed.page import VALUES

_STACKED_SPACES = 0.45  # heads this near are over one another
_ASKEW_SPACES = 0.65  # ... or this near, on different staves: more would join three against two
_TOUCHING_SPACES = 0.95  # too near, on one staff, to be played in turn
_SECOND_SPACES = 1.3  # a head on the other side of its chord's stem
_VOICES_SPACES = 1.7  # a voice that has been moved aside for another
_REST_SPACES = 1.1
_CADENZA_STROKES = 8  # so many small notes in a row take time of their own


@dataclass
class Column:
    at: float
    heads: list[Placed] = field(default_factory=list)
    rests: list[Placed] = field(default_factory=list)
    graces: list[list[Placed]] = field(default_factory=list)  # the strokes that lead to it


def find_columns(heads: Sequence[Placed], rests: Sequence[Placed]) -> list[Column]:
    """In order. Grace notes that end the bar are in a last column with nothing else."""
    strokes = _grace_strokes(heads)
    small = {(head.staff, head.rank) for stroke in strokes for head in stroke}
    columns: list[Column] = []
    for stack in clusters([h for h in heads if (h.staff, h.rank) not in small], _STACKED_SPACES):
        at = fmean(head.at for head in stack)
        if columns and _is_beside(columns[-1], stack, at):
            columns[-1].heads += stack
        else:
            columns.append(Column(at, stack))
    for rest in rests:
        if rest.likeliest(VALUES) == "whole":  # it stands in the middle of its bar
            continue
        nearest = min(columns, key=lambda column: abs(column.at - rest.at), default=None)
        if nearest and abs(nearest.at - rest.at) < _REST_SPACES:
            nearest.rests.append(rest)
        else:
            columns.append(Column(rest.at, rests=[rest]))
    columns = _with_centred_notes_first(sorted(columns, key=lambda column: column.at))
    for stroke in strokes:
        main = next((c for c in columns if c.at > stroke[0].at and not _is_silent(c)), None)
        if main is None:
            columns.append(main := Column(float("inf")))
        main.graces.append(stroke)
    return columns


def is_small(head: Placed) -> bool:
    return head.trait("small") > SURE


def _is_silent(column: Column) -> bool:
    return bool(column.rests) and not column.heads


def _grace_strokes(heads: Sequence[Placed]) -> list[list[Placed]]:
    """A chord is small or not as a whole. A staff with only small notes has cues, not graces."""
    strokes: list[list[Placed]] = []
    for staff in {head.staff for head in heads if is_small(head)}:
        chords = clusters([head for head in heads if head.staff == staff], _STACKED_SPACES)
        runs: list[list[list[Placed]]] = [[]]
        for chord in chords:
            if fmean(head.trait("small") for head in chord) > SURE:
                runs[-1].append(chord)
            else:
                runs.append([])
        if len(runs) > 1:
            strokes += [chord for run in runs if len(run) < _CADENZA_STROKES for chord in run]
    return sorted(strokes, key=lambda stroke: stroke[0].at)


def _is_beside(column: Column, stack: Sequence[Placed], at: float) -> bool:
    """Is the stack only moved aside from the column, for want of room?"""
    gap = at - column.at
    if gap > _VOICES_SPACES:
        return False
    shared = {head.staff for head in stack} & {head.staff for head in column.heads}
    if not shared:
        return gap < _ASKEW_SPACES
    return all(
        _would_collide(
            [head for head in column.heads if head.staff == staff],
            [head for head in stack if head.staff == staff],
        )
        for staff in shared
    )


def _would_collide(left: Sequence[Placed], right: Sequence[Placed]) -> bool:
    gap = right[0].at - left[-1].at
    if gap < _TOUCHING_SPACES:
        return True
    lefts, rights = [head.step for head in left], [head.step for head in right]
    if min(lefts) > max(rights) + 1 or min(rights) > max(lefts) + 1:
        return False
    ups = [fmean(head.trait("stem_up") for head in side) for side in (left, right)]
    if abs(ups[0] - ups[1]) > SURE:
        return True
    is_second = any(step + 1 in rights for step in lefts) and not set(lefts) & set(rights)
    is_lone = len(left) == len(right) == 1 and left[0].likeliest(VALUES) in VALUES[3:]
    return is_second and (gap < _SECOND_SPACES or not is_lone)


def _with_centred_notes_first(columns: list[Column]) -> list[Column]:
    """Older engravers put a note that fills its bar in the middle of it."""
    for staff in {head.staff for column in columns[1:] for head in column.heads}:
        used = [c for c in columns if any(s.staff == staff for s in (*c.heads, *c.rests))]
        own = [head for head in used[0].heads if head.staff == staff]
        if len(used) == 1 and used[0] is not columns[0] and own and all(map(_fills_bar, own)):
            used[0].heads = [head for head in used[0].heads if head.staff != staff]
            columns[0].heads += own
    return [column for column in columns if column.heads or column.rests]


def _fills_bar(head: Placed) -> bool:
    value = head.likeliest(VALUES)
    is_dotted_half = value == "half" and head.trait("dotted") > SURE
    return value == "whole" or is_dotted_half
