"""Hops of audio -> the pitch that a voice is holding, and whether it has begun a new note.

A sung note has no attack for the note network to find, and need not be near any key. So its pitch
is measured, and a small recurrent network (a GRU) judges the rest: it tells a held note from a
glide, talk or an accompaniment, and a new syllable from vibrato. `py/training/voice` makes its
weights.
"""

from collections.abc import Mapping
from functools import cache
from importlib import resources
from typing import NamedTuple

import numpy as np

from turnleaf.arrays import Floats, dot_rows
from turnleaf.hearing.periodicity import Periodicity

WIDTH = 32
BEGUN_FRAMES = 6
# The outputs: a note began in the last BEGUN_FRAMES frames; in one frame fewer; the pitch is its.
BEGUN, FRESH, HELD = range(3)


class Tone(NamedTuple):
    pitch: float  # as a MIDI number, at A = 440 Hz
    held: float  # the chance that this is the pitch of a sung note
    onset: float  # over a few frames, these add up to the chance that a note has begun


NO_TONE = Tone(0.0, 0.0, 0.0)


@cache
def shipped_weights() -> Mapping[str, Floats]:
    with resources.files(__package__).joinpath("held_pitch.npz").open("rb") as file:
        return {name: array.astype(np.float64) for name, array in np.load(file).items()}


class VoiceNetwork:
    def __init__(self, weights: Mapping[str, Floats]) -> None:
        self._weights = weights
        self._memory: Floats = np.zeros(WIDTH)

    def step(self, features: Floats) -> list[float]:
        """The chances BEGUN, FRESH and HELD."""
        heard = self._layer("input", np.maximum(self._layer("front", features), 0.0))
        recalled = self._layer("memory", self._memory)
        gates = _logistic(heard[: 2 * WIDTH] + recalled[: 2 * WIDTH])
        fresh = np.tanh(heard[2 * WIDTH :] + gates[:WIDTH] * recalled[2 * WIDTH :])
        self._memory = fresh + gates[WIDTH:] * (self._memory - fresh)
        chances: list[float] = _logistic(self._layer("verdict", self._memory)).tolist()
        return chances

    def _layer(self, name: str, inputs: Floats) -> Floats:
        return dot_rows(self._weights[f"{name}_weight"], inputs) + self._weights[f"{name}_bias"]


class HeldPitch:
    def __init__(self) -> None:
        self._periodicity = Periodicity()
        self._network = VoiceNetwork(shipped_weights())
        self._known = 0.0

    def hear(self, hop: Floats) -> Tone:
        """Take in HOP samples at RATE. What was "fresh" a frame ago is no news now."""
        pitch, features = self._periodicity.describe(hop)
        chances = self._network.step(features)
        onset, self._known = chances[BEGUN] - self._known, chances[FRESH]
        return Tone(pitch, chances[HELD], onset)


def _logistic(logits: Floats) -> Floats:
    chances: Floats = 0.5 + 0.5 * np.tanh(0.5 * logits)
    return chances
