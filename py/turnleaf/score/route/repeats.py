"""Which repeat signs and ending brackets belong together."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from turnleaf.score.remarks import Remarker
from turnleaf.score.route.jumps import Return
from turnleaf.score.route.signs import Signs


@dataclass(eq=False)
class Repeat:
    """A section that is played several times. Its endings share one count of passes."""

    start: int
    ends: list[int]  # the bars that go back to the start; none if only a D.C. or D.S. does
    endings: list[int]  # the bars under its brackets
    passes: int
    last_pass: int  # the one that is taken after a D.C. or D.S.

    @property
    def bars(self) -> range:
        return range(self.start, max(self.ends[-1:] + self.endings[-1:]) + 1)


@dataclass
class _Movement:
    """What is still open while a movement is gone through."""

    section_start: int  # where a repeat with no start sign goes back to
    starts: list[int] = field(default_factory=list)
    loose: list[range] = field(default_factory=list)  # endings with no repeat sign of their own


def match_repeats(
    signs: Sequence[Signs], returns: Collection[Return], remark: Remarker
) -> list[Repeat]:
    repeats: list[Repeat] = []
    movement, index = _Movement(0), 0
    while index < len(signs):
        bar, group = signs[index], range(index, _end_of_endings(signs, index))
        if bar.starts_movement:
            repeats += _leftovers(signs, movement, returns, remark)
            movement = _Movement(index)
        elif bar.starts_trio or (index and signs[index - 1].jump and not bar.endings):
            movement.section_start = index
        inner = _inside_endings(signs, group)
        repeats += [_repeat(signs, start, [end], []) for end, start in inner.items()]
        taken = set(inner.values())
        starts = [i for i in group if signs[i].repeat_start and i not in taken]
        movement.starts += [i for i in starts if i == index]
        if ends := [i for i in group if signs[i].repeat_end and i not in inner]:
            repeats.append(_close(signs, movement, ends, group, remark))
        elif bar.endings and any(signs[i].jump for i in group[:-1] or group):
            repeats.append(_repeat(signs, index, [], [*group]))
        elif bar.endings:
            movement.loose.append(group)
        movement.starts += [i for i in starts if i > index]
        index = group.stop
    return repeats + _leftovers(signs, movement, returns, remark)


def _close(
    signs: Sequence[Signs], movement: _Movement, ends: list[int], group: range, remark: Remarker
) -> Repeat:
    is_marked = bool(movement.starts)
    start = movement.starts.pop() if is_marked else movement.section_start
    if start and not (is_marked or signs[start].starts_movement):
        remark("A repeat has no start sign, and goes back to the last repeat.", ends[0])
    endings = [i for i in group if signs[i].endings]
    while movement.loose and movement.loose[-1].start >= start:
        if not is_marked and 1 not in signs[movement.loose[-1].start].endings:
            break  # a second ending that has come adrift from its first
        endings += movement.loose.pop()
    movement.section_start = group.stop
    return _repeat(signs, start, ends, sorted(endings))


def _leftovers(
    signs: Sequence[Signs], movement: _Movement, returns: Collection[Return], remark: Remarker
) -> list[Repeat]:
    repeats = []
    for group in reversed(movement.loose):
        has_first = 1 in signs[group.start].endings
        turns = [i for i in group[:-1] if signs[i].endings != signs[i + 1].endings]
        if has_first and turns and movement.starts and movement.starts[-1] <= group.start:
            remark("An ending has no repeat sign, and is taken to have one.", turns[0])
            repeats.append(_repeat(signs, movement.starts.pop(), turns, [*group]))
        elif has_first and any(back.start <= group.start <= back.leave for back in returns):
            repeats.append(_repeat(signs, group.start, [], [*group]))
        else:
            remark("Endings have no repeat sign, and are played straight through.", group.start)
    for index in movement.starts:
        remark("A repeat starts here and never ends, so it is not taken.", index)
    return repeats


def _repeat(signs: Sequence[Signs], start: int, ends: list[int], endings: list[int]) -> Repeat:
    numbers = [max(signs[i].endings) for i in endings]
    # A lone first ending leads on to an unmarked second one.
    own = set(endings)
    turns = [max(signs[i].endings) + 1 if i in own else signs[i].times or 2 for i in ends]
    if not ends and len(set(numbers)) == 1:
        turns.append(numbers[0] + 1)
    passes = max(numbers + turns)
    exits = (max(signs[i].endings) for i in endings if signs[i].fine or signs[i].to_coda)
    return Repeat(start, ends, endings, passes, next(exits, passes))


def _inside_endings(signs: Sequence[Signs], group: range) -> dict[int, int]:
    """The repeats that lie under one bracket: for each end, its start."""
    inner: dict[int, int] = {}
    starts: list[int] = []
    for index in group if signs[group.start].endings else ():
        bar = signs[index]
        is_last = index == group[-1] or signs[index + 1].endings != bar.endings
        starts += [index] * bar.repeat_start
        # Any ending but the last needs the sign that closes it, to go back by.
        is_needed = is_last and (index < group[-1] or 1 in bar.endings)
        if bar.repeat_end and starts and not is_needed:
            inner[index] = starts.pop()
        if is_last:
            starts.clear()
    return inner


def _end_of_endings(signs: Sequence[Signs], index: int) -> int:
    """The bar after the run of ending brackets that starts here, or else just the next bar."""
    stop = index + 1
    while signs[index].endings and stop < len(signs) and signs[stop].endings:
        if min(signs[stop].endings) < min(signs[stop - 1].endings):
            break
        stop += 1
    return stop
