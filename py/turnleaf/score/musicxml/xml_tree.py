"""MusicXML text <-> a partwise tree. Nothing that a file names is ever fetched."""

import codecs
import re
from collections.abc import Callable
from html.entities import name2codepoint
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from turnleaf.errors import TurnleafError
from turnleaf.score.files import NOT_A_SCORE
from turnleaf.score.limits import MAX_BARS, MAX_DEPTH, MAX_ELEMENTS, MAX_STAVES, check_limit
from turnleaf.score.remarks import Remarks

_CHUNK = 1_000_000
_CONTROLS = bytes(code for code in range(32) if code not in b"\t\r\n")
_STRAY_AMPERSAND = re.compile(rb"&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);)(?:(\w+);)?")
_TOO_DEEP = f"This file nests over {MAX_DEPTH} deep, as no score does: export it again."
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"})


def parse(content: bytes, remarks: Remarks, progress: Callable[[float], None]) -> Element:
    """The <score-partwise> element of text in UTF-8."""
    if b"<!ENTITY" in content:
        raise TurnleafError(
            "This file defines XML entities, which scores do not need: export it again."
        )
    _check_limits(content)
    content = content.removeprefix(codecs.BOM_UTF8).lstrip()
    try:
        root = _build(content, progress)
    except ElementTree.ParseError:
        try:
            root = _build(_mend_characters(content), progress)
        except ElementTree.ParseError as error:
            raise TurnleafError(
                f"This score is damaged at line {error.position[0]}: export or download it again."
            ) from error
        remarks.add("The file's text has characters that XML forbids, which were mended.")
    if root.tag.startswith("{"):
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
    if root.tag == "score-timewise":
        return _to_partwise(root)
    if root.tag != "score-partwise":
        raise TurnleafError(NOT_A_SCORE)
    return root


def serialise(root: Element) -> str:
    """Without indentation or foreign namespaces, and three times as fast as ElementTree."""
    pieces: list[str] = []
    add = pieces.append

    def write(element: Element, depth: int) -> None:
        tag = start = element.tag
        if depth > MAX_DEPTH:
            raise TurnleafError(_TOO_DEEP)
        if tag[0] == "{":
            return
        for name, value in element.items():
            if name[0] != "{":
                start += f' {name}="{value if value.isalnum() else value.translate(_ESCAPES)}"'
        if len(element):
            add(f"<{start}>")
            for child in element:
                write(child, depth + 1)
            add(f"</{tag}>")
        elif text := element.text:
            add(f"<{start}>{text if text.isalnum() else text.translate(_ESCAPES)}</{tag}>")
        else:
            add(f"<{start}/>")

    write(root, 1)
    return "".join(pieces)


def add_text(parent: Element, tag: str, text: object) -> None:
    SubElement(parent, tag).text = f"{text:.10g}" if isinstance(text, float) else str(text)


def _check_limits(content: bytes) -> None:
    """From the bytes alone, so that refusing a file takes little time or memory."""
    check_limit(content.count(b"<") - content.count(b"</"), MAX_ELEMENTS, "XML elements")
    check_limit(content.count(b'="') + content.count(b"='"), MAX_ELEMENTS, "XML attributes")
    start, is_timewise = 0, b"<score-timewise" in content[:65536]
    for count in range(MAX_STAVES + 2):
        check_limit(count, MAX_STAVES, "staves")
        end = -1 if is_timewise else content.find(b"</part>", start)
        check_limit(content.count(b"</measure>", start, end), MAX_BARS, "bars")
        if not (start := end + 1):
            break
    codes, depth = np.frombuffer(content, dtype=np.uint8), 0
    for start in range(0, len(codes), _CHUNK):
        chunk = codes[start : start + _CHUNK + 1]
        opens, slashes = chunk[:-1] == ord("<"), chunk == ord("/")
        closes = (opens & slashes[1:]) | (slashes[:-1] & (chunk[1:] == ord(">")))
        opens &= chunk[1:] >= ord("A")
        depths = depth + np.cumsum(np.where(opens[opens | closes], 1, -1))
        if len(depths):
            depth = max(int(depths[-1]), 0)
            if depths.max() > 2 * MAX_DEPTH:  # comments can upset this count; `serialise` is exact
                raise TurnleafError(_TOO_DEEP)


def _build(content: bytes, progress: Callable[[float], None]) -> Element:
    parser = ElementTree.XMLParser(encoding="utf-8")
    for start in range(0, len(content), _CHUNK):
        progress(start / len(content))
        parser.feed(content[start : start + _CHUNK])
    root: Element = parser.close()
    return root


def _mend_characters(content: bytes) -> bytes:
    """Control characters, bare ampersands and HTML's entities, which some programs write."""

    def mend(match: re.Match[bytes]) -> bytes:
        code = name2codepoint.get((match[1] or b"").decode())
        return b"&#%d;" % code if code else b"&amp;" + match[0][1:]

    # Replaced, not removed: that could join up markup which the checks have not seen.
    spaced = content.translate(bytes.maketrans(_CONTROLS, b" " * len(_CONTROLS)))
    return _STRAY_AMPERSAND.sub(mend, spaced, count=10_000)


def _to_partwise(timewise: Element) -> Element:
    root = Element("score-partwise", timewise.attrib)
    root.extend([child for child in timewise if child.tag != "measure"])
    measures = timewise.findall("measure")
    check_limit(len(measures), MAX_BARS, "bars")
    parts: dict[str, Element] = {}
    for index, measure in enumerate(measures):
        for music in measure.findall("part"):
            part_id = music.get("id", "")
            if part_id not in parts:
                check_limit(len(parts) + 1, MAX_STAVES, "staves")
                parts[part_id] = SubElement(root, "part", id=part_id)
            part = parts[part_id]
            while len(part) <= index:  # a part that a bar leaves out rests through it
                SubElement(part, "measure", measures[len(part)].attrib)
            part[index].extend(music)
    return root
