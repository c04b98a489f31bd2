"""What was heard in a whole take, kept without an object for each frame."""

from array import array
from collections.abc import Iterable

import numpy as np

from turnleaf.arrays import Floats, Ints


class Tape:
    """A list of records. Each is some keys, and any number of floats that go with them."""

    def __init__(self) -> None:
        self._keys, self._key_ends = bytearray(), array("I", [0])
        self._floats, self._float_ends = array("d"), array("I", [0])

    def __len__(self) -> int:
        return len(self._key_ends) - 1

    def append(self, keys: Ints, floats: Iterable[float]) -> None:
        self._keys.extend(keys.tolist())
        self._floats.extend(floats)
        self._key_ends.append(len(self._keys))
        self._float_ends.append(len(self._floats))

    def __getitem__(self, index: int) -> tuple[Ints, Floats]:
        keys = self._keys[self._key_ends[index] : self._key_ends[index + 1]]
        floats = self._floats[self._float_ends[index] : self._float_ends[index + 1]]
        return np.array(keys, dtype=np.intp), np.array(floats)
