"""Hops of audio -> the strongest pitch, to a fraction of a semitone, and how the sound is changing.

The pitch is the peak of an autocorrelation that is taken through a low power of the magnitudes, not
their squares, so that one strong formant cannot outvote the other overtones.
"""

import math

import numpy as np

from turnleaf.arrays import Floats, rfft_into
from turnleaf.hearing.spectrum import HOP, RATE
from turnleaf.pitch import fold

_WINDOW = 2 * HOP
_BINS = 257  # up to 4 kHz, for the pitch
_BANDS = np.array([4, 20, 36, 60, 100, 160, 240, 360])  # their first bins, for the timbre
_LOWEST_HERTZ, _HIGHEST_HERTZ = 65.0, 1400.0
_MAGNITUDE_POWER = 1.3
# Every multiple of a period is a period too, and a chord's notes share some: so prefer short ones.
_SHORT_LAG, _LONG_LAG_POWER = 30, -0.4
_PEAK_FALL = 0.01  # nepers a frame
_MEAN_GAINS = (1.0, 0.5, 0.15)  # of three running means of the pitch
_MOST_CHANGE = 2.5  # in semitones or nepers

FEATURES = 2 * len(_BANDS) + 2 * len(_MEAN_GAINS) + 6


class Periodicity:
    def __init__(self) -> None:
        self._audio = np.zeros(_WINDOW)
        self._window = np.sin(np.pi * ((np.arange(_WINDOW) + 0.5) / _WINDOW) ** 1.2) ** 1.5
        self._transform = np.zeros(_WINDOW // 2 + 1, dtype=np.complex128)
        frequencies = np.arange(_BINS) * RATE / _WINDOW
        self._passband = np.clip(frequencies / 60 - 0.6, 0, 1) * (1 + frequencies / 800)
        self._passband /= 1 + (frequencies / 1800) ** 4
        lags = np.arange(int(RATE / _HIGHEST_HERTZ), int(RATE / _LOWEST_HERTZ))
        self._lags = slice(int(lags[0]) - 1, int(lags[-1]) + 2)
        self._preference = np.maximum(lags / _SHORT_LAG, 1) ** _LONG_LAG_POWER
        self._earlier = [(np.zeros(_BINS), 1.0)] * 3  # spectra, with their norms
        self._bands: Floats = np.zeros(len(_BANDS))
        self._peak = -math.inf
        self._means = [0.0] * len(_MEAN_GAINS)

    def describe(self, hop: Floats) -> tuple[float, Floats]:
        """HOP samples at RATE -> a MIDI pitch, and FEATURES numbers that ignore loudness."""
        self._audio = np.concatenate((self._audio[HOP:], hop))
        magnitudes = np.abs(rfft_into(self._audio * self._window, self._transform))
        spectrum = magnitudes[:_BINS] * self._passband
        norm = math.sqrt(spectrum.dot(spectrum)) + 1e-9
        pitch, clarity = self._pitch(spectrum**_MAGNITUDE_POWER)
        novelties = [
            math.sqrt(max(1 - spectrum.dot(old) / (norm * size), 0.0))
            for old, size in self._earlier
        ]
        self._earlier = [(spectrum, norm), *self._earlier[:2]]

        self._peak = max(self._peak - _PEAK_FALL, math.log(norm))
        bands = np.log(np.add.reduceat(magnitudes, _BANDS) + 1e-3 * math.exp(self._peak))
        changes = [fold(pitch - mean) for mean in self._means]
        self._means = [
            mean + change * gain * (1.0 if gain == 1 else min(2 * clarity**2, 1.0))
            for mean, change, gain in zip(self._means, changes, _MEAN_GAINS, strict=True)
        ]
        level = (math.log(norm) - self._peak) / 2
        tone = [3 * clarity, (pitch - 60) / 12, level, *novelties, *changes, *map(abs, changes)]
        features = np.concatenate((tone, 2 * (bands - self._bands), (bands - self._peak) / 2))
        self._bands = bands
        return pitch, np.minimum(np.maximum(features, -_MOST_CHANGE), _MOST_CHANGE)

    def _pitch(self, spectrum: Floats) -> tuple[float, float]:
        """And its clarity, from 0 for noise to about 1 for one clean note."""
        correlation = np.fft.irfft(spectrum, _WINDOW)
        scores = correlation[self._lags]
        inner = scores[1:-1]
        is_peak = inner >= np.maximum(scores[:-2], scores[2:])
        best = int((inner * self._preference * is_peak).argmax())
        before, peak, after = scores[best : best + 3].tolist()
        bend = before - 2 * peak + after
        shift = min(max((before - after) / (2 * bend), -1.0), 1.0) if bend < 0 else 0.0
        period = self._lags.start + 1 + best + shift
        return 69 + 12 * math.log2(RATE / period / 440), peak / (correlation.item(0) + 1e-30)
