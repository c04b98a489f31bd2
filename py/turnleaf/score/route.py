"""Repeats, endings, D.C. and D.S. -> the order in which bars are played."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from turnleaf.errors import TurnleafError
from turnleaf.score.limits import MAX_PLAYED_BARS, check_limit
from turnleaf.score.remarks import Remarker

_MOST_JUMPS = 200  # D.C. and D.S. signs: each costs a search of the score


@dataclass
class Signs:
    """The signs in one bar that steer the player, gathered from every part."""

    repeat_start: bool = False
    repeat_end: bool = False
    times: int | None = None
    endings: set[int] = field(default_factory=set)  # the passes on which the bar is played
    segno: bool = False
    coda: bool = False
    to_coda: bool = False
    da_capo: bool = False
    dal_segno: bool = False
    fine: bool = False
    passes_fine: bool = False  # this jump is "al Coda"
    passes_coda: bool = False  # ... or "al Fine"
    names: dict[str, str] = field(default_factory=dict)  # pair a jump with one of several signs
    starts_movement: bool = False


@dataclass
class _Repeat:
    """A repeated section. Its endings, if it has any, share one count of passes."""

    start: int
    passes: int
    last_pass: int  # the one that is taken after a D.C. or D.S.
    current: int = 1


@dataclass(frozen=True)
class _Return:
    """A D.C. or D.S.: play from `start`, and leave after bar `leave` for bar `resume`."""

    start: int
    leave: int
    resume: int


def unfold(signs: Sequence[Signs], remark: Remarker) -> tuple[int, ...]:
    """Bar numbers in playing order. Repeats are taken as written, but not after D.C. or D.S."""
    repeats, returns = _match_repeats(signs, remark), _match_returns(signs, remark)
    route: list[int] = []
    returning: _Return | None = None
    index = steps = 0
    while index < len(signs):
        if len(route) > MAX_PLAYED_BARS or (steps := steps + 1) > 10 * MAX_PLAYED_BARS:
            raise TurnleafError(
                f"This score's repeats come to over {MAX_PLAYED_BARS:,} bars: "
                f"check the repeat signs near bar {index + 1}."
            )
        bar, repeat = signs[index], repeats.get(index)
        this_pass = repeat and (repeat.last_pass if returning else repeat.current)
        is_played = not (this_pass and bar.endings) or this_pass in bar.endings
        if is_played:
            route.append(index + 1)
        if returning:
            if index < returning.leave:
                index += 1
                continue
            if repeat:  # as in "1. :| 2. D.C. | 3.", whose last ending is still to come
                repeat.current = repeat.last_pass
            index, returning = returning.resume, None
        elif is_played and bar.repeat_end and repeat and repeat.current < repeat.passes:
            repeat.current += 1
            for inner in range(repeat.start, index):
                if inner in repeats and repeats[inner] is not repeat:
                    repeats[inner].current = 1
            index = repeat.start
        elif is_played and index in returns:
            returning = returns.pop(index)
            index = returning.start
        else:
            index += 1
    for number in sorted(set(range(1, len(signs) + 1)) - set(route)):
        remark("The repeat signs never lead here.", number - 1)
    return tuple(route) or tuple(range(1, len(signs) + 1))


def unfold_sections(
    signs: Sequence[Signs], sections: Sequence[range], remark: Remarker, *, with_repeats: bool
) -> tuple[int, ...]:
    """The same for a file that lists its sections in playing order, which replaces its jumps."""
    route: list[int] = []
    for section in filter(None, sections):
        own = [replace(signs[i], da_capo=False, dal_segno=False) for i in section]
        inner = unfold(own, lambda *_: None) if with_repeats else range(1, len(own) + 1)
        route += [section.start + number for number in inner]
        check_limit(len(route), MAX_PLAYED_BARS, "bars in its playing order")
    return tuple(route) or unfold(signs, remark)


def _match_returns(signs: Sequence[Signs], remark: Remarker) -> dict[int, _Return]:
    jumps = [index for index, bar in enumerate(signs) if bar.da_capo or bar.dal_segno]
    if len(jumps) > _MOST_JUMPS:
        raise TurnleafError(
            f"This score has over {_MOST_JUMPS} D.C. and D.S. signs: save it in smaller sections."
        )
    returns = {}
    for index, earlier in zip(jumps, [-1, *jumps], strict=False):
        start = _return_start(signs, index, earlier, remark)
        returns[index] = _Return(start, *_return_exit(signs, start, index, remark))
    return returns


def _return_start(signs: Sequence[Signs], index: int, earlier: int, remark: Remarker) -> int:
    jump = signs[index]
    if jump.dal_segno:
        segni = [i for i in range(index + 1) if signs[i].segno]
        if segni:
            return _named(signs, segni[::-1], "segno", jump.names.get("dal_segno"))
        remark("A D.S. has no sign to go back to, and is taken as a D.C.", index)
    # A trio may be numbered as a movement of its own, but its D.C. means the one with the Fine.
    exits = (i for i in range(index, earlier, -1) if signs[i].fine or signs[i].to_coda)
    start = next((i for i in range(next(exits, index), 0, -1) if signs[i].starts_movement), 0)
    if start:
        remark("A D.C. is taken to mean the start of its own movement.", index)
    return start


def _return_exit(
    signs: Sequence[Signs], start: int, index: int, remark: Remarker
) -> tuple[int, int]:
    jump, again = signs[index], range(start, index + 1)
    fines = [i for i in again if signs[i].fine]
    # The way to the coda may be a bare coda sign.
    ways = [i for i in again if signs[i].to_coda] or [i for i in again if signs[i].coda]
    codas = [i for i in range(index + 1, len(signs)) if signs[i].coda]
    wants_coda = ways and (codas or signs[ways[0]].to_coda or jump.passes_fine)
    stops_first = fines and not jump.passes_fine and (jump.passes_coda or fines[:1] < ways[:1])
    if wants_coda and not stops_first:
        if not codas:
            remark("No coda is marked, so it is taken to follow this bar.", index)
            return ways[0], index + 1
        return ways[0], _named(signs, codas, "coda", signs[ways[0]].names.get("to_coda"))
    if not fines and (jump.passes_fine or jump.passes_coda):
        remark("The Fine or To Coda of this jump is missing, so all is played again.", index)
    return fines[0] if fines else index, index + 1


def _named(signs: Sequence[Signs], bars: list[int], sign: str, name: str | None) -> int:
    """The first of these bars whose sign has the name, or else just the first."""
    return next((i for i in bars if name and signs[i].names.get(sign) == name), bars[0])


def _match_repeats(signs: Sequence[Signs], remark: Remarker) -> dict[int, _Repeat]:
    """The section that each end sign, and each bar under an ending bracket, belongs to."""
    repeats: dict[int, _Repeat] = {}
    starts: list[int] = []
    unclosed: list[int] = []
    section_start = index = 0  # where a repeat with no start sign goes back to
    while index < len(signs):
        group = range(index, _end_of_endings(signs, index))
        if signs[index].starts_movement:
            unclosed += starts
            starts, section_start = [], index
        if signs[index].repeat_start:
            starts.append(index)
        if ends := [i for i in group if signs[i].repeat_end]:
            if section_start and not starts and not signs[section_start].starts_movement:
                remark("A repeat has no start sign, and goes back to the last repeat.", ends[0])
            repeat = _repeat(signs, group, starts.pop() if starts else section_start)
            repeats.update(dict.fromkeys(group, repeat))
            section_start = group.stop
        elif signs[index].endings:
            remark("Endings have no repeat sign, and are played straight through.", index)
        starts.extend(i for i in group[1:] if signs[i].repeat_start)
        index = group.stop
    for index in (*unclosed, *starts):
        remark("A repeat starts here and never ends, so it is not taken.", index)
    return repeats


def _repeat(signs: Sequence[Signs], group: range, start: int) -> _Repeat:
    bars = [signs[i] for i in group]
    numbers = {number for bar in bars for number in bar.endings}
    if not numbers:
        return _Repeat(start, bars[0].times or 2, 1)
    # A lone first ending leads on to an unmarked second one.
    passes = max(*numbers, *(max(bar.endings) + 1 for bar in bars if bar.repeat_end))
    exits = (max(bar.endings) for bar in bars if bar.fine or bar.to_coda)
    return _Repeat(start, passes, next(exits, passes))


def _end_of_endings(signs: Sequence[Signs], index: int) -> int:
    """The bar after the run of ending brackets that starts here, or else just the next bar."""
    stop = index + 1
    while signs[index].endings and stop < len(signs) and signs[stop].endings:
        if min(signs[stop].endings) < min(signs[stop - 1].endings):
            break
        stop += 1
    return stop
