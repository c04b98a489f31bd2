"""A <harmony> -> the notes that its chord symbol names. A damaged one is passed over."""

import re
from xml.etree.ElementTree import Element

from turnleaf.score.notes import ChordSymbol

_STEPS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
_SCALE = (0, 2, 4, 5, 7, 9, 10)  # what MusicXML reckons an added degree from: a dominant's
_KINDS = {
    "major": "1 3 5",
    "minor": "1 b3 5",
    "augmented": "1 3 #5",
    "diminished": "1 b3 b5",
    "dominant": "1 3 5 7",
    "dominant-seventh": "1 3 5 7",
    "major-seventh": "1 3 5 #7",
    "minor-seventh": "1 b3 5 7",
    "diminished-seventh": "1 b3 b5 b7",
    "augmented-seventh": "1 3 #5 7",
    "half-diminished": "1 b3 b5 7",
    "half-diminished-seventh": "1 b3 b5 7",
    "major-minor": "1 b3 5 #7",
    "major-sixth": "1 3 5 6",
    "minor-sixth": "1 b3 5 6",
    "dominant-ninth": "1 3 5 7 9",
    "major-ninth": "1 3 5 #7 9",
    "minor-ninth": "1 b3 5 7 9",
    "dominant-11th": "1 5 7 9 11",
    "major-11th": "1 3 5 #7 9 11",
    "minor-11th": "1 b3 5 7 9 11",
    "dominant-13th": "1 3 5 7 9 13",
    "major-13th": "1 3 5 #7 9 13",
    "minor-13th": "1 b3 5 7 9 13",
    "suspended-second": "1 2 5",
    "suspended-fourth": "1 4 5",
    "suspended-fourth-seventh": "1 4 5 7",
    "power": "1 5",
    "pedal": "1",
}
_ALTERS = {"b": -1, "#": 1}


def read_harmony(harmony: Element, offset: float, semitones: int) -> ChordSymbol | None:
    """`semitones` is the part's transposition. An analyst's numeral is nothing to play."""
    kind = harmony.findtext("kind", "").strip()
    if harmony.get("type") == "alternate":
        return None
    if kind == "none":
        return None if harmony.find("function") is not None else ChordSymbol(offset, ())
    if (root := _pitch_class(harmony, "root")) is None:
        return None
    names = _KINDS.get(kind, "1 3 5").split()
    alters = {int(name.lstrip("b#")): _ALTERS.get(name[0], 0) for name in names}
    for degree in harmony.findall("degree"):
        number, alter = (_whole(degree, f"degree-{tag}") for tag in ("value", "alter"))
        change = degree.findtext("degree-type", "").strip()
        if change == "subtract":
            alters.pop(number, None)
        elif number > 0:
            alters[number] = alter + alters.get(number, 0) * (change == "alter")
    tones = [root + _SCALE[(number - 1) % 7] + alter for number, alter in alters.items()]
    if (bass := _pitch_class(harmony, "bass")) is not None:
        tones.insert(0, bass)
    return ChordSymbol(offset, tuple(dict.fromkeys((tone + semitones) % 12 for tone in tones)))


def _pitch_class(harmony: Element, name: str) -> int | None:
    step = _STEPS.get(harmony.findtext(f"{name}/{name}-step", "").strip().upper())
    return None if step is None else step + _whole(harmony, f"{name}/{name}-alter")


def _whole(element: Element, path: str) -> int:
    match = re.fullmatch(r"([-+]?\d{1,2})(\.\d*)?", element.findtext(path, "").strip(), re.ASCII)
    return int(match[1]) if match else 0
