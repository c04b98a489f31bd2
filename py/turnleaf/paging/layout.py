"""Which bars are on which page. Pages count from 1."""

from bisect import bisect_right
from dataclasses import dataclass

from turnleaf.score import Score


@dataclass(frozen=True)
class Layout:
    first_bars: tuple[int, ...]  # of each page, ascending, starting with 1
    bar_count: int

    @staticmethod
    def even(score: Score, bars_per_page: int) -> "Layout":
        """So many written bars to a page."""
        whole = [bar.number for bar in score.bars if not bar.start]
        return Layout(tuple(whole[::bars_per_page]), len(score.bars))

    def page_of(self, bar: int) -> int:
        return bisect_right(self.first_bars, bar)

    def bars_on(self, page: int) -> range:
        return range(self.first_bars[page - 1], (*self.first_bars, self.bar_count + 1)[page])
