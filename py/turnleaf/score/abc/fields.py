"""The values of ABC's fields and decorations (standard 2.1) -> music21's objects."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from music21 import articulations, dynamics, expressions, harmony, key, meter, repeat, tempo
from music21.base import Music21Object
from music21.exceptions21 import Music21Exception

from turnleaf.score.abc.tunes import plain_text

_FIFTHS = "FCGDAEB"
_MODES = {"maj": 0, "ion": 0, "mix": -1, "dor": -2, "m": -3, "min": -3, "aeo": -3, "phr": -4}
_MODES |= {"loc": -5, "lyd": 1}
ALTERS = {"^^": 2.0, "^": 1.0, "=": 0.0, "_": -1.0, "__": -2.0, "^/": 0.5, "_/": -0.5}

SHORTHAND = {".": "staccato", "~": "roll", "H": "fermata", "L": "accent", "M": "lowermordent"}
SHORTHAND |= {"O": "coda", "P": "uppermordent", "S": "segno", "T": "trill"}
SHORTHAND |= {"u": "upbow", "v": "downbow"}
ON_NOTES: dict[str, Callable[[], Music21Object]] = {
    **dict.fromkeys(("trill", "trill("), expressions.Trill),
    **dict.fromkeys(("roll", "turn", "turnx"), expressions.Turn),
    **dict.fromkeys(("invertedturn", "invertedturnx"), expressions.InvertedTurn),
    **dict.fromkeys(("lowermordent", "mordent"), expressions.Mordent),
    **dict.fromkeys(("uppermordent", "pralltriller"), expressions.InvertedMordent),
    **dict.fromkeys(("fermata", "invertedfermata"), expressions.Fermata),
    **dict.fromkeys(("accent", "emphasis", ">"), articulations.Accent),
    "arpeggio": expressions.ArpeggioMark,
    "staccato": articulations.Staccato,
    "wedge": articulations.Staccatissimo,
    "tenuto": articulations.Tenuto,
    "upbow": articulations.UpBow,
    "downbow": articulations.DownBow,
    "breath": articulations.BreathMark,
}
_JUMPS = {"D.C.": "D.C.", "dacapo": "D.C.", "D.S.": "D.S.", "fine": "Fine", "dacoda": "To Coda"}
_JUMPS |= {f"D.{x}.al{end.lower()}": f"D.{x}. al {end}" for x in "CS" for end in ("Fine", "Coda")}
_CHORD = re.compile(r"[A-G][#b]?(?:m|min|maj|M|dim|aug|sus|\+)?\d{0,2}(?:/[A-G][#b]?)?")


@dataclass(frozen=True)
class Key:
    sharps: int
    alters: dict[str, float]  # by letter


def read_key(value: str) -> Key | None:
    """None if the field only changes the clef or the like."""
    found = re.match(r"(H[Pp]|none)|([A-G])([#b♯♭]?)\s*([A-Za-z]*)(?![=\w])", value)
    if not found:
        return None
    sharps = 0 if found[1] == "none" else 2
    if found[2]:
        sharps = _FIFTHS.index(found[2]) - 1 + _MODES.get(found[4][:3].lower(), 0)
        sharps += {"": 0, "#": 7, "♯": 7}.get(found[3], -7)
    sharps *= not re.search(r"\bexp\b", value)
    alters = {letter: float((sharps + 6 - rank) // 7) for rank, letter in enumerate(_FIFTHS)}
    for word in value[found.end(3) if found[2] else found.end() :].split():
        if re.fullmatch(r"(?:[\^_=]+[A-Ga-g])+", word):
            for sign, letter in re.findall(r"([\^_=]+)(\w)", word):
                alters[letter.upper()] = ALTERS.get(sign, 0.0)
    return Key(sharps, alters)


def key_signature(read: Key) -> key.KeySignature:
    """Anything unusual in it is drawn on the notes."""
    return key.KeySignature(read.sharps if abs(read.sharps) <= 7 else 0)


def read_metre(value: str) -> meter.TimeSignature | None:
    if value.startswith("C"):
        return meter.TimeSignature("cut" if value.startswith("C|") else "common")
    found = re.match(r"\(?(\d\d?(?:\+\d\d?){0,9})\)?\s*/\s*(1|2|4|8|16|32|64)\b", value)
    beats = sum(map(int, found[1].split("+"))) if found else 0
    return meter.TimeSignature(f"{beats}/{found[2]}") if found and 0 < beats <= 64 else None


def read_tempo(value: str, unit: Fraction) -> list[Music21Object]:
    """`unit` is in quarter notes, and is the beat of a mark that gives none."""
    marks: list[Music21Object] = [words(text) for text in re.findall(r'"([^"]+)"', value)[:1]]
    beats, _, speed = re.sub(r'"[^"]*"', "", value).rpartition("=")
    fractions = re.findall(r"(\d\d?)/([1-9]\d?)", beats)
    beat = sum(4 * int(above) / int(below) for above, below in fractions) or float(unit)
    if (number := re.match(r"\s*(\d{1,3})", speed)) and int(number[1]):
        is_shape = beat in (0.5, 0.75, 1, 1.5, 2, 3)
        count = int(number[1]) if is_shape else max(round(int(number[1]) * beat), 1)
        marks.append(tempo.MetronomeMark(number=count, referent=beat if is_shape else 1.0))
    return marks


def above_staff(decoration: str) -> Music21Object | None:
    if decoration in _JUMPS:
        return words(_JUMPS[decoration])
    if decoration in ("segno", "coda"):
        return repeat.Segno() if decoration == "segno" else repeat.Coda()
    if re.fullmatch(r"p{1,4}|f{1,4}|m[pf]|sfz", decoration):
        return dynamics.Dynamic(decoration)
    return None


def quoted(text: str) -> Music21Object:
    """A chord symbol or, failing that, words."""
    if _CHORD.fullmatch(text):
        try:
            return harmony.ChordSymbol(re.sub(r"([A-G])b", r"\1-", text))
        except (Music21Exception, ValueError):
            pass
    return words(text.lstrip("^_<>@"))


def words(text: str) -> Music21Object:
    expression = expressions.TextExpression(plain_text(text))
    expression.placement = "above"
    return expression
