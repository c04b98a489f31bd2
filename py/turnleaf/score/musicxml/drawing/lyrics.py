"""Gives each verse a row of its own, and each syllable the room that it needs."""

import math
import unicodedata
from collections.abc import Sequence

from turnleaf.score.musicxml.timing import TimedBar

# Verovio knows the widths of ASCII, and takes any other character to be as wide as an "o".
_ASSUMED_EMS = 0.5
_SPACER = "\u2060"  # so this, which is drawn as nothing, makes room
_MOST_VERSES = 50
_BROAD = frozenset("æœжмфшщыюφψωÆŒЖМФШЩЫЮЉЊљњΜΦΨΩ—…")


def mend_lyrics(bars: Sequence[TimedBar]) -> None:
    """`bars` are one part's. Verovio puts every verse that has a name for a number in row 1."""
    rows: dict[str, int] = {}
    for note in (event for bar in bars for event in bar.events if "lyric" in event.inside):
        taken: set[int] = set()
        for lyric in note.element.findall("lyric")[:_MOST_VERSES]:
            name = lyric.get("number", "1").strip()
            is_number = name.isdecimal() and len(name) < 3
            row = max(int(name), 1) if is_number else rows.setdefault(name, len(rows) + 1)
            taken.add(row := max(taken) + 1 if row in taken else row)
            lyric.set("number", str(row))
            for text in lyric.findall("text"):
                text.text = with_room(text.text or "")


def with_room(text: str) -> str:
    if text.isascii():
        return text
    shortfall = sum(_ems(letter) - _ASSUMED_EMS for letter in text if not letter.isascii())
    return text + _SPACER * math.ceil(shortfall / _ASSUMED_EMS - 0.2)


def _ems(letter: str) -> float:
    """Roughly, in Times."""
    if letter == _SPACER or unicodedata.combining(letter):
        return 0.0
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    if letter in _BROAD:
        return 0.75 if letter.islower() else 1.0
    return 0.72 if letter.isupper() else _ASSUMED_EMS
