"""Samples -> the keys struck in each frame."""

from collections.abc import Iterator

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.hearing import attacks
from turnleaf.hearing.knocks import Knocks
from turnleaf.hearing.note_network import FRESH, SOUNDING, STRUCK, NoteNetwork, shipped_weights
from turnleaf.hearing.resample import Hopper
from turnleaf.hearing.spectrum import HOP, RATE, RESUMING_HOPS, Spectrum
from turnleaf.hearing.tuning import Tuner
from turnleaf.hearing.watch import CHECK_FRAMES, SURVEY_FRAMES, Watch
from turnleaf.pitch import KEYS

_DUST = 0.03  # hiss gives many keys this chance, which must not add up to a chord
_PLAYED = 0.3  # a key with this chance keeps the ear awake
_AFTER_PLAYING_FRAMES = 48  # ... for at least so long
_MOST_WAITING_FRAMES = 3  # more saves little, and makes a note that gave no warning later
_OPENING_FRAMES = 8  # when the microphone opens, the room's own tones seem to be struck
_CATCH_UP_FRAMES = CHECK_FRAMES + 4  # the watch may take so long to notice a soft note


class Ear:
    """Does only the work that a frame calls for: most have no attack, and many no playing."""

    def __init__(self, cents: float = 0.0, *, is_sparing: bool = True) -> None:
        """Unless it `is_sparing`, it never dozes, and listens to each frame as it comes."""
        self._hopper = Hopper(rate=RATE, hop=HOP, kept=SURVEY_FRAMES)
        self._spectrum = Spectrum(cents)
        self._detector = attacks.AttackDetector(attacks.shipped_weights())
        self._network = NoteNetwork(shipped_weights())
        self._tuner = Tuner()
        self._watch = Watch(self._hopper)
        self._knocks = Knocks(self._hopper)
        self._is_sparing = is_sparing
        self._hop: Floats | None = None
        self._chances: Floats = np.zeros((3, KEYS))
        self._likeliest = 0.0  # of the keys, to have been struck in the newest frame
        self._is_under_way = False  # some key will still count as struck in the next frame
        self._frame = self._heard_frame = 0
        self._survey_frame = SURVEY_FRAMES
        self.is_dozing = False  # nothing is being played, so the frame was not listened to
        self.is_diverted = False  # set by a caller who wants only hops for now, and no strikes

    @property
    def cents(self) -> float:
        """The tuning being listened for, from A = 440 Hz."""
        return self._spectrum.cents

    @property
    def hop(self) -> Floats:
        """The newest frame's samples, at RATE. While dozing, they cost more than all the rest."""
        if self._hop is None:
            self._hop = self._hopper.hop()
        return self._hop

    @property
    def magnitudes(self) -> Floats:
        """The semitone spectrum of the newest frame that was listened to."""
        return self._spectrum.magnitudes

    def transpose(self, semitones: int) -> None:
        self._spectrum.tune(self.cents + 100 * semitones)

    def hear(self, samples: Floats, rate: int) -> Iterator[Floats]:
        """For each frame, the network's (3, KEYS) chances.

        An array is given twice running only if nothing at all is struck in it.
        """
        for _ in self._hopper.frames(samples, rate):
            self._frame += 1
            self._hop = None
            if self.is_dozing:
                if self._watch.is_disturbed():
                    self._wake()
            elif self.is_diverted:
                if self._likeliest:
                    self._rest(0.0)
            elif self._frame - self._heard_frame > _MOST_WAITING_FRAMES + 1:
                self._wake()
            elif not self._is_sparing:
                self._catch_up()
            elif (
                self._is_under_way
                or not self._knocks.may_wait(self._frame)
                or self._frame - self._heard_frame > _MOST_WAITING_FRAMES
            ):
                self._catch_up()
                self._consider_dozing()
            elif self._likeliest:
                self._rest(self._chances[SOUNDING])
            yield self._chances

    def _catch_up(self) -> None:
        """Listen to every frame up to the newest. What was struck in any is given as struck now."""
        late = None
        while self._heard_frame < self._frame:
            self._heard_frame += 1
            ago, was_resting = self._frame - self._heard_frame, not self._is_under_way
            self._listen(self._hopper.hop(ago) if ago else self.hop)
            if self._likeliest > _PLAYED:
                self._note_playing(is_attack=was_resting)
            if ago and self._likeliest:
                struck = self._chances[STRUCK]
                late = struck if late is None else np.maximum(late, struck)
        if late is not None:
            self._chances = self._chances.copy()
            np.maximum(self._chances[STRUCK], late, out=self._chances[STRUCK])
            self._likeliest = self._likeliest or _DUST  # so that it is not given again

    def _listen(self, hop: Floats) -> None:
        spectrum = self._spectrum
        channels = spectrum.describe(hop)
        if self._is_under_way or self._detector.suspects(channels):
            self._chances = self._network.step(channels)
            struck = self._chances[STRUCK]
            self._likeliest = struck.item(struck.argmax())
            fresh = self._chances[FRESH]
            self._is_under_way = fresh.item(fresh.argmax()) > attacks.STILL_FRESH
        else:
            self._network.pass_over(channels)
            self._likeliest = min(self._likeliest, _DUST)
        if 0 < self._likeliest <= _DUST:
            self._rest(self._chances[SOUNDING])
        cents = self._tuner.listen(spectrum.cents, self._chances, spectrum.deviations)
        if cents != spectrum.cents:
            spectrum.tune(cents)

    def _rest(self, sounding: Floats | float) -> None:
        self._chances, self._likeliest = np.zeros((3, KEYS)), 0.0
        self._is_under_way = False
        self._chances[SOUNDING] = sounding

    def _note_playing(self, *, is_attack: bool) -> None:
        if self._heard_frame > _OPENING_FRAMES:
            self._survey_frame = self._heard_frame + _AFTER_PLAYING_FRAMES
            self._watch.note_playing()
            if is_attack:
                self._knocks.note_attack(self._heard_frame)

    def _consider_dozing(self) -> None:
        if self._frame >= self._survey_frame and not self._likeliest:
            self._survey_frame = self._frame + SURVEY_FRAMES
            if self._watch.finds_quiet():
                self.is_dozing = True
                self._rest(0.0)

    def _wake(self) -> None:
        self.is_dozing, self._survey_frame = False, self._frame + SURVEY_FRAMES
        missed = self._frame - self._heard_frame - _CATCH_UP_FRAMES - RESUMING_HOPS
        if missed > 0:
            agos = reversed(range(_CATCH_UP_FRAMES, _CATCH_UP_FRAMES + RESUMING_HOPS))
            self._spectrum.resume(map(self._hopper.hop, agos), missed)
            self._heard_frame = self._frame - _CATCH_UP_FRAMES
        self._catch_up()
