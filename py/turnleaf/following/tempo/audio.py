"""The `tempo` method, listening to sound."""

from collections.abc import Iterator

from turnleaf.arrays import Floats
from turnleaf.following.follower import Position
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.tempo.forward import ForwardFilter
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.strikes import StrikeCounter
from turnleaf.hearing.ear import Ear


class TempoFollower:
    def __init__(self, itinerary: Itinerary, parameters: Parameters | None = None) -> None:
        parameters = parameters or Parameters()
        self._ear = Ear()
        self._strikes = StrikeCounter(parameters)
        self._filter = ForwardFilter(itinerary, parameters)

    def hear(self, samples: Floats, rate: int) -> Iterator[Position]:
        for chances in self._ear.hear(samples, rate):
            yield self._filter.step(self._strikes.count(chances[0]))

    def start_at(self, step: int) -> None:
        self._filter.start_at(step)

    def show(self, bars: range, *, by_hand: bool) -> None:
        self._filter.show(bars, by_hand=by_hand)
