"""All that the page can ask of Python. Arguments and results are plain JSON values and bytes."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.browser.piece import describe
from turnleaf.demo import recital
from turnleaf.following.follower import Position
from turnleaf.following.itinerary import Itinerary
from turnleaf.methods import METHODS
from turnleaf.paging.layout import Layout
from turnleaf.paging.stand import Stand, Status
from turnleaf.score import NoteSet, Score, read_score


class Session:
    """`show` is called with a `Showing` (js/python.js) whenever what should be shown changes."""

    def __init__(self, show: Callable[[dict[str, object]], None]) -> None:
        self._show = show
        self._shown: dict[str, object] = {}
        self._last_read: Score | None = None
        self._layout_count = 0
        self._rate = 0

    def read(self, content: bytes) -> dict[str, object]:
        self._last_read = read_score(content)
        return describe(self._last_read)

    def open(self, content: bytes, settings: Mapping[str, Any]) -> None:
        """Put a score on the stand. `content` is the `musicxml` that `read` gave."""
        known = self._last_read
        self._score = known if known and known.musicxml.encode() == content else read_score(content)
        self._layout = Layout((1,), len(self._score.bars))
        self._bar = 1
        self._set_up(settings, page=1)

    def configure(self, settings: Mapping[str, Any]) -> None:
        """Change the settings, keeping the place."""
        page = self._stand.page
        self._set_up(settings, page=page)
        bars = self._layout.bars_on(page)
        self._point(self._stand.go_to_bar(self._bar if self._bar in bars else bars.start))

    def lay_out(self, first_bars: Sequence[int], page: int, layout: int) -> None:
        self._layout_count = layout
        self._layout = Layout(tuple(first_bars), len(self._score.bars))
        self._stand.lay_out(self._layout, page=page)

    def turn_by_hand(self, page: int, layout: int) -> None:
        self._layout_count = layout
        self._stand.turn_by_hand(page)

    def go_to_bar(self, bar: int, layout: int) -> None:
        self._layout_count = layout
        self._point(self._stand.go_to_bar(bar))

    def recital(self, bar: int) -> tuple[int, bytes]:
        """A synthesized performance from this bar: its rate, and its samples as float32."""
        return recital.RATE, recital.recital_audio(self._score, bar).astype(np.float32).tobytes()

    def listen(self, rate: int) -> None:
        """Samples at this rate are about to come."""
        self._rate = round(rate)
        self._shown = {}

    def hear(self, samples: Floats) -> None:
        self._follow(self._follower.hear(samples, self._rate))

    def _set_up(self, settings: Mapping[str, Any], *, page: int) -> None:
        method = METHODS[settings["method"]]
        itinerary = Itinerary(self._score)
        self._follower = method.follower(itinerary)
        self._stand = Stand(itinerary, self._follower, method.turner, self._layout)
        self._stand.lay_out(self._layout, page=page)

    def _follow(self, positions: Iterable[Position]) -> None:
        for showing in map(self._stand.see, positions):
            self._point(showing.note_set, showing.status)

    def _point(self, note_set: NoteSet | None, status: Status = "listening") -> None:
        if note_set:
            self._bar = note_set.bar
        showing: dict[str, object] = {
            "layout": self._layout_count,
            "bar": note_set and note_set.bar,
            "notes": [note.id for note in note_set.notes] if note_set else [],
            "page": self._stand.page,
            "status": status,
        }
        if showing != self._shown:
            self._shown = showing
            self._show(showing)
