"""Whether a file is a printed score, and of which kind. Files are known by content."""

import re
import zipfile
from pathlib import Path

from turnleaf.cli.documents.document import Document
from turnleaf.errors import TurnleafError
from turnleaf.score.files import (
    PDF,
    PICTURE,
    ZIP_ERRORS,
    check_unpackable,
    is_notation,
    is_packaging,
)
from turnleaf.score.limits import MAX_PAGES, MAX_PIECES, MAX_PRINTED_BYTES, check_limit, check_size

_START_BYTES = 16_384


def open_document(path: Path) -> Document | None:
    """None if it is no PDF, picture or zip of pictures."""
    if not path.is_file():  # a pipe can be read only once
        return None
    with path.open("rb") as file:
        start = file.read(_START_BYTES)
    document: Document
    # Imported on demand, so that other scores do not wait for these libraries.
    if start.startswith(b"PK"):
        if not (members := _pictures_in(path)):
            return None
        from turnleaf.cli.documents.pictures import Album

        check_size(sum(member.file_size for member in members), MAX_PRINTED_BYTES)
        document = Album(path, members)
    elif re.match(PICTURE, start, re.DOTALL):
        from turnleaf.cli.documents.pictures import Picture

        check_size(path.stat().st_size, MAX_PRINTED_BYTES)
        document = Picture(path)
    elif re.match(PDF, start, re.DOTALL) and not is_notation(path.name, start):
        from turnleaf.cli.documents.pdf import Pdf

        check_size(path.stat().st_size, MAX_PRINTED_BYTES)
        document = Pdf(path)
    else:
        return None
    check_limit(document.page_count, MAX_PAGES, "pages")
    return document


def _pictures_in(path: Path) -> list[zipfile.ZipInfo]:
    """None of them, if they only illustrate a score. The other reader says what is wrong."""
    pictures = []
    try:
        with zipfile.ZipFile(path) as archive:
            if len(archive.infolist()) > MAX_PIECES:
                return []
            for member in archive.infolist():
                if member.is_dir() or is_packaging(member.filename):
                    continue
                check_unpackable(member)
                with archive.open(member) as file:
                    start = file.read(_START_BYTES)
                if re.match(PICTURE, start, re.DOTALL):
                    pictures.append(member)
                elif is_notation(member.filename, start):
                    return []
    except (*ZIP_ERRORS, TurnleafError):
        return []
    return pictures
