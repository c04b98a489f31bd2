"""Each frame's tone -> what it says of the singing: a pitch, its weight, and whether a note begins.

A pitch counts for most while it is news. So a long note that is sung a little flat costs hardly
more than a short one, and a glide, which never settles, costs next to nothing.
"""

import math
from typing import NamedTuple

from turnleaf.following.melody.parameters import MelodyParameters
from turnleaf.hearing.held_pitch import Tone
from turnleaf.pitch import fold

_LEAST_HELD = 0.1
_MEAN_FRAMES = 5.0  # one turn of a vibrato
_SETTLED_FRAMES = 1.8  # a pitch that has surely been held this long is a note
_ONSET_FALL = 0.6  # a frame: an onset may come to light over several
_SHORTEST_FRAMES = 3


class Sung(NamedTuple):
    pitch: float
    weight: float  # of the pitch, as evidence; 0 if there is none
    move_odds: float  # of this frame, if a written note begins in it, against if none does
    age: int  # of the note that is being heard, in frames
    settles: bool  # its pitch has only now become clear


class Phrasing:
    def __init__(self, parameters: MelodyParameters) -> None:
        self._parameters = parameters
        self._pitch = self._onset = 0.0
        self._age = _SHORTEST_FRAMES
        self._held = 0.0  # frames, each as far as it was sure

    def hear(self, tone: Tone) -> Sung:
        parameters = self._parameters
        held = tone.held if tone.held > _LEAST_HELD else 0.0
        change = fold(tone.pitch - self._pitch)
        self._onset = _ONSET_FALL * self._onset + tone.onset
        self._age += 1
        has_moved = self._held > 1 and held > 0.5 and abs(change) > parameters.change_semitones
        if self._age > _SHORTEST_FRAMES and (has_moved or self._onset > parameters.least_onset):
            self._age, self._held, self._onset = 0, 0.0, 0.0

        news = math.exp(-self._held / parameters.settling_frames)
        settles = self._held < _SETTLED_FRAMES <= self._held + held
        if held:
            if self._held < _SETTLED_FRAMES and abs(change) > parameters.change_semitones:
                self._held *= 1 - held  # still gliding
                settles = False
            self._held += held
            self._pitch = tone.pitch + change * (held / min(self._held, _MEAN_FRAMES) - 1)
        weight = held * (parameters.held_weight + parameters.news_weight * news)
        odds = parameters.silent_odds + parameters.smooth_odds * held
        odds += parameters.onset_odds * max(tone.onset, 0.0) ** parameters.onset_power
        return Sung(self._pitch, weight, odds, self._age, settles)
