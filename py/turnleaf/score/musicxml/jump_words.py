"""What a direction says of jumps: in words, in signs, or in a music font's letters."""

import re
import unicodedata
from dataclasses import replace
from xml.etree.ElementTree import Element

from turnleaf.score.musicxml.part_reader import times_only
from turnleaf.score.route import LAST_TIME, Jump, Mark

_LONGEST_WORDS = 200
_SEGNO, _CODA = "\U0001d10b", "\U0001d10c"
_VARIED = " v "  # the label of a sign's second shape
_GLYPHS = {"segno": _SEGNO, "coda": _CODA, "dalSegno": " d.s. ", "daCapo": " d.c. "}
_GLYPHS |= dict.fromkeys(("segnoSerpent1", "segnoSerpent2"), _SEGNO + _VARIED)
_GLYPHS["codaSquare"] = _CODA + _VARIED
_SMUFL = ("dalSegno", "daCapo", "segno", "coda", "codaSquare", "segnoSerpent1", "segnoSerpent2")
_CODES = {code: _GLYPHS[name] for code, name in enumerate(_SMUFL, 0xE045)}
_CODES |= {0x1D109: _GLYPHS["dalSegno"], 0x1D10A: _GLYPHS["daCapo"]}
# Sibelius's text fonts, and those laid out like Sonata on Windows and on a Mac.
_KEYS = {"$": _SEGNO, "Ø": _CODA, "%": _SEGNO, "Þ": _CODA, "ﬁ": _CODA}
_CODES |= {0xF000 + ord(key): sign for key, sign in _KEYS.items() if ord(key) < 256}
_KEY = re.compile(r"(?<![^\W\dØÞﬁ])[$Ø%Þﬁ](?![^\W\dØÞﬁ])")
_MUSIC_FONT = re.compile(
    r"opus|maestro|petrucci|sonata|engraver|helsinki|inkpen|reprise|jazz|broadway|norfolk|pori",
    re.IGNORECASE,
)

_DANCE = r"m[ei]nuet\w*|gavott\w*|bourr?ee|passepied|rigaudon|tambourin|polonaise|air"
_PIECE = re.compile(
    rf"({_DANCE}|m|men|min|scherz\w*|rond\w+|aria|march\w*|allegr\w+|presto|m[ai]\w+ore)( [i1])?"
)
_TRIO = re.compile(
    r"(trio|alternativo|musette)\b(?! sonata).{0,40}|(minore|maggiore|mineur|majeur)"
    rf"|({_DANCE}) (ii|2|2d[ao]?|2nd|second\w*)\b.{{0,30}}|(2\w*|second\w*) ({_DANCE})"
)
_JUMP = re.compile(
    r"\b(?:(?P<capo>dc|d c(?= al )|da ?capo"
    r"|vo[mn] (?:anfang|vorne?)|from the (?:beginning|top)|[ad]u debut)"
    r"|(?P<twice>ds ?s|d ?ds)|ds|d s(?= al )|dal+ ?s(?:egno)?"
    r"|vom zeichen|from the sign|[ad]u signe)\b"
)
_ABOUT = re.compile(  # what comes before a jump that is only spoken of
    r"\b(on|upon|after|before|at|for|in|during|until|till|no|without|not|except|bei|beim|nach|vor|im"
    r"|ohne|au|apres|avant|pour|sans|dans|al|nel|sul|dopo|per|senza|en|tras|despues|sin|na|bij)"
    r"( (the|dem|der|le|la|il|el|del|de|het|1st|2nd|first|second|last))* $"
)
_NOT_A_JUMP = re.compile(r"\b(tacet|tace|only|omit|nur|seulement|soltanto|solamente|time)\b")
_LABEL = r"(?: (\d|i{1,3}|v)\b)?"
_NUMERALS = {"i": "1", "ii": "2", "iii": "3"}
_ORDINALS = {
    r"first|prima|erste\w?|premiere|primera": 1,
    r"second[ae]?|zweite\w?|deuxieme|segunda": 2,
    r"third|terza|dritte\w?|troisieme|tercera": 3,
    r"last|final|ultima|letzte\w?|derniere": LAST_TIME,
}
_TIME = re.compile(
    r"\b(?:(?:on|the|la|l|beim|das) )*"
    rf"(\d(?=\D)|{'|'.join(_ORDINALS)})(?: ?(?:st|nd|rd|th|da|a|e|eme|de))? ?"
    r"(?:x|time|mal|volta|fois|vez|keer)\b(?: (?:only|through|a?round))*"
)
_TO = r"(?:to|al|alla|a|ad|ao|da|zu[mr]?|vers|naar|para|take|till?|until|sin|sino|fino|bis|jusqu)"
_GOAL = re.compile(rf"\b{_TO}(?: \w{{1,4}}){{0,2}}? (?:fine?|ende?|coda)\b")
_TO_CODA = re.compile(
    r"(?:(?:go|jump|skip|then|straight|e|poi|dann|weiter|aller|ir|salto|coda) )*"
    rf"{_TO} (?:(?:the|la|a) )?coda\b"
)
_FINE = re.compile(r"(il )?(fine?|ende?|fim|slut|koniec|конец)")
_WITH_REPEATS = re.compile(
    r"(?<!not )(?<!n t )\b(con|with|w|mit|avec|take|play)( (all|the|le|la|les))? "
    r"(rep|rip|ritorn|wiederh|wdh)"
)
_TAIL = re.compile(r"(al|alla|con|with|e poi)\b")
_SOUNDS = {"jump": "dacapo", "to_coda": "tocoda", "coda": "coda", "segno": "segno", "fine": "fine"}


