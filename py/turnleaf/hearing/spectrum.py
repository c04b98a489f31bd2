"""Hops of audio -> semitone spectra, from two Goertzel banks that can be retuned.

The *sharp* bank has windows long enough to tell neighbouring semitones apart; the *quick* bank has
short ones that show when a note began.
"""

from dataclasses import dataclass

import numpy as np

from turnleaf.arrays import Complexes, Floats
from turnleaf.hearing.goertzel import GoertzelBank
from turnleaf.hearing.resample import Resampler
from turnleaf.pitch import LOWEST_KEY, hertz

RATE = 16_000
HOP = 512  # 32 ms. At 20 ms the cursor is 6 ms sooner, for 60% more work
HOP_SECONDS = HOP / RATE
BINS = 96  # the keyboard, and eight semitones more for overtones
CHANNELS = 9

_LOW_RATE = 4_000  # filters up to E6 run at this rate, for a quarter of the work
_LOW_BINS = 68
_PEAK_FALL = 0.992  # a frame: 2 dB a second, so that a quiet bar is not blown up at once
_QUIETEST_PEAK = 2e-5
_RANGE = 200.0  # sound this far below the peak is where compression turns from linear to log
_BACKGROUND_RATE = 0.06  # a frame: the background is the last half second


@dataclass(frozen=True)
class _Windows:
    """Windows last `periods` of their filter, within limits; `bands` share one matrix each."""

    periods: float
    shortest_seconds: float
    longest_seconds: float
    bands: tuple[slice, ...]


_SHARP = _Windows(36, 0.032, 0.160, (slice(0, 42), slice(42, _LOW_BINS), slice(_LOW_BINS, BINS)))
_QUICK = _Windows(14, 0.014, 0.056, (slice(0, _LOW_BINS), slice(_LOW_BINS, BINS)))
_PITCHES = np.arange(BINS) + LOWEST_KEY


def _window(length: int) -> Floats:
    """A raised cosine skewed towards the newest samples, to hear an attack sooner."""
    place = (np.arange(length) + 0.5) / length
    window: Floats = np.sin(np.pi * place**1.7) ** 1.6
    return window


class Spectrum:
    """Describes each hop by CHANNELS numbers a semitone, none of which depends on loudness.

    After `describe`, `magnitudes` holds the sharp spectrum and `deviations` how far, in semitones,
    the partial in each filter lies from the filter's centre.
    """

    def __init__(self, cents: float = 0.0) -> None:
        self._decimator = Resampler(RATE, _LOW_RATE)
        seconds = _SHARP.longest_seconds + 2 * HOP_SECONDS
        self._audio = {rate: np.zeros(round(seconds * rate)) for rate in (RATE, _LOW_RATE)}
        self._banks: list[tuple[GoertzelBank, slice, int]] = []
        for windows in (_SHARP, _QUICK):
            for band in windows.bands:
                rate = _LOW_RATE if band.stop <= _LOW_BINS else RATE
                frequencies = hertz(_PITCHES[band])
                limits = windows.shortest_seconds, windows.longest_seconds
                lengths = np.clip(windows.periods / frequencies, *limits) * rate
                shapes = [_window(round(length)) for length in lengths]
                self._banks.append((GoertzelBank(frequencies / rate, shapes), band, rate))
        # Rows: sharp, quick and surprise now; sharp and quick one hop ago, then two; sharp three
        # hops ago; the background.
        self._levels = np.zeros((9, BINS))
        self._peak = _QUIETEST_PEAK
        self.magnitudes: Floats = self._levels[0]
        self.deviations: Floats = np.zeros(BINS)
        self.tune(cents)

    def tune(self, cents: float) -> None:
        """Move every filter to `cents` from A = 440 Hz."""
        self.cents = cents
        frequencies = hertz(_PITCHES + cents / 100)
        for bank, band, rate in self._banks:
            bank.tune(frequencies[band] / rate)
        self._unturn = np.exp(-2j * np.pi * frequencies * HOP_SECONDS)
        self._semitones_per_radian = 12 / np.log(2) / (2 * np.pi * frequencies * HOP_SECONDS)
        # Phases from the old tuning would look like an attack on every string.
        self._previous = self._filter()[:BINS]
        self._advance = self._previous * self._filter(hops_ago=1)[:BINS].conj()

    def describe(self, hop: Floats) -> Floats:
        """Take in HOP samples at RATE. Returns (BINS, CHANNELS)."""
        for rate, samples in ((RATE, hop), (_LOW_RATE, self._decimator.convert(hop))):
            self._audio[rate] = np.concatenate((self._audio[rate][len(samples) :], samples))
        coefficients = self._filter()
        sharp = coefficients[:BINS]

        levels = self._levels
        levels[8] += _BACKGROUND_RATE * (levels[7] - levels[8])
        levels[5:8] = levels[3:6]
        levels[3:5] = levels[:2]
        levels[:2] = np.abs(coefficients).reshape(2, BINS)
        # A string left ringing keeps its phase turning steadily; one struck again does not.
        predicted = self._previous * self._advance / (levels[3] * levels[5] + 1e-24)
        levels[2] = np.minimum(np.abs(sharp - predicted), levels[0] + levels[3])
        self._advance = sharp * self._previous.conj()
        self._previous = sharp
        drift = self._advance * self._unturn
        self.deviations = np.arctan2(drift.imag, drift.real) * self._semitones_per_radian

        self._peak = max(levels[0, levels[0].argmax()], self._peak * _PEAK_FALL, _QUIETEST_PEAK)
        channels = np.log1p(levels * (_RANGE / self._peak))
        channels[3:5] -= channels[:2]
        channels[6] -= channels[1]
        channels[7:] -= channels[0]
        channels[5] = np.minimum(np.maximum(self.deviations, -1.5), 1.5)
        return channels.T

    def _filter(self, hops_ago: int = 0) -> Complexes:
        """The sharp bank's coefficients, then the quick bank's."""
        outputs = []
        for bank, _, rate in self._banks:
            audio = self._audio[rate]
            outputs.append(bank.coefficients(audio[: len(audio) - hops_ago * HOP * rate // RATE]))
        return np.concatenate(outputs)
