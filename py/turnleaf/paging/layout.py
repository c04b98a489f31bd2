"""Which bars are on which page. Pages count from 1."""

from bisect import bisect_right
from dataclasses import dataclass


@dataclass(frozen=True)
class Layout:
    first_bars: tuple[int, ...]  # of each page, ascending, starting with 1
    bar_count: int

    @staticmethod
    def even(bar_count: int, bars_per_page: int) -> "Layout":
        return Layout(tuple(range(1, bar_count + 1, bars_per_page)), bar_count)

    def page_of(self, bar: int) -> int:
        return bisect_right(self.first_bars, bar)

    def bars_on(self, page: int) -> range:
        return range(self.first_bars[page - 1], (*self.first_bars, self.bar_count + 1)[page])
