"""`--method soto` and `soto-monte-carlo`: each second, localise the latest three."""

from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.errors import TurnleafError
from turnleaf.following.follower import Position, position_at
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.soto.constellation import (
    FRAME_SECONDS,
    RATE,
    WINDOW,
    constellation,
    reference,
)
from turnleaf.following.soto.matching import VARIANTS, Matcher
from turnleaf.hearing.resample import Hopper

SECOND = round(1 / FRAME_SECONDS)  # in frames
NEARBY = 15 * SECOND  # the reduced search space, each way; the paper gives no size
_SNIPPET = 3 * SECOND
_PARTICLES = 1000
_STRAY = 0.01  # the "small score" of section IV-E


class MonteCarlo:
    """Section IV-E."""

    def __init__(self, length: int) -> None:
        self._length, self._random = length, np.random.default_rng(0)
        self._particles = np.linspace(0, length - 1, _PARTICLES)

    def locate(self, scores: Floats, elapsed: int) -> int:
        random = self._random
        moved = self._particles + elapsed + random.triangular(-SECOND, 0, SECOND, _PARTICLES)
        anywhere = random.uniform(0, self._length, _PARTICLES)
        moved = np.where(random.random(_PARTICLES) < _STRAY, anywhere, moved).clip(
            0, self._length - 1
        )
        around = moved.astype(np.intp)[:, None] + np.arange(-SECOND // 4, SECOND // 4 + 1)
        weights = scores.take(around, mode="clip").max(axis=1) + _STRAY * scores.max() + 1e-12
        self._particles = random.choice(moved, _PARTICLES, p=weights / weights.sum())
        seconds = (self._particles // SECOND).astype(np.intp)
        return int(self._particles[seconds == np.bincount(seconds).argmax()].mean())


class SotoFollower:
    def __init__(
        self,
        itinerary: Itinerary,
        instrument: Instrument | None = None,
        *,
        monte_carlo: bool = False,
    ) -> None:
        """`instrument` is ignored: the paper takes no account of it."""
        self._itinerary = itinerary
        self._matcher = Matcher(reference(itinerary), VARIANTS["soto"])
        self._particles = MonteCarlo(self._matcher.length) if monte_carlo else None
        self._hopper = Hopper(rate=RATE, hop=WINDOW)
        self._snippet: deque[Floats] = deque(maxlen=_SNIPPET)
        self._hops = 0
        self.start_at(0)

    def hear(self, samples: Floats, rate: int) -> Iterator[Position]:
        for hop in self._hopper.hops(samples, rate):
            self._hops += 1
            self._snippet.append(hop)
            self._frame += self._is_found
            if len(self._snippet) == _SNIPPET and self._hops % SECOND == 0:
                self._localise()
            place, seconds = self._frame * FRAME_SECONDS, self._hops * FRAME_SECONDS
            yield position_at(self._itinerary, place, seconds=seconds, playing=self._is_found)

    def press(self, after_seconds: float, pitches: Iterable[int]) -> Iterator[Position]:
        raise TurnleafError("Soto's method follows only sound: use the tempo method for MIDI.")

    def start_at(self, step: int) -> None:
        self._frame = round(self._itinerary.steps[step].seconds / FRAME_SECONDS)
        self._is_found = False
        self._snippet.clear()

    def show(self, bars: range, *, by_hand: bool) -> None:
        """The paper knows no pages."""

    def _localise(self) -> None:
        snippet, start = constellation(np.concatenate(self._snippet)), self._frame - _SNIPPET
        nearby = None if self._particles else range(start - NEARBY, start + NEARBY)
        scores = self._matcher.scores(snippet, nearby)
        self._is_found = bool(scores.any())
        if self._is_found:
            found = self._particles.locate(scores, SECOND) if self._particles else scores.argmax()
            self._frame = int(found) + _SNIPPET
