"""Training examples: clips of synthesized playing, as spectra with the true keys."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from training import rooms
from training.improviser import improvise
from training.instruments import SOUNDFONTS, Sampler
from turnleaf.arrays import Floats
from turnleaf.demo.piano import Keystroke, Piano
from turnleaf.hearing.note_network import STRUCK_FRAMES
from turnleaf.hearing.spectrum import HOP, HOP_SECONDS, RATE, Spectrum
from turnleaf.pitch import KEYS, LOWEST_KEY, on_keyboard

CLIP_SECONDS = 32
CLIP_FRAMES = round(CLIP_SECONDS / HOP_SECONDS)


@dataclass(frozen=True)
class _Family:
    share: float
    programs: tuple[int, ...]  # General MIDI, from 0. None stands for the additive piano
    keys: range
    pedal: bool = False
    speaks_seconds: float = 0.012  # how long after the key goes down there is something to hear


_FAMILIES = (
    _Family(0.50, (0, 0, 0, 0, 1, 3), range(21, 109), pedal=True),
    _Family(0.14, (), range(21, 109), pedal=True),
    _Family(0.08, (2, 4, 5), range(28, 101), pedal=True),
    _Family(0.05, (6, 7), range(29, 92)),
    _Family(0.06, (24, 25, 26, 27, 46), range(36, 92), pedal=True),
    _Family(0.05, (16, 19, 19, 20, 21), range(33, 97), speaks_seconds=0.022),
    _Family(0.06, (40, 40, 41, 42), range(40, 97), speaks_seconds=0.03),
    _Family(0.06, (73, 73, 74, 71, 68, 65, 56, 70), range(45, 97), speaks_seconds=0.022),
)


def make_clip(seed: int, sounds: rooms.Sounds) -> tuple[NDArray[np.float16], NDArray[np.bool_]]:
    """(frames, BINS, CHANNELS) inputs, and (frames, KEYS, 3) targets, as NoteNetwork gives them."""
    random = np.random.default_rng(seed)
    family = _FAMILIES[random.choice(len(_FAMILIES), p=[family.share for family in _FAMILIES])]
    strokes = improvise(random, CLIP_SECONDS, family.keys, pedal=family.pedal)
    dry = _play(random, family, strokes)[: CLIP_SECONDS * RATE]
    audio = _record(random, np.pad(dry, (0, CLIP_SECONDS * RATE - len(dry))), sounds)
    # Moving the filters by whole semitones makes each sampled instrument into several.
    shift = int(random.integers(-2, 3))
    mistuning = random.uniform(-45, 45) if random.random() < 0.15 else random.normal(0, 6)
    spectrum = Spectrum(100 * shift + mistuning)
    inputs = np.array([spectrum.describe(hop) for hop in audio.reshape(-1, HOP)], np.float16)

    targets = np.zeros((CLIP_FRAMES, KEYS, 3), dtype=np.bool_)
    for stroke in strokes:
        if on_keyboard(stroke.pitch - shift):
            key = stroke.pitch - shift - LOWEST_KEY
            first = int((stroke.start_seconds + family.speaks_seconds) / HOP_SECONDS)
            frames = max(STRUCK_FRAMES, round(min(stroke.seconds + 0.04, 3) / HOP_SECONDS))
            targets[first : first + STRUCK_FRAMES, key, 0] = True
            targets[first : first + STRUCK_FRAMES - 1, key, 1] = True
            targets[first : first + frames, key, 2] = True
    return inputs, targets


def _play(random: Generator, family: _Family, strokes: list[Keystroke]) -> Floats:
    if not family.programs:
        return Piano(
            roll_off=random.uniform(0.5, 2.2),
            stiffness=random.uniform(1e-4, 8e-4),
            ring_seconds=random.uniform(0.7, 4),
            knock=random.uniform(0.02, 0.5),
            unevenness=random.uniform(0.3, 1.0),
            seed=int(random.integers(1 << 30)),
        ).render(strokes, RATE)
    soundfont = str(random.choice(list(SOUNDFONTS), p=(0.3, 0.4, 0.15, 0.15)))
    program = int(random.choice(family.programs))
    return Sampler(soundfont, program, spread_cents=random.uniform(0, 8)).render(strokes, random)


def _record(random: Generator, dry: Floats, sounds: rooms.Sounds) -> Floats:
    length = len(dry)
    audio = rooms.unit(dry)

    def at_db(low: float, high: float) -> float:
        return float(10 ** (-random.uniform(low, high) / 20))

    if random.random() < 0.35:
        audio = audio + at_db(0, 18) * rooms.excerpt(random, sounds.talk, length, gap=2.5)
    if random.random() < 0.15:
        audio = audio + at_db(5, 25) * rooms.clicks(random, length)
    place = random.random()
    if place < 0.2:
        audio = rooms.convolve(audio, sounds.rooms[int(random.integers(len(sounds.rooms)))])
    elif place < 0.9:
        decay, direct = random.uniform(0.2, 2.0), random.uniform(-9, 12)
        audio = rooms.reverberate(audio, random, decay_seconds=decay, direct_db=direct)
    lowest = float(np.exp(random.uniform(np.log(25), np.log(450))))
    audio = rooms.unit(rooms.microphone(audio, random, lowest_hertz=lowest, bumps_db=4))
    audio += (at_db(8, 25) if random.random() < 0.35 else at_db(25, 65)) * rooms.hiss(
        random, length
    )
    if random.random() < 0.3:
        audio += at_db(7, 25) * rooms.excerpt(random, sounds.noises, length, gap=0.1)
    if random.random() < 0.08:
        audio = np.tanh(audio * random.uniform(0.2, 0.7))
    return audio * at_db(20, 45)
