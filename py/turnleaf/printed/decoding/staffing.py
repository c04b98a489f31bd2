"""Which of the score's staves each line shows, and the parts that they make."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from turnleaf.printed.decoding.clefs import opening_costs
from turnleaf.printed.decoding.drafts import LineDraft
from turnleaf.score import Part

_HIGHER_COST = (
    0.1  # of each place by which a staff is moved up: it is mostly the top ones that rest
)
_MOST_CLEF_COST = 2.0  # a staff may well have changed its clef
_CHORD_SHARE = 0.05  # of a keyboard's notes, at the least, are struck with another on their staff


def number_staves(lines: Sequence[LineDraft]) -> list[tuple[int, ...]]:
    """By line. One with fewer staves than the fullest is matched to those by its clefs."""
    most = max((line.staff_count for line in lines), default=0)
    if all(line.staff_count == most for line in lines):
        return [tuple(range(most))] * len(lines)
    full = [line for line in lines if line.staff_count == most]
    usual = [
        Counter(_clef(line, staff) for line in full).most_common(1)[0][0] for staff in range(most)
    ]
    return [_match(line, usual) for line in lines]


def name_parts(lines: Sequence[LineDraft], numbers: Sequence[Sequence[int]]) -> tuple[Part, ...]:
    """The lowest two staves are a piano's if there are no others, or if they have chords."""
    count = max((own[-1] + 1 for own in numbers), default=1)
    chords = [
        [staves[head.staff] for head in column.heads if staves[head.staff] >= count - 2]
        for line, staves in zip(lines, numbers, strict=True)
        for bar in line.bars
        for column in bar.columns
    ]
    notes = sum(map(len, chords))
    doubled = notes - sum(len(set(chord)) for chord in chords)
    has_piano = count == 2 or (count > 2 and doubled > _CHORD_SHARE * notes)
    others = [Part(f"Staff {n + 1}", range(n, n + 1)) for n in range(count - 2 * has_piano)]
    return (*others, *[Part("Piano", range(count - 2, count))] * has_piano)


def _clef(line: LineDraft, staff: int) -> int:
    return int(opening_costs(line, staff).argmin())


def _match(line: LineDraft, usual: Sequence[int]) -> tuple[int, ...]:
    """The cheapest choice of staves that keeps their order."""
    spare = len(usual) - line.staff_count
    best: list[tuple[float, tuple[int, ...]]] = [(0.0, ())] * (spare + 1)  # by staves left out
    for staff in range(line.staff_count):
        costs = np.minimum(opening_costs(line, staff), _MOST_CLEF_COST).tolist() if spare else None
        extended = []
        for skipped in range(spare + 1):
            cost, chosen = min(best[: skipped + 1])
            cost += costs[usual[staff + skipped]] - _HIGHER_COST * skipped if costs else 0.0
            extended.append((cost, (*chosen, staff + skipped)))
        best = extended
    return min(best)[1]
