"""A PDF, drawn by PDFium. Its forms are never set up, so its scripts never run."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pypdfium2 as pdfium

from turnleaf.cli.documents.document import Document, Section
from turnleaf.errors import TurnleafError
from turnleaf.printed.pixels import Bytes
from turnleaf.printed.staves import PAGE_PIXELS
from turnleaf.score.limits import check_pixels
from turnleaf.score.text import tidy

_DAMAGED = "This PDF is damaged: download or export it again."
_LOCKED = "This PDF is locked with a password: save a copy without one."
_LOCKS = (pdfium.raw.FPDF_ERR_PASSWORD, pdfium.raw.FPDF_ERR_SECURITY)


class Pdf(Document):
    def __init__(self, path: Path) -> None:
        self._path = path
        with self._open() as pdf:
            self.page_count = len(pdf)
            self.title = tidy(pdf.get_metadata_value("Title"))

    def _open(self) -> pdfium.PdfDocument:
        try:
            return pdfium.PdfDocument(self._path)
        except pdfium.PdfiumError as error:
            raise TurnleafError(_LOCKED if error.err_code in _LOCKS else _DAMAGED) from error

    def grey(self, page: int) -> Bytes:
        # Opened anew, since PDFium keeps every picture that it has read until the file is closed.
        with self._open() as pdf:
            try:
                sheet = pdf[page - 1]
                for picture in sheet.get_objects([pdfium.raw.FPDF_PAGEOBJ_IMAGE]):
                    check_pixels(*picture.get_px_size())
                width, height = sheet.get_size()
                bitmap = sheet.render(scale=(PAGE_PIXELS / width / height) ** 0.5, grayscale=True)
            except (pdfium.PdfiumError, ValueError, ZeroDivisionError) as error:
                raise TurnleafError(_DAMAGED) from error
            return np.array(bitmap.to_numpy(), np.uint8).reshape(bitmap.height, bitmap.width)

    def sections(self) -> list[Section]:
        """By the outermost bookmarks that divide it."""
        levels: dict[int, dict[int, str]] = {}
        with self._open() as pdf:
            for bookmark in pdf.get_toc():
                target = bookmark.get_dest()
                index = target.get_index() if target else None
                if index is not None and index < self.page_count:
                    names = levels.setdefault(bookmark.level, {})
                    names.setdefault(index + 1, tidy(bookmark.get_title()))
        for _, names in sorted(levels.items()):
            if len(names) > 1:
                edges = pairwise([*sorted(names), self.page_count + 1])
                return [Section(names[first], range(first, stop)) for first, stop in edges]
        return super().sections()
