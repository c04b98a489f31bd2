"""A recorded take -> its review, as the page holds it: `Review` in js/review/review.js."""

from collections.abc import Callable
from dataclasses import asdict

import numpy as np

from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.tempo.hindsight import Aligner
from turnleaf.hearing.clips import check_sound
from turnleaf.hearing.spectrum import RATE
from turnleaf.review.bars import review

_HEARING_SHARE = 0.75  # of the work


def describe_take(
    itinerary: Itinerary, instrument: Instrument, content: bytes, progress: Callable[[float], None]
) -> dict[str, object]:
    """`content` is float32 samples at the ear's own rate."""
    samples = np.frombuffer(content, dtype=np.float32)
    check_sound(len(samples) / RATE, float(np.abs(samples).max(initial=0)))
    aligner = Aligner(itinerary, instrument)
    for start in range(0, len(samples), RATE):
        progress(_HEARING_SHARE * start / len(samples))
        list(aligner.hear(samples[start : start + RATE].astype(np.float64), RATE))
    onsets = aligner.onsets(lambda done: progress(_HEARING_SHARE + (1 - _HEARING_SHARE) * done))
    played = [(onset.seconds, itinerary.steps[onset.step].note_set) for onset in onsets]
    return {
        "seconds": len(samples) / RATE,
        "bars": [asdict(bar) for bar in review(itinerary, onsets)],
        "onsets": [(seconds, note_set.bar, note_set.drawn_ids) for seconds, note_set in played],
    }
