"""Runs the melody filter beside the strike filter, and reports whichever has lately done better.

Their likelihoods are of different things and cannot be compared. So each earns a *record* by being
sure: the strike filter as far as the strikes are of written notes, and the melody filter as far as
one voice stands out.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from turnleaf.arrays import Ints
from turnleaf.following.follower import Position
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.melody.forward import MelodyFilter
from turnleaf.following.melody.parameters import MelodyParameters
from turnleaf.hearing.ear import Ear
from turnleaf.hearing.held_pitch import NO_TONE, HeldPitch, Tone

# Set by hand, against `bench/company.py`. Frames are those in which either hears playing.
_RECORD_FRAMES, _FIRST_FRAMES = 60, 8
_LEAD = 0.06  # that the other's record needs, to take over
_MISFIT_MERIT = 0.3  # of a sure strike filter, if no strike is of a written note
_FIRST_FIT, _FIRST_FIT_FRAMES = 0.7, 120.0  # is assumed, until there have been enough strikes
_LEAST_VOICE_MERIT, _HELD_MERIT, _HELD_FRAMES = 0.55, 0.5, 100.0
_STUCK_CONFIDENCE, _STUCK_FRAMES = 0.9, 3
# While the strike filter's record is this good, the melody filter sleeps, which saves the battery.
_SLEEP_RECORD = 0.9
_SURE_CONFIDENCE, _SURE_FRAMES = 0.95, 100  # ... once that filter has been so sure, for so long
_HOPELESS_RECORD, _SUNG_CONFIDENCE, _BREATH_FRAMES = 0.6, 0.8, 30  # the same the other way round


@dataclass
class _Standings:
    frames: int = 0
    strikes: float = 0.0
    melody: float = 0.0
    sure_frames: int = 0  # running, of the strike filter
    steps: tuple[int | None, int | None] = None, None  # the two filters' latest
    stuck_frames: int = 0  # since the voice surely went on, and the strike filter did not
    held: float = 0.5  # the share of the time in which a voice holds a pitch
    sung_frames: int = 0  # running, in which the melody filter has surely had a voice
    unheld_frames: int = 0  # running
    melody_leads: bool = False
    melody_sleeps: bool = False


class Rival:
    def __init__(
        self,
        itinerary: Itinerary,
        stated_cents: float,
        make_filter: Callable[[Itinerary, MelodyParameters], MelodyFilter] = MelodyFilter,
    ) -> None:
        self.filter = make_filter(itinerary, MelodyParameters())
        self._stated_semitones = stated_cents / 100
        self._voice = HeldPitch()
        self._standings = _Standings()
        self._next_step = 0  # by the strike filter, when it was last sure

    @property
    def leads(self) -> bool:
        return self._standings.melody_leads

    @property
    def has_the_voice(self) -> bool:
        """So surely that strikes need not be listened for."""
        return self._standings.sung_frames > _SURE_FRAMES

    def choose(self, ear: Ear, struck: Position, fit: float, *, is_resting: bool) -> Position:
        """`struck` is the strike filter's word on the ear's newest frame, and `fit` its share of
        recent chords that were as written. While the player `is_resting`, any tune is another's."""
        standings = self._standings
        tone = NO_TONE if standings.melody_sleeps or ear.is_dozing else self._hear(ear)
        sung = self.filter.step(NO_TONE if is_resting else tone)
        if not is_resting:
            if struck.playing or sung.playing:
                self._score(struck, fit, sung, tone)
            self._sleep_or_wake(struck)
        self._note_voice(sung, tone, is_resting=is_resting)
        return replace(sung, seconds=struck.seconds) if standings.melody_leads else struck

    def start_at(self, step: int) -> None:
        self._next_step = step
        self.filter.start_at(step)

    def take_over(self, before: "Rival", steps: Ints) -> bool:
        self._voice, self._standings = before._voice, before._standings
        self._next_step = max(steps.item(before._next_step), 0)
        return self.filter.take_over(before.filter, steps)

    def _hear(self, ear: Ear) -> Tone:
        pitch, held, onset = self._voice.hear(ear.hop)
        return Tone(pitch - self._stated_semitones, held, onset)

    def _score(self, struck: Position, fit: float, sung: Position, tone: Tone) -> None:
        standings = self._standings
        standings.frames += 1
        standings.held += (tone.held - standings.held) / _HELD_FRAMES
        fit = max(fit, _FIRST_FIT * math.exp(-standings.frames / _FIRST_FIT_FRAMES))
        strikes = struck.playing * struck.confidence * min(_MISFIT_MERIT + fit, 1.0)
        strikes *= not self._is_stuck(struck, sung)
        melody = sung.playing * sung.confidence
        melody *= _LEAST_VOICE_MERIT + _HELD_MERIT * standings.held
        memory = min(standings.frames + _FIRST_FRAMES, _RECORD_FRAMES)
        standings.strikes += (strikes - standings.strikes) / memory
        standings.melody += (melody - standings.melody) / memory
        if abs(standings.melody - standings.strikes) > _LEAD:
            standings.melody_leads = standings.melody > standings.strikes

    def _is_stuck(self, struck: Position, sung: Position) -> bool:
        """A filter that hears no strike stays sure of its place, while a voice goes on."""
        standings = self._standings
        (struck_step, sung_step), standings.steps = standings.steps, (struck.step, sung.step)
        is_behind = sung.confidence > _STUCK_CONFIDENCE and (struck.step or 0) < (sung.step or 0)
        if struck.step != struck_step or not is_behind:
            standings.stuck_frames = 0
        elif standings.stuck_frames or sung.step != sung_step:
            standings.stuck_frames += 1
        return standings.stuck_frames > _STUCK_FRAMES

    def _note_voice(self, sung: Position, tone: Tone, *, is_resting: bool) -> None:
        standings = self._standings
        standings.unheld_frames = 0 if tone.held > 0.5 else standings.unheld_frames + 1
        is_alone = standings.melody_leads and standings.strikes < _HOPELESS_RECORD
        is_singing = standings.unheld_frames < _BREATH_FRAMES and not is_resting
        is_sure = is_alone and is_singing and sung.confidence > _SUNG_CONFIDENCE
        standings.sung_frames = standings.sung_frames + 1 if is_sure else 0

    def _sleep_or_wake(self, struck: Position) -> None:
        standings = self._standings
        if struck.playing and struck.confidence > _SURE_CONFIDENCE:
            standings.sure_frames += 1
            self._next_step = struck.next_step or 0
        else:  # someone else may be going on
            standings.sure_frames = 0
        is_good = standings.sure_frames > _SURE_FRAMES and standings.strikes > _SLEEP_RECORD
        sleeps = is_good and not standings.melody_leads
        if sleeps != standings.melody_sleeps:
            standings.melody_sleeps = sleeps
            self.filter.start_at(self._next_step)
