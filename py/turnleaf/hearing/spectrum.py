"""Hops of audio -> semitone spectra, from two Goertzel banks that can be retuned.

The *sharp* bank has windows long enough to tell neighbouring semitones apart; the *quick* bank has
short ones that show when a note began.
"""

from collections.abc import Iterable

import numpy as np

from turnleaf.arrays import Complexes, Floats, sliding
from turnleaf.hearing.goertzel import SharedBank
from turnleaf.hearing.resample import sinc_kernels
from turnleaf.pitch import LOWEST_KEY, hertz

RATE = 16_000
HOP = 512  # 32 ms. At 20 ms the cursor is 6 ms sooner, for 60% more work
HOP_SECONDS = HOP / RATE
BINS = 96  # the keyboard, and eight semitones more for overtones
CHANNELS = 9
RESUMING_HOPS = 8  # fill the longest window, and the levels of three hops ago

# The newest _KEPT samples are kept at two rates: 160 ms for long windows, and 40 ms for short.
_KEPT, _DECIMATION = 640, 4
_LOW_BINS = 68  # filters up to E6 all lag as the slower rate does, so that they are in step
_PEAK_FALL = 0.992  # a frame: 2 dB a second, so that a quiet bar is not blown up at once
_QUIETEST_PEAK = 2e-5
_RANGE = 200.0  # sound this far below the peak is where compression turns from linear to log
_BACKGROUND_RATE = 0.06  # a frame: the background is the last half second
_MOST_DEVIATION = np.full(BINS, 1.5)
_LEAST_DEVIATION = -_MOST_DEVIATION

_PITCHES = np.arange(BINS) + LOWEST_KEY
_SHARP_SECONDS = np.clip(36 / hertz(_PITCHES), 0.032, 0.160)
_QUICK_SECONDS = np.clip(14 / hertz(_PITCHES), 0.014, 0.056)

# The rows of levels. A number is so many hops ago.
_SHARP, _QUICK, _SURPRISE, _SHARP_1, _QUICK_1, _SHARP_2, _QUICK_2, _SHARP_3, _BACKGROUND = range(9)
_DEVIATION = _SHARP_2  # the channel that takes this row's place


def _ageing() -> Floats:
    """The matrix that gives the past levels, a hop later: one call costs less than five."""
    matrix = np.zeros((CHANNELS, CHANNELS))
    older = _SHARP_1, _QUICK_1, _SHARP_2, _QUICK_2, _SHARP_3
    matrix[older, (_SHARP, _QUICK, _SHARP_1, _QUICK_1, _SHARP_2)] = 1
    matrix[_BACKGROUND, (_SHARP_3, _BACKGROUND)] = _BACKGROUND_RATE, 1 - _BACKGROUND_RATE
    return matrix[_SHARP_1:]


def _contrasting() -> Floats:
    """The matrix that takes the present from each past level."""
    matrix = np.eye(CHANNELS)
    matrix[(_SHARP_1, _SHARP_3, _BACKGROUND), _SHARP] = -1
    matrix[(_QUICK_1, _QUICK_2), _QUICK] = -1
    return matrix


_AGEING, _CONTRASTING = _ageing(), _contrasting()


def _window(length: int) -> Floats:
    """A raised cosine skewed towards the newest samples, to hear an attack sooner."""
    place = (np.arange(length) + 0.5) / length
    window: Floats = np.sin(np.pi * place**1.7) ** 1.6
    return window


