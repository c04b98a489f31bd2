"""What a file's pieces are called, found without reading their music.

A stored score that still has the title which Turnleaf first gave it may be given a better one,
and any other title is the musician's own. So the first rules are kept here, and must not change.
"""

import re
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from turnleaf.score.abc.tunes import first_field, tune_heading
from turnleaf.score.files import Format
from turnleaf.score.heading import Heading, clean
from turnleaf.score.kern.references import kern_heading, reference
from turnleaf.score.limits import MAX_CONVERTED_NOTES
from turnleaf.score.midi.file import read_midi_file
from turnleaf.score.musicxml import xml_tree
from turnleaf.score.musicxml.credits import read_heading
from turnleaf.score.pieces import Piece
from turnleaf.score.remarks import Remarks
from turnleaf.score.text import tidy, to_utf8

_TITLE_POINTS = 16


@dataclass(frozen=True)
class Retitling:
    now: Heading
    at_first: Heading
    listed: str  # its name among the file's pieces, or nothing if it is the only one


def retitle(piece: Piece, *, is_alone: bool) -> Retitling:
    return Retitling(*_headings(piece), "" if is_alone else piece.name)


def _headings(piece: Piece) -> tuple[Heading, Heading]:
    if piece.format is Format.MIDI:
        name = read_midi_file(piece.content, most_notes=MAX_CONVERTED_NOTES).name
        return Heading(clean(name)), Heading(name)
    content = to_utf8(piece.content, Remarks())
    if piece.format is Format.MUSICXML:
        root = xml_tree.parse(_before_the_music(content), Remarks(), lambda done: None)
        return read_heading(root), _first_heading(root)
    text = content.decode()
    if piece.format is Format.ABC:
        return tune_heading(text), Heading(first_field(text, "T"), first_field(text, "C"))
    return kern_heading(text), Heading(reference(text, r"OTL[^:\r\n]*"), reference(text, "COM"))


def _before_the_music(content: bytes) -> bytes:
    end = content.find(b"</part-list>")
    root = re.search(rb"<(score-(?:part|time)wise)\b", content[: max(end, 0)])
    return content[:end] + b"</part-list></%s>" % root[1] if root else content


def _first_heading(root: Element) -> Heading:
    def field(credit_type: str, *paths: str) -> str:
        credit = f"credit[credit-type='{credit_type}']/credit-words"
        return next(filter(None, (tidy(root.findtext(path)) for path in (*paths, credit))), "")

    def size(words: Element) -> float:
        return float(found[0]) if (found := re.match(r"\d+", words.get("font-size", ""))) else 0.0

    largest = max(root.findall("credit/credit-words"), key=size, default=None)
    top = tidy(largest.text) if largest is not None and size(largest) >= _TITLE_POINTS else ""
    return Heading(
        field("title", "work/work-title", "movement-title") or top,
        field("composer", "identification/creator[@type='composer']"),
    )
