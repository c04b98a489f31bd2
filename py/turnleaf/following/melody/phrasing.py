"""Each frame's tone -> what it says of the singing: a pitch, its weight, and whether a note begins.

A pitch counts for most while it is news. So a long note that is sung a little flat costs hardly
more than a short one, and a glide, which never settles, costs next to nothing.
"""

import math
from typing import NamedTuple

from turnleaf.following.melody.parameters import MelodyParameters
from turnleaf.hearing.held_pitch import Tone

SETTLED_FRAMES = 3  # a pitch that has been held this long is a note
_CLARITY_RANGE = 0.2  # from no pitch to a sure one
_MEAN_FRAMES = 5  # one turn of a vibrato
_WAVER_FRAMES = 40.0
_GAP_FRAMES = 2  # with no pitch, after which any is a new note
_FALL_DB = 0.05  # a frame, of the level that the singer is known to reach
_BACKGROUND_DB = 30.0  # a tone this far below that is not the singer's


class Sung(NamedTuple):
    pitch: float
    weight: float  # of the pitch, as evidence; 0 if there is none
    move_odds: float  # of this frame, if a written note begins in it, against if none does
    age: int  # the frames for which this pitch has been held


def fold(semitones: float) -> float:
    """Into the octave about 0. Singers change octave, and a pitch is easily misheard by one."""
    return (semitones + 6) % 12 - 6


class Phrasing:
    def __init__(self, parameters: MelodyParameters) -> None:
        self._parameters = parameters
        self._pitch = 0.0
        self._waver = 0.0
        self._age, self._gap = 0, _GAP_FRAMES
        self._loudest_db = -math.inf
        self._levels_db = [0.0, 0.0, 0.0]
        self._is_rising = False

    def hear(self, tone: Tone) -> Sung:
        parameters = self._parameters
        rise = tone.level_db - min(self._levels_db)
        self._levels_db = [*self._levels_db[1:], tone.level_db]
        sureness = min((tone.clarity - parameters.least_clarity) / _CLARITY_RANGE, 1.0)
        self._loudest_db -= _FALL_DB
        if sureness <= 0 or tone.level_db < self._loudest_db - _BACKGROUND_DB:
            self._gap += 1
            self._is_rising = False
            return Sung(self._pitch, 0.0, parameters.silent_odds, 0)
        self._loudest_db = max(self._loudest_db, tone.level_db)

        was_rising, self._is_rising = self._is_rising, rise > parameters.syllable_db
        is_syllable = self._gap >= _GAP_FRAMES or (
            self._is_rising and not was_rising and self._age >= SETTLED_FRAMES
        )
        change = fold(tone.pitch - self._pitch)
        limit = parameters.change_semitones + parameters.waver_weight * self._waver
        odds, self._gap = parameters.smooth_odds, 0
        if is_syllable or abs(change) > limit:
            if is_syllable:
                odds = parameters.syllable_odds
            else:  # a glide passes through many pitches, and is one change
                odds = parameters.change_odds if self._age >= SETTLED_FRAMES else 1.0
            self._pitch, self._age = tone.pitch, 1
        else:
            self._age += 1
            self._pitch += change / min(self._age, _MEAN_FRAMES)
            if self._age > _MEAN_FRAMES:
                self._waver += (abs(change) - self._waver) / _WAVER_FRAMES
        news = math.exp((2 - self._age) / parameters.settling_frames) if self._age > 1 else 0.0
        weight = parameters.held_weight + parameters.news_weight * news
        return Sung(self._pitch, sureness * weight, odds, self._age)
