"""Any score file -> Score. Other formats become MusicXML first, by way of music21."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeVar

from turnleaf.errors import TurnleafError
from turnleaf.score.files import Format
from turnleaf.score.model import Score
from turnleaf.score.musicxml import xml_tree
from turnleaf.score.musicxml.reader import read_musicxml
from turnleaf.score.pieces import split_pieces
from turnleaf.score.remarks import Remarks
from turnleaf.score.text import to_utf8

Progress = Callable[[float], None]  # takes the share that is done
_Piece = TypeVar("_Piece")


def list_pieces(content: bytes) -> list[str]:
    """A name for each piece: an ABC file may have many tunes, and an archive many files."""
    return [piece.name for piece in split_pieces(content, Remarks())]


def read_score(content: bytes, *, piece: int = 1, progress: Progress = lambda done: None) -> Score:
    """Read one of a file's pieces, counted from 1. Raises TurnleafError if it is no score."""
    remarks = Remarks()
    pieces = split_pieces(content, remarks)
    chosen = choose_piece(pieces, piece)
    with _collecting_later():
        if chosen.format is Format.MUSICXML:
            parsed, text = 0.3, to_utf8(chosen.content, remarks)
            root = xml_tree.parse(text, remarks, lambda done: progress(parsed * done))
        else:
            from turnleaf.score.converting.convert import convert

            parsed = 0.9
            root = convert(chosen.format, chosen.content, remarks, lambda d: progress(parsed * d))
        score = read_musicxml(root, remarks, lambda done: progress(parsed + (1 - parsed) * done))
    return score if score.title or len(pieces) == 1 else replace(score, title=chosen.name)


def choose_piece(pieces: Sequence[_Piece], number: int) -> _Piece:
    if not 1 <= number <= len(pieces):
        raise TurnleafError(f"This file has no piece {number}: choose from 1 to {len(pieces)}.")
    return pieces[number - 1]


@contextmanager
def _collecting_later() -> Iterator[None]:
    """Reading makes many objects and frees few, and the collector would go over them many times."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
