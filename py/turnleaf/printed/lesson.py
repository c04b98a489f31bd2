"""What was heard while one page showed, as a musician played and turned by hand.

A lesson is stored with the library, so it keeps what was heard and draws no conclusions.
`taught` makes bars of it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

TAIL_SECONDS = 4.0  # a hand turns before the last notes, so this much is kept after a turn


class Heard(NamedTuple):
    seconds: float  # since the passage showed
    pitch: int
    strength: float  # 1 for a certain note, and less for one that may be an overtone or a noise


@dataclass(frozen=True)
class Passage:
    """From one turn to the next. A page has several if it is come back to."""

    order: int  # among all the passages of its teaching, whatever their pages, from 0
    seconds: float  # until it was turned from, or the teaching ended
    notes: tuple[Heard, ...]  # in order, with the tail


@dataclass(frozen=True)
class Lesson:
    teaching: int  # when it began, in milliseconds since 1970: pages taught together share this
    passages: tuple[Passage, ...]  # in order


def to_json(lesson: Lesson) -> dict[str, object]:
    """The dataclasses' own field names. A note is [milliseconds, pitch, strength in hundredths]."""
    passages = [
        {
            "order": passage.order,
            "seconds": round(passage.seconds, 3),
            "notes": [
                [round(1000 * seconds), pitch, round(100 * strength)]
                for seconds, pitch, strength in passage.notes
            ],
        }
        for passage in lesson.passages
    ]
    return {"teaching": lesson.teaching, "passages": passages}


def from_json(stored: Mapping[str, Any]) -> Lesson:
    passages = (
        Passage(
            passage["order"],
            passage["seconds"],
            tuple(Heard(ms / 1000, pitch, share / 100) for ms, pitch, share in passage["notes"]),
        )
        for passage in stored["passages"]
    )
    return Lesson(stored["teaching"], tuple(passages))
