"""Where each D.C. and D.S. goes back to, and where it is left again."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from turnleaf.errors import TurnleafError
from turnleaf.score.remarks import Remarker
from turnleaf.score.route.signs import Jump, Mark, Signs

MOST_JUMPS = 200  # each costs a search of the score


@dataclass(frozen=True)
class Return:
    """After bar `end`, play from `start`, and leave after bar `leave` for bar `resume`."""

    jump: Jump
    start: int
    end: int
    leave: int
    resume: int


def match_returns(signs: Sequence[Signs], remark: Remarker) -> dict[int, Return]:
    jumps = [(index, bar.jump) for index, bar in enumerate(signs) if bar.jump]
    if len(jumps) > MOST_JUMPS:
        raise TurnleafError(
            f"This score has over {MOST_JUMPS} D.C. and D.S. signs: save it in smaller sections."
        )
    returns: dict[int, Return] = {}
    for index, jump in jumps:
        start = _start(signs, index, jump, max(returns, default=-1), remark)
        way_out = _way_out(signs, range(start, index + 1), jump, returns.values(), remark)
        returns[index] = Return(jump, start, index, *way_out)
    return returns


def coda_for(signs: Sequence[Signs], after: int, way: Mark, label: str = "") -> int | None:
    """The coda that a To Coda leads to. `label` is that in a jump's "al Coda 2"."""
    codas = {i: coda for i in range(after + 1, len(signs)) if (coda := signs[i].coda)}

    def fit(i: int) -> tuple[bool, ...]:
        return bool(label) and _label(codas[i]) == label, *_likeness(codas[i], way)

    return max(codas, key=fit, default=None)


def leads_to_next_ending(signs: Sequence[Signs], index: int) -> bool:
    """A jump that closes any ending but the last does the work of a repeat sign."""
    own, following = (signs[i].endings if i < len(signs) else set() for i in (index, index + 1))
    return bool(own and following) and min(following) > min(own)


def _start(signs: Sequence[Signs], index: int, jump: Jump, earlier: int, remark: Remarker) -> int:
    if jump.to_segno:
        segni = {i: segno for i in range(index, -1, -1) if (segno := signs[i].segno)}
        if segni:  # one in the jump's own bar is mostly a part of its words
            return max(segni, key=lambda i: (i < index, *_likeness(segni[i], jump)))
        remark("A D.S. has no sign to go back to, and is taken as a D.C.", index)
    # A trio may be numbered as a movement of its own, but its D.C. means the one with the Fine.
    exits = (i for i in range(index, earlier, -1) if signs[i].fine or signs[i].to_coda)
    latest = next(exits, index)
    start = next((i for i in range(latest, 0, -1) if _begins(signs, i, jump.piece)), 0)
    if start and jump.piece and jump.piece not in signs[start].words and latest == index:
        before = next((i for i in range(start - 1, 0, -1) if _begins(signs, i, jump.piece)), 0)
        start = before if jump.piece in signs[before].words else start
    if latest == index:
        start = _minuet_start(signs, range(start, index + 1)) or start
    if start:
        remark("A D.C. is taken to mean the start of its own movement.", index)
    return start


def _begins(signs: Sequence[Signs], index: int, piece: str) -> bool:
    bar = signs[index]
    is_new = signs[index - 1].closes_section or bar.changes_metre
    is_headed = is_new and piece in bar.words and not bar.jump
    return (bar.starts_movement or is_headed) and not bar.starts_trio


def _minuet_start(signs: Sequence[Signs], bars: range) -> int | None:
    """Where no barline parts the movements, it is the last new metre and heading before a trio."""
    start = heading = None
    in_trio = False  # which may change its metre too
    for index in bars:
        bar = signs[index]
        if bar.starts_trio:
            start, in_trio = heading, True
        elif bar.changes_metre and bar.words and not in_trio:
            heading = index
        in_trio = in_trio and not bar.jump
    return start


def _way_out(
    signs: Sequence[Signs], again: range, jump: Jump, earlier: Collection[Return], remark: Remarker
) -> tuple[int, int]:
    index = again[-1]
    fine = next((i for i in again if signs[i].fine), None)
    coda = coda_for(signs, index, Mark(), jump.coda_label)
    way = _way_to_coda(signs, again, jump, earlier)
    if way is not None and (coda is not None or signs[way].to_coda or jump.until == "coda"):
        stops_first = fine is not None and (jump.until == "fine" or (not jump.until and fine < way))
        if not stops_first:
            if coda is None:
                remark("No coda is marked, so it is taken to follow this bar.", index)
            mark = signs[way].to_coda or Mark(label=_label(signs[way].coda))
            return way, coda_for(signs, index, mark, jump.coda_label) or index + 1
    if fine is not None:
        return fine, index + 1
    if leads_to_next_ending(signs, index):
        return index, index + 1
    if (close := _unmarked_close(signs, again, jump)) is not None:
        remark("A D.C. or D.S. has no Fine, and is taken to stop after this bar.", close)
        return close, index + 1
    if jump.until:
        remark("The Fine or To Coda of this jump is missing, so all is played again.", index)
    return index, index + 1


def _way_to_coda(
    signs: Sequence[Signs], again: range, jump: Jump, earlier: Collection[Return]
) -> int | None:
    """Of several: the one that the jump names, or that names the next coda, or is not yet used."""
    used, entered = {back.leave for back in earlier}, {back.resume for back in earlier}
    ways = {i: way for i in again if (way := signs[i].to_coda)}
    # The way may be a bare coda sign.
    ways = ways or {i: way for i in again if (way := signs[i].coda) and i not in entered}
    coda = next((bar.coda for bar in signs[again.stop :] if bar.coda), Mark())

    def fit(i: int) -> tuple[bool, ...]:
        return _label(ways[i]) == jump.coda_label, *_likeness(ways[i], coda), i not in used

    return max(ways, key=fit, default=None)


def _unmarked_close(signs: Sequence[Signs], again: range, jump: Jump) -> int | None:
    """Where a minuet ends, for an engraver who took it that everyone knows."""
    bars = again[:-1]
    closes = [i for i in bars if signs[i + 1].starts_trio] or [i for i in bars if signs[i].may_end]
    if jump.piece and not closes:
        closes = [i for i in bars if signs[i].closes_section and signs[i + 1].changes_key]
    return min(closes, default=None)


def _likeness(one: Mark, other: Mark) -> tuple[bool, bool]:
    return bool(one.name) and one.name == other.name, _label(one) == _label(other)


def _label(mark: Mark | None) -> str:
    """Of "Coda" and "Coda 2", the first is Coda 1."""
    return (mark and mark.label) or "1"
