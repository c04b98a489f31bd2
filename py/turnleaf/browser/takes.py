"""A recorded take -> its review, as the page holds it: `Review` in js/review/review.js."""

from dataclasses import asdict
from itertools import islice

import numpy as np

from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.tempo.hindsight import Aligner
from turnleaf.hearing.clips import check_sound
from turnleaf.hearing.spectrum import RATE
from turnleaf.review.bars import review
from turnleaf.score.editions.pointing import Pointer

_STEPS_A_CALL = 1000


class Reviewer:
    """Each call is short, so no take is ever held whole, and pages still turn meanwhile."""

    def __init__(self, itinerary: Itinerary, instrument: Instrument, pointer: Pointer) -> None:
        self._itinerary, self._pointer = itinerary, pointer
        self._aligner = Aligner(itinerary, instrument)
        self._looking_back = self._aligner.look_back()
        self._seconds = self._peak = 0.0

    def hear(self, content: bytes) -> None:
        """`content` is the take's next float32 samples, at the ear's own rate."""
        samples = np.nan_to_num(np.frombuffer(content, dtype=np.float32), posinf=0, neginf=0)
        self._seconds += len(samples) / RATE
        self._peak = float(np.abs(samples).max(initial=self._peak))
        for start in range(0, len(samples), RATE):
            list(self._aligner.hear(samples[start : start + RATE].astype(np.float64), RATE))

    def look_back(self) -> float | None:
        """Once all has been heard, call this until it gives None for the share that is done."""
        check_sound(self._seconds, self._peak)
        return max(islice(self._looking_back, _STEPS_A_CALL), default=None)

    def describe(self) -> dict[str, object]:
        onsets, steps = self._aligner.onsets(), self._itinerary.steps
        played = ((onset.seconds, steps[onset.step].note_set) for onset in onsets)
        return {
            "seconds": self._seconds,
            "bars": [asdict(bar) for bar in review(self._itinerary, onsets)],
            "onsets": [(seconds, heard.bar, self._pointer.lit(heard)) for seconds, heard in played],
        }
