"""How good each barline is as the start of a line or of a screen.

The page knows how much fits, and chooses the breaks that cost least (js/lines/breaking.js). One
more line, or one more screen, costs 1.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate, pairwise

from turnleaf.errors import TurnleafError
from turnleaf.following.itinerary import Itinerary
from turnleaf.score import Score

_STRANDED = 4.0  # a screen that would be left again at once
_HASTY_SECONDS, _EASY_SECONDS = 4.0, 10.0  # on a screen, at the marked tempo, which many exceed
_PARTED = 0.5  # a repeat's end on another screen than its start
_FAR_BARS = 16  # a longer jump will leave its screen, wherever the breaks are
_BUSY = 0.15  # a turn with no pause at all in the music
_PAUSE_SECONDS = 2.0  # with no new note: enough to turn in
_HELD_SHARE = 0.5  # of a rest's worth, for a note that is held
_SECTION = 0.3  # gained by a line that begins where a jump leads, or after one leaves
_LONE_BAR = 0.15  # a line that begins one bar from there
_MID_BAR = 0.1
_LINE_SHARE = 0.3  # of a pause's worth to a screen: any line may come to begin one


def break_costs(score: Score, parts: Collection[int] | None = None) -> list[tuple[float, float]]:
    """By bar, the costs of beginning a line and a screen with it, for a reader of these parts."""
    itinerary = Itinerary(score)
    seconds = dict(zip(itinerary.visits, _gaps(itinerary.visit_seconds), strict=True))
    ways = {itinerary.visits, _without_repeats(itinerary)}
    stranding = [_stranding(way, seconds) for way in ways]
    jumps = {(bar, after) for bar, after in pairwise(itinerary.visits) if after != bar + 1}
    sections = {edge for bar, after in jumps for edge in (bar + 1, after)}
    parted = _inside_repeats(jumps, len(score.bars))
    pauses = _pauses(_heard(itinerary, parts))
    costs = []
    for bar in score.bars:
        number = bar.number
        busy = _BUSY * (1 - pauses.get(number, 1.0))
        screen = busy + _PARTED * parted[number] + max(way.get(number, 0.0) for way in stranding)
        if number in sections:
            line = -_SECTION
        else:
            is_near = not sections.isdisjoint((number - 1, number + 1))
            line = _LONE_BAR * is_near + _MID_BAR * bool(bar.start)
        costs.append((round(line + _LINE_SHARE * busy, 3), round(screen, 3)))
    return costs


def _gaps(times: Sequence[float]) -> Iterator[float]:
    return (later - time for time, later in pairwise(times))


def _heard(itinerary: Itinerary, parts: Collection[int] | None) -> Itinerary:
    if parts is None or len(parts) == len(itinerary.parts):
        return itinerary
    try:
        return Itinerary(itinerary.score, parts)
    except TurnleafError:  # they have only rests
        return itinerary


def _without_repeats(itinerary: Itinerary) -> tuple[int, ...]:
    """The bars as they are played by one who skips every repeat."""
    onward = {
        visit: other
        for visit, other in itinerary.forks()
        if other > visit and itinerary.visits[other] == itinerary.skips.get(visit)
    }
    way, visit = [], 0
    while visit < len(itinerary.visits):
        way.append(itinerary.visits[visit])
        visit = onward.get(visit, visit + 1)
    return tuple(way)


def _stranding(way: Sequence[int], seconds: dict[int, float]) -> dict[int, float]:
    """By bar, the cost of the shortest stay on a screen that a break before it would make."""
    times = accumulate(seconds[bar] for bar in way)
    far: list[float] = []
    crossings: dict[int, list[float]] = defaultdict(list)
    for time, (bar, after) in zip(times, pairwise(way), strict=False):
        if abs(after - bar) > _FAR_BARS:
            far.append(time)
        else:
            for crossed in range(min(bar, after) + 1, max(bar, after) + 1):
                crossings[crossed].append(time)
    costs = {}
    for bar, turns in crossings.items():
        stays = list(_gaps(turns))
        for time in turns:
            index = bisect_left(far, time)
            stays += [abs(other - time) for other in far[max(index - 1, 0) : index + 1]]
        ease = (min(stays, default=_EASY_SECONDS) - _HASTY_SECONDS) / (
            _EASY_SECONDS - _HASTY_SECONDS
        )
        costs[bar] = _STRANDED * (1 - min(max(ease, 0.0), 1.0)) ** 2
    return costs


def _inside_repeats(jumps: Collection[tuple[int, int]], bar_count: int) -> list[bool]:
    """By bar number, whether a break before it parts a jump back from where it leads."""
    changes = [0] * (bar_count + 2)
    for bar, after in jumps:
        if after <= bar:
            changes[after + 1] += 1
            changes[bar + 1] -= 1
    return [count > 0 for count in accumulate(changes)]


def _pauses(itinerary: Itinerary) -> dict[int, float]:
    """By bar, from 0 to 1, how much time there is to turn before it. One that is missing rests."""
    pauses: dict[int, float] = {}
    sounding_until = 0.0
    for step, following in pairwise(itinerary.steps):
        longest = max((note.quarters for note in step.note_set.notes), default=0.0)
        sounding_until = max(sounding_until, step.seconds + longest * step.seconds_per_quarter)
        if following.visit == step.visit:
            continue
        gap = following.seconds - step.seconds + _PAUSE_SECONDS * step.note_set.fermata
        rest = max(following.seconds - sounding_until, 0.0)
        worth = rest + _HELD_SHARE * (gap - rest)
        pauses.setdefault(itinerary.visits[following.visit], min(worth / _PAUSE_SECONDS, 1.0))
    return pauses
