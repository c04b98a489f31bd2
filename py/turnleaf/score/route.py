"""Repeats, endings, D.C. and D.S. -> the order in which bars are played."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from turnleaf.errors import TurnleafError

MAX_PLAYED_BARS = 50_000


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


@dataclass
class _Repeat:
    """A repeated section. Its endings, if it has any, share one count of passes."""

    start: int
    passes: int = 2
    current: int = 1


def unfold(signs: Sequence[Signs]) -> tuple[int, ...]:
    """Bar numbers in playing order. Repeats are taken as written, but not after D.C. or D.S."""
    repeats = _match_repeats(signs)
    route: list[int] = []
    returned_from: set[int] = set()
    return_bar = -1  # bars up to here are being played again after a D.C. or D.S.
    index = 0
    while index < len(signs):
        bar, repeat, again = signs[index], repeats.get(index), index <= return_bar
        this_pass = None if repeat is None else repeat.passes if again else repeat.current
        if bar.endings and this_pass is not None and this_pass not in bar.endings:
            index += 1
            continue
        route.append(index + 1)
        if len(route) > MAX_PLAYED_BARS:
            raise TurnleafError(
                f"This score's repeats come to over {MAX_PLAYED_BARS:,} bars: "
                f"check the repeat signs near bar {index + 1}."
            )
        if again and bar.fine:
            break
        if again and (coda := _coda_from(signs, index, return_bar)) is not None:
            index = coda
        elif bar.repeat_end and repeat and not again and repeat.current < repeat.passes:
            repeat.current += 1
            for inner in range(repeat.start, index):
                if inner in repeats and repeats[inner] is not repeat:
                    repeats[inner].current = 1
            index = repeat.start
        elif (bar.da_capo or bar.dal_segno) and index not in returned_from:
            returned_from.add(index)
            return_bar = index
            segni = [i for i in range(index + 1) if signs[i].segno]
            index = segni[-1] if bar.dal_segno and segni else 0
        else:
            index += 1
    return tuple(route)


def _coda_from(signs: Sequence[Signs], index: int, return_bar: int) -> int | None:
    """Where the coda starts, if this bar leads to it. The way there may be a bare coda sign."""
    if not (signs[index].to_coda or signs[index].coda):
        return None
    if not signs[index].to_coda and any(bar.to_coda for bar in signs):
        return None
    later = (i for i in range(return_bar + 1, len(signs)) if signs[i].coda)
    after_return = return_bar + 1 if signs[index].to_coda and return_bar + 1 < len(signs) else None
    return next(later, after_return)


def _match_repeats(signs: Sequence[Signs]) -> dict[int, _Repeat]:
    """The section that each end sign, and each bar under an ending bracket, belongs to."""
    repeats: dict[int, _Repeat] = {}
    starts: list[int] = []
    section_start = 0  # where a repeat with no start sign goes back to
    index = 0
    while index < len(signs):
        group = range(index, _end_of_endings(signs, index))
        if signs[index].repeat_start:
            starts.append(index)
        ends = [signs[i] for i in group if signs[i].repeat_end]
        if ends:
            numbers = {number for i in group for number in signs[i].endings}
            # A lone first ending leads on to an unmarked second one.
            last_pass = max((max(bar.endings, default=1) + 1 for bar in ends), default=2)
            passes = max(last_pass, *numbers) if numbers else ends[0].times or 2
            repeat = _Repeat(starts.pop() if starts else section_start, passes)
            repeats.update(dict.fromkeys(group, repeat))
            section_start = group.stop
        starts.extend(i for i in group[1:] if signs[i].repeat_start)
        index = group.stop
    return repeats


def _end_of_endings(signs: Sequence[Signs], index: int) -> int:
    """The bar after the run of ending brackets that starts here, or else just the next bar."""
    stop = index + 1
    while signs[index].endings and stop < len(signs) and signs[stop].endings:
        if min(signs[stop].endings) < min(signs[stop - 1].endings):
            break
        stop += 1
    return stop
