"""Bytes -> Score: bars, note sets, jumps, and the MusicXML to engrave."""

from turnleaf.score.model import Bar, Part, Score, read_through
from turnleaf.score.notes import ChordSymbol, Note, NoteSet, Ornament
from turnleaf.score.reading import list_pieces, read_score
from turnleaf.score.remarks import Remark

__all__ = [
    "Bar",
    "ChordSymbol",
    "Note",
    "NoteSet",
    "Ornament",
    "Part",
    "Remark",
    "Score",
    "list_pieces",
    "read_score",
    "read_through",
]
