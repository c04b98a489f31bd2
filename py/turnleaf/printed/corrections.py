"""What a musician has put right. It is tied to a place on the page, so a better reader keeps it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Place:
    """As in `page`, when the picture was turned so."""

    page: int  # from 1
    x: float
    y: float
    quarter_turns: int = 0

    def turned(self, quarter_turns: int, height: float) -> tuple[float, float]:
        """Its x and y on a page that is now upright after so many turns, and so high."""
        turns = (quarter_turns - self.quarter_turns) % 4
        x, y, height = self.x, self.y, 1 / height if turns % 2 else height
        for _ in range(turns):
            x, y, height = 1 - y / height, x / height, 1 / height
        return x, y


@dataclass(frozen=True)
class Correction:
    """Each kind uses only the fields that name it. `to` ends a run of bars that `at` begins."""

    kind: str  # clef, key, sign, ending, cut, octave or checked
    at: Place
    to: Place | None = None
    clef: str = ""
    sharps: int = 0  # key
    sign: str = ""
    present: bool = True  # sign
    passes: tuple[int, ...] = ()  # ending
    octaves: int = 0


def from_json(stored: Mapping[str, Any]) -> Correction:
    return Correction(
        stored["kind"],
        _place(stored["at"]),
        _place(stored["to"]) if stored.get("to") else None,
        stored.get("clef", ""),
        stored.get("sharps", 0),
        stored.get("sign", ""),
        stored.get("present", True),
        tuple(stored.get("passes", ())),
        stored.get("octaves", 0),
    )


def _place(stored: Mapping[str, Any]) -> Place:
    return Place(stored["page"], stored["x"], stored["y"], stored.get("quarterTurns", 0))
