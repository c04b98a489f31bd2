"""Which bars are on which screen, and how early screens are turned. Screens count from 1."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field

from turnleaf.score import Score


@dataclass(frozen=True)
class Lead:
    """How long before a screen's end it is turned. At the latest, that is on its last note."""

    seconds: float = 1.0  # within the last bar: about as far ahead as a player reads
    bars: float = 0.0
    pins: Mapping[int, int] = field(
        default_factory=dict
    )  # a screen's last bar -> the bar to turn in


LAST_NOTE = Lead(seconds=0.0)


@dataclass(frozen=True)
class Layout:
    first_bars: tuple[int, ...]  # of each screen, ascending, starting with 1
    bar_count: int
    lead: Lead | None = field(default_factory=Lead)  # None waits for the next screen's first note

    @staticmethod
    def even(score: Score, bars_per_screen: int) -> "Layout":
        """So many written bars to a screen."""
        whole = [bar.number for bar in score.bars if not bar.start]
        return Layout(tuple(whole[::bars_per_screen]), len(score.bars))

    def screen_of(self, bar: int) -> int:
        return bisect_right(self.first_bars, bar)

    def bars_on(self, screen: int) -> range:
        return range(self.first_bars[screen - 1], (*self.first_bars, self.bar_count + 1)[screen])
