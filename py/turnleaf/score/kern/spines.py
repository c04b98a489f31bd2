"""How kern's spines split, join and change places."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import groupby

from turnleaf.score.converting.draft import Staff


@dataclass
class Spine:
    staff: Staff | None  # None unless it is **kern
    voice: int = 0
    end: Fraction = Fraction()  # of its latest note, in the bar
    swallowed: tuple[Staff, ...] = ()  # staves that it was joined with, which have no spine left


def rearranged(spines: Sequence[Spine], tokens: Sequence[str], wanted: int) -> list[Spine]:
    """After a line of interpretations. The next line has `wanted` spines.

    Neighbouring joins make one spine, even across staves. But some files close the voices of two
    staves on one line, and mean each staff to keep its own.
    """
    strictly = _rearranged(spines, tokens, by_staff=False)
    return strictly if len(strictly) == wanted else _rearranged(spines, tokens, by_staff=True)


def _rearranged(before: Sequence[Spine], tokens: Sequence[str], *, by_staff: bool) -> list[Spine]:
    def run(index: int) -> tuple[int, int]:
        return (-1, id(before[index].staff) * by_staff) if tokens[index] == "*v" else (index, 0)

    spines: list[Spine] = []
    exchanged = []
    for _, group in groupby(range(len(before)), run):
        first, *others = group
        token, spine = tokens[first], before[first]
        if others:
            stop = others[-1] + 1
            spine = _joined(before[first:stop], [*spines, *before[stop:]])
        if token == "*^" and spine.swallowed:
            spines.append(replace(spine, swallowed=spine.swallowed[:-1]))
            spines.append(Spine(spine.swallowed[-1], end=spine.end))
        elif token == "*^":
            used = {s.voice for s in (*before, *spines) if s.staff is spine.staff}
            spines += spine, replace(spine, voice=min(set(range(len(used) + 1)) - used))
        elif token != "*-":
            spines.append(spine)
        if token == "*+":
            spines.append(Spine(None))
        elif token == "*x":
            exchanged.append(len(spines) - 1)
    if len(exchanged) == 2:
        first, second = exchanged
        spines[first], spines[second] = spines[second], spines[first]
    return spines


def _joined(joining: Sequence[Spine], others: Sequence[Spine]) -> Spine:
    """It goes on in a staff that would otherwise be left empty, if there is one."""
    served = {id(spine.staff) for spine in others}
    kept = min(joining, key=lambda spine: (spine.staff is None, id(spine.staff) in served))
    staves = {id(staff): staff for s in joining for staff in (s.staff, *s.swallowed) if staff}
    swallowed = (s for key, s in staves.items() if key not in served and s is not kept.staff)
    return replace(kept, end=max(spine.end for spine in joining), swallowed=tuple(swallowed))
