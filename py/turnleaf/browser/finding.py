"""Listens until it knows which of the library's scores is being played."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from itertools import accumulate, pairwise

from turnleaf.arrays import Floats
from turnleaf.following.instrument import Instrument
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.striker import Striker
from turnleaf.locating.catalogue import Catalogue
from turnleaf.locating.locator import Locator


class Finder:
    def __init__(self, content: bytes, sizes: Sequence[int], instrument: Instrument) -> None:
        """`content` is the scores' summaries, one after another."""
        bounds = pairwise([0, *accumulate(sizes)])
        self._catalogue = Catalogue([content[start:stop] for start, stop in bounds])
        self._instrument = instrument

    def taker(
        self, rate: float | None, found: Callable[[dict[str, object]], None]
    ) -> Callable[[Floats], None]:
        """Takes blocks of samples at this rate or, with none, of key presses."""
        locator, striker = Locator(self._catalogue), Striker(self._instrument, Parameters())

        def take(block: Floats) -> None:
            if match := locator.decide(striker.take(block, rate)):
                found(asdict(match))

        return take
