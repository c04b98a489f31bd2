"""The performance behind "Try it without a piano".

The pianist plays up to a page turn and over it, slips, stops, and takes the passage again. It is
planned from the layout, so that the turn comes within seconds on any screen.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from turnleaf.demo.performer import SILENCE, Manner, Performance, perform
from turnleaf.demo.piano import Piano
from turnleaf.following.itinerary import Itinerary
from turnleaf.paging.layout import Layout

RATE = 22_050
_LEAST_RUN_UP_SECONDS, _MOST_RUN_UP_SECONDS = 4.0, 8.0  # to the last note before the turn
_OVER_SECONDS = 3.0  # played on the new screen before the stop, at least
_PAUSE_SECONDS = 2.5
_LANDMARK_SECONDS = 15.0  # the furthest before its first bar that the second try may begin
_ONWARD_SECONDS = 15.0  # played beyond the stop, the second time
_LONGEST_SECONDS = 75.0  # synthesizing more would keep the listener waiting


@dataclass(frozen=True)
class Recital:
    first_bar: int
    performance: Performance
    stop_seconds: float
    restart_seconds: float


def plan(itinerary: Itinerary, layout: Layout, bar: int) -> Recital:
    """From this bar if a turn is near, and otherwise from shortly before one."""
    steps, starts = itinerary.steps, itinerary.visit_seconds
    first, turn = _run_up(itinerary, layout, itinerary.step_at_bar(bar))
    # Music that follows the piece's end, such as another movement, is not played into.
    route = len(itinerary.score.route)
    end = route if steps[turn].visit < route else len(itinerary.visits)
    over = steps[min(turn + 1, len(steps) - 1)]
    stop = min(bisect_left(starts, over.seconds + _OVER_SECONDS), end)
    last = min(bisect_left(starts, starts[stop] + _ONWARD_SECONDS), end)
    manner = Manner(
        speed=max(1.0, (steps[turn].seconds - starts[first]) / _MOST_RUN_UP_SECONDS),
        fermata=1.3,
        staves={staff for part in itinerary.parts for staff in part.staves},
    )
    score, visits, landmark = itinerary.score, itinerary.visits, _landmark(itinerary, first)
    attempt = _slip(perform(score, visits[first:stop], manner, after=visits[:first]))
    attempt = SILENCE.then(attempt, pause_seconds=0.5)
    again = perform(score, visits[landmark:last], replace(manner, seed=1), after=visits[:landmark])
    whole = attempt.then(again, pause_seconds=_PAUSE_SECONDS)
    restart_seconds = attempt.seconds + _PAUSE_SECONDS
    return Recital(itinerary.visits[first], whole, attempt.seconds, restart_seconds)


def demonstration(
    itinerary: Itinerary, layout: Layout, bar: int, *, cents: float
) -> tuple[dict[str, object], bytes]:
    """The plan as js/stand/demonstration.js takes it, and the samples as float32."""
    planned = plan(itinerary, layout, bar)
    strokes = (
        replace(stroke, seconds=min(stroke.seconds, _LONGEST_SECONDS - stroke.start_seconds))
        for stroke in planned.performance.keystrokes
        if stroke.start_seconds < _LONGEST_SECONDS
    )
    outline: dict[str, object] = {
        "rate": RATE,
        "bar": planned.first_bar,
        "stopSeconds": planned.stop_seconds,
        "restartSeconds": planned.restart_seconds,
    }
    return outline, Piano(cents=cents).render(strokes, RATE).astype(np.float32).tobytes()


def _run_up(itinerary: Itinerary, layout: Layout, place: int) -> tuple[int, int]:
    """The visit to begin in, and the last step before the turn, for a player at step `place`."""
    steps, route = itinerary.steps, len(itinerary.score.route)
    screens = [layout.screen_of(step.note_set.bar) for step in steps]
    turns = [
        index
        for index, (screen, after) in enumerate(pairwise(screens))
        if after > screen and (steps[index].visit < route) == (steps[index + 1].visit < route)
    ]
    soonest = steps[place].seconds + _LEAST_RUN_UP_SECONDS
    if ahead := [turn for turn in turns if steps[turn].seconds >= soonest]:
        turn, earliest = ahead[0], steps[place].visit
    elif turns:
        turn, earliest = turns[-1], 0
    else:  # it is all on one screen, so there is only the stop to show
        turn = bisect_right(steps, soonest, key=lambda step: step.seconds) - 1
        earliest = steps[place].visit
    near = bisect_left(itinerary.visit_seconds, steps[turn].seconds - _MOST_RUN_UP_SECONDS)
    first = min(max(near, earliest), steps[turn].visit)
    return steps[itinerary.first_step(first)].visit, turn


def _landmark(itinerary: Itinerary, visit: int) -> int:
    """The nearest visit, going back, to a bar with no twin: nobody could place a start in one."""
    music = [tuple(s.pitches for s in bar.note_sets) for bar in itinerary.score.bars]
    counts, starts = Counter(music), itinerary.visit_seconds
    for earlier in range(visit, bisect_left(starts, starts[visit] - _LANDMARK_SECONDS) - 1, -1):
        notes = music[itinerary.visits[earlier] - 1]
        if notes and counts[notes] == 1:
            return earlier
    return visit


def _slip(played: Performance) -> Performance:
    """Its last note is a semitone out, which is the reason to stop."""
    strokes = sorted(played.keystrokes, key=lambda stroke: stroke.start_seconds)
    wrong = [replace(stroke, pitch=stroke.pitch + 1, velocity=85) for stroke in strokes[-1:]]
    return replace(played, keystrokes=(*strokes[:-1], *wrong))
