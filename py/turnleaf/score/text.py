"""Bytes -> text, for every format that is text."""

import codecs
import re

from turnleaf.errors import TurnleafError
from turnleaf.score.limits import check_size
from turnleaf.score.remarks import Remarks

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# With no mark, the wide encodings show in the zeros around the first ASCII characters.
_ZEROS = (
    (rb"(?:\0\0\0[^\0]){2}", "utf-32-be"),
    (rb"(?:[^\0]\0\0\0){2}", "utf-32-le"),
    (rb"(?:\0[^\0]){2}", "utf-16-be"),
    (rb"(?:[^\0]\0){2}", "utf-16-le"),
)
_EBCDIC = b"\x4c\x6f\xa7\x94"  # "<?xm"
_DECLARED = re.compile(r"""(?:<\?xml[^>]*encoding\s*=\s*["']|abc-charset\s+)([\w.:-]+)""")
_ALIASES = {"windows-31j": "cp932", "x-mac-roman": "mac-roman", "x-sjis": "cp932"}
_CONTROLS = re.compile("[\0-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_LONGEST_HEADING = 300
_CHUNK = 1_000_000


def to_utf8(content: bytes, remarks: Remarks) -> bytes:
    """The bytes are believed before the declaration, which editors leave as it was."""
    evident = _evident_encoding(content)
    declared = evident or _declared_encoding(content)
    # Other text is hardly ever valid UTF-8 by chance, unless it is all ASCII, as ISO-2022 is.
    is_narrow = evident in ("", "utf-8-sig") and not declared.startswith("iso2022")
    if is_narrow and _recode(content, "utf-8", keep=False) is not None:
        return content.removeprefix(codecs.BOM_UTF8)
    if declared and (recoded := _recode(content, declared)) is not None:
        return recoded
    remarks.add("The file's text is not in the encoding that it should be, so words may be wrong.")
    return _recode(content, evident or "cp1252", errors="replace") or b""


def opening(content: bytes) -> str:
    """Enough of the text to tell its format by, whatever the encoding."""
    fallback = "cp037" if content.startswith(_EBCDIC) else "latin-1"
    return content[:65536].decode(_evident_encoding(content) or fallback, "ignore").lstrip()


def tidy(text: str | None) -> str:
    """One line of plain text, safe to print on a terminal."""
    words = _CONTROLS.sub(" ", (text or "")[: 10 * _LONGEST_HEADING]).split()
    return " ".join(words)[:_LONGEST_HEADING]


def _evident_encoding(content: bytes) -> str:
    marked = (name for mark, name in _MARKS if content.startswith(mark))
    wide = (name for zeros, name in _ZEROS if re.match(zeros, content))
    return next(marked, "") or next(wide, "")


def _declared_encoding(content: bytes) -> str:
    declared = _DECLARED.search(opening(content[:1024]))
    if not declared:
        return ""
    name = _ALIASES.get(declared[1].lower(), declared[1])
    try:
        name = codecs.lookup(name).name
        is_ascii = b"<a\\n+b-/>".decode(name, "ignore") == "<a\\n+b-/>"
    except (LookupError, UnicodeError):
        if content.isascii():
            return ""
        raise TurnleafError(
            f"This file's text encoding, {name[:30]}, is unknown: save it as UTF-8."
        ) from None
    # UTF-16 may be declared in a file that plainly is not.
    return name if is_ascii or content.startswith(_EBCDIC) else ""


def _recode(
    content: bytes, encoding: str, *, errors: str = "strict", keep: bool = True
) -> bytes | None:
    """A chunk at a time, since Python's text can take four times the room. None if it is wrong."""
    decoder, chunks, size = codecs.getincrementaldecoder(encoding)(errors), [], 0
    try:
        for start in range(0, len(content), _CHUNK):
            text = decoder.decode(content[start : start + _CHUNK], start + _CHUNK >= len(content))
            if keep:
                chunks.append(text.encode(errors="replace"))
                check_size(size := size + len(chunks[-1]))
    except UnicodeError:
        return None
    return b"".join(chunks)
