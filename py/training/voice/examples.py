"""Training examples: clips of synthesized singing, as features with the true notes."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from training import rooms
from training.improviser import improvise
from training.instruments import SOUNDFONTS, Sampler
from training.singer import Singer
from turnleaf.arrays import Floats
from turnleaf.demo.piano import Keystroke
from turnleaf.hearing.held_pitch import BEGUN, BEGUN_FRAMES, FRESH, HELD
from turnleaf.hearing.periodicity import Periodicity
from turnleaf.hearing.spectrum import HOP, HOP_SECONDS, RATE
from turnleaf.pitch import fold

_SECONDS = 16
_LENGTH = _SECONDS * RATE
_STEPS = (0, 1, 2, 3, 4, 5, 7, 9, 12)  # from one note to the next
_STEP_SHARES = (0.2, 0.17, 0.33, 0.1, 0.06, 0.06, 0.04, 0.02, 0.02)
_WINDS_AND_STRINGS = (40, 41, 42, 53, 56, 65, 68, 71, 73, 74, 78)  # General MIDI programs
_ACCOMPANISTS = (0, 0, 0, 24, 25)
_SPEAKS_SECONDS = 0.015
_NEAR_SEMITONES = 0.6  # a pitch this near the note's, beyond its vibrato, is the note's


def make_clip(seed: int, sounds: rooms.Sounds) -> tuple[NDArray[np.float32], NDArray[np.bool_]]:
    """(frames, FEATURES) inputs, and (frames, 3) targets, as VoiceNetwork gives them."""
    random = np.random.default_rng(seed)
    notes = _tune(random)
    company = random.choice(("none", "chords", "talk", "keys"), p=(0.52, 0.3, 0.13, 0.05))
    dry, aims, vibrato = _sing(notes, random, key=0.0 if company == "chords" else random.random())
    dry = rooms.unit(_fitted(dry))
    if company == "chords":
        played = _sampler(random, _ACCOMPANISTS).render(_accompany(notes, random), random)
        dry += 10 ** (-random.uniform(-2, 14) / 20) * rooms.unit(_fitted(played))
    elif company == "talk":  # and nobody sings
        notes, dry = [], rooms.excerpt(random, sounds.talk, _LENGTH, gap=0.6)
    elif company == "keys":  # the same
        strokes = improvise(random, _SECONDS, range(36, 90), pedal=True)
        notes, dry = [], _fitted(_sampler(random, _ACCOMPANISTS).render(strokes, random))
    audio = _record(random, rooms.unit(dry), sounds)
    periodicity = Periodicity()
    pitches, inputs = zip(*map(periodicity.describe, audio.reshape(-1, HOP)), strict=True)

    targets = np.zeros((len(inputs), 3), dtype=np.bool_)
    for note, aim in zip(notes, aims, strict=False):
        first = int((note.start_seconds + _SPEAKS_SECONDS) / HOP_SECONDS)
        during = slice(first, first + round(note.seconds / HOP_SECONDS) + 1)
        targets[first : first + BEGUN_FRAMES, BEGUN] = True
        targets[first : first + BEGUN_FRAMES - 1, FRESH] = True
        errors = fold(np.array(pitches[during]) - aim)
        targets[during, HELD] = np.abs(errors) < _NEAR_SEMITONES + vibrato
    return np.array(inputs, dtype=np.float32), targets


def _tune(random: Generator) -> list[Keystroke]:
    """Phrases that wander about the middle of some voice, with breaths and rests between."""
    middle = pitch = int(random.integers(47, 75))
    pulse = float(np.exp(random.uniform(np.log(0.2), np.log(0.8))))
    touch = random.choice((1.0, 1.0, 0.95, 0.7))
    notes, time = [], random.uniform(0.2, 2.5)
    while time < _SECONDS - 1:
        ends_phrase = random.random() < 0.14
        beats = (2, 3, 4) if ends_phrase else (0.5, 0.5, 1, 1, 1, 1, 1.5, 2)
        seconds = max(pulse * random.choice(beats) * random.lognormal(0, 0.12), 0.12)
        held = seconds * (random.uniform(0.4, 0.9) if ends_phrase else touch)
        notes.append(Keystroke(time, held, pitch, int(random.integers(55, 80))))
        time += seconds + ends_phrase * random.choice((0, 0, 0, 0.5, 2.5))
        is_up = random.random() < 0.5 + (middle - pitch) / 14
        pitch += int(random.choice(_STEPS, p=_STEP_SHARES)) * (1 if is_up else -1)
    return notes


def _accompany(notes: list[Keystroke], random: Generator) -> list[Keystroke]:
    """Triads that have the tune's note, struck together or broken. They go on through its rests."""
    strokes: list[Keystroke] = []
    pulse, is_broken = random.uniform(0.16, 0.7), random.random() < 0.5
    changes = [note for index, note in enumerate(notes) if not index or random.random() < 0.55]
    edges = [0.0, *(note.start_seconds for note in changes[1:]), _SECONDS]
    for note, (start, end) in zip(changes, pairwise(edges), strict=True):
        triad = (0, int(random.integers(3, 5)), 7)
        root, top = note.pitch - int(random.choice(triad)), int(random.integers(62, 80))
        chord = [key for key in range(top - 14, top) if (key - root) % 12 in triad]
        strokes.append(Keystroke(start, end - start - 0.02, 36 + root % 12, 65))
        times = np.linspace(start, end, max(round((end - start) / pulse), 1) + 1).tolist()
        for count, (time, after) in enumerate(pairwise(times)):
            keys = [chord[count % len(chord)]] if is_broken else chord
            velocity = int(random.integers(45, 80))
            strokes += [Keystroke(time, 0.95 * (after - time), key, velocity) for key in keys]
    return strokes


