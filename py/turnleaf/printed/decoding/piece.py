"""The drafts of a piece's pages -> all that holds on each line, read along the whole piece."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from turnleaf.printed.corrections import Correction
from turnleaf.printed.decoding.clefs import read_clefs
from turnleaf.printed.decoding.correcting import Corrector
from turnleaf.printed.decoding.drafts import PageDraft
from turnleaf.printed.decoding.keys import find_extra_sharps, read_keys
from turnleaf.printed.decoding.metre import Length, read_lengths
from turnleaf.printed.decoding.octaves import find_shifts
from turnleaf.printed.decoding.pitches import InForce
from turnleaf.printed.decoding.signs import read_signs
from turnleaf.printed.decoding.staffing import find_staffing
from turnleaf.score import Part
from turnleaf.score.route import Signs


@dataclass(frozen=True)
class Decoded:
    """One line. Each sequence is by printed bar."""

    force: InForce
    lengths: Sequence[Length]
    signs: Sequence[Signs]
    are_cut: Sequence[bool]
    is_checked: bool  # the musician has found it right, whatever the doubts


def decode(
    pages: Mapping[int, PageDraft], corrections: Iterable[Correction]
) -> tuple[list[Decoded], tuple[Part, ...]]:
    """`pages` are by number, and in order. Gives all of their lines, and the score's parts."""
    lines = [line for page in pages.values() for line in page.lines]
    corrector = Corrector(pages, corrections)
    numbers, parts = find_staffing(lines)
    firsts = accumulate((len(page.lines) for page in pages.values()), initial=0)
    gaps = {first for number, first in zip(pages, firsts, strict=False) if number - 1 not in pages}
    clefs = read_clefs(lines, numbers, gaps)
    corrector.correct_clefs(clefs, numbers)
    transposing = find_extra_sharps(lines, clefs, numbers)
    extras = [[transposing.get(number, 0) for number in own] for own in numbers]
    keys = read_keys(lines, clefs, extras)
    corrector.correct_keys(keys, extras)
    forces = [
        InForce(*each)
        for each in zip(numbers, clefs, keys, extras, find_shifts(lines), strict=True)
    ]
    corrector.correct_octaves(forces)
    lengths = read_lengths([bar for line in lines for bar in line.bars])
    signs, cut = read_signs(lines, lengths), corrector.cut_bars()
    corrector.correct_signs(signs)
    bounds = pairwise(accumulate((len(line.bars) for line in lines), initial=0))
    are_cut, checked = [i in cut for i in range(len(signs))], corrector.checked_lines()
    decoded = [
        Decoded(force, lengths[start:stop], signs[start:stop], are_cut[start:stop], i in checked)
        for i, (force, (start, stop)) in enumerate(zip(forces, bounds, strict=True))
    ]
    return decoded, parts
