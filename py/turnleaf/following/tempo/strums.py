"""The moments at which someone who plays from chord symbols may strike.

The symbols give no rhythm, so there is a *strum* on every quaver, which may be left out. The tune's
notes are strums too, so that the cursor goes through them whether or not they are heard.
"""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

from turnleaf.following.itinerary import Itinerary
from turnleaf.score import Bar

_GRID_QUARTERS = 0.5
_LEAST_GRID_SECONDS = 0.14  # quicker quavers are not strummed one by one
_SAME_SECONDS = 1e-4


class Stress(IntEnum):
    NONE = 0  # only the tune has a note here
    OFFBEAT = 1
    BEAT = 2
    DOWNBEAT = 3  # also where the chord changes


@dataclass(frozen=True)
class Strumming:
    """What strums sound like. `bench/company.py` makes the takes that these were chosen on."""

    # Higher, these three let talk and other music fit; lower, they lose soft picking in a hall.
    tone_share: float = 0.03  # strikes on each octave of a chord's notes
    tune_share: float = 0.08  # ... and on the tune's note, which may well be sung or left out
    between_rate: float = 0.0027  # a frame, at any time, for patterns in semiquavers
    # Log odds.
    strum_cost: float = 0.8  # lower takes a tune's notes for strums, and doubles the tempo
    frame_cost: float = 0.1  # keeps a chord from explaining everything
    scout_cost: float = 5.0  # for a chord, as the scout hears it
    # By stress, how plainly a strum is missed if nothing is struck. A written note has about 1.
    distinctness: tuple[float, ...] = (0.0, 0.0, 0.5, 1.45)


STRUMMING = Strumming()


@dataclass(frozen=True)
class Strum:
    seconds: float  # as a step's
    visit: int
    step: int  # the latest
    is_step: bool  # that step is now
    pitch_classes: tuple[int, ...]
    stress: Stress


def strums_of(itinerary: Itinerary) -> list[Strum]:
    """In order of time. Where there is no chord, there are only the steps."""
    times = [step.seconds for step in itinerary.steps]
    strums: list[Strum] = []
    for seconds, visit, chord, stress in _moments(itinerary, times):
        if strums and seconds - strums[-1].seconds < _SAME_SECONDS:
            stress = max(stress, strums.pop().stress)
        step = bisect_right(times, seconds + _SAME_SECONDS) - 1
        is_step = seconds - times[step] < _SAME_SECONDS
        if step >= 0 and (is_step or chord):
            seconds, stress = times[step] if is_step else seconds, stress if chord else Stress.NONE
            strums.append(Strum(seconds, visit, step, is_step, chord, stress))
    return strums


def _moments(
    itinerary: Itinerary, times: list[float]
) -> Iterator[tuple[float, int, tuple[int, ...], Stress]]:
    """The steps, quavers and changes of chord. Rounding may part two that are at one time."""
    for visit, bar in enumerate(map(itinerary.score.bar, itinerary.visits)):
        start, end = itinerary.visit_seconds[visit : visit + 2]
        pace = (end - start) / max(bar.quarters, _SAME_SECONDS)
        changes = {
            start + s.offset * pace: s.pitch_classes for s in itinerary.chords.get(visit, ())
        }
        chord: tuple[int, ...] = ()
        steps = times[itinerary.first_step(visit) : itinerary.first_step(visit + 1)]
        stresses = dict.fromkeys(steps, Stress.NONE)
        stresses |= {start + offset * pace: stress for offset, stress in _grid(bar, pace)}
        stresses |= dict.fromkeys(changes, Stress.DOWNBEAT)
        for seconds, stress in sorted(stresses.items()):
            chord = changes.get(seconds, chord)
            yield seconds, visit, chord, stress


def _grid(bar: Bar, pace: float) -> Iterator[tuple[float, Stress]]:
    count, unit = bar.metre or (4, 4)
    beat = 1.5 if unit == 8 and count % 3 == 0 else 1.0
    gap = _GRID_QUARTERS if _GRID_QUARTERS * pace > _LEAST_GRID_SECONDS else beat
    first = bar.start if bar.number > 1 else -bar.quarters % (4 * count / unit)  # of an upbeat
    for index in range(int(first / gap), int((first + bar.quarters) / gap) + 1):
        if 0 <= (offset := index * gap - first) < bar.quarters - _SAME_SECONDS:
            stress = Stress.OFFBEAT if index * gap % beat else Stress.BEAT
            yield offset, stress if index else Stress.DOWNBEAT
