"""Playing, and turns made by hand -> a lesson for each page that was played from."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from turnleaf.following.tempo.strikes import Strikes
from turnleaf.hearing.note_network import STRUCK_FRAMES
from turnleaf.hearing.spectrum import HOP_SECONDS
from turnleaf.pitch import LOWEST_KEY
from turnleaf.printed.lesson import TAIL_SECONDS, Heard, Lesson, Passage

_LEAST_KEPT = 0.25  # a note's strength: fainter ones would double a lesson's size
_CLEAR = 0.7  # ... and that of one which shows that somebody is playing
# A page that shows for less time, or fewer clear notes, was leafed past or turned to by mistake.
_LEAST_SECONDS, _LEAST_NOTES = 2.0, 4


class Teaching:
    def __init__(self, began_ms: int, page: int) -> None:
        self._began_ms = began_ms
        self._frame = 0
        self._turns = [(0.0, page)]
        self._notes: list[Heard] = []
        self._rising: dict[int, list[float]] = {}  # by key, a new note's amount in each frame
        self.clear_notes = 0

    @property
    def seconds(self) -> float:
        return self._frame * HOP_SECONDS

    def hear(self, frames: Iterable[Strikes]) -> None:
        for strikes in frames:
            self._frame += 1
            news = dict(zip(strikes.keys.tolist(), strikes.amounts.tolist(), strict=True))
            for key in self._rising.keys() | {key for key in news if news[key] > 0}:
                amounts = self._rising.setdefault(key, [])
                amounts.append(news.get(key, 0.0))
                if len(amounts) == STRUCK_FRAMES:
                    self._note(key, self._rising.pop(key))

    def turn(self, page: int) -> None:
        self._turns.append((self.seconds, page))

    def lessons(self, *, with_last: bool = True) -> dict[int, Lesson]:
        """By page. The one that still shows may not have been played out, and can be left out.

        A repeat may go back into the middle of a page before the first, which teaches it nothing.
        """
        notes, spans = sorted(self._notes), self._spans()
        if spans and not with_last and spans[-1][1] == self.seconds > self._turns[-1][0]:
            spans.pop()
        passages: dict[int, list[Passage]] = defaultdict(list)
        for order, (start, end, page) in enumerate(spans):
            during = notes[bisect_left(notes, (start,)) : bisect_left(notes, (end + TAIL_SECONDS,))]
            heard = tuple(Heard(at - start, pitch, strength) for at, pitch, strength in during)
            if page >= spans[0][2]:
                passages[page].append(Passage(order, end - start, heard))
        return {page: Lesson(self._began_ms, tuple(some)) for page, some in passages.items()}

    def _note(self, key: int, amounts: list[float]) -> None:
        strength = min(sum(amounts), 1.0)
        if strength >= _LEAST_KEPT:
            # A key often stirs a frame before its pitch is clear.
            first = next(i for i, amount in enumerate(amounts) if amount >= max(amounts) / 2)
            seconds = (self._frame - len(amounts) + first) * HOP_SECONDS
            self._notes.append(Heard(seconds, key + LOWEST_KEY, strength))
            self.clear_notes += strength >= _CLEAR

    def _spans(self) -> list[tuple[float, float, int]]:
        """From when to when each page was played from. Leafing counts with where it led."""
        clear = sorted(note.seconds for note in self._notes if note.strength >= _CLEAR)
        spans: list[tuple[float, float, int]] = []
        for (start, page), (end, _) in pairwise([*self._turns, (self.seconds, 0)]):
            notes = bisect_left(clear, end) - bisect_left(clear, start)
            if end - start < _LEAST_SECONDS or notes < _LEAST_NOTES:
                continue
            if spans:
                start = spans.pop()[0] if spans[-1][2] == page else spans[-1][1]
            spans.append((start, end, page))
        return spans
