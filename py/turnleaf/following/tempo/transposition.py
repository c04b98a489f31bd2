"""Finds how far an instrument sounds from its printed part.

A score file says that a part is for a clarinet in B flat, but a picture's words are not read. So
what is heard is matched to the part at each likely distance, by a local alignment with no rhythm.
"""

from collections import Counter
from dataclasses import replace

import numpy as np

from turnleaf.following.itinerary import Itinerary
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.strikes import Strikes
from turnleaf.pitch import KEYS, LOWEST_KEY

# In semitones: as written; in B flat, A, F and E flat; a guitar, a bass or a man's voice; the lower
# saxophones; the E flat clarinet; the piccolo and the recorder.
_SHIFTS = np.array([0, -2, -3, -7, -9, -12, -14, -21, 3, 12])
# Log odds.
_HIT, _MISS = 2.0, 1.2  # for a note set that is heard, and one that is not
_SKIP, _SPURIOUS, _LEAP = 1.5, 0.7, 8.0
_NEEDED_LEAD = 12.0
_MOST_LEAD = 50.0  # so that another player can take over, but a misread line changes nothing
_LONE_SHARE = 0.9  # of the notes are on one staff, in a lone part


def may_transpose(itinerary: Itinerary) -> bool:
    """Only a lone printed part leaves its instrument unknown."""
    if not itinerary.score.is_printed or itinerary.score.is_taught:
        return False
    staves = Counter(note.staff for step in itinerary.steps for note in step.note_set.notes)
    return max(staves.values()) > _LONE_SHARE * staves.total()


class TranspositionCheck:
    def __init__(self, itinerary: Itinerary, parameters: Parameters) -> None:
        chords = [step.note_set.pitches for step in itinerary.steps]
        self._written = np.zeros((128, len(chords)), dtype=np.bool_)  # by pitch and step
        for step, pitches in enumerate(chords):
            self._written[[pitch for pitch in pitches if 0 <= pitch < 128], step] = True
        self._parameters = parameters
        self._scores = np.zeros((len(_SHIFTS), len(chords)))
        self._chord = np.zeros(KEYS)
        self._chord_frames = 0
        self._chosen = 0

    def take_over(self, before: "TranspositionCheck") -> None:
        """Each distance keeps its lead, and its alignment begins afresh."""
        self._chosen = before._chosen
        self._scores[:] = before._scores.max(axis=1, keepdims=True)

    def as_written(self, strikes: Strikes) -> Strikes:
        """Is given every frame."""
        if self._chord_frames or strikes.total > self._parameters.wake:
            self._chord[strikes.keys] += strikes.amounts
            self._chord_frames += 1
            if self._chord_frames > self._parameters.chord_frames:
                self._match_chord()
        if not self._chosen or not len(strikes.keys):
            return strikes
        keys = strikes.keys - _SHIFTS[self._chosen]
        kept = (keys >= 0) & (keys < KEYS)
        return replace(strikes, keys=keys[kept], amounts=strikes.amounts[kept])

    def _match_chord(self) -> None:
        chord, self._chord, self._chord_frames = self._chord, np.zeros(KEYS), 0
        if chord.max() < self._parameters.least_chord:
            return
        keys = (chord > chord.max() / 2).nonzero()[0]
        pitches = (keys + LOWEST_KEY - _SHIFTS[:, None]).clip(0, 127)
        hits = (self._written[pitches] * chord[keys, None]).max(axis=1) / chord.max()
        scores = self._scores
        moved = np.repeat(scores.max(axis=1, keepdims=True) - _LEAP, scores.shape[1], axis=1)
        np.maximum(moved[:, 1:], scores[:, :-1], out=moved[:, 1:])
        np.maximum(moved[:, 2:], scores[:, :-2] - _SKIP, out=moved[:, 2:])
        scores = np.maximum(moved + (_HIT + _MISS) * hits - _MISS, scores - _SPURIOUS)
        bests = scores.max(axis=1)
        self._scores = scores - np.minimum(bests + _MOST_LEAD, bests.max())[:, None]
        if bests.max() > bests[self._chosen] + _NEEDED_LEAD:
            self._chosen = int(bests.argmax())
