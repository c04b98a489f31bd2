"""A Score <-> JSON for the page's cache, which opens many times as fast as its MusicXML is read.

Each dataclass is the list of its fields. The cache is dropped when the code changes, so this is no
stored format.
"""

import json
from dataclasses import replace
from enum import Enum
from typing import Any

from turnleaf.score import Bar, ChordSymbol, Note, NoteSet, Ornament, Part, Score, read_through


def pack(score: Score) -> str:
    """All but the MusicXML, which the page has anyway, and the remarks, which it has shown."""
    bars = [replace(bar, note_sets=()) for bar in score.bars]  # these follow from the noteheads
    fields = (
        score.title,
        score.composer,
        score.parts,
        bars,
        score.route,
        score.is_printed,
        score.is_taught,
    )
    return json.dumps(fields, default=_plain, separators=(",", ":"))


def unpack(packed: str, musicxml: str) -> Score:
    title, composer, parts, bars, route, is_printed, is_taught = json.loads(packed)
    parts = tuple(Part(name, range(*staves)) for name, staves in parts)
    bars = read_through([*map(_bar, bars)])
    return Score(title, composer, parts, bars, tuple(route), musicxml, (), is_printed, is_taught)


def _plain(value: object) -> object:
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, range):
        return value.start, value.stop
    return tuple(vars(value).values())


def _bar(fields: list[Any]) -> Bar:
    number, quarters, tempo, sets, written, start, label, metre, sharps, _, symbols = fields
    noteheads = tuple(
        NoteSet(bar, offset, _notes(notes), _notes(graces), fermata)
        for bar, offset, notes, graces, fermata, _ in sets
    )
    chords = tuple(ChordSymbol(offset, tuple(tones)) for offset, tones in symbols)
    metre = metre and tuple(metre)
    return Bar(number, quarters, tempo, noteheads, written, start, label, metre, sharps, (), chords)


def _notes(rows: list[list[Any]]) -> tuple[Note, ...]:
    for row in rows:
        *lists, ornament = row[-4:]
        row[-4:] = *map(tuple, lists), ornament and Ornament(ornament)
    return tuple(Note(*row) for row in rows)