class Spectrum:
    """Describes each hop by CHANNELS numbers a semitone, none of which depends on loudness.

    After `describe`, `magnitudes` holds the sharp spectrum and `deviations` how far, in semitones,
    the partial in each filter lies from the filter's centre. The next hop overwrites both.
    """

    def __init__(self, cents: float = 0.0) -> None:
        seconds = np.concatenate((_SHARP_SECONDS, _QUICK_SECONDS))
        self._low_pass = sinc_kernels(RATE, RATE // _DECIMATION)[0]
        taps, slow_hop = len(self._low_pass), HOP // _DECIMATION
        delays = np.tile(np.arange(BINS) < _LOW_BINS, 2) * (taps // 2)
        is_short = seconds * RATE + delays <= _KEPT
        self._rates = np.where(is_short, RATE, RATE // _DECIMATION)
        windows = [
            np.concatenate((_window(round(length)), np.zeros(delay)))
            for length, delay in zip(seconds * self._rates, delays * is_short, strict=True)
        ]
        self._bank = SharedBank(is_short.astype(np.intp), windows, _KEPT)

        # A slice costs as much as a sum, so those that each hop needs are made here.
        self._audio = slow, fast = np.zeros((2, _KEPT))
        self._audio_before = self._audio.copy()
        self._to_decimate = sliding(fast, taps)[-HOP::_DECIMATION]
        self._shifts = (slow[:-slow_hop], slow[slow_hop:]), (fast[:-HOP], fast[HOP:])
        self._slow_hop, self._fast_hop = slow[-slow_hop:], fast[-HOP:]
        self._levels = np.zeros((CHANNELS, BINS))
        self._present, self._surprise = self._levels[:_SURPRISE].ravel(), self._levels[_SURPRISE]
        self._past = self._levels[_SHARP_1:]
        self._drift = np.zeros(BINS, dtype=np.complex128)
        self._drift_parts = self._drift.imag, self._drift.real

        self._peak = _QUIETEST_PEAK
        self.magnitudes: Floats = self._levels[_SHARP]
        self.deviations: Floats = np.zeros(BINS)
        self.tune(cents)

    def tune(self, cents: float) -> None:
        """Move every filter to `cents` from A = 440 Hz."""
        self.cents = cents
        frequencies = hertz(_PITCHES + cents / 100)
        self._bank.tune(np.tile(frequencies, 2) / self._rates)
        self._unturn = np.exp(-2j * np.pi * frequencies * HOP_SECONDS)
        self._semitones_per_radian = 12 / np.log(2) / (2 * np.pi * frequencies * HOP_SECONDS)
        # Phases from the old tuning would look like an attack on every string.
        self._previous = self._bank.coefficients(self._audio_before)[:BINS]
        self._note_phases(self._bank.coefficients(self._audio)[:BINS])

    def describe(self, hop: Floats) -> Floats:
        """Take in HOP samples at RATE. Returns (BINS, CHANNELS)."""
        self._audio_before[...] = self._audio
        for older, newer in self._shifts:
            older[...] = newer
        self._fast_hop[...] = hop
        self._to_decimate.dot(self._low_pass, self._slow_hop)
        coefficients = self._bank.coefficients(self._audio)
        sharp = coefficients[:BINS]

        levels, magnitudes = self._levels, self.magnitudes
        self._past[...] = _AGEING.dot(levels)
        np.abs(coefficients, self._present)
        np.abs(sharp - self._predicted, self._surprise)
        np.multiply(self._note_phases(sharp), self._unturn, self._drift)
        np.multiply(np.arctan2(*self._drift_parts), self._semitones_per_radian, self.deviations)

        loudest = magnitudes.item(magnitudes.argmax())
        self._peak = max(loudest, self._peak * _PEAK_FALL, _QUIETEST_PEAK)
        channels: Floats = _CONTRASTING.dot(np.log1p(levels * (_RANGE / self._peak)))
        channels[_DEVIATION] = np.minimum(
            np.maximum(self.deviations, _LEAST_DEVIATION), _MOST_DEVIATION
        )
        return channels.T

    def resume(self, hops: Iterable[Floats], missed: int) -> None:
        """Take in RESUMING_HOPS after missing some, in which only the gain may have changed."""
        background = self._levels[_BACKGROUND].copy()
        self._peak *= _PEAK_FALL**missed
        for hop in hops:
            self.describe(hop)
        gain = self._levels[[_SHARP, _SHARP_3]].mean() / (background.mean() + 1e-30)
        self._levels[_BACKGROUND] = background * gain

    def _note_phases(self, sharp: Complexes) -> Complexes:
        """A string left ringing keeps its phase turning steadily; one struck again does not."""
        advance = sharp * self._previous.conj()
        self._previous, self._predicted = sharp, sharp * np.sign(advance)
        return advance
