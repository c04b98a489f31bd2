"""What steers a player. In this folder a bar is known by its index, from 0."""

from dataclasses import dataclass, field
from typing import Literal

LAST_TIME = -1


@dataclass(frozen=True)
class Mark:
    """A segno, coda, To Coda or Fine."""

    name: str = ""  # the file's own, which pairs it with a jump for playback
    label: str = ""  # what is printed to tell it from others, as in "Coda 2"
    times: tuple[int, ...] = ()  # it holds only on these times through its bar
    said_time: int | None = None  # from words such as "2nd time", which may mean "on the D.S."


@dataclass(frozen=True)
class Jump(Mark):
    """A D.C. or D.S. Its name and label are those of its segno."""

    to_segno: bool = False
    until: Literal["fine", "coda"] | None = None
    coda_label: str = ""
    with_repeats: bool = False
    piece: str = ""  # what it says to play again, as in "Menuetto D.C."
    is_doubtful: bool = False  # its words may only speak of a jump that is elsewhere


@dataclass
class Signs:
    """The signs in one bar, gathered from every part."""

    repeat_start: bool = False
    repeat_end: bool = False
    times: int | None = None
    after_jump: bool = False  # the repeat is taken even after a D.C. or D.S.
    endings: set[int] = field(default_factory=set)  # the passes on which the bar is played
    segno: Mark | None = None
    coda: Mark | None = None
    to_coda: Mark | None = None
    fine: Mark | None = None
    jump: Jump | None = None
    words: set[str] = field(default_factory=set)  # over its start, in lower case
    starts_movement: bool = False
    starts_trio: bool = False  # or whatever else stands between a dance and its da capo
    changes_key: bool = False
    changes_metre: bool = False
    closes_section: bool = False  # with a double barline or a repeat sign
    may_end: bool = False  # with a final barline, or a fermata over its barline
