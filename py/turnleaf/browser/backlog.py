"""On a tablet too slow for both, hearing comes before drawing.

Sound waits in the worklet while Python is busy, and then comes in one block. So a block's length
shows how far behind Python is, and the worklet drops sound at 0.4 s.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import groupby

from turnleaf.paging.stand import Showing

_BEHIND_SECONDS = 0.15  # one stall, however long, does not bring the mean up to this
_MEAN_SECONDS = 1.0
_SPARING_SECONDS = 30.0  # drawing less cures the backlog, which must not bring the drawing back
_PROMPT_SECONDS = 0.064  # two of the worklet's blocks
_CURSOR_REST = 6.0  # between its moves within a bar, for each second of backlog beyond that
_LONGEST_REST_SECONDS = 1.0


class Backlog:
    def __init__(self) -> None:
        self._mean_seconds = self._sparing_seconds = self._undrawn_seconds = 0.0
        self._drawn: tuple[object, object] = None, None

    @property
    def is_behind(self) -> bool:
        """Now or lately. The page should then draw no more than it must."""
        return self._sparing_seconds > 0

    def note(self, block_seconds: float) -> None:
        weight = 1 - math.exp(-block_seconds / _MEAN_SECONDS)
        self._mean_seconds += weight * (block_seconds - self._mean_seconds)
        self._sparing_seconds -= block_seconds
        self._undrawn_seconds += block_seconds
        if self._mean_seconds > _BEHIND_SECONDS:
            self._sparing_seconds = _SPARING_SECONDS

    def worth_drawing(self, showings: Iterable[Showing]) -> Iterator[Showing]:
        """Of one block's showings, those that are more than a note that has already gone by."""
        rest = min(_CURSOR_REST * (self._mean_seconds - _PROMPT_SECONDS), _LONGEST_REST_SECONDS)
        for state, run in groupby(list(showings), _all_but_the_note):
            *_, showing = run
            if self._undrawn_seconds < rest and state == self._drawn[0]:
                continue
            if (state, showing.note_set) != self._drawn:
                self._drawn, self._undrawn_seconds = (state, showing.note_set), 0.0
            yield showing


def _all_but_the_note(showing: Showing) -> object:
    bar = showing.note_set and showing.note_set.bar
    return bar, showing.screen, showing.status, showing.scene, showing.finished
