"""Noteheads, in the order that a player comes to them -> the notes that are struck.

A tied note is struck or held according to what came before it, and some notes are played only the
second time. So this is worked out afresh for each way through a score.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from turnleaf.score.notes import Note, NoteSet


class Visit(NamedTuple):
    """One playing of a bar."""

    noteheads: tuple[NoteSet, ...]
    quarters: float
    time: int | None  # 1 for the first visit to this bar; None to play every notehead
    continues: bool  # it is a later piece of the written bar that was being played


class _Sounding(NamedTuple):
    """A struck note, as `chord[rank]`, so that ties can still lengthen it."""

    chord: list[Note]
    rank: int
    start: float


class _Strike(NamedTuple):
    written: NoteSet
    chord: list[Note]
    graces: list[Note]


def strike(visits: Iterable[Visit]) -> list[tuple[NoteSet, ...]]:
    """The note sets of each visit. Those that are equal are one object."""
    rows: list[list[_Strike]] = []
    earlier: dict[str, _Sounding] = {}  # by notehead, in the written bar before
    sounding: dict[str, _Sounding] = {}  # ... and in this one
    graces: list[Note] = []  # still waiting for a main note
    start = 0.0

    def tie_into(note: Note, time: int | None) -> _Sounding | None:
        if not note.tied_from or not _is_time(time, note.tied_times):
            return None
        return next((of[i] for of in (sounding, earlier) for i in note.tied_from if i in of), None)

    for noteheads, quarters, time, continues in visits:
        if not continues:
            earlier, sounding = sounding, {}
        rows.append([])
        for written in noteheads:
            now = start + written.offset
            chord: list[Note] = []
            for grace in written.graces:
                if held := tie_into(grace, time):
                    sounding[grace.id] = held
                elif _is_time(time, grace.times):
                    graces.append(grace)
            found = {}
            for note in written.notes:
                if note.times and not _is_time(time, note.times):
                    continue
                if note.tied_from and (held := tie_into(note, time)):
                    _lengthen(held, note, now)
                    found[note.id] = held
                else:
                    found[note.id] = _Sounding(chord, len(chord), now)
                    chord.append(note)
            sounding |= found
            if chord:
                rows[-1].append(_Strike(written, chord, graces))
                graces = []
        start += quarters
    return _note_sets(rows)


def _is_time(time: int | None, times: tuple[int, ...]) -> bool:
    return time is None or not times or time in times


def _lengthen(held: _Sounding, tied: Note, now: float) -> None:
    note = held.chord[held.rank]
    quarters = round(max(note.quarters, now + tied.quarters - held.start), 6)
    ornament = note.ornament or tied.ornament
    held.chord[held.rank] = replace(note, quarters=quarters, ornament=ornament)


def _note_sets(rows: list[list[_Strike]]) -> list[tuple[NoteSet, ...]]:
    known: dict[NoteSet, NoteSet] = {}
    drawn: NoteSet | None = None  # the latest that has a note to point at
    visits = []
    for row in rows:
        note_sets = []
        for written, chord, graces in row:
            note_set, notes = written, tuple(chord)
            is_hidden = chord[0].hidden and all(note.hidden for note in chord)
            if is_hidden or notes != written.notes or tuple(graces) != written.graces:
                stand_ins = drawn.drawn_ids if is_hidden and drawn else ()
                note_set = replace(written, notes=notes, graces=tuple(graces), stand_ins=stand_ins)
                note_set = known.setdefault(note_set, note_set)
            drawn = drawn if is_hidden else note_set
            note_sets.append(note_set)
        visits.append(tuple(note_sets))
    return visits
