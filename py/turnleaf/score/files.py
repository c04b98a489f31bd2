"""What a file is, and what an archive holds. Files are known by content, never by name."""

import io
import re
import zipfile
import zlib
from dataclasses import dataclass
from enum import Enum

from turnleaf.errors import TurnleafError
from turnleaf.score.limits import MAX_PIECES, check_limit, check_size
from turnleaf.score.text import opening


class Format(Enum):
    MUSICXML = "MusicXML"
    ABC = "ABC"
    MIDI = "MIDI"
    KERN = "Humdrum kern"


@dataclass(frozen=True)
class ScoreFile:
    format: Format
    content: bytes
    name: str = ""  # within its archive


NOT_A_SCORE = (
    "This file is not a score: Turnleaf takes PDF, JPEG, PNG, MusicXML, ABC, MIDI and kern."
)
_MUSESCORE = "This is a MuseScore file: open it in MuseScore and choose File, Export, MusicXML."
_FINALE = "This is a Finale file: open it in Finale and choose File, Export, MusicXML."
DAMAGED_ZIP = "This compressed file is damaged: download it again."
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)


def _exported(program: str) -> str:
    return f"This is a {program} file: open it in {program} and export it as MusicXML."


PDF = rb".{0,1024}%PDF-"
PICTURE = rb"\xff\xd8\xff|\x89PNG|GIF8|II\*\0|MM\0\*|BM....\0\0\0\0|RIFF....WEBP"
_BY_FIRST_BYTES = {
    # The page and the command take printed scores for themselves, unless they are packed away.
    PDF: "This PDF cannot be read from inside an archive or a pipe: give it as a file of its own.",
    PICTURE: "This picture cannot be read as it is: give it as a JPEG or a PNG file of its own.",
    rb"....ftyp(?:hei|mif1|avif)": "This kind of photo cannot be opened: save it as a JPEG.",
    rb"\x0fSIBELIUS": "This is a Sibelius file: open it in Sibelius and choose File, Export, "
    "MusicXML.",
    rb"ENIGMA (?:BINARY|TRANSPORTABLE)|Finale\(R\)": _FINALE,
    rb".FICHIER GUITAR|BCF[ZS]": _exported("Guitar Pro"),
    rb"RIFF....WAVE|fLaC|OggS|ID3|\xff[\xf2\xf3\xfb]|....ftyp": "This is a recording, not a "
    "score: add the score as PDF, MusicXML, ABC, MIDI or kern.",
    rb"7z\xbc\xaf|Rar!|\x1f\x8b": "This kind of archive cannot be opened: unpack it first.",
}
_BY_ROOT = {
    "museScore": _MUSESCORE,
    "finale": _FINALE,
    "mei": "This is an MEI file: open it in MuseScore and export it as MusicXML.",
    "html": "This is a web page: download the score itself, not the page that shows it.",
    "svg": "This is an SVG drawing: save it as a PDF.",
    "opus": "This file only lists other MusicXML files: add those instead.",
}
_BY_MEMBER = {
    r"\.mscx$": _MUSESCORE,
    r"^NotationMetadata\.xml$|^score\.dat$": _FINALE,
    r"\.dtn$": _exported("Dorico"),
    r"\.gpif$": _exported("Guitar Pro"),
}
_ZIP = b"PK"
_DEEPEST_ARCHIVE = 2  # an .mxl within a .zip


def score_files(content: bytes) -> list[ScoreFile]:
    """The file itself or, for an archive, the scores in it. There is always at least one."""
    check_size(len(content))
    if not content.startswith(_ZIP):
        return [ScoreFile(_format_of(content), content)]
    try:
        return _Unpacker().unpack(content, _DEEPEST_ARCHIVE)
    except ZIP_ERRORS as error:
        raise TurnleafError(DAMAGED_ZIP) from error


def is_notation(name: str, start: bytes) -> bool:
    """Whether a member of an archive is a score, or a part of some notation program's file."""
    if start.startswith(_ZIP) or any(re.search(pattern, name) for pattern in _BY_MEMBER):
        return True
    try:
        _format_of(start)
    except TurnleafError:
        return False
    return True


