"""A small learned network: semitone spectra -> which keys were just struck, and which sound.

It has two stages. The *glance* is cheap and covers every key. The *look* is thirty times larger,
and runs only on the few keys that the glance finds promising. In both, all keys share one set of
weights and read the filters of their own overtones, which leaves little room to memorise an
instrument. Only the past is used. `py/training` makes the weights, with the wiring given here.
"""

from collections import deque
from collections.abc import Mapping
from functools import cache
from importlib import resources

import numpy as np

from turnleaf.arrays import Floats, Ints, dot_rows, sliding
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
_GLANCES_BACK = 2  # frames that were passed over, and get a glance after all when a note follows
_MARGIN = 32  # zeros between columns, which a tap beyond either end of the spectrum reads
# numpy would make an array of a plain number at every call.
_ZERO, _ONE, _MOST_LOGIT, _PROMISING = map(np.array, (0.0, 1.0, 30.0, PROMISING))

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


def _places(taps: tuple[Tap, ...], slot: int) -> Ints:
    """Where the lowest row's inputs are in the store, when this slot of the ring is newest."""
    ago, step, column = tap_table(taps)
    places: Ints = _MARGIN + ((slot - ago) % FRAMES * COLUMNS + column) * (BINS + _MARGIN) + step
    return places.astype(np.intp)


@cache
def shipped_weights() -> Mapping[str, Floats]:
    with resources.files(__package__).joinpath("note_network.npz").open("rb") as file:
        return {name: array.astype(np.float64) for name, array in np.load(file).items()}


class _Slot:
    """One frame's table, cut up beforehand, and where its layers' inputs are."""

    def __init__(self, table: Floats, slot: int) -> None:
        self.table, self.spectrum = table, table[: SPECTRUM.stop, :BINS].T
        self.learned = table[PARTIAL.start :]
        self.partial = table[PARTIAL.start : PARTIAL.stop, :BINS]
        self.key = table[KEY.start : KEY.stop, :KEYS]
        self.glance = table[GLANCE.start : GLANCE.stop, :KEYS]
        self.overall = table[OVERALL.start :, :BINS].T
        self.partial_inputs = _places(PARTIAL_TAPS, slot)
        self.key_inputs = _places(KEY_TAPS, slot)
        self.look_inputs = _places(LOOK_TAPS, slot)


class NoteNetwork:
    def __init__(self, weights: Mapping[str, Floats]) -> None:
        self._weights = weights
        self._store = np.zeros(_MARGIN + FRAMES * COLUMNS * (BINS + _MARGIN))
        ring = self._store[_MARGIN:].reshape(FRAMES, COLUMNS, BINS + _MARGIN)
        self._slots = deque(_Slot(table, slot) for slot, table in enumerate(ring))
        self._passed: deque[Floats] = deque(maxlen=FRAMES - 1)
        # Pyodide fetches a whole column for the price of a few single numbers.
        self._columns = sliding(self._store, BINS)
        self._key_columns = self._columns[:, :KEYS]
        self._overall_of = np.array(OVERALL_OF)
        self._mean = np.pad(np.full(BINS, 1 / BINS), (0, _MARGIN))

    def step(self, channels: Floats) -> Floats:
        """(BINS, CHANNELS) -> (3, KEYS) chances, in rows STRUCK, FRESH and SOUNDING."""
        if self._passed:
            self._catch_up()
        chances = self._glance(self._advance(channels))
        struck = chances[STRUCK]
        keys = (struck > _PROMISING).nonzero()[0]
        if len(keys) > CANDIDATES:
            keys = (-struck).argsort(kind="stable")[:CANDIDATES]
        if len(keys):
            chances.T[keys] = self._look(keys)
        return chances

    def pass_over(self, channels: Floats) -> None:
        """Take in a frame in which nothing began, and put off all work on it."""
        self._passed.append(channels)

    def _catch_up(self) -> None:
        """The look reads little of the older frames, so what was made of the last seen will do."""
        learned = self._slots[0].learned
        while self._passed:
            slot = self._advance(self._passed.popleft())
            if len(self._passed) < _GLANCES_BACK:
                self._glance(slot)
            else:
                slot.learned[...] = learned

    def _advance(self, channels: Floats) -> _Slot:
        self._slots.rotate(-1)
        slot = self._slots[0]
        slot.spectrum[...] = channels
        return slot

    def _glance(self, slot: _Slot) -> Floats:
        weights = self._weights
        partial = weights["partial_weight"].dot(self._columns[slot.partial_inputs])
        slot.partial[...] = np.maximum(partial + weights["partial_bias"], _ZERO)
        key = weights["key_weight"].dot(self._key_columns[slot.key_inputs])
        slot.key[...] = key = np.maximum(key + weights["key_bias"], _ZERO)
        chances = _logistic(weights["glance_weight"].dot(key) + weights["glance_bias"])
        slot.glance[...] = np.sqrt(chances)
        slot.overall[...] = slot.table.take(self._overall_of, 0).dot(self._mean)
        return chances

    def _look(self, keys: Ints) -> Floats:
        """(keys, 3) chances."""
        weights = self._weights
        # No place is out of range, and "wrap" spares the check.
        inputs = self._store.take(self._slots[0].look_inputs + keys[:, None], mode="wrap")
        hidden = dot_rows(inputs, weights["look_weight"]) + weights["look_bias"].take(keys, 0)
        hidden = np.maximum(hidden, _ZERO).dot(weights["think_weight"].T) + weights["think_bias"]
        logits = np.maximum(hidden, _ZERO).dot(weights["verdict_weight"].T)
        return _logistic(logits + weights["verdict_bias"].T)


def _logistic(logits: Floats) -> Floats:
    odds = np.exp(np.minimum(logits, _MOST_LOGIT))
    chances: Floats = odds / (odds + _ONE)
    return chances
