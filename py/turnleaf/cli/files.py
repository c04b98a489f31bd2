"""Reading the files named on the command line, and writing places as the contract has them."""

import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from turnleaf.cli.documents.opening import open_document
from turnleaf.errors import TurnleafError
from turnleaf.score import NoteSet, Score, list_pieces, read_score
from turnleaf.score.limits import MAX_BYTES

if TYPE_CHECKING:
    from turnleaf.printed.assembling import PrintedScore

_PROGRESS_SECONDS = 2.0
_FIRST_PIECE = (
    "This is the first of {count} pieces: `turnleaf pieces` lists them, and --piece chooses one."
)


def read_start(path: Path, size: int) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(size)
    except OSError as error:
        raise TurnleafError(f"Cannot read {path} ({error.strerror}): check the path.") from error


def load_score(path: Path, piece: int | None = None, *, quietly: bool = False) -> Score:
    return load_with_pages(path, piece, quietly=quietly)[0]


def load_with_pages(
    path: Path, piece: int | None = None, *, quietly: bool = False
) -> tuple[Score, "PrintedScore | None"]:
    """A score and, if it is printed, its pages. What was guessed or lost goes to standard error."""
    content = read_start(path, MAX_BYTES + 1)
    with naming(path):
        if document := open_document(path):
            from turnleaf.cli.documents.reading import read_document

            printed, remarks = read_document(document, piece, _Progress(path))
            score = printed.score
        else:
            score = read_score(content, piece=piece or 1, progress=_Progress(path))
            printed, remarks = None, list(map(str, score.remarks))
            if not (piece or quietly) and (count := len(list_pieces(content))) > 1:
                remarks.insert(0, _FIRST_PIECE.format(count=count))
    for remark in () if quietly else remarks:
        print(f"{path}: {remark}", file=sys.stderr)
    return score, printed


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """A refusal says which file it is about."""
    try:
        yield
    except TurnleafError as error:
        error.args = (f"{path}: {error}",)
        raise


class _Progress:
    """Says nothing unless reading is slow, and someone is watching."""

    def __init__(self, path: Path) -> None:
        self._path, self._due = path, time.monotonic() + _PROGRESS_SECONDS

    def __call__(self, done: float) -> None:
        if time.monotonic() > self._due and sys.stderr.isatty():
            self._due = time.monotonic() + _PROGRESS_SECONDS
            print(f"Reading {self._path}: {done:.0%}", file=sys.stderr)


def place(score: Score, note_set: NoteSet) -> str:
    bar, offset = score.place(note_set)
    return f"{bar},{decimal(offset)}"


def text_cell(text: str) -> str:
    """Quoted for CSV, and kept from being taken for a spreadsheet formula."""
    text = "'" * text.lstrip().startswith(("=", "+", "-", "@")) + text
    return '"{}"'.format(text.replace('"', '""')) if re.search('[",\r\n]', text) else text


def decimal(number: float, places: int = 4) -> str:
    """Rounded, and without trailing zeros."""
    return f"{number:.{places}f}".rstrip("0").rstrip(".")
