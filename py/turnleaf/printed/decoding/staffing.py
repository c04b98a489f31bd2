"""Which of the score's staves each line shows, and the parts that they make."""

from collections import Counter
from collections.abc import Sequence
from statistics import median_high

import numpy as np

from turnleaf.printed.decoding.clefs import opening_costs
from turnleaf.printed.decoding.drafts import LineDraft
from turnleaf.score import Part

_HIGHER_COST = 0.1  # of each place by which a staff is moved up: the top ones rest most
_MOST_CLEF_COST = 2.0  # a staff may well have changed its clef
_CHORD_SHARE = 0.08  # of a keyboard's notes, at the least, are struck with another on their staff


def find_staffing(lines: Sequence[LineDraft]) -> tuple[list[tuple[int, ...]], tuple[Part, ...]]:
    """The numbers of each line's staves, and the parts. A piano shows on every line."""
    most = max((line.staff_count for line in lines), default=1)
    full = [line for line in lines if line.staff_count == most]
    clefs = (Counter(_clef(line, staff) for line in full) for staff in range(most))
    is_uneven = len(full) < len(lines)
    usual = [counts.most_common(1)[0][0] for counts in clefs] if is_uneven else []
    piano = range(most - 2 * _has_piano(lines), most)
    numbers = []
    for line in lines:
        if line.staff_count == most:
            numbers.append(tuple(range(most)))
        elif line.staff_count < len(piano):
            numbers.append(_match(line, line.staff_count, usual))
        else:
            numbers.append(
                (*_match(line, line.staff_count - len(piano), usual[: piano.start]), *piano)
            )
    others = [Part(f"Staff {n + 1}", range(n, n + 1)) for n in range(piano.start)]
    return numbers, (*others, *[Part("Piano", piano)] * bool(piano))


def _has_piano(lines: Sequence[LineDraft]) -> bool:
    """The lowest two staves are a piano's if there are no others, or if they have chords."""
    counts = [line.staff_count for line in lines] or [0]
    return median_high(counts) >= 2 and (max(counts) == 2 or _has_chords(lines))


def _has_chords(lines: Sequence[LineDraft]) -> bool:
    chords = [
        [head.staff for head in column.heads if head.staff >= line.staff_count - 2]
        for line in lines
        for bar in line.bars
        for column in bar.columns
    ]
    notes = sum(map(len, chords))
    return notes - sum(len(set(chord)) for chord in chords) > _CHORD_SHARE * notes


def _clef(line: LineDraft, staff: int) -> int:
    return int(opening_costs(line, staff).argmin())


def _match(line: LineDraft, count: int, usual: Sequence[int]) -> tuple[int, ...]:
    """For a line's top staves, the choice that keeps their order and best fits their clefs."""
    spare = len(usual) - count
    best: list[tuple[float, tuple[int, ...]]] = [(0.0, ())] * (spare + 1)  # by staves left out
    for staff in range(count):
        costs = np.minimum(opening_costs(line, staff), _MOST_CLEF_COST).tolist()
        extended = []
        for skipped in range(spare + 1):
            cost, chosen = min(best[: skipped + 1])
            cost += costs[usual[staff + skipped]] - _HIGHER_COST * skipped
            extended.append((cost, (*chosen, staff + skipped)))
        best = extended
    return min(best)[1]
