"""The `tempo` method: sound and MIDI drive one forward filter."""

from collections.abc import Callable, Iterable, Iterator

from turnleaf.arrays import Floats, Ints
from turnleaf.following.follower import Position
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.tempo.forward import ForwardFilter
from turnleaf.following.tempo.parameters import TAUGHT, Parameters
from turnleaf.following.tempo.semitone import SemitoneCheck
from turnleaf.following.tempo.striker import Striker
from turnleaf.following.tempo.strikes import Strikes
from turnleaf.following.tempo.transposition import TranspositionCheck, may_transpose

_SETTLED_CONFIDENCE = 0.95


class TempoFollower:
    def __init__(
        self,
        itinerary: Itinerary,
        instrument: Instrument,
        make_filter: Callable[
            [Itinerary, Parameters, Floats | None], ForwardFilter
        ] = ForwardFilter,
    ) -> None:
        parameters = TAUGHT if itinerary.score.is_taught else Parameters()
        calibration = instrument.calibration
        self._stated_cents = instrument.cents
        self._hearing = instrument, parameters
        self._striker = Striker(instrument, parameters)
        self._semitone = SemitoneCheck(itinerary)
        self._transposition = (
            TranspositionCheck(itinerary, parameters) if may_transpose(itinerary) else None
        )
        self.filter = make_filter(
            itinerary, parameters, calibration.response() if calibration else None
        )

    @property
    def cents(self) -> float:
        """The tuning that has been found, from A = 440 Hz."""
        return self._striker.ear.cents

    def hear(self, samples: Floats, rate: int) -> Iterator[Position]:
        for strikes in self._as_written(self._striker.hear(samples, rate)):
            position = self.filter.step(strikes)
            settled = position.playing and position.confidence >= _SETTLED_CONFIDENCE
            if len(strikes.keys) and not settled:
                shift = self._semitone.shift(strikes, self.cents - self._stated_cents)
                if shift:
                    self._striker.ear.transpose(shift)
            yield position

    def press(self, after_seconds: float, pitches: Iterable[int]) -> Iterator[Position]:
        return map(self.filter.step, self._as_written(self._striker.press(after_seconds, pitches)))

    def step(self, strikes: Strikes) -> Position:
        """A frame that has been heard already, as by a `Striker` of the caller's own."""
        return self.filter.step(next(self._as_written(iter([strikes]))))

    def start_at(self, step: int) -> None:
        self.filter.start_at(step)

    def take_over(self, before: "TempoFollower", steps: Ints) -> bool:
        if self._hearing != before._hearing:
            return False
        self._striker = before._striker  # a new one would take the notes that still ring as struck
        if self._transposition and before._transposition:
            self._transposition.take_over(before._transposition)
        return self.filter.take_over(before.filter, steps)

    def show(self, bars: range, *, by_hand: bool) -> None:
        self.filter.show(bars, by_hand=by_hand)

    def _as_written(self, frames: Iterator[Strikes]) -> Iterator[Strikes]:
        return map(self._transposition.as_written, frames) if self._transposition else frames
