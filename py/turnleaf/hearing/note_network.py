"""A small learned network: semitone spectra -> which keys were just struck, and which sound.

Every key shares the same weights and looks at the filters of its own overtones, so the network has
few weights and little room to memorise an instrument. It sees only the past. `py/training`
makes the weights; it uses the shapes and the wiring given here.
"""

from collections.abc import Mapping
from functools import cache
from importlib import resources

import numpy as np

from turnleaf.arrays import Floats, Ints, dot_rows
from turnleaf.hearing.spectrum import BINS, CHANNELS
from turnleaf.pitch import KEYS

STRUCK_FRAMES = 4  # a key counts as just struck for this many frames

# Each layer reads taps: (frames ago, semitones up, channels) of the layer before.
Tap = tuple[int, int, range]
PARTIAL_WIDTH, KEY_WIDTH, DECISION_WIDTH = 16, 24, 16
PARTIAL_TAPS: tuple[Tap, ...] = tuple((0, step, range(CHANNELS)) for step in (-1, 0, 1))
KEY_TAPS: tuple[Tap, ...] = (
    (0, 0, range(PARTIAL_WIDTH)),
    (0, 12, range(10)),
    (0, 19, range(8)),
    *((0, step, range(6)) for step in (-12, 24, 28)),
    *((0, step, range(4)) for step in (-24, -19, 31, 34, 36)),
    *((0, step, range(10, 13)) for step in (-2, -1, 1, 2)),
)
DECISION_TAPS: tuple[Tap, ...] = (
    (0, 0, range(KEY_WIDTH)),
    (1, 0, range(10)),
    (2, 0, range(8)),
    (3, 0, range(6)),
    (5, 0, range(4)),
    *((0, step, range(20, 24)) for step in (-19, -12, 12)),
    *((0, step, range(18, 20)) for step in (-24, -1, 1)),
)


class _Taps:
    """Keeps a layer's recent outputs, and gathers the next layer's inputs from them."""

    def __init__(self, taps: tuple[Tap, ...], shape: tuple[int, int], rows: int) -> None:
        frames = 1 + max(ago for ago, _, _ in taps)
        size = shape[0] * shape[1]
        self._store = np.zeros(frames * size + 1)  # the last stands for all that is out of range
        self._ring = self._store[:-1].reshape(frames, *shape)
        ago, step, channel = np.array([(a, s, c) for a, s, channels in taps for c in channels]).T
        source = np.arange(rows)[:, None] + step
        inside = (source >= 0) & (source < shape[0])
        self._indices: list[Ints] = [
            np.where(inside, (slot - ago) % frames * size + source * shape[1] + channel, -1)
            % len(self._store)
            for slot in range(frames)
        ]
        self._slot = 0

    def gather(self, newest: Floats) -> Floats:
        self._slot = (self._slot + 1) % len(self._ring)
        self._ring[self._slot] = newest
        return self._store[self._indices[self._slot]]


@cache
def shipped_weights() -> Mapping[str, Floats]:
    with resources.files(__package__).joinpath("note_network.npz").open("rb") as file:
        return {name: array.astype(np.float64) for name, array in np.load(file).items()}


class NoteNetwork:
    def __init__(self, weights: Mapping[str, Floats]) -> None:
        self._weights = weights
        self._layers = [
            (taps, weights[f"{name}_weight"], weights[f"{name}_bias"])
            for name, taps in (
                ("partial", _Taps(PARTIAL_TAPS, (BINS, CHANNELS), BINS)),
                ("key", _Taps(KEY_TAPS, (BINS, PARTIAL_WIDTH), KEYS)),
                ("decision", _Taps(DECISION_TAPS, (KEYS, KEY_WIDTH), KEYS)),
            )
        ]

    def step(self, channels: Floats) -> Floats:
        """(BINS, CHANNELS) -> (2, KEYS): the chance that each key was just struck, and sounds."""
        values = channels
        for taps, weight, bias in self._layers:
            values = dot_rows(taps.gather(values), weight)
            values += bias
            np.maximum(values, 0.0, out=values)
        logits = dot_rows(self._weights["output_weight"], values) + self._weights["output_bias"]
        return 1 / (1 + np.exp(-np.maximum(logits, -30.0)))
