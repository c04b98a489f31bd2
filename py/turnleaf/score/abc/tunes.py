"""An ABC file -> its tunes. This needs no music21, so a long tune book is listed at once."""

import html
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice

from turnleaf.score.heading import Heading, clean, clean_name, full_title, is_catalogue_number
from turnleaf.score.limits import MAX_PIECES, check_limit
from turnleaf.score.text import tidy

_INHERITED = re.compile(r"^(?:[CLMUI]:|%%(?:propagate-accidentals|score|staves)).*\n", re.MULTILINE)
_MOST_INHERITED = 20
_MOVEMENT = re.compile(
    r"^(?:\d+|[IVX]+)[.)] |(?i:\b(?:movement|mvt|satz)\b|^(?:no\.? ?\d|allegr|andant|adagio|largo"
    r"|presto|vivace))"
)
_ACCENTS = dict(
    zip(
        "`'^~\"cuvH=.",
        "\u0300\u0301\u0302\u0303\u0308\u0327\u0306\u030c\u030b\u0304\u0307",
        strict=True,
    )
)
_LETTERS = {"ss": "ß", "AE": "Æ", "ae": "æ", "OE": "Œ", "oe": "œ", "AA": "Å", "aa": "å"}
_LETTERS |= {"/O": "Ø", "/o": "ø", "%": "%", "&": "&", "\\": "\\"}
_ESCAPE = re.compile(
    r"""\\(?:u([\da-fA-F]{4})|(ss|AE|ae|OE|oe|AA|aa|/[Oo]|[%&\\])|([`'^~"cuvH=.])(\w))"""
)


def split_tunes(text: str) -> list[tuple[str, str]]:
    """Each tune's title and text. The text begins with what the file's own header sets."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    header, *tunes = re.split(r"(?m)^[ \t]*(?=X:)", text, maxsplit=MAX_PIECES + 1)
    check_limit(len(tunes), MAX_PIECES, "tunes")
    tunes = [tune for tune in tunes if re.search(r"(?m)^[ \t]*K:", tune)]
    if not tunes:
        return [(_title(text), text)]
    inherited = "".join(
        line[:200] + "\n" * (len(line) > 200)
        for line in _INHERITED.findall(header)[:_MOST_INHERITED]
    )
    return [(_title(tune), inherited + tune) for tune in tunes]


def plain_text(text: str) -> str:
    """Without ABC's escapes for accents."""

    def unescape(match: re.Match[str]) -> str:
        code, letters, accent, letter = match.groups()
        return chr(int(code, 16)) if code else _LETTERS.get(letters) or letter + _ACCENTS[accent]

    return tidy(unicodedata.normalize("NFC", html.unescape(_ESCAPE.sub(unescape, text[:1000]))))


def without_comment(line: str) -> str:
    return re.split(r"(?<!\\)%", line, maxsplit=1)[0].strip()


def tune_heading(tune: str) -> Heading:
    """A second title is mostly another name for the tune, and is kept only if it is a movement."""
    title = clean(first_field(tune, "T"))
    header = re.split(r"(?m)^[ \t]*K:", tune, maxsplit=1)[0]
    for second in islice(_fields(header, "T"), 1, 2):
        if is_catalogue_number(second):
            title = full_title(title, "", catalogue=second)
        elif _MOVEMENT.search(second):
            title = full_title(title, second)
    return Heading(title, clean_name(first_field(tune, "C")))


def first_field(tune: str, name: str) -> str:
    return next(filter(None, _fields(tune, name)), "")


def _fields(tune: str, name: str) -> Iterator[str]:
    for found in re.finditer(rf"(?m)^[ \t]*{name}:(.*)", tune):
        yield plain_text(without_comment(found[1]))


def _title(tune: str) -> str:
    return next(_fields(tune, "T"), "")
