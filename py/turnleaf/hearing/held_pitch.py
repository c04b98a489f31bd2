"""Hops of audio -> the one pitch that is being held, to a fraction of a semitone.

A sung note has no attack for the note network to find, and need not be near any key. So its pitch
is read from an autocorrelation, taken through a compressed spectrum (Tolonen and Karjalainen's
generalised autocorrelation), in which one strong formant cannot outvote the other overtones.
"""

import math
from typing import NamedTuple

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.hearing.spectrum import HOP, RATE

_WINDOW = 2 * HOP
_BINS = 257  # up to 4 kHz
_LOWEST_HERTZ, _HIGHEST_HERTZ = 65.0, 1400.0
_ECHO_SHARE = 0.3  # of the spectrum of two frames ago, which the room is taken to be repeating
_SHORTER_PERIOD_BONUS = 0.08  # an octave: every multiple of a period is a period too
_QUIET_DB = -120.0


class Tone(NamedTuple):
    pitch: float  # as a MIDI number, at A = 440 Hz
    clarity: float  # from 0 for noise to about 1 for one clean note
    level_db: float


NO_TONE = Tone(0.0, 0.0, _QUIET_DB)


class HeldPitch:
    def __init__(self) -> None:
        self._audio = np.zeros(_WINDOW)
        self._window = np.sin(np.pi * ((np.arange(_WINDOW) + 0.5) / _WINDOW) ** 1.2) ** 1.5
        frequencies = np.arange(_BINS) * RATE / _WINDOW
        self._band = np.clip(frequencies / 60 - 0.6, 0, 1) / (1 + (frequencies / 1800) ** 4)
        self._first, stop = int(RATE / _HIGHEST_HERTZ), int(RATE / _LOWEST_HERTZ)
        lags = np.arange(self._first, stop)
        self._lags = slice(self._first, stop)
        self._bonus = 1 - _SHORTER_PERIOD_BONUS * np.log2(lags / lags[0])
        self._earlier = [np.zeros(_BINS), np.zeros(_BINS)]

    def hear(self, hop: Floats) -> Tone:
        """Take in HOP samples at RATE."""
        self._audio = np.concatenate((self._audio[HOP:], hop))
        spectrum = np.abs(np.fft.rfft(self._audio * self._window)[:_BINS]) * self._band
        power = float(spectrum.dot(spectrum))
        self._earlier.append(spectrum)
        fresh = np.maximum(spectrum - _ECHO_SHARE * self._earlier.pop(0), 0.0)
        if power < 1e-12:
            return NO_TONE
        correlation = np.fft.irfft(fresh, _WINDOW)
        scores = correlation[self._lags]
        is_peak = (scores[1:-1] > scores[:-2]) & (scores[1:-1] >= scores[2:])
        lag = self._first + 1 + int((scores[1:-1] * self._bonus[1:-1] * is_peak).argmax())
        before, peak, after = correlation[lag - 1 : lag + 2].tolist()
        bend = before - 2 * peak + after
        period = lag + (min(max((before - after) / (2 * bend), -1), 1) if bend < 0 else 0.0)
        pitch = 69 + 12 * math.log2(RATE / period / 440)
        return Tone(pitch, peak / (correlation.item(0) + 1e-30), 10 * math.log10(power))
