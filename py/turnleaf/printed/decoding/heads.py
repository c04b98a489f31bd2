"""Which of a page's noteheads are real, each taken once, and the accidental that each has."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence

from turnleaf.printed.decoding.aligning import SURE, Placed
from turnleaf.printed.page import ACCIDENTALS, Kind

_SAME_ACROSS_SPACES, _SAME_DOWN_SPACES = 0.6, 0.7  # the notes of a second are further apart
_FARTHER_COST = 0.02  # of chance, for each step from its staff, when two staves claim a note
_ACCIDENTAL_SPACES = (0.6, 5.0)  # before its note
_SIGN_WEIGHT = 0.9  # of the sign as seen for itself, against the note's own account of it
# Accidentals are taken for a key's signs after a barline. A real one alters its note alike.
_AS_ACCIDENTALS = {Kind.KEY_SHARP: "sharp", Kind.KEY_FLAT: "flat", Kind.KEY_NATURAL: "natural"}


def find_heads(lines: Sequence[Sequence[Placed]], space: float) -> list[list[Placed]]:
    """By line. A ledger note between two staves may have been seen from both."""
    seen = [
        (symbol, index)
        for index, symbols in enumerate(lines)
        for symbol in symbols
        if symbol.kind is Kind.NOTE and symbol.chance >= SURE
    ]
    seen.sort(key=lambda pair: _FARTHER_COST * abs(pair[0].step) - pair[0].chance)
    across, down = _SAME_ACROSS_SPACES * space, _SAME_DOWN_SPACES * space
    taken: dict[int, list[Placed]] = defaultdict(list)  # by strip of the page, each `across` wide
    heads: list[list[Placed]] = [[] for _ in lines]
    for head, index in seen:
        strip = int(head.x / across)
        near = (*taken[strip - 1], *taken[strip], *taken[strip + 1])
        if not any(abs(o.y - head.y) < down and abs(o.x - head.x) < across for o in near):
            taken[strip].append(head)
            heads[index].append(head)
    return [
        _with_accidentals(sorted(own, key=lambda head: head.at), symbols)
        for own, symbols in zip(heads, lines, strict=True)
    ]


def accidental_of(head: Placed) -> str:
    likeliest = head.likeliest(ACCIDENTALS[1:])
    return likeliest if sum(map(head.trait, ACCIDENTALS[1:])) > SURE else ACCIDENTALS[0]


def unsure_share(symbols: Sequence[Placed]) -> float:
    """Of a line's notes, how many the network itself expects to be wrong, or wrongly altered."""
    heads = [symbol for symbol in symbols if symbol.kind is Kind.NOTE]
    faint = sum(min(head.chance, 1 - head.chance) for head in heads)
    altered = sum(head.chance * (1 - max(map(head.trait, ACCIDENTALS))) for head in heads)
    return (faint + altered) / max(sum(head.chance for head in heads), 1.0)


def _with_accidentals(heads: list[Placed], symbols: Sequence[Placed]) -> list[Placed]:
    """A sign belongs to the next notehead at its step."""
    ats = [head.at for head in heads]
    for sign in symbols:
        if sign.kind in _AS_ACCIDENTALS:
            sign = sign._replace(traits={_AS_ACCIDENTALS[sign.kind]: 1.0})
        elif sign.kind is not Kind.ACCIDENTAL:
            continue
        reach = range(*(bisect_left(ats, sign.at + spaces) for spaces in _ACCIDENTAL_SPACES))
        level = (i for i in reach if (heads[i].staff, heads[i].step) == (sign.staff, sign.step))
        if (index := next(level, None)) is not None:
            head = heads[index]
            shares = {
                name: head.trait(name) + _SIGN_WEIGHT * sign.chance * sign.trait(name)
                for name in ACCIDENTALS[1:]
            }
            heads[index] = head._replace(traits={**head.traits, **shares})
    return heads
