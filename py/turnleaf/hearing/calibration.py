"""Learns an instrument from a few prompted notes (Lee, section 5.2).

What is learned is its tuning, and which keys the ear takes each of its notes for: an organ stop
may sound an octave and a twelfth as strongly as the note itself.
"""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.errors import TurnleafError
from turnleaf.hearing.ear import Ear
from turnleaf.hearing.note_network import STRUCK
from turnleaf.hearing.spectrum import BINS
from turnleaf.pitch import KEYS, LOWEST_KEY, on_keyboard

PROMPTS = 10

_BEFORE_FRAMES, _AFTER_FRAMES = 5, 12  # around the moment at which a note is noticed
_RISE_FRAMES = 6
_PARTIALS = np.array([-12, 0, 12, 19, 24, 28, 31])
_OWN_SHARE = 0.6  # of the new sound's power that must lie on the prompted note's partials
_RISE_OVER_FLOOR = 4.0
_NEW_SHARE = 0.3  # of all the power that must be new, so that a beating old note is not taken
_LEAST_CHANCE, _SURE_CHANCE = 0.05, 0.7
_REGISTER_SEMITONES = 9.0  # how far along the keyboard one note's lesson carries


@dataclass(frozen=True)
class Calibration:
    cents: float  # from A = 440 Hz
    heard: Mapping[int, Mapping[int, float]]  # pitch played -> semitones from it -> chance heard

    def response(self) -> Floats:
        """(KEYS, KEYS): for each key that is played, the chance that each key is heard."""
        keys = np.arange(KEYS)
        response, totals = np.zeros((KEYS, KEYS)), np.zeros(KEYS)
        for pitch, chances in self.heard.items():
            weights = np.exp(-np.abs(keys + LOWEST_KEY - pitch) / _REGISTER_SEMITONES)
            totals += weights
            for interval, chance in chances.items():
                response += np.eye(KEYS, k=interval) * (chance * weights)[:, None]
        return response / totals[:, None]

    def to_json(self) -> dict[str, object]:
        heard = [[pitch, [list(pair) for pair in c.items()]] for pitch, c in self.heard.items()]
        return {"cents": self.cents, "heard": heard}

    @staticmethod
    def from_json(stored: Any) -> "Calibration":
        try:
            heard = {int(p): {int(i): float(c) for i, c in pairs} for p, pairs in stored["heard"]}
            calibration = Calibration(float(stored["cents"]), heard)
            chances = [chance for pairs in heard.values() for chance in pairs.values()]
            sound = abs(calibration.cents) < 400 and all(0 <= chance <= 1 for chance in chances)
            if heard and sound and all(map(on_keyboard, heard)):
                return calibration
        except (KeyError, TypeError, ValueError):
            pass
        raise TurnleafError("The stored calibration is damaged: calibrate again in Settings.")


def choose_prompts(pitches: Sequence[int]) -> list[int]:
    """Notes from across the range of the music to be played, so that the instrument has them."""
    ordered = sorted(filter(on_keyboard, pitches)) or [60]
    spread = [ordered[int(q * (len(ordered) - 1))] for q in np.linspace(0.03, 0.97, PROMPTS)]
    distinct = sorted(set(spread))
    # From the middle outwards: the tuning is found in the middle, and the rest then benefit.
    return sorted(distinct, key=lambda pitch: abs(pitch - 60))


class Calibrator:
    """Waits for each prompted note in turn, at the player's own pace."""

    def __init__(self, prompts: Sequence[int], cents: float) -> None:
        self.prompts = prompts
        self._ear = Ear(cents, is_sparing=False)
        self._heard: dict[int, dict[int, float]] = {}
        self._chances: deque[Floats] = deque(maxlen=_BEFORE_FRAMES + _AFTER_FRAMES)
        self._powers: deque[Floats] = deque(maxlen=_RISE_FRAMES + 1)
        self._floor = np.inf
        self._frames_left = 0
        self.done = 0

    def skip(self) -> None:
        """Pass over a note that the instrument lacks, or that will not be taken."""
        if self.done == len(self.prompts) - 1 and not self._heard:
            raise TurnleafError("No note was heard: move the device nearer and calibrate again.")
        self.done, self._frames_left = min(self.done + 1, len(self.prompts)), 0

    def result(self) -> Calibration | None:
        finished = self.done == len(self.prompts)
        return Calibration(round(self._ear.cents, 1), self._heard) if finished else None

    def hear(self, samples: Floats, rate: int) -> None:
        for chances in self._ear.hear(samples, rate):
            if self.done == len(self.prompts):
                return
            self._chances.append(chances[STRUCK])
            self._powers.append(self._ear.magnitudes**2)
            pitch = self.prompts[self.done]
            if self._frames_left:
                self._frames_left -= 1
                if not self._frames_left:
                    self._learn(pitch)
                    self.done += 1
            elif len(self._powers) > _RISE_FRAMES and self._has_begun(pitch):
                self._frames_left = _AFTER_FRAMES

    def _has_begun(self, pitch: int) -> bool:
        now, before = self._powers[-1], self._powers[0]
        self._floor = min(self._floor * 1.01, max(float(now.sum()), 1e-10))
        rise = np.maximum(now - 2 * before, 0)
        partials = pitch - LOWEST_KEY + _PARTIALS
        partials = partials[(partials > 0) & (partials < BINS - 1)]
        around = rise[partials[:, None] + (-1, 0, 1)]
        # A wrong note a semitone away spills into these filters, but peaks beside them.
        centred = around[:, 1].sum() > 0.8 * max(around[:, 0].sum(), around[:, 2].sum())
        needed = max(
            _OWN_SHARE * rise.sum(), _NEW_SHARE * now.sum(), _RISE_OVER_FLOOR * self._floor
        )
        if centred and around.sum() > needed:
            return True
        # Bells and bars have partials elsewhere, but the ear may know the note all the same.
        key, chances = pitch - LOWEST_KEY, self._chances[-1]
        is_loudest = int(chances.argmax()) in (key, key + 12) and chances.max() > _SURE_CHANCE
        return bool(is_loudest and centred and rise.sum() > needed)

    def _learn(self, pitch: int) -> None:
        peaks = np.max(self._chances, axis=0)
        self._heard[pitch] = {
            int(key) + LOWEST_KEY - pitch: round(float(peaks[key]), 2)
            for key in np.flatnonzero(peaks > _LEAST_CHANCE)
        }
