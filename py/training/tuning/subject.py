"""What is tuned: a filter, its frozen dataclass of parameters, and how it hears a take."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import Field, dataclass
from pathlib import Path
from typing import Any, ClassVar, Generic, Protocol, TypeVar

from turnleaf.following.follower import Position
from turnleaf.following.itinerary import Itinerary


class Dataclass(Protocol):
    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]


Numbers = TypeVar("Numbers", bound=Dataclass)
Frame = TypeVar("Frame")
_Heard_contra = TypeVar("_Heard_contra", contravariant=True)


class Filter(Protocol[_Heard_contra]):
    def step(self, frame: _Heard_contra, /) -> Position: ...

    def start_at(self, step: int) -> None: ...

    def show(self, bars: range, *, by_hand: bool) -> None: ...


@dataclass(frozen=True)
class Subject(Generic[Numbers, Frame]):
    """Every positive float of `parameters` is searched, but for those that are `fixed`.

    One whose name ends in `chance`, `share` or `confidence` is kept below 1.
    """

    parameters: Numbers
    hear: Callable[[Path], Sequence[Frame]]  # sound or MIDI -> a frame for each hop; it is cached
    make_filter: Callable[[Itinerary, Numbers], Filter[Frame]]
    fixed: Collection[str]
    removals: Mapping[str, Mapping[str, float]]  # by mechanism, the values that switch it off
