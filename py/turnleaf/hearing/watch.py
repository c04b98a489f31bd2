"""Says when the ear may doze, and keeps watch while it does.

It reads the samples as they came, since even converting their rate would cost too much. Spectra
are compared by shape, because a microphone's automatic gain turns a quiet room up.
"""

import numpy as np

from turnleaf.arrays import Bools, Floats, rfft_into, sliding
from turnleaf.hearing.resample import Hopper

SURVEY_FRAMES = 32  # the ear may doze once this much sound has been steady
CHECK_FRAMES = 6  # while it dozes, a spectrum is taken this often
_SPECTRA = 8  # in a survey

_RATE, _WINDOW = 8000, 1000  # roughly: the rate divides the input's
_TAPER = np.hanning(_WINDOW)
_BINS = slice(5, _WINDOW // 2)  # noise in the last bin has no phase, so it varies more
_NEW_TONE = 5.2  # times its usual magnitude. Lower wakes for softer notes, and more often for hiss
_HELD_TONE, _FAINT_TONE = 2.5, 1.8  # times the magnitude of the frequencies around it
_AROUND_BINS = 8
_MAINS_HERTZ = np.outer((50, 60), np.arange(1, 8)).ravel()
_LONGEST_NOTE_SURVEYS = 12  # a tone that stays unchanged for longer is a fan's or a fridge's

# A frame with more power than any lately wakes the ear at once: by a factor in this range, as the
# room's noise is even or uneven.
_LOUDER = 1.3, 2.2
_CEILING_FALL = 0.995  # a frame
_LAG_SECONDS = 1 / 1500  # favours the middle of the keyboard over both rumble and hiss
_DYING = 0.5  # sound that falls to this share of its power in a survey needs no closer look


class Watch:
    def __init__(self, hopper: Hopper) -> None:
        """The hopper must keep SURVEY_FRAMES."""
        self._hopper = hopper
        self._familiar: Bools | None = None  # the room's own tones
        self._held_surveys = 0
        self._frames = 0
        self._transform = np.zeros(_WINDOW // 2 + 1, dtype=np.complex128)

    def note_playing(self) -> None:
        self._held_surveys = 0
        if self._familiar is None:
            self._familiar = np.zeros(_BINS.stop - _BINS.start, dtype=np.bool_)

    def finds_quiet(self) -> bool:
        """Whether the latest frames held only the room's noise. If so, that is what is usual."""
        hopper, rate = self._hopper, self._hopper.from_rate
        if hopper.power(_LAG_SECONDS) < _DYING * hopper.power(_LAG_SECONDS, SURVEY_FRAMES - 1):
            return False
        self._boxcar = np.ones(max(round(rate / _RATE), 1))
        samples = hopper.unconverted(SURVEY_FRAMES * hopper.span)
        size = _WINDOW * len(self._boxcar)
        starts = np.linspace(0, len(samples) - size, _SPECTRA).astype(np.intp)
        spectra = np.array([self._spectrum(samples[start : start + size]) for start in starts])
        spectra /= spectra.mean(axis=1, keepdims=True) + 1e-30
        usual = np.sort(spectra, axis=0)[_SPECTRA // 2 - 1 : _SPECTRA // 2 + 1].mean(axis=0) + 1e-4
        around = sliding(np.pad(usual, _AROUND_BINS, "reflect"), 2 * _AROUND_BINS + 1)
        floor = np.partition(around, _AROUND_BINS, axis=1)[:, _AROUND_BINS]
        self._whitening = 1 / np.maximum(usual, around.mean(axis=1))
        prominence = usual / floor
        if self._familiar is None:  # what was there before anything was played is not a note
            self._familiar = _widened((prominence > _FAINT_TONE) & (spectra[0] > usual / 2))
        if any(map(self._has_new_tone, spectra)):
            self._held_surveys = 0
            return False

        is_held = (prominence > _HELD_TONE) & (usual == around[:, _AROUND_BINS - 1 :][:, :3].max(1))
        mains = _MAINS_HERTZ * size / rate - _BINS.start
        is_held[np.rint(np.concatenate((mains - 0.2, mains + 0.2))).astype(np.intp)] = False
        self._held_surveys += 1
        if (is_held & ~self._familiar).any() and self._held_surveys < _LONGEST_NOTE_SURVEYS:
            return False
        self._familiar, self._held_surveys = _widened(prominence > _FAINT_TONE), 0
        powers = np.array([hopper.power(_LAG_SECONDS, ago) + 1e-30 for ago in range(SURVEY_FRAMES)])
        self._ceiling = float(powers[: SURVEY_FRAMES // 2].max())
        self._louder = float(np.clip((powers[:-1] / powers[1:]).max(), *_LOUDER))
        self._rate, self._frames = rate, 0
        return True

    def is_disturbed(self) -> bool:
        """Call it for each frame after `finds_quiet`, until it is true."""
        hopper = self._hopper
        if hopper.from_rate != self._rate:
            return True
        power = hopper.power(_LAG_SECONDS)
        if power > self._louder * self._ceiling:
            return True
        self._ceiling = max(power, self._ceiling * _CEILING_FALL)
        self._frames += 1
        if self._frames % CHECK_FRAMES:
            return False
        return self._has_new_tone(self._spectrum(hopper.unconverted(_WINDOW * len(self._boxcar))))

    def _spectrum(self, samples: Floats) -> Floats:
        slowed = samples.reshape(_WINDOW, -1).dot(self._boxcar)
        return np.abs(rfft_into(slowed * _TAPER, self._transform)[_BINS])

    def _has_new_tone(self, spectrum: Floats) -> bool:
        whitened = spectrum * self._whitening
        mean = float(spectrum.dot(self._whitening)) / len(spectrum)
        loudest: float = whitened.item(whitened.argmax())
        return loudest > _NEW_TONE * mean


def _widened(marks: Bools) -> Bools:
    return np.convolve(marks, np.ones(3), "same") > 0
