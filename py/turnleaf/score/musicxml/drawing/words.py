"""The words of a direction: music-font letters become signs, and long remarks are wrapped."""

import re
import textwrap
from xml.etree.ElementTree import Element

from turnleaf.score.musicxml.drawing.lyrics import with_room
from turnleaf.score.musicxml.xml_tree import add_text

_SEGNO, _CODA = "\U0001d10b", "\U0001d10c"
_BEATS = {"\U0001d15d": "whole", "\U0001d15e": "half", "♩": "quarter", "♪": "eighth"}
_BEATS["\U0001d161"] = "16th"
_MUSIC_FONT = re.compile(
    r"opus|maestro|petrucci|sonata|engraver|helsinki|inkpen|reprise|jazz|broadway|metronome", re.I
)
_LETTER_FONT = re.compile(r"script|chords|title|rehearsal|jazz ?text|copyist text", re.I)
# The keys that those fonts have in common. Their dynamics are on their own letters.
_KEYS = dict(zip("whqex", _BEATS, strict=True)) | {"#": "♯", "b": "♭", "n": "♮"}
_KEYS |= {"%": _SEGNO, "$": _SEGNO, "Þ": _CODA, "ﬁ": _CODA, "Ø": _CODA}
_KEYS |= {"P": "mp", "F": "mf", "π": "pp", "ƒ": "ff", "S": "sf", "Z": "fz"}
_ONLY_KEYS = re.compile(rf"(?:ca?\.|[{re.escape(''.join(_KEYS))}fpmrsz\d\s=.()\[\]-])+")
_SMUFL = {0xE047: _SEGNO, 0xE048: _CODA, 0xE049: _CODA, 0xE1E7: ".", 0xECB7: "."}
_SMUFL |= {0xE045: "D.S.", 0xE046: "D.C.", 0xE04A: _SEGNO, 0xE04B: _SEGNO}
_SMUFL |= {0xF000 + ord(key): _KEYS[key] for key in "%$ÞØ"}  # as Windows stores a symbol font
_SMUFL |= dict(zip(range(0xE260, 0xE263), "♭♮♯", strict=True))
_SMUFL |= dict(zip(range(0xE520, 0xE526), "pmfrsz", strict=True))
_SMUFL |= dict(enumerate(["ppp", "pp", "mp", "mf", "pf", "ff", "fff"], 0xE52A))
for _whole in (0xE1D2, 0xECA2):
    _SMUFL |= {_whole + step: beat for step, beat in zip((0, 1, 3, 5, 7), _BEATS, strict=True)}
_PRIVATE = re.compile("[\ue000-\uf8ff]")
_METRONOME = re.compile(
    rf"(\(?) ?([{''.join(_BEATS)}]) ?(\.?) ?= ?((?:ca?\.? ?)?\d[\d. –-]{{0,12}}?) ?\)? ?$"  # noqa: RUF001
)
_DYNAMIC = re.compile(r"p{1,4}|f{1,4}|m[pf]|s?f[pz]?|sff?z|rfz?")
_DASHES = re.compile(r"(?: ?[-_.] ){4,}[-_.]?")
_LINE_LETTERS = 44  # about half of a line


def mend_words(direction: Element) -> None:
    kinds = [kind for kind in direction.findall("direction-type") if len(kind)]
    is_tempo = direction.find("sound[@tempo]") is not None
    for kind in kinds:
        kind[:] = [new for old in kind for new in _mended(old)]
    words = direction.findall("direction-type/words")
    text = "".join(element.text or "" for element in words)
    if direction.find("*/metronome") is None and (mark := _METRONOME.search(text[-40:])):
        _shorten(words, len(mark[0]))
        kinds[-1].append(_metronome(mark))
    elif words and not any(map(_says_something, text)) and (is_tempo or len(text.strip()) != 1):
        _shorten(words, len(text))  # a peg to hang a tempo on, or dashes that someone drew out
    elif words and is_tempo:
        words[-1].text = f"{(words[-1].text or '').rstrip()} "  # or it may touch a beam beside it
    for kind in kinds:
        kind[:] = [child for child in kind if child.tag != "words" or (child.text or "").strip()]


def _mended(element: Element) -> list[Element]:
    if element.tag != "metronome" and element.get("print-object") == "no":
        return []
    for other in element.findall("other-dynamics"):
        other.text = _plain(other.text or "", "").strip()
    if element.tag != "words":
        return [element]
    font = element.attrib.pop("font-family", "")
    given = element.text or ""
    text = _plain(given, font)
    is_in_signs = _is_music_font(font) or _PRIVATE.search(given)
    if is_in_signs and _DYNAMIC.fullmatch(text.strip()):
        dynamics = Element("dynamics")
        add_text(dynamics, "other-dynamics", text.strip())
        return [dynamics]
    pieces = []
    for piece in filter(None, re.split(f"([{_SEGNO}{_CODA}])", text)):
        if piece in (_SEGNO, _CODA):
            pieces.append(Element("segno" if piece == _SEGNO else "coda"))
        else:
            pieces.append(Element("words", element.attrib))
            pieces[-1].text = "\n".join(map(_wrapped, piece.split("\n")))
    return pieces


def _plain(text: str, font: str) -> str:
    if _is_music_font(font) and _ONLY_KEYS.fullmatch(text[:100]):
        text = "".join(_KEYS.get(key, key) for key in text)
    if not text.isascii():
        text = _PRIVATE.sub("", text.translate(_SMUFL))  # the rest would be drawn as empty boxes
    return _DASHES.sub(" - - -", re.sub(r"[^\S\n]+", " ", text))


def _is_music_font(font: str) -> bool:
    return bool(font and _MUSIC_FONT.search(font) and not _LETTER_FONT.search(font))


def _wrapped(line: str) -> str:
    if len(line) > 1.25 * _LINE_LETTERS:
        return textwrap.fill(line[:2000], _LINE_LETTERS)
    return line if "=" in line else with_room(line)


def _says_something(letter: str) -> bool:
    return letter.isalnum() or not letter.isascii() or letter in "*+#?!<>/%&"


def _shorten(words: list[Element], letters: int) -> None:
    for element in reversed(words):
        text = element.text or ""
        element.text = text[: max(len(text) - letters, 0)]
        letters = max(letters - len(text), 0)


def _metronome(mark: re.Match[str]) -> Element:
    metronome = Element("metronome", parentheses="yes" if mark[1] else "no")
    add_text(metronome, "beat-unit", _BEATS[mark[2]])
    metronome.extend([Element("beat-unit-dot")] * bool(mark[3]))
    add_text(metronome, "per-minute", mark[4])
    return metronome
