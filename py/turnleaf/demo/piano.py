"""A small additive piano: stiff strings, two-stage decay, a hammer's knock and dampers."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.pitch import hertz

_DAMPER_SECONDS = 0.05
_LONGEST_SECONDS = 4.0
_MOST_PARTIALS = 14


@dataclass(frozen=True)
class Keystroke:
    start_seconds: float
    seconds: float  # until the damper falls
    pitch: int
    velocity: int  # 1 to 127, as in MIDI


@dataclass(frozen=True)
class Piano:
    cents: float = 0.0
    roll_off: float = 1.3  # partial n is n**-roll_off as loud as the first
    stiffness: float = 3e-4  # the inharmonicity coefficient at middle C
    ring_seconds: float = 1.6  # the time constant of middle C's fundamental
    knock: float = 0.15
    unevenness: float = 0.3  # the spread of the partials' log amplitudes
    seed: int = 0

    def render(self, keystrokes: Iterable[Keystroke], rate: int) -> Floats:
        """Mono samples with a peak of 0.5, until just after the last damper falls."""
        strokes = list(keystrokes)
        tail = 6 * _DAMPER_SECONDS
        end = max((stroke.start_seconds + stroke.seconds for stroke in strokes), default=0.0)
        audio = np.zeros(round((end + tail) * rate) + 2)
        lengths: dict[int, int] = {}
        for stroke in strokes:
            length = int(min(stroke.seconds + tail, _LONGEST_SECONDS) * rate)
            lengths[stroke.pitch] = max(length, lengths.get(stroke.pitch, 0))
        tones = {pitch: self._tone(pitch, length, rate) for pitch, length in lengths.items()}
        damper = np.exp(-np.arange(int(tail * rate)) / (_DAMPER_SECONDS * rate))
        for stroke in strokes:
            tone = tones[stroke.pitch][: int((stroke.seconds + tail) * rate)]
            tone = tone * (stroke.velocity / 127) ** 1.7
            tone[-len(damper) :] *= damper
            start = int(stroke.start_seconds * rate)
            audio[start : start + len(tone)] += tone
        return audio * (0.5 / max(float(np.abs(audio).max()), 1e-9))

    def _tone(self, pitch: int, length: int, rate: int) -> Floats:
        random = np.random.default_rng([self.seed, pitch])
        time = np.arange(length) / rate
        fundamental = float(hertz(pitch + self.cents / 100))
        stiffness = self.stiffness * 2 ** max((pitch - 60) / 9, -1.5)
        ring = self.ring_seconds * 2 ** ((60 - pitch) / 20)
        numbers = np.arange(1, _MOST_PARTIALS + 1)
        frequencies = numbers * fundamental * np.sqrt(1 + stiffness * (numbers**2 - 1))
        levels = numbers**-self.roll_off * random.lognormal(0, self.unevenness, len(numbers))
        # A soundboard radiates little deep bass, and a soft hammer gives little high treble.
        levels /= (1 + (90 / frequencies) ** 2) * (1 + (frequencies / 4000) ** 2)
        tone = np.zeros(length)
        for frequency, level in zip(frequencies, levels, strict=True):
            if frequency < 0.45 * rate:
                fall = (1 + (frequency - fundamental) / 900) / ring
                for share, speed in ((0.7, 4.0), (0.3, 1.0)):  # the prompt sound, the aftersound
                    turn = 2j * np.pi * frequency * (1 + random.normal(0, 4e-4)) - fall * speed
                    tone += share * level * _spiral(turn / rate, length)
        thud = np.convolve(random.normal(size=length), np.hanning(rate // 1500 + 2), "same")
        tone += self.knock * levels.max() * thud / thud.std() * np.exp(-time / 0.012)
        return tone * np.minimum(time / 0.003, 1)


def _spiral(step: complex, length: int) -> Floats:
    """Im exp(step * n), as a product of two short tables: far cheaper than a sine a sample."""
    fine = np.exp(step * np.arange(256))
    coarse = np.exp(step * np.arange(0, length, 256))
    return np.outer(coarse, fine).imag.ravel()[:length]