def is_packaging(name: str) -> bool:
    """Whether a member of an archive is only there to describe the others."""
    return bool(re.search(r"(?:^|/)(?:META-INF/|__MACOSX/|\._)", name))


def check_unpackable(info: zipfile.ZipInfo) -> None:
    if info.flag_bits & 1:
        raise TurnleafError("This archive has a password: unpack it first.")
    # zipfile puts no bound on what the other methods unpack in one step.
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise TurnleafError("This archive is compressed in an unusual way: unpack it first.")


def _format_of(content: bytes) -> Format:
    if re.match(rb"MThd|RIFF....RMID|.{128}MThd\0\0\0\x06", content, re.DOTALL):
        return Format.MIDI
    text = opening(content)
    if not content.strip():
        raise TurnleafError("This file is empty: export or download it again.")
    root = re.search(r"<(?![?!])(?:[\w.-]+:)?([\w-]+)", re.sub(r"(?s)<!--.*?(?:-->|$)", "", text))
    if root and root[1] in ("score-partwise", "score-timewise"):
        return Format.MUSICXML
    for pattern, refusal in _BY_FIRST_BYTES.items():
        if re.match(pattern, content, re.DOTALL):
            raise TurnleafError(refusal)
    if root and text.startswith("<") and root[1] in _BY_ROOT:
        raise TurnleafError(_BY_ROOT[root[1]])
    if re.match(r"(?s)(?:<\?xml[^>]*>)?.{0,500}<!DOCTYPE score-", text):
        return Format.MUSICXML
    lines = text.replace("\r", "\n")
    if re.search(r"(?m)^(?:\*\*\S+\t+)*\*\*kern\b", lines):
        return Format.KERN
    if re.search(r"(?m)^[ \t]*K:", lines) and re.search(r"(?m)^[ \t]*(?:[XTML]:|%abc)", lines):
        return Format.ABC
    if re.search(r"(?m)^\\(?:version|relative|score)\b", lines):
        raise TurnleafError("This is a LilyPond file: add the MIDI file that LilyPond makes of it.")
    raise TurnleafError(NOT_A_SCORE)


class _Unpacker:
    """Everything that is unpacked, at any depth, counts towards one limit."""

    def __init__(self) -> None:
        self._bytes = self._members = 0

    def unpack(self, content: bytes, depth: int) -> list[ScoreFile]:
        # Counted before zipfile reads the table, which costs it far more for each entry.
        self._members += content.count(b"PK\1\2")
        check_limit(self._members, MAX_PIECES, "files in it")
        archive = zipfile.ZipFile(io.BytesIO(content))
        members = {info.filename: info for info in archive.infolist() if not info.is_dir()}
        for pattern, refusal in _BY_MEMBER.items():
            is_there = any(re.search(pattern, name) for name in members)
            if is_there and not any(name.endswith((".mxl", ".musicxml")) for name in members):
                raise TurnleafError(refusal)
        if listing := members.get("META-INF/container.xml"):
            text = opening(self._read(archive, listing))
            for path in re.findall(r"""full-path\s*=\s*["']([^"']*)""", text)[:1]:
                if path in members:
                    members = {path: members[path]}

        found, refusals = [], []
        for name, info in sorted(members.items()):
            if is_packaging(name):
                continue
            inner = self._read(archive, info)
            try:
                if inner.startswith(_ZIP) and depth > 1:
                    files = self.unpack(inner, depth - 1)
                    found += [ScoreFile(file.format, file.content, name) for file in files]
                else:
                    found.append(ScoreFile(_format_of(inner), inner, name))
            except TurnleafError as error:
                check_size(self._bytes)
                refusals.append(error)
        if not found:
            raise refusals[0] if len(refusals) == 1 else TurnleafError(NOT_A_SCORE)
        return found

    def _read(self, archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> bytes:
        check_unpackable(info)
        self._bytes += info.file_size
        check_size(self._bytes)
        with archive.open(info) as member:
            return member.read(info.file_size)
