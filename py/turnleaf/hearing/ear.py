"""Samples -> the keys struck in each frame."""

from collections.abc import Iterator

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.hearing import attacks
from turnleaf.hearing.note_network import SOUNDING, STRUCK, NoteNetwork, shipped_weights
from turnleaf.hearing.resample import Hopper
from turnleaf.hearing.spectrum import HOP, RATE, RESUMING_HOPS, Spectrum
from turnleaf.hearing.tuning import Tuner
from turnleaf.hearing.watch import CHECK_FRAMES, SURVEY_FRAMES, Watch
from turnleaf.pitch import KEYS

_DUST = 0.03  # hiss gives many keys this chance, which must not add up to a chord
_PLAYED = 0.3  # a key with this chance keeps the ear awake
_AFTER_PLAYING_FRAMES = 48  # ... for at least so long
_OPENING_FRAMES = 8  # when the microphone opens, the room's own tones seem to be struck
_CATCH_UP_FRAMES = 2 * CHECK_FRAMES  # the watch may take so long to notice a soft note


class Ear:
    """Does only the work that a frame calls for: most have no attack, and many no playing."""

    def __init__(self, cents: float = 0.0, *, may_doze: bool = True) -> None:
        self._hopper = Hopper(rate=RATE, hop=HOP, kept=SURVEY_FRAMES)
        self._spectrum = Spectrum(cents)
        self._detector = attacks.AttackDetector(attacks.shipped_weights())
        self._network = NoteNetwork(shipped_weights())
        self._tuner = Tuner()
        self._watch = Watch(self._hopper) if may_doze else None
        self._hop: Floats | None = None
        self._chances: Floats = np.zeros((3, KEYS))
        self._likeliest = 0.0  # of the keys, to have been struck in the newest frame
        self._frame = self._dozed_frame = 0
        self._survey_frame = SURVEY_FRAMES
        self.is_dozing = False  # nothing is being played, so the frame was not listened to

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
        watch = self._watch
        for _ in self._hopper.frames(samples, rate):
            self._frame += 1
            self._hop = None
            if watch and self.is_dozing:
                yield self._wake() if watch.is_disturbed() else self._chances
                continue
            chances = self._listen(self.hop)
            if watch:
                self._consider_dozing(watch)
            yield chances

    def _listen(self, hop: Floats) -> Floats:
        spectrum = self._spectrum
        channels = spectrum.describe(hop)
        if self._likeliest > attacks.STILL_STRUCK or self._detector.suspects(channels):
            self._chances = self._network.step(channels)
            struck = self._chances[STRUCK]
            self._likeliest = struck.item(struck.argmax())
        else:
            self._network.pass_over(channels)
            self._likeliest = min(self._likeliest, _DUST)
        if 0 < self._likeliest <= _DUST:
            self._rest(self._chances[SOUNDING])
        cents = self._tuner.listen(spectrum.cents, self._chances, spectrum.deviations)
        if cents != spectrum.cents:
            spectrum.tune(cents)
        return self._chances

    def _rest(self, sounding: Floats | float) -> None:
        self._chances, self._likeliest = np.zeros((3, KEYS)), 0.0
        self._chances[SOUNDING] = sounding

    def _consider_dozing(self, watch: Watch) -> None:
        if self._likeliest > _PLAYED and self._frame > _OPENING_FRAMES:
            self._survey_frame = self._frame + _AFTER_PLAYING_FRAMES
            watch.note_playing()
        elif self._frame >= self._survey_frame:
            self._survey_frame = self._frame + SURVEY_FRAMES
            if watch.finds_quiet():
                self.is_dozing, self._dozed_frame = True, self._frame
                self._rest(0.0)

    def _wake(self) -> Floats:
        """Go back over the latest frames. What was struck in them is given as struck now."""
        self.is_dozing, self._survey_frame = False, self._frame + SURVEY_FRAMES
        missed = self._frame - self._dozed_frame
        agos = range(min(missed, _CATCH_UP_FRAMES + RESUMING_HOPS))
        hops = [self._hopper.hop(ago) for ago in reversed(agos)]
        if missed > len(hops):
            self._spectrum.resume(hops[:RESUMING_HOPS], missed - len(hops))
            del hops[:RESUMING_HOPS]
        heard = np.array([self._listen(hop) for hop in hops])
        chances: Floats = heard[-1]
        chances[STRUCK] = heard[:, STRUCK].max(axis=0)
        return chances
