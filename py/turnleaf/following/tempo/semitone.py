"""Settles which semitone is which, for an instrument that is about 50 cents out of tune.

A piano 48 cents sharp sounds just like one 52 cents flat that plays a semitone higher. Only the
score can tell them apart: one reading puts the notes heard into some passage of it, and the other
puts them between its notes.
"""

import math

import numpy as np

from turnleaf.arrays import Floats, dot_rows
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.tempo.strikes import Strikes
from turnleaf.pitch import KEYS, LOWEST_KEY, on_keyboard

_FURTHEST_CENTS = 68.0  # from the stated pitch
_PASSAGE_STEPS = 16
_STRAY_SHARE = 0.15
_MEMORY_NOTES = 30.0
_NEEDED_LOG_ODDS = 5.0


class SemitoneCheck:
    def __init__(self, itinerary: Itinerary) -> None:
        counts = np.zeros((len(itinerary.steps) // _PASSAGE_STEPS + 2, KEYS))
        cells = [
            index // _PASSAGE_STEPS * KEYS + pitch - LOWEST_KEY
            for index, step in enumerate(itinerary.steps)
            for pitch in step.note_set.pitches
            if on_keyboard(pitch)
        ]
        np.add.at(counts.ravel(), np.array(cells, dtype=np.intp), 1)
        passages = counts[:-1] + counts[1:]
        passages /= np.maximum(passages.sum(axis=1, keepdims=True), 1)
        self._log_shares = np.log((1 - _STRAY_SHARE) * passages + _STRAY_SHARE / KEYS)
        self._heard: Floats = np.zeros(KEYS)
        self._unchecked = 0.0

    def shift(self, strikes: Strikes, cents: float) -> int:
        """Semitones to move the filters by, given that they are `cents` from the stated pitch."""
        if abs(cents) < 100 - _FURTHEST_CENTS:
            return 0
        other = -1 if cents > 0 else 1
        self._heard[strikes.keys] += strikes.amounts
        self._unchecked += strikes.total
        if abs(cents) <= _FURTHEST_CENTS:
            if self._unchecked < 1:
                return 0
            self._heard *= math.exp(-self._unchecked / _MEMORY_NOTES)
            self._unchecked = 0.0
            if self._fit(np.roll(self._heard, -other)) < self._fit(self._heard) + _NEEDED_LOG_ODDS:
                return 0
        self._heard = np.roll(self._heard, -other)
        return other

    def _fit(self, heard: Floats) -> float:
        return float(dot_rows(self._log_shares, heard).max())
