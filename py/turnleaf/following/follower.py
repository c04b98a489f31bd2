"""The interface that every method has. A follower owns no thread, queue or file."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Protocol, Self, runtime_checkable

from turnleaf.arrays import Floats, Ints
from turnleaf.following.itinerary import Itinerary


@dataclass(slots=True)  # one is made each frame, and a frozen one costs three times as much
class Position:
    """Where the player is, once `seconds` of sound have been heard."""

    seconds: float
    step: int | None  # index into Itinerary.steps; None is Lee's "unknown"
    confidence: float  # the chance that the player is at or very near the step
    playing: bool = True  # False before the first note, and once the player has stopped
    next_step: int | None = None  # what is expected next; a lone hand passes over the other's notes
    seconds_to_next: float = 0.0
    pace: float = 1.0  # seconds taken for each second of the itinerary
    momentum: float = 0.0  # from 0 to 1, as the player has come here by playing straight through
    tentative: bool = False  # leapt to from such playing, so it may be a slip that sounds alike
    semitones: float = 0.0  # the playing above the score at the stated A, key and tuning together


def position_at(
    itinerary: Itinerary, place: float, *, seconds: float, playing: bool, pace: float = 1.0
) -> Position:
    """For a method that knows only a time in the score, `place`, and has no doubts."""
    steps = itinerary.steps
    following = max(bisect_right(steps, place + 1e-6, key=lambda step: step.seconds), 1)
    if following == len(steps):
        return Position(seconds, following - 1, 1.0, playing, pace=pace)
    left = (steps[following].seconds - place) * pace
    return Position(seconds, following - 1, 1.0, playing, following, left, pace)


class Follower(Protocol):
    def hear(self, samples: Floats, rate: int) -> Iterator[Position]:
        """Take in any number of mono samples, and give a position for each frame they complete."""

    def press(self, after_seconds: float, pitches: Iterable[int]) -> Iterator[Position]:
        """The same for MIDI: this much time has passed, and then these keys go down."""

    def start_at(self, step: int) -> None:
        """The player says that this step comes next."""

    def show(self, bars: range, *, by_hand: bool) -> None:
        """These bars are now on the screen."""


@runtime_checkable
class Heir(Protocol):
    """A follower that can go on from another, which had an earlier reading of the same pages."""

    def take_over(self, before: Self, steps: Ints) -> bool:
        """`steps` has what each of its steps is now, or -1. False if its place was not kept."""
