"""Where an ABC voice's notes are drawn, and how far from there they sound (standard 2.1, 4.6)."""

import re
from dataclasses import dataclass

from music21 import clef

_NAMED = {"treble": "G2", "bass": "F4", "alto": "C3", "tenor": "C4", "baritone": "F3"}
_NAMED |= {"soprano": "C1", "mezzo": "C2", "mezzosoprano": "C2", "G": "G2", "F": "F4", "C": "C3"}
_CLEF = re.compile(
    r"(?:^|\s)(?:clef\s*=\s*([GFC]|(?:mezzo)?soprano|mezzo)|(?:clef\s*=\s*)?"
    r"(treble|bass|alto|tenor|baritone|perc))([1-5]?)(?:([-+^_])(8|15))?(?!\S)"
)
_MIDDLE = re.compile(r"\bm(?:iddle)?\s*=\s*([A-Ga-g])([,']{0,4})")
_STEPS = "CDEFGAB"
_SIGN_STEPS = {"G": 7 * 4 + 4, "F": 7 * 3 + 3, "C": 7 * 4}  # above C0
_PREFERRED = ("G2", "F4", "C3", "C4", "F3", "C1", "C2")  # one for each letter on the middle line


@dataclass
class Register:
    """Clef, `middle=`, `octave=` and `transpose=`, each of which lasts until it is given again."""

    _clef: str = "G2"
    _clef_octaves: int = 0
    _middle_octaves: int = 0
    _has_middle: bool = False
    _octaves: int = 0
    _semitones: int | None = None

    def set(self, value: str) -> clef.Clef | None:
        """Takes a K: or V: field. Gives the clef to draw, if it has one."""
        value = re.sub(r'"[^"]*"', "", value)
        if (octaves := _setting(value, "octave")) is not None:
            self._octaves = octaves
        if (semitones := _setting(value, "t(?:ranspose)?")) is not None:
            self._semitones = semitones
        named, middle = _CLEF.search(value), _MIDDLE.search(value)
        if not named and not middle:
            return None
        eights = self._clef_octaves
        if named:
            self._middle_octaves, self._has_middle = 0, False
            if named[2] == "perc":
                self._clef_octaves = 0
                return clef.PercussionClef()
            sign, line = tuple(_NAMED[named[1] or named[2]])
            self._clef = sign + (named[3] or line)
            eights = int(named[5] or 0) // 7 * (-1 if named[4] in ("-", "_") else 1)
            self._clef_octaves = eights * (named[4] in ("+", "-"))  # ^8 and _8 move no note
        if middle:
            octave = 4 + middle[1].islower() + middle[2].count("'") - middle[2].count(",")
            step = 7 * octave + _STEPS.index(middle[1].upper())
            others = (self._clef[0] + line for line in "12345" if named)
            self._clef = next(c for c in (*others, *_PREFERRED) if (_middle(c) - step) % 7 == 0)
            self._middle_octaves, self._has_middle = (_middle(self._clef) - step) // 7, True
        return clef.clefFromString(self._clef, eights)

    @property
    def drawn_octaves(self) -> int:
        """From a note as it is typed to the note that is drawn."""
        return self._octaves + self._clef_octaves + self._moved_octaves

    @property
    def semitones(self) -> int:
        """From the note that is drawn to its sound. With no `transpose=`, the page is played."""
        return 0 if self._semitones is None else self._semitones - 12 * self._moved_octaves

    @property
    def is_moved_from_its_sound(self) -> bool:
        return bool(self._middle_octaves) and self._semitones is None

    @property
    def _moved_octaves(self) -> int:
        # Older programs assumed `middle=d` in the bass clef, and `middle=c` in the C clefs.
        usual = {"F": -2, "C": -1}.get(self._clef[0], 0)
        is_implied = not self._has_middle and self._semitones == 12 * usual
        return usual if is_implied else self._middle_octaves


def _middle(name: str) -> int:
    return _SIGN_STEPS[name[0]] + 2 * (3 - int(name[1]))


def _setting(value: str, name: str) -> int | None:
    found = re.search(rf"\b{name}\s*=\s*([+-]?\d\d?)\b", value)
    return int(found[1]) if found else None
