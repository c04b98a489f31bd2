"""A small learned network: semitone spectra -> which keys were just struck, and which sound.

It has two stages. The *glance* is cheap and covers every key. The *look* is thirty times larger,
and runs only on the few keys that the glance finds promising. In both, all keys share one set of
weights and read the filters of their own overtones, which leaves little room to memorise an
instrument. Only the past is used. `py/training` makes the weights, with the wiring given here.
"""

from collections.abc import Mapping
from functools import cache
from importlib import resources

import numpy as np

from turnleaf.arrays import Floats, Ints, dot_rows
from turnleaf.hearing.spectrum import BINS, CHANNELS
from turnleaf.pitch import KEYS

STRUCK_FRAMES = 3
# The outputs: struck in the last STRUCK_FRAMES frames; in one frame fewer; sounding at all.
STRUCK, FRESH, SOUNDING = range(3)

CANDIDATES = 10  # the most keys that get a second look in one frame
PROMISING = 0.025  # the least chance from the glance that earns one

# Everything known of a frame is one table with a row for each semitone. These are its columns.
PARTIAL_WIDTH, KEY_WIDTH, LOOK_WIDTHS = 10, 10, (64, 40)
SPECTRUM = range(CHANNELS)
PARTIAL = range(SPECTRUM.stop, SPECTRUM.stop + PARTIAL_WIDTH)
KEY = range(PARTIAL.stop, PARTIAL.stop + KEY_WIDTH)
GLANCE = range(KEY.stop, KEY.stop + 3)
OVERALL = range(GLANCE.stop, GLANCE.stop + 5)  # means over all rows: see `OVERALL_OF`
OVERALL_OF = (0, 2, 4, GLANCE[STRUCK], GLANCE[SOUNDING])
COLUMNS = OVERALL.stop
FRAMES = 7  # kept

# A layer reads taps: (frames ago, semitones up, columns).
Tap = tuple[int, int, range]
PARTIAL_TAPS: tuple[Tap, ...] = (
    (0, 0, SPECTRUM),
    *((0, step, range(start, start + 2)) for step in (-1, 1) for start in (0, 6)),
    (1, 0, range(2, 6, 3)),
)
KEY_TAPS: tuple[Tap, ...] = (
    (0, 0, PARTIAL),
    (1, 0, PARTIAL[:4]),
    (0, 12, PARTIAL[:7]),
    (0, 19, PARTIAL[:5]),
    *((0, step, PARTIAL[:3]) for step in (-12, 24, 28)),
    *((0, step, PARTIAL[:2]) for step in (-19, 31)),
    *((0, step, PARTIAL[8:]) for step in (-1, 1)),
)
_RELATIVES = (-28, -24, -19, -12, -7, -5, -2, -1, 0, 1, 2, 5, 7, 12, 19, 24)
LOOK_TAPS: tuple[Tap, ...] = (
    *((0, step, SPECTRUM) for step in (-12, -1, 0, 1, 12, 19, 24)),
    *((0, step, range(0, 9, 7)) for step in (-24, -19, -2, 2, 11, 13, 18, 20, 28, 31, 34, 36, 38)),
    *((0, step, PARTIAL) for step in (0, 12)),
    *((0, step, PARTIAL[:4]) for step in (19, 24, 28, 31, 34, 36)),
    *((ago, step, range(2, 6, 3)) for ago in (1, 2) for step in (0, 12, 19)),
    *((ago, step, range(1)) for ago in (4, 6) for step in (-1, 0, 1, 12, 19)),
    *((ago, 0, PARTIAL) for ago in (1, 2)),
    *((ago, 0, KEY) for ago in (0, 1, 2)),
    *((0, step, GLANCE[::2]) for step in _RELATIVES),
    *((1, step, GLANCE[:1]) for step in _RELATIVES),
    *((ago, 0, GLANCE[::2]) for ago in (2, 3, 4, 6)),
    *((3, step, GLANCE[2:]) for step in (-19, -12, -2, -1, 1, 2, 12)),
    *((ago, 0, OVERALL) for ago in (0, 1, 2, 3)),
)


def tap_table(taps: tuple[Tap, ...]) -> Ints:
    """(3, inputs): each input's frames ago, semitones up and column."""
    return np.array([(ago, step, column) for ago, step, columns in taps for column in columns]).T


def _indices(taps: tuple[Tap, ...], rows: int) -> list[Ints]:
    """For each slot of the ring that may be newest, where each row's inputs are in the store."""
    ago, step, column = tap_table(taps)
    row = np.arange(rows)[:, None] + step
    inside = (row >= 0) & (row < BINS)
    places = (((slot - ago) % FRAMES * COLUMNS + column) * BINS + row for slot in range(FRAMES))
    return [np.where(inside, place, FRAMES * COLUMNS * BINS) for place in places]


@cache
def shipped_weights() -> Mapping[str, Floats]:
    with resources.files(__package__).joinpath("note_network.npz").open("rb") as file:
        return {name: array.astype(np.float64) for name, array in np.load(file).items()}


class NoteNetwork:
    def __init__(self, weights: Mapping[str, Floats]) -> None:
        self._weights = weights
        self._store = np.zeros(FRAMES * COLUMNS * BINS + 1)  # the last stands for all out of range
        self._ring = self._store[:-1].reshape(FRAMES, COLUMNS, BINS)
        self._slot = 0
        self._partial_inputs = _indices(PARTIAL_TAPS, BINS)
        self._key_inputs = _indices(KEY_TAPS, KEYS)
        self._look_inputs = _indices(LOOK_TAPS, KEYS)
        self._overall_of = np.array(OVERALL_OF)
        self._mean = np.full(BINS, 1 / BINS)

    def step(self, channels: Floats) -> Floats:
        """(BINS, CHANNELS) -> (3, KEYS) chances, in rows STRUCK, FRESH and SOUNDING."""
        weights, store = self._weights, self._store
        slot = self._slot = (self._slot + 1) % FRAMES
        table = self._ring[slot]
        table[: SPECTRUM.stop] = channels.T
        partial = dot_rows(weights["partial_weight"], store[self._partial_inputs[slot]])
        np.maximum(partial + weights["partial_bias"], 0.0, out=table[PARTIAL.start : PARTIAL.stop])
        key = dot_rows(weights["key_weight"], store[self._key_inputs[slot]])
        key = np.maximum(key + weights["key_bias"], 0.0)
        table[KEY.start : KEY.stop, :KEYS] = key
        chances = _logistic(weights["glance_weight"].dot(key) + weights["glance_bias"])
        np.sqrt(chances, out=table[GLANCE.start : GLANCE.stop, :KEYS])
        table[OVERALL.start :] = table[self._overall_of].dot(self._mean)[:, None]

        keys = (chances[STRUCK] > PROMISING).nonzero()[0]
        if len(keys) > CANDIDATES:
            keys = (-chances[STRUCK]).argsort(kind="stable")[:CANDIDATES]
        if len(keys):
            hidden = dot_rows(store[self._look_inputs[slot].take(keys, 0)], weights["look_weight"])
            hidden = np.maximum(hidden + weights["look_bias"].take(keys, 0), 0.0)
            hidden = dot_rows(hidden, weights["think_weight"]) + weights["think_bias"]
            logits = dot_rows(weights["verdict_weight"], np.maximum(hidden, 0.0))
            chances[:, keys] = _logistic(logits + weights["verdict_bias"])
        return chances


def _logistic(logits: Floats) -> Floats:
    chances: Floats = 1 / (1 + np.exp(np.minimum(-logits, 30.0)))
    return chances