def _sing(notes: list[Keystroke], random: Generator, *, key: float) -> tuple[Floats, Floats, float]:
    """The sound, each note's pitch, and the depth of the vibrato. A few tunes are played."""
    written = np.array([note.pitch for note in notes], dtype=np.float64)
    if random.random() < 0.15:
        played = [replace(note, seconds=0.97 * note.seconds) for note in notes]
        return _sampler(random, _WINDS_AND_STRINGS).render(played, random), written, 0.1
    singer = Singer.draw(random, float(written.mean()), skill=random.random())
    keys = key + random.normal(0, singer.mistuning / 2, len(notes))
    singer = replace(singer, mistuning=0.0, shrinking=0.0, wrong_notes=0.0)
    return singer.sing(notes, keys, random), written + keys, singer.vibrato


def _record(random: Generator, audio: Floats, sounds: rooms.Sounds) -> Floats:
    """Often close to the microphone, as a singer holds a phone or leans over a stand."""

    def at_db(low: float, high: float) -> float:
        return float(10 ** (-random.uniform(low, high) / 20))

    if random.random() < 0.15:
        audio = audio + at_db(5, 22) * rooms.excerpt(random, sounds.talk, _LENGTH, gap=3)
    if random.random() < 0.15:
        audio = audio + at_db(5, 25) * rooms.clicks(random, _LENGTH)
    place = random.random()
    if place < 0.15:
        audio = rooms.convolve(audio, sounds.rooms[int(random.integers(len(sounds.rooms)))])
    elif place < 0.85:
        decay, direct = random.uniform(0.2, 1.6), random.uniform(-6, 16)
        audio = rooms.reverberate(audio, random, decay_seconds=decay, direct_db=direct)
    lowest = float(np.exp(random.uniform(np.log(40), np.log(350))))
    audio = rooms.unit(rooms.microphone(audio, random, lowest_hertz=lowest, bumps_db=4))
    hiss = at_db(10, 25) if random.random() < 0.3 else at_db(25, 70)
    audio += hiss * rooms.hiss(random, _LENGTH)
    if random.random() < 0.25:
        audio += at_db(10, 30) * rooms.excerpt(random, sounds.noises, _LENGTH, gap=0.1)
    return rooms.automatic_gain(audio, random) if random.random() < 0.5 else audio


def _sampler(random: Generator, programs: tuple[int, ...]) -> Sampler:
    return Sampler(str(random.choice(list(SOUNDFONTS))), int(random.choice(programs)))


def _fitted(audio: Floats) -> Floats:
    return np.pad(audio[:_LENGTH], (0, max(_LENGTH - len(audio), 0)))
