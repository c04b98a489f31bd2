"""Goes through the bars as a player would, obeying each sign."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from turnleaf.errors import TurnleafError
from turnleaf.score.limits import MAX_PLAYED_BARS, check_limit
from turnleaf.score.remarks import Remarker
from turnleaf.score.route.jumps import (
    MOST_JUMPS,
    Return,
    coda_for,
    leads_to_next_ending,
    match_returns,
)
from turnleaf.score.route.repeats import Repeat, match_repeats
from turnleaf.score.route.signs import LAST_TIME, Signs


def unfold(signs: Sequence[Signs], remark: Remarker) -> tuple[int, ...]:
    """Bar numbers, from 1, in playing order."""
    returns = match_returns(signs, remark)
    route = tuple(_Walk(signs, match_repeats(signs, returns.values(), remark), returns.values()))
    for number in sorted(set(range(1, len(signs) + 1)) - set(route)):
        remark("The repeat signs never lead here.", number - 1)
    return route or tuple(range(1, len(signs) + 1))


def unfold_sections(
    signs: Sequence[Signs], sections: Sequence[range], remark: Remarker, *, with_repeats: bool
) -> tuple[int, ...]:
    """The same for a file that lists its sections in playing order."""
    route: list[int] = []
    check_limit(sum(map(len, sections)), MAX_PLAYED_BARS, "bars in its playing order")
    for section in filter(None, sections):
        own = _without_outward_jumps(signs[section.start : section.stop])
        inner = unfold(own, lambda *_: None) if with_repeats else range(1, len(own) + 1)
        route += [section.start + number for number in inner]
        check_limit(len(route), MAX_PLAYED_BARS, "bars in its playing order")
    return tuple(route) or unfold(signs, remark)


def _without_outward_jumps(section: Sequence[Signs]) -> list[Signs]:
    has_segno = any(bar.segno for bar in section)
    has_exit = any(bar.fine or bar.to_coda for bar in section)
    return [
        bar
        if not bar.jump or (has_segno if bar.jump.to_segno else has_exit)
        else replace(bar, jump=None)
        for bar in section
    ]


@dataclass(frozen=True)
class _Trip:
    """A D.C. or D.S., and what it does to the repeats on its way."""

    back: Return
    advanced: frozenset[Repeat]  # it counts as one more pass through these
    retaken: frozenset[Repeat]  # these are played in full again
    around_exit: list[Repeat]  # ... and of those, these must be on their last pass for it to leave
    around_jump: list[Repeat]  # as must these for a jump "the last time" to be made
    most_times: int


class _Walk:
    def __init__(
        self, signs: Sequence[Signs], repeats: Sequence[Repeat], returns: Collection[Return]
    ) -> None:
        self._signs, self._repeats = signs, repeats
        self._ends = {index: repeat for repeat in repeats for index in repeat.ends}
        self._endings = {index: repeat for repeat in repeats for index in repeat.endings}
        self._trips = {back.end: self._plan(back) for back in returns}
        self._exits = dict(self._exits_from_repeats(returns))
        self._pass = dict.fromkeys(repeats, 1)
        self._reached: Counter[int] = Counter()  # times, even if under another pass's ending
        self._jumped: Counter[int] = Counter()
        self._trip: _Trip | None = None

    def __iter__(self) -> Iterator[int]:
        index = steps = played = 0
        while index < len(self._signs):
            if played > MAX_PLAYED_BARS or (steps := steps + 1) > 10 * MAX_PLAYED_BARS:
                raise TurnleafError(
                    f"This score's repeats come to over {MAX_PLAYED_BARS:,} bars: "
                    f"check the repeat signs near bar {index + 1}."
                )
            self._reached[index] += 1
            repeat = self._endings.get(index)
            is_played = not repeat or self._pass_through(repeat) in self._signs[index].endings
            if is_played:
                played += 1
                yield index + 1
            index = self._after(index, is_played=is_played)

    def _after(self, index: int, *, is_played: bool) -> int:
        trip, repeat = self._trip, self._ends.get(index) if is_played else None
        if repeat and self._pass_through(repeat) >= repeat.passes:
            repeat = None
        if repeat and trip and repeat not in trip.retaken and repeat not in trip.advanced:
            repeat = None
        if is_played and (way_out := self._exits.get(index)) and self._reached[index] in way_out[0]:
            return way_out[1]
        if trip and index == trip.back.leave != trip.back.end and self._leaves(trip, is_played):
            return self._end_trip(index, trip.back.resume)
        if is_played and (new := self._trips.get(index)) and self._jumps(new, bool(repeat)):
            return self._begin_trip(new)
        if repeat:
            self._pass[repeat] += 1
            for inner in filter(None, map(self._ends.get, range(repeat.start, index))):
                if inner is not repeat:
                    self._pass[inner] = 1
            return repeat.start
        if trip and index >= trip.back.end:
            is_exit = index == trip.back.leave
            return self._end_trip(index, trip.back.resume if is_exit else index + 1)
        return index + 1

    def _pass_through(self, repeat: Repeat) -> int:
        trip = self._trip
        is_counted = not trip or repeat in trip.retaken or repeat in trip.advanced
        return self._pass[repeat] if is_counted else repeat.last_pass

    def _jumps(self, trip: _Trip, repeat_is_due: bool) -> bool:
        index, times = trip.back.end, trip.back.jump.times
        if self._trip not in (None, trip):
            return False
        if times:
            return self._reached[index] in times
        is_early = repeat_is_due or not self._are_done(trip.around_jump)
        return not is_early and self._jumped[index] < trip.most_times

    def _leaves(self, trip: _Trip, is_played: bool) -> bool:
        bar, time = self._signs[trip.back.leave], self._reached[trip.back.leave]
        mark = bar.to_coda or bar.fine
        if mark and mark.times:
            return time in mark.times or time > max(mark.times)
        return bool(mark and bar.endings and is_played) or self._are_done(trip.around_exit)

    def _are_done(self, repeats: Collection[Repeat]) -> bool:
        return all(self._pass[repeat] >= repeat.passes for repeat in repeats)

    def _begin_trip(self, trip: _Trip) -> int:
        self._trip = trip
        self._jumped[trip.back.end] += 1
        self._pass |= dict.fromkeys(trip.retaken, 1)
        self._pass |= {
            repeat: min(self._pass[repeat] + 1, repeat.passes) for repeat in trip.advanced
        }
        return trip.back.start

    def _end_trip(self, index: int, resume: int) -> int:
        if repeat := self._endings.get(index):  # its other endings may still be to come
            self._pass[repeat] = self._pass_through(repeat)
        self._trip = None
        return resume

    def _plan(self, back: Return) -> _Trip:
        signs, own = self._signs, self._endings.get(back.end)
        passed = [r for r in self._repeats if r.start <= back.leave and r.bars[-1] >= back.start]
        advanced = {r for r in passed if not r.ends}
        if own and back.leave == back.end and leads_to_next_ending(signs, back.end):
            advanced.add(own)
        retaken = {
            r
            for r in passed
            if r not in advanced and r.ends[-1] <= back.end
            if back.jump.with_repeats or any(signs[end].after_jump for end in r.ends)
        }
        waits = back.jump.said_time is not None and not own
        return _Trip(
            back,
            frozenset(advanced),
            frozenset(retaken),
            [r for r in retaken if back.leave in r.bars],
            [r for r in self._repeats if waits and r.ends and back.end in r.bars],
            len(signs[back.end].endings) if own in advanced else 1,
        )

    def _exits_from_repeats(
        self, returns: Collection[Return]
    ) -> Iterator[tuple[int, tuple[tuple[int, ...], int]]]:
        """Each To Coda or Fine that no jump leads to: when it is taken, and where it goes."""
        signs = self._signs
        marks = [(i, mark) for i, bar in enumerate(signs) if (mark := bar.to_coda or bar.fine)]
        for index, mark in marks[:MOST_JUMPS]:
            around = [r for r in self._repeats if r.ends and index in r.bars]
            if not around or any(back.start <= index <= back.end for back in returns):
                continue
            repeat = min(around, key=lambda r: len(r.bars))
            later = (i for i in range(index + 1, len(signs)) if signs[i].starts_movement)
            resume = (
                coda_for(signs, index, mark) if signs[index].to_coda else next(later, len(signs))
            )
            said = mark.said_time
            if said is None and signs[index].to_coda and resume == repeat.bars.stop:
                said = LAST_TIME
            times = mark.times or ((repeat.passes if said == LAST_TIME else said,) if said else ())
            if times and resume is not None:
                yield index, (times, resume)
