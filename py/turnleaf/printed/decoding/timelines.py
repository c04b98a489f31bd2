"""What is in force along a line, and how a musician's correction is laid over it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

Value = TypeVar("Value")


@dataclass
class Timeline(Generic[Value]):
    first: Value
    is_shown: bool = True  # the line opens by saying so
    is_doubtful: bool = False
    changes: list[tuple[float, Value]] = field(default_factory=list)  # in order

    def value_at(self, at: float) -> Value:
        for start, value in reversed(self.changes):
            if start <= at:
                return value
        return self.first

    @property
    def last(self) -> Value:
        return self.changes[-1][1] if self.changes else self.first

    def change(self, at: float, value: Value) -> None:
        if value != self.last:
            self.changes.append((at, value))


def overrule(timelines: Sequence[Timeline[Value]], at: float | None, value: Value) -> None:
    """From a place on the first of these lines, or its opening, until a change is printed.

    A sign that is misread at one opening is likely to be misread alike at the next. But a change
    that was missed within a line says nothing against the openings that follow.
    """
    own = timelines[0]
    misread = own.first
    own.is_doubtful = False
    if at is None:
        own.first, later = value, own.changes
        own.changes = []
    else:
        later = [change for change in own.changes if change[0] > at]
        own.changes = [change for change in own.changes if change[0] < at]
        misread = own.last
        own.change(at, value)
    for change in later:
        own.change(*change)
    for timeline in () if later else timelines[1:]:
        if timeline.is_shown and (at is not None or timeline.first != misread):
            return
        timeline.first, timeline.is_doubtful = value, False
        if timeline.changes:
            return
