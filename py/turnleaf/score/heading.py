"""The wording of a score's title and composer, whatever format they came from."""

import re
import unicodedata
from dataclasses import dataclass

from turnleaf.score.text import tidy

# What programs write when nobody has filled the field in.
_PLACEHOLDER = re.compile(
    r"(?i)\W*(?:(?:sub)?title|(?:work|movement) title|titel|titre|t[ií]tulo|titolo|untitled"
    r"(?: score| piece| project)?|(?:new |full )?score|(?:flow|track|sequence) ?\d|tempo track"
    r"|conductor(?: track)?|control track|unbenannte partitur|(?:partition )?sans titre|partitura "
    r"(?:sin título|senza titolo|sem título)|untertitel|sous-titre|music21(?: fragment)?|lyricist"
    r"|(?:composer|komponist|compositeur|compositore?)(?: ?/ ?\w+)?)[\W\d]*|(?-i:[a-z])|\W*"
)
_FILE_NAME = re.compile(r"(?i).*\.(?:mxl|(?:music)?xml|msc[zx]|midi?|sib|musx?|capx?|krn|abc|pdf)")
_CATALOGUE = re.compile(
    r"(?i:op(?:us)?|bwv|hwv|buxwv|twv|woo|hob|anh|kv|rv|sz|cd)\b\.? ?\S*(?: \S+)? ?\d|"
    r"(?i:op|bwv|kv)\d|[BDHKLS]\.? ?\d"
)
_LIFE_DATES = re.compile(r"\(\D{0,6}\d{4}[^()]{0,15}\)|\b\d{4} ?[-\u2013\u2014] ?\d{4}\b")
_SAME_WORDS = {"opus": "op", "nr": "no", "kv": "k"}
_MUSIC_FONT = str.maketrans("\ue260\ue261\ue262", "♭♮♯")


@dataclass(frozen=True)
class Heading:
    title: str = ""
    composer: str = ""


def clean(text: str | None) -> str:
    """One line as a person meant it, or nothing if no person wrote it."""
    text = _decoded_rightly(tidy(text)).translate(_MUSIC_FONT)
    text = tidy(re.sub(r"[\ue000-\uf8ff]|\s#$", "", text))
    return "" if _PLACEHOLDER.fullmatch(text) or _FILE_NAME.fullmatch(text) else text


def clean_name(text: str | None) -> str:
    return clean(_LIFE_DATES.sub(" ", tidy(text))).strip(" ,")


def has_life_dates(text: str) -> bool:
    return _LIFE_DATES.search(text) is not None


def is_catalogue_number(text: str) -> bool:
    return _CATALOGUE.match(text) is not None


def full_title(work: str, movement: str, *, catalogue: str = "", number: str = "") -> str:
    """Work and movement together, with nothing said twice.

    >>> full_title("Winterreise", "Rast", catalogue="D.911", number="10")
    'Winterreise, D.911: 10. Rast'
    >>> full_title("Sonata in C", "Sonata in C - Andante")
    'Sonata in C - Andante'
    """
    if says(movement, work):
        work, movement = movement, ""
    elif words(work)[-len(words(movement)) :] == words(movement):
        movement = ""
    for entry in catalogue.split(";"):
        if work and not says(f"{work} {movement}", entry):
            work = f"{work.rstrip('.,')}, {entry.strip()}"
    is_numbered = re.match(r"(?:N[or]\.? ?)?\d|[IVX]+\b", movement)
    if movement and re.fullmatch(r"\d{1,3}|[IVX]{1,6}", number) and not is_numbered:
        movement = f"{number}. {movement}"
    return tidy(f"{work.rstrip('.,:')}: {movement}" if movement else work)


def says(text: str, other: str) -> bool:
    """Does the text have the other's words, one after another?"""
    return f" {' '.join(words(other))} " in f" {' '.join(words(text))} " or not words(other)


def words(text: str) -> list[str]:
    """Without case, accents or punctuation."""
    letters = unicodedata.normalize("NFD", text.casefold())
    found = re.findall(
        r"\d+|[^\W\d_]+", "".join(c for c in letters if not unicodedata.combining(c))
    )
    return [_SAME_WORDS.get(word, word) for word in found]


def _decoded_rightly(text: str) -> str:
    """UTF-8 that was once read as a Western or a Korean code page, and saved so."""
    if re.search(r"[ÃÂÅâ][^\0-\x7f]|[a-z][\uac00-\ud7a3]|[\uac00-\ud7a3][a-z]", text):
        for code_page in ("cp1252", "cp949"):
            try:
                return tidy(text.encode(code_page).decode())
            except (UnicodeError, LookupError):
                continue
    return text
