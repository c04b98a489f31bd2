"""A file's bytes -> a partwise MusicXML tree. Files are known by content, never by name."""

import io
import zipfile
import zlib
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from turnleaf.errors import TurnleafError

MAX_BYTES = 50_000_000
MAX_DEPTH = 50  # MusicXML itself nests about ten deep

_EXPORT = "export it as MusicXML from your notation program"
_SCAN = "convert it to MusicXML with a music scanning program such as Audiveris"
_OTHER_FILES = {
    b"%PDF": f"This is a PDF, which holds pictures of notes: {_SCAN}.",
    b"\x89PNG": f"This is a picture: {_SCAN}.",
    b"\xff\xd8\xff": f"This is a photo: {_SCAN}.",
    b"MThd": "This is a MIDI file: open it in a notation program and export it as MusicXML.",
}
_NOT_A_SCORE = f"This file is not a MusicXML score: {_EXPORT}."
_TOO_LARGE = f"This score is over {MAX_BYTES // 1_000_000} MB: export one movement at a time."


def open_document(content: bytes) -> Element:
    """The <score-partwise> element of a plain or zipped MusicXML file."""
    if len(content) > MAX_BYTES:
        raise TurnleafError(_TOO_LARGE)
    for magic, refusal in _OTHER_FILES.items():
        if content.startswith(magic):
            raise TurnleafError(refusal)
    root = _unzip(content) if content.startswith(b"PK") else _parse(content)
    if root.tag == "score-timewise":
        return _to_partwise(root)
    if root.tag != "score-partwise":
        raise TurnleafError(_NOT_A_SCORE)
    return root


def _parse(content: bytes) -> Element:
    if any("<!ENTITY".encode(codec) in content for codec in ("ascii", "utf-16-le", "utf-16-be")):
        raise TurnleafError(f"This file defines XML entities, which scores do not need: {_EXPORT}.")
    try:
        root = ElementTree.fromstring(content.lstrip(b" \t\r\n"))
    except ElementTree.ParseError as error:
        if b"<score-" not in content[:4096].replace(b"\0", b""):
            raise TurnleafError(_NOT_A_SCORE) from error
        line = error.position[0]
        raise TurnleafError(f"This score is damaged at line {line}: export it again.") from error
    except (LookupError, ValueError) as error:
        raise TurnleafError("This file's text encoding is unknown: save it as UTF-8.") from error
    level = [root]
    for _ in range(MAX_DEPTH):
        level = [child for element in level for child in element]
    if level:
        raise TurnleafError(_NOT_A_SCORE)
    return root


def _unzip(content: bytes) -> Element:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return _parse(_read_member(archive, _score_member(archive)))
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise TurnleafError("This compressed file is damaged: download it again.") from error


def _score_member(archive: zipfile.ZipFile) -> str:
    names = archive.namelist()
    if "META-INF/container.xml" in names:
        container = _parse(_read_member(archive, "META-INF/container.xml"))
        for rootfile in container.iterfind(".//{*}rootfile"):
            if (name := rootfile.get("full-path", "")) in names:
                return name
    for name in names:
        is_metadata = "META-INF/" in name or name.startswith("__MACOSX/")
        if name.lower().endswith((".xml", ".musicxml")) and not is_metadata:
            return name
    raise TurnleafError(_NOT_A_SCORE)


def _read_member(archive: zipfile.ZipFile, name: str) -> bytes:
    with archive.open(name) as member:
        content = member.read(MAX_BYTES + 1)
    if len(content) > MAX_BYTES:
        raise TurnleafError(_TOO_LARGE)
    return content


def _to_partwise(timewise: Element) -> Element:
    root = Element("score-partwise", timewise.attrib)
    root.extend(child for child in timewise if child.tag != "measure")
    parts: dict[str, Element] = {}
    for measure in timewise.iterfind("measure"):
        for music in measure.iterfind("part"):
            part_id = music.get("id", "")
            if part_id not in parts:
                parts[part_id] = ElementTree.SubElement(root, "part", id=part_id)
            ElementTree.SubElement(parts[part_id], "measure", measure.attrib).extend(music)
    return root
