"""Bytes -> Score: bars, note sets, jumps, and the MusicXML to engrave."""

from turnleaf.score.model import Bar, Note, NoteSet, Ornament, Part, Score
from turnleaf.score.musicxml import read_score

__all__ = ["Bar", "Note", "NoteSet", "Ornament", "Part", "Score", "read_score"]
