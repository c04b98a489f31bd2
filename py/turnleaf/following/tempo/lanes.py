"""The ways in which a score may be played, and the states that each of them has.

A *lane* is one way: everything, or one hand or part alone. Its states are the steps at which it has
notes. Three more kinds have states between the steps too, or sound different:

- where only some parts were chosen, all of them together, so that the others serve as cues
- all of them sung by a choir
- the chord symbols, strummed
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from turnleaf.following.itinerary import CHORDS, Itinerary, Step
from turnleaf.following.tempo.choirs import choir_staves
from turnleaf.following.tempo.strums import Strum, strums_of
from turnleaf.score import Part

SUNG = -2  # as a staff: it marks the choir's lane
_MOST_LANES = 6  # ... with one for each hand
_MOST_PARTS, _MOST_STATES = 12, 20_000  # ... with one for each part: every chord searches them all
_SAME_SECONDS = 1e-4

Lane = frozenset[int]  # its staves


class State(NamedTuple):
    step: int  # the latest or, before any, the first
    seconds: float  # as a step's
    lane: int
    visit: int
    music: Step  # what is written there: that step, or else the whole score's notes
    strum: Strum | None = None


def states_in(itinerary: Itinerary, lanes: Sequence[Lane]) -> list[State]:
    return [
        State(index, step.seconds, lane, step.visit, step)
        for index, step in enumerate(itinerary.steps)
        for lane, staves in enumerate(lanes)
        if any(note.staff in staves for note in step.note_set.notes)
    ]


def every_lane(itinerary: Itinerary) -> tuple[list[Lane], list[State]]:
    """The first lane has all the chosen staves. States are ordered by time, and then by lane."""
    lanes, steps = _written_lanes(itinerary), itinerary.steps
    states = states_in(itinerary, lanes)
    whole = _staves(itinerary.score.parts)
    tutti = [state for state in states if not state.lane]
    if whole != lanes[0]:
        tutti = list(_with_the_others(itinerary, len(lanes)))
        states += tutti
        lanes.append(whole)
    if choir_staves(itinerary.score):
        states += [state._replace(lane=len(lanes)) for state in tutti]
        lanes.append(whole | {SUNG})
    if strums := itinerary.chords and strums_of(itinerary):
        strummed = lanes[0] | {CHORDS}
        if all(note.hidden for step in steps for note in step.note_set.notes):
            lanes, states = [], []  # a chart's notes only spell out its symbols
        states += [State(s.step, s.seconds, len(lanes), s.visit, steps[s.step], s) for s in strums]
        lanes.append(strummed)
    return lanes, sorted(states, key=lambda state: state[:3])


def _written_lanes(itinerary: Itinerary) -> list[Lane]:
    """An orchestra's parts would be too many, and have to be chosen."""
    parts = itinerary.parts
    alone = list(dict.fromkeys([_staves(parts), *(frozenset(part.staves) for part in parts)]))
    lanes = list(dict.fromkeys([*alone, *(frozenset([staff]) for staff in sorted(alone[0]))]))
    if len(lanes) <= _MOST_LANES:
        return lanes
    is_few = len(parts) <= _MOST_PARTS and len(states_in(itinerary, alone)) <= _MOST_STATES
    return alone if is_few else alone[:1]


def _with_the_others(itinerary: Itinerary, lane: int) -> Iterator[State]:
    """The whole score's note sets, in the chosen parts' time. Others' cadenzas take none of it."""
    score, times = itinerary.score, [step.seconds for step in itinerary.steps]
    own = {(step.visit, step.note_set.offset): step for step in itinerary.steps}
    for visit, note_sets in enumerate(score.along(itinerary.visits)):
        start, end = itinerary.visit_seconds[visit : visit + 2]
        pace = (end - start) / max(score.bar(itinerary.visits[visit]).quarters, _SAME_SECONDS)
        latest = start - _SAME_SECONDS
        for note_set in note_sets:
            step = own.get((visit, note_set.offset))
            seconds = step.seconds if step else start + note_set.offset * pace
            if note_set.notes and seconds > latest:
                index, latest = max(bisect_right(times, seconds) - 1, 0), seconds
                yield State(index, seconds, lane, visit, Step(note_set, visit, seconds, pace))


def _staves(parts: Sequence[Part]) -> Lane:
    return frozenset(staff for part in parts for staff in part.staves)
