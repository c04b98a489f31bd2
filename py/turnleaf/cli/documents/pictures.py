"""A picture, or a zip of them, decoded by Pillow."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import numpy as np
from PIL import ExifTags, Image

from turnleaf.cli.documents.document import Document
from turnleaf.errors import TurnleafError
from turnleaf.printed.pixels import Bytes
from turnleaf.printed.staves import PAGE_PIXELS
from turnleaf.score.files import DAMAGED_ZIP, ZIP_ERRORS
from turnleaf.score.limits import MAX_PAGES, check_pixels

_FORMATS = ("JPEG", "PNG", "TIFF", "WEBP", "GIF", "BMP")
_DAMAGED = "This picture is damaged: copy or export it again."
_MOST_ENLARGEMENT = 4.0
_UPRIGHT = {  # by EXIF's orientation
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}

Image.MAX_IMAGE_PIXELS = None  # check_pixels has a higher limit, and a clearer sentence


class Picture(Document):
    """A scanner's TIFF may have many pages."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with path.open("rb") as file, _opened(file) as picture:
            self.page_count = 1
            while picture.format == "TIFF" and self.page_count <= MAX_PAGES:
                try:
                    picture.seek(self.page_count)
                except EOFError:
                    break
                self.page_count += 1

    def grey(self, page: int) -> Bytes:
        # Given a path, Pillow maps a plain TIFF into memory, and garbles one that is on its side.
        with self._path.open("rb") as file, _opened(file) as picture:
            picture.seek(page - 1)
            return _grey(picture)


class Album(Document):
    """Pictures in a zip, in the order of their names: page 2 comes before page 10."""

    def __init__(self, path: Path, members: list[zipfile.ZipInfo]) -> None:
        self._path, self._members = path, sorted(members, key=_natural_order)
        self.page_count = len(members)

    def grey(self, page: int) -> Bytes:
        try:
            with (
                zipfile.ZipFile(self._path) as archive,
                archive.open(self._members[page - 1]) as member,
                _opened(member) as picture,
            ):
                return _grey(picture)
        except ZIP_ERRORS as error:
            raise TurnleafError(DAMAGED_ZIP) from error


def _natural_order(member: zipfile.ZipInfo) -> list[tuple[int, str]]:
    stem = member.filename.casefold().rsplit(".", 1)[0]
    parts = re.split(r"([0-9]{1,30})", stem)
    return [(int(part), "") if index % 2 else (0, part) for index, part in enumerate(parts)]


@contextmanager
def _opened(source: IO[bytes]) -> Iterator[Image.Image]:
    try:
        # Pillow warns of odd metadata, which is nothing to a musician.
        with warnings.catch_warnings(action="ignore"), Image.open(source, "r", _FORMATS) as picture:
            yield picture
    except (OSError, ValueError, SyntaxError, EOFError, TypeError) as error:
        raise TurnleafError(_DAMAGED) from error


def _grey(picture: Image.Image) -> Bytes:
    check_pixels(*picture.size)
    scale = min((PAGE_PIXELS / picture.width / picture.height) ** 0.5, _MOST_ENLARGEMENT)
    picture.draft("L", _scaled(picture, scale))  # a JPEG can be decoded small, which is far quicker
    picture.load()
    turn = _UPRIGHT.get(picture.getexif().get(ExifTags.Base.Orientation, 1))
    scale = min((PAGE_PIXELS / picture.width / picture.height) ** 0.5, _MOST_ENLARGEMENT)
    grey = _on_white(picture).resize(_scaled(picture, scale), Image.Resampling.BICUBIC)
    return np.asarray(grey if turn is None else grey.transpose(turn))


def _scaled(picture: Image.Image, scale: float) -> tuple[int, int]:
    return max(1, round(picture.width * scale)), max(1, round(picture.height * scale))


def _on_white(picture: Image.Image) -> Image.Image:
    if picture.mode.startswith("I"):  # of 16 bits, which Pillow would clip, and not scale
        return Image.fromarray((np.asarray(picture) >> 8).astype(np.uint8))
    if not picture.has_transparency_data:
        return picture.convert("L")
    coloured = picture.convert("RGBA")
    paper = Image.new("L", picture.size, 255)
    paper.paste(coloured.convert("L"), mask=coloured.getchannel("A"))
    return paper