def plain_words(direction: Element) -> str:
    """In lower case, with no accents or punctuation, and with each sign as its name."""
    text = " ".join(filter(None, map(_text, direction.iter())))[:_LONGEST_WORDS]
    if not text:
        return ""
    if not text.isascii():
        text = text.translate(_CODES)
        for sign, name in ((_SEGNO, "segno"), (_CODA, "coda")):
            text = re.sub(rf"{sign}\s*{sign}", f" {name} 2 ", text).replace(sign, f" {name} ")
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    text = re.sub(r"\bd\.\s*([cs])\b", r"d\1", text.lower())  # unlike the chord D/C
    text = " ".join(re.findall(r"[^\W_]+", text))
    if "coda" in text or "segno" in text:
        text = re.sub(r"\b(?:double|doppi[ao]) (coda|segno)\b", r"\1 2", text)
        text = re.sub(r"\b(coda|segno)( \1)+\b", r"\1", text)
    return text


def read_marks(direction: Element, words: str) -> dict[str, Mark]:
    """By their fields in `Signs`. What a file gives for playback is believed before its words."""
    if not words:
        return _sounded(direction, words)
    time = _TIME.search(words)
    words = " ".join(_TIME.sub(" ", words).split()) if time else words
    marks = _sounded(direction, words) or _said(direction, words)
    if time:
        named = (n for names, n in _ORDINALS.items() if re.fullmatch(names, time[1]))
        said_time = next(named, None) or int(time[1])
        marks = {field: replace(mark, said_time=said_time) for field, mark in marks.items()}
    return marks


def heads_trio(words: str) -> bool:
    return _TRIO.fullmatch(words) is not None and not _JUMP.search(words)


def is_tail(words: str) -> bool:
    """Might these be the rest of a jump's words, such as "al Coda" on a line of its own?"""
    return _TAIL.match(words) is not None


def _text(element: Element) -> str:
    if element.tag in ("segno", "coda"):
        return _GLYPHS.get(element.get("smufl", ""), _GLYPHS[element.tag])
    if element.tag not in ("words", "rehearsal", "symbol"):
        return ""
    text = (element.text or "")[:_LONGEST_WORDS]
    if element.tag == "symbol":
        return _GLYPHS.get(text.strip(), "")
    if "<sym>" in text:  # MuseScore's own markup, let through by its exporter
        text = re.sub(r"<sym>(\w+)</sym>", lambda name: _GLYPHS.get(name[1], ""), text)
    if _KEY.search(text):
        font = element.get("font-family")
        # With no font named, a per cent sign is more likely to mean "the same again".
        if _MUSIC_FONT.search(font) if font else "%" not in text:
            text = _KEY.sub(lambda key: _KEYS[key[0]], text)
    return text


