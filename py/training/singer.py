"""Notes -> the dry sound of someone singing them: glottal pulses and breath, through formants.

Pitch, loudness and the shape of the mouth are planned a frame at a time, and then sounded. A note's
time is that of its vowel, so its consonant and the start of its glide come before it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.random import Generator
from scipy import ndimage, signal

from turnleaf.arrays import Floats
from turnleaf.demo.piano import Keystroke
from turnleaf.hearing.spectrum import RATE

_FRAME = 128  # samples
_FRAMES_A_SECOND = RATE / _FRAME
_VOWELS = (  # a man's first three formants, in hertz
    (730, 1090, 2440),
    (660, 1720, 2410),
    (530, 1840, 2480),
    (390, 1990, 2550),
    (280, 2250, 2950),
    (570, 840, 2410),
    (430, 800, 2500),
    (310, 870, 2240),
    (500, 1400, 2400),
)
_HUM = (250, 1150, 2300)
_UPPER_FORMANTS = (3400, 4400, 5500, 6600)
_BANDWIDTHS = np.array([90, 110, 160, 220, 300, 400, 500])
_CONSONANTS = {  # how much voice and how much hiss each has, and its seconds
    "nasal": (0.45, 0.0, 0.08),
    "liquid": (0.5, 0.0, 0.06),
    "voiced stop": (0.1, 0.08, 0.07),
    "stop": (0.0, 0.15, 0.1),
    "fricative": (0.0, 0.25, 0.12),
    "glottal": (0.08, 0.0, 0.05),
}
_JOINED_SECONDS = 0.12  # a shorter gap is sung through
_TAIL_SECONDS = 1.0


@dataclass(frozen=True)
class Singer:
    """Pitches are in semitones."""

    size: float  # formants, against a man's: a woman's are about 1.17, and a child's 1.35
    mistuning: float  # the spread of single notes
    shrinking: float  # the share by which a note falls short of its distance from the recent ones
    wrong_notes: float  # a chance
    glide_seconds: float
    damping: float  # of a glide: under 1, it overshoots
    scoop: float  # how far below its note a syllable begins
    vibrato: float  # either way
    vibrato_hertz: float
    wander: float  # slow and aimless
    breathiness: float
    brightness_hertz: float  # where the pulses' spectrum begins to fall
    slurring: float  # the chance that a new pitch has no new syllable
    hums: bool = False

    @staticmethod
    def draw(random: Generator, pitch: float, *, skill: float) -> "Singer":
        """Someone whose voice lies about that pitch. `skill` is 0 for a beginner, and at most 1."""
        return Singer(
            size=float(np.interp(pitch, (48, 57, 64, 72), (0.93, 1.03, 1.17, 1.25)))
            * random.uniform(0.94, 1.12),
            mistuning=0.7 - 0.6 * skill**0.6,
            shrinking=(1 - skill) * random.uniform(0, 0.25),
            wrong_notes=(1 - skill) * random.uniform(0, 0.1),
            glide_seconds=random.uniform(0.07, 0.2 + 0.1 * (1 - skill)),
            damping=random.uniform(0.5, 1.0),
            scoop=random.uniform(0.2, 2.2 - skill),
            vibrato=random.uniform(0.03, 0.2 + 0.7 * skill**2),
            vibrato_hertz=random.uniform(4.6, 6.8),
            wander=random.uniform(0.05, 0.25 - 0.15 * skill),
            breathiness=float(np.exp(random.uniform(np.log(0.02), np.log(0.3)))),
            brightness_hertz=float(np.exp(random.uniform(np.log(500), np.log(3500)))),
            slurring=float(random.choice((0.0, 0.1, 0.3, 0.85), p=(0.35, 0.35, 0.2, 0.1))),
            hums=random.random() < 0.1 * (1 - skill),
        )

    def sing(self, notes: Sequence[Keystroke], keys: Floats, random: Generator) -> Floats:
        """Mono samples at RATE. `keys` has the key at each note, in semitones from the page."""
        end = max(note.start_seconds + note.seconds for note in notes) + _TAIL_SECONDS
        plan = _Plan(_frame(end))
        aims = self._aims(notes, random) + keys
        for index, (note, aim) in enumerate(zip(notes, aims, strict=True)):
            before = notes[index - 1] if index else None
            self._plan_note(plan, note, float(aim), before, random)
        for note, following in pairwise(notes):
            gap = note.start_seconds + note.seconds + 0.08, following.start_seconds - 0.1
            if gap[1] - gap[0] > 0.12 and random.random() < 0.7:
                plan.breath[_frame(max(gap[0], gap[1] - 0.35)) : _frame(gap[1])] = 0.04
        return self._sound(plan, self._pitch(plan, random), random)

    def _aims(self, notes: Sequence[Keystroke], random: Generator) -> Floats:
        written = np.array([note.pitch for note in notes], dtype=np.float64)
        recent = written[0] + signal.lfilter([0, 0.4], [1, -0.6], written - written[0])
        errors = random.normal(0, self.mistuning, len(notes))
        is_wrong = random.random(len(notes)) < self.wrong_notes
        errors += is_wrong * random.choice((-3, -2, -1, -1, 1, 1, 2, 3), len(notes))
        for index in np.flatnonzero(np.diff(written) == 0):  # a repeated note keeps its error
            errors[index + 1] = 0.8 * errors[index] + 0.3 * errors[index + 1]
        return np.asarray(written - self.shrinking * (written - recent) + errors)

    def _plan_note(
        self,
        plan: "_Plan",
        note: Keystroke,
        aim: float,
        before: Keystroke | None,
        random: Generator,
    ) -> None:
        """Each note is planned to the end of time, and the next one writes over the rest."""
        start, end = _frame(note.start_seconds), _frame(note.start_seconds + note.seconds)
        room = note.start_seconds - before.start_seconds if before else 1.0
        is_joined = before is not None and room - before.seconds < _JOINED_SECONDS
        is_new_pitch = before is None or before.pitch != note.pitch
        is_slurred = is_joined and is_new_pitch and (room < 0.16 or random.random() < self.slurring)
        early = self.glide_seconds * random.uniform(0, 0.5) if is_joined else 0.3
        leaves = _frame(note.start_seconds - min(early, 0.4 * room))
        plan.aim[leaves:] = aim
        plan.age[start:] = np.arange(len(plan.age) - start) / _FRAMES_A_SECOND

        level = (note.velocity / 64) ** 1.5 * random.lognormal(0, 0.2)
        if is_joined:
            closing = _frame(note.start_seconds - min(_JOINED_SECONDS, 0.4 * room))
            plan.voice[closing:start] = plan.voice[max(closing - 1, 0)]
        plan.voice[start:] = 0
        plan.voice[start:end] = level * np.geomspace(1, random.uniform(0.45, 1.2), end - start)
        if is_slurred:
            return
        plan.formants[start:] = _HUM if self.hums else random.choice(_VOWELS)
        kind = "glottal" if self.hums else str(random.choice(list(_CONSONANTS)))
        voice, hiss, seconds = _CONSONANTS[kind]
        begins = _frame(note.start_seconds - min(seconds * random.uniform(0.6, 1.5), 0.4 * room))
        plan.voice[begins:start] = level * voice
        plan.formants[begins:start] = _HUM
        plan.hiss[begins if kind == "fricative" else max(begins, start - 3) : start] = level * hiss
        scoop = self.scoop * random.exponential(0.5 if is_joined else 1.0)
        rises = _frame(note.start_seconds + min(random.uniform(0, 0.06), 0.2 * note.seconds))
        plan.aim[begins if is_joined else leaves : rises] -= min(scoop, 4)

    def _pitch(self, plan: "_Plan", random: Generator) -> Floats:
        """The aim, through a damped spring (Saitou, Unoki and Akagi, 2005), and then unsteadied."""
        first = plan.aim[plan.aim > 0][0]
        aim = np.where(plan.aim > 0, plan.aim, first) - first
        omega = 4 / self.glide_seconds
        spring = signal.bilinear(
            [omega**2], [1, 2 * self.damping * omega, omega**2], fs=_FRAMES_A_SECOND
        )
        frames = len(aim)
        hertz = self.vibrato_hertz * (1 + 0.07 * wavering(random, frames, 40))
        depth = self.vibrato * (1 + 0.3 * wavering(random, frames, 60))
        depth *= ndimage.gaussian_filter1d(np.clip((plan.age - 0.1) / 0.4, 0.2, 1), 6)
        pitch = first + signal.lfilter(*spring, aim)
        pitch += depth * np.sin(2 * np.pi * np.cumsum(hertz) / _FRAMES_A_SECOND)
        pitch += self.wander * wavering(random, frames, 14) + 0.05 * wavering(random, frames, 1)
        return np.asarray(pitch)

    def _sound(self, plan: "_Plan", pitch: Floats, random: Generator) -> Floats:
        frames = len(pitch)
        places = np.arange(frames * _FRAME) / _FRAME

        def sampled(values: Floats, smoothing: float) -> Floats:
            smooth = ndimage.gaussian_filter1d(values, smoothing)
            return np.asarray(np.interp(places, np.arange(frames), smooth))

        hertz = sampled(440 * 2 ** ((pitch - 69) / 12), 0.3)
        phase = 2 * np.pi * (np.cumsum(hertz / RATE) % 1) + 1e-9
        partials = np.floor(0.48 * RATE / hertz)
        pulses = np.sin((partials + 0.5) * phase) / (2 * np.sin(phase / 2)) - 0.5
        pulses += 8 * self.breathiness * np.cos(phase)  # folds that barely close give a purer tone
        for corner in (150, self.brightness_hertz):
            pulses = signal.lfilter(*signal.butter(1, corner, fs=RATE), pulses)
        noise = random.normal(size=len(places))
        source = pulses / pulses.std() + 0.3 * self.breathiness * noise * (1 + np.cos(phase))
        voiced = self._through_mouth(source, plan.formants)
        # A partial that meets a formant is louder, but a singer evens out most of that.
        voiced /= np.sqrt(ndimage.uniform_filter1d(voiced**2, 4 * _FRAME) + 1e-9) ** 0.8
        shimmer = 1 + 0.05 * wavering(random, frames, 2)
        height = 2 ** ((pitch - np.median(pitch)) / 18)
        audio = voiced / voiced.std() * sampled(plan.voice * shimmer * height, 1.6)
        for levels, band in ((plan.hiss, (2500, 7000)), (plan.breath, (700, 3000))):
            hiss = signal.lfilter(*signal.butter(2, band, "band", fs=RATE), noise)
            audio += hiss / hiss.std() * sampled(levels, 1)
        return np.asarray(audio)

    def _through_mouth(self, source: Floats, formants: Floats) -> Floats:
        hertz, _, spectra = signal.stft(source.astype(np.float32), RATE, nperseg=2 * _FRAME)
        moving = ndimage.gaussian_filter1d(formants, 2.5, axis=0).T.astype(np.float32)
        hertz = hertz[:, None].astype(np.float32) / np.float32(self.size)
        gain = np.ones((len(hertz), len(formants)), dtype=np.float32)
        for centre, width in zip((*moving, *_UPPER_FORMANTS), _BANDWIDTHS.tolist(), strict=True):
            gain *= centre**2 / np.hypot(centre**2 - hertz**2, width * hertz)
        spectra[:, : len(formants)] *= gain / (1 + (hertz / 3500) ** 4)
        return np.asarray(signal.istft(spectra, RATE)[1][: len(source)], dtype=np.float64)


class _Plan:
    """What a singer means to do in each frame."""

    def __init__(self, frames: int) -> None:
        self.aim = np.zeros(frames)
        self.age = np.zeros(frames)  # of the note, in seconds
        self.voice = np.zeros(frames)
        self.hiss = np.zeros(frames)
        self.breath = np.zeros(frames)
        self.formants: Floats = np.tile(np.array(_HUM, dtype=np.float64), (frames, 1))


def wavering(random: Generator, length: int, smoothing: float) -> Floats:
    """Noise of unit spread, which takes about `smoothing` places to change."""
    noise = ndimage.gaussian_filter1d(random.normal(size=length), smoothing, mode="wrap")
    return np.asarray(noise * np.sqrt(2 * np.sqrt(np.pi) * smoothing))


def _frame(seconds: float) -> int:
    return max(0, round(seconds * _FRAMES_A_SECOND))
