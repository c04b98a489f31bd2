"""Keys and chords as numbers -> Roman numerals and chord symbols, spelled by music21."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from music21 import key as keys
from music21 import roman
from music21.exceptions21 import Music21Exception
from music21.pitch import Pitch

from turnleaf.harmony.chords import QUALITIES, Chord, Key

# For each semitone above the tonic, in major and in minor.
_DEGREES = (
    ("I", "bII", "II", "bIII", "III", "IV", "#IV", "V", "bVI", "VI", "bVII", "VII"),
    ("I", "bII", "II", "III", "#III", "IV", "#IV", "V", "VI", "#VI", "VII", "#VII"),
)
# The chords that an applied chord may lead to.
_GOALS = (
    {2: "ii", 4: "iii", 5: "IV", 7: "V", 9: "vi"},
    {3: "III", 5: "iv", 7: "V", 8: "VI", 10: "VII"},
)
_DIATONIC_MAJORS = ((0, 5, 7), (3, 5, 7, 8, 10))
_FIGURES = {3: ("", "6", "64"), 4: ("7", "65", "43", "42")}
_MARKS = {"diminished": "o", "diminished 7": "o", "half-diminished 7": "ø", "augmented": "+"}
_SIXTHS = {"Italian": ("It", 6), "German": ("Ger", 6), "French": ("Fr", 2)}  # and the usual root


@dataclass(frozen=True)
class Spelled:
    """Notes are places on the line of fifths, from the tonic."""

    numeral: str
    root: int  # of the chord symbol: an augmented sixth is named as the seventh that it sounds like
    bass: int


def note_name(fifths: int) -> str:
    alter, letter = divmod(fifths + 1, 7)
    return "FCGDAEB"[letter] + "#" * alter + "b" * -alter


def tonic_fifths(key: Key, sharps: int) -> int:
    """Of a key's spellings, the nearest to the key signature that has at most seven signs."""
    signature = (7 * key.tonic - 3 * key.is_minor) % 12
    usable = [count for count in (signature - 12, signature) if abs(count) <= 7]
    return min(usable, key=lambda count: (abs(count - sharps), abs(count))) + 3 * key.is_minor


@cache
def spell(chord: Chord, is_minor: bool) -> Spelled:
    """`chord` is in C. Of the ways to write it, the first that music21 reads as that chord."""
    tones = [(chord.root + tone) % 12 for tone in QUALITIES[chord.quality].tones]
    wanted = chord.root, set(tones), tones[chord.inversion]
    readings = []
    for figure in _candidates(chord, is_minor):
        if (read := read_numeral(figure, _key(is_minor))) is not None:
            found = read.root().pitchClass, set(read.pitchClasses), read.bass().pitchClass
            readings.append(((found == wanted, found[0] == wanted[0]), figure, read))
            if found == wanted:
                break
    _, figure, read = max(readings, key=lambda reading: reading[0])
    notes = [_fifths(pitch) for pitch in read.pitches]
    root = min(notes) if chord.quality in _SIXTHS else _fifths(read.root())
    return Spelled(figure, root, _fifths(read.bass()))


def read_numeral(figure: str, key: keys.Key) -> roman.RomanNumeral | None:
    """With the sixth and seventh degrees of minor keys as RomanText has them."""
    usual = roman.Minor67Default.CAUTIONARY
    try:
        return roman.RomanNumeral(figure, key, sixthMinor=usual, seventhMinor=usual)
    except (Music21Exception, ValueError, IndexError):
        return None


@cache
def _key(is_minor: bool) -> keys.Key:
    return keys.Key("c" if is_minor else "C")


def _fifths(note: Pitch) -> int:
    return "FCGDAEB".index(note.step) - 1 + 7 * round(note.alter)


def _candidates(chord: Chord, is_minor: bool) -> Iterator[str]:
    root, quality, goals = chord.root, chord.quality, _GOALS[is_minor]
    tones, mark = QUALITIES[quality].tones, _MARKS.get(quality, "")
    figures = _FIGURES[len(tones)][chord.inversion]
    if quality in _SIXTHS:
        name, usual = _SIXTHS[quality]
        goal = _DEGREES[is_minor][(root - usual) % 12]
        yield f"{name}{figures or '53'}" + f"/{goal}" * (root != usual)
        yield from _candidates(Chord(root, "diminished"), is_minor)
        return
    is_dominant = quality == "dominant 7" or (
        quality == "major" and root not in _DIATONIC_MAJORS[is_minor]
    )
    if is_dominant and (goal := goals.get((root + 5) % 12, "")):
        yield f"V{figures}/{goal}"
    if (
        mark in ("o", "ø")
        and (is_minor, root) != (True, 2)
        and (goal := goals.get((root + 1) % 12, ""))
    ):
        yield f"vii{mark}{figures}/{goal}"
    degree = _DEGREES[is_minor][root]
    if tones[1] == 3:
        lower = {8: "bvi", 9: "vi", 10: "bvii", 11: "vii"} if is_minor else {}
        degree = lower.get(root, degree.lower())
    spellings = [degree, {"#IV": "bV", "#VII": "bI", "#III": "bIV"}.get(degree, degree)]
    for name in spellings:
        for seventh in ("", "M", "d") if len(tones) == 4 else ("",):
            yield f"{name}{mark}{seventh}{figures}"
        for sign in ("b", "#", "##") if len(tones) == 4 else ():
            yield f"{name}{mark}{figures}[{sign}7]"