def _sounded(direction: Element, words: str) -> dict[str, Mark]:
    marks: dict[str, Mark] = {}
    for sound in direction.iter("sound"):
        times = times_only(sound)
        for field, attribute in _SOUNDS.items():
            if (name := sound.get(attribute, "no")) != "no":
                label = _label("segno" if field == "segno" else "coda", words)
                marks[field] = Mark(name, label, times)
        to_segno = sound.get("dalsegno", "no") != "no"
        if to_segno or "jump" in marks:
            name = sound.get("dalsegno") or "yes"
            jump = _jump(words, _JUMP.search(words))
            marks["jump"] = replace(
                jump, name=name, times=times, to_segno=to_segno, is_doubtful=False
            )
    for field in ("segno", "coda") if direction.tag == "barline" else ():
        if name := direction.get(field, ""):
            marks[field] = Mark(name)
    return marks


def _said(direction: Element, words: str) -> dict[str, Mark]:
    if found := _JUMP.search(words):
        before, after = words[: found.start()], words[found.end() :]
        if about := _ABOUT.search(before):
            # "To Coda on D.S." is a To Coda.
            rest = f"{before[: about.start()]}{after}".replace(" only", "").strip()
            marks = _said(direction, rest)
            return {field: mark for field, mark in marks.items() if field in ("to_coda", "fine")}
        is_limited = _NOT_A_JUMP.search(before) or _NOT_A_JUMP.match(after.strip())
        return {} if is_limited else {"jump": _jump(words, found)}
    if _TO_CODA.match(words):
        return {"to_coda": Mark(label=_label("coda", words))}
    if _FINE.fullmatch(words):
        return {"fine": Mark()}
    return {
        field: Mark(label=_label(field, words))
        for field in ("segno", "coda")
        if field in words and _is_sign(field, direction, words)
    }


def _is_sign(name: str, direction: Element, words: str) -> bool:
    """Either it stands alone, or it is drawn as a sign and comes before or after some heading."""
    if re.fullmatch(rf"({name}{_LABEL} ?)+", words):
        return True
    texts = (_text(element).translate(_CODES).strip() for element in direction.iter())
    return any(text.startswith(_GLYPHS[name]) for text in texts)


def _jump(words: str, found: re.Match[str] | None) -> Jump:
    before, after = (words[: found.start()], words[found.end() :]) if found else ("", words)
    piece = _PIECE.fullmatch(before.strip())
    label = re.match(rf"(?: segno)?{_LABEL}", after)
    is_plain = not after[label.end() if label else 0 :] or bool(piece or _GOAL.search(after))
    # An aside may speak of the coda too, but the first goal that is named is the jump's own.
    goal = _GOAL.search(after) or re.search(r"\b(coda|fine)\b", after)
    return Jump(
        label="2" if found and found["twice"] else _numeral(label),
        to_segno=not (found and found["capo"]) or re.match(r" dal+ ?s", after) is not None,
        until=("coda" if goal[0].endswith("coda") else "fine") if goal else None,
        coda_label=_label("coda", after),
        with_repeats=_WITH_REPEATS.search(words) is not None,
        piece=piece[1] if piece else "",
        is_doubtful=not (is_plain and (piece or before in ("", "then ", "poi ", "e poi "))),
    )


def _label(sign: str, words: str) -> str:
    return next(filter(None, map(_numeral, re.finditer(rf"\b{sign}{_LABEL}", words))), "")


def _numeral(found: re.Match[str] | None) -> str:
    return _NUMERALS.get(found[1], found[1]) if found and found[1] else ""
