"""`--method smejkal`."""

from collections.abc import Iterable, Iterator

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.errors import TurnleafError
from turnleaf.following.follower import Position, position_at
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.smejkal import features
from turnleaf.following.smejkal.matcher import Matcher
from turnleaf.hearing.resample import Hopper

_STOP_FRAMES = 20  # of noise, after which the player is said to have stopped


class SmejkalFollower:
    def __init__(self, itinerary: Itinerary, instrument: Instrument | None = None) -> None:
        """`instrument` is ignored: the thesis knows one piano, at A = 440 Hz."""
        self._itinerary = itinerary
        self._reference, self._times = features.reference(itinerary)
        self._hopper = Hopper(rate=features.RATE, hop=features.HOP)
        self._describer = features.Describer()
        self._window: Floats = np.zeros(features.WINDOW)
        self._hops = 0
        self._frame, self._quiet = 0, _STOP_FRAMES
        self._matcher = Matcher(self._reference)

    def hear(self, samples: Floats, rate: int) -> Iterator[Position]:
        for hop in self._hopper.hops(samples, rate):
            self._hops += 1
            self._window = np.concatenate((self._window[features.HOP :], hop))
            vector = self._describer.describe(features.chroma_of(self._window))
            self._quiet = self._quiet + 1 if vector is None else 0
            if vector is not None:
                self._frame = self._matcher.match(vector)
            seconds, pace = self._hops * features.HOP_SECONDS, 1 / self._matcher.tempo
            place, playing = float(self._times[self._frame]), self._quiet < _STOP_FRAMES
            yield position_at(self._itinerary, place, seconds=seconds, playing=playing, pace=pace)

    def press(self, after_seconds: float, pitches: Iterable[int]) -> Iterator[Position]:
        raise TurnleafError("Smejkal's method follows only sound: use the tempo method for MIDI.")

    def start_at(self, step: int) -> None:
        frame = int(self._times.searchsorted(self._itinerary.steps[step].seconds))
        self._frame, self._quiet = min(frame, len(self._times) - 1), _STOP_FRAMES
        self._matcher = Matcher(self._reference, self._frame)

    def show(self, bars: range, *, by_hand: bool) -> None:
        """As in the thesis, only a tap moves the follower."""
