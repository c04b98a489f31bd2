"""What a view is told of the lines, and what it answers."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Line:
    """One system, wherever it came from. Distances are in the screen's heights and widths.

    They count from the corner of its screen, or of the whole scroll or endless line.
    """

    first_bar: int
    top: float
    bottom: float
    screen: int = 1
    left: float = 0.0
    right: float = 1.0

    @property
    def height(self) -> float:
        return self.bottom - self.top


@dataclass(frozen=True)
class Insert:
    """Lines from elsewhere, laid over music that is not needed, in at most `room` of the screen."""

    first_line: int
    count: int
    edge: Literal["top", "bottom"]
    room: float
    other_line: int | None = None  # one more, below them

    @property
    def lines(self) -> tuple[int, ...]:
        others = () if self.other_line is None else (self.other_line,)
        return (*range(self.first_line, self.first_line + self.count), *others)


@dataclass(frozen=True)
class Scene:
    next_bar: int | None = None  # where a jump is about to lead
    insert: Insert | None = None
    top_line: int | None = None  # in the scroll
    skip_bar: int | None = None  # where skipping a repeat would lead, if the insert shows that
    beside: int | None = None  # in a spread, the other side's screen; None leaves what is there
