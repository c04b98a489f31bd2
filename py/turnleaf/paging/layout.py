"""Which bars are on which page, and how early pages are turned. Pages count from 1."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field

from turnleaf.score import Score


@dataclass(frozen=True)
class Lead:
    """How long before a page's end it is turned. At the latest, that is on its last note."""

    seconds: float = 1.0  # within the last bar: about as far ahead as a player reads
    bars: float = 0.0
    pins: Mapping[int, int] = field(default_factory=dict)  # a page's last bar -> the bar to turn in


LAST_NOTE = Lead(seconds=0.0)


@dataclass(frozen=True)
class Layout:
    first_bars: tuple[int, ...]  # of each page, ascending, starting with 1
    bar_count: int
    lead: Lead | None = field(default_factory=Lead)  # None waits for the next page's first note

    @staticmethod
    def even(score: Score, bars_per_page: int) -> "Layout":
        """So many written bars to a page."""
        whole = [bar.number for bar in score.bars if not bar.start]
        return Layout(tuple(whole[::bars_per_page]), len(score.bars))

    def page_of(self, bar: int) -> int:
        return bisect_right(self.first_bars, bar)

    def bars_on(self, page: int) -> range:
        return range(self.first_bars[page - 1], (*self.first_bars, self.bar_count + 1)[page])
