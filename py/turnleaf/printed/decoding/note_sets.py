"""A drafted bar, with what is in force there -> its note sets."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from turnleaf.printed.decoding.aligning import SURE, Placed
from turnleaf.printed.decoding.columns import Column, is_small
from turnleaf.printed.decoding.drafts import BarDraft
from turnleaf.printed.decoding.pitches import InForce, Speller
from turnleaf.printed.decoding.rhythm import quarters_of
from turnleaf.printed.page import VALUES, Kind
from turnleaf.score import Note, NoteSet, Ornament

_SIGN_SPACES = 2.5  # from a trill or a fermata to its note
_LEAST_GAP_QUARTERS = 0.001  # so that offsets still differ when they are printed


class Spot(NamedTuple):
    """Where a note is lit."""

    staff: int  # of its line
    at: float
    x: float
    y: float


class Writer:
    """Is given the bars in order. `spots` gathers each line's, by the notes' ids."""

    def __init__(self) -> None:
        self._speller = Speller()
        self._previous: tuple[NoteSet, ...] = ()

    def begin_line(self, prefix: str, force: InForce) -> None:
        self._prefix, self._force = prefix, force
        self.spots: dict[str, Spot] = {}

    def write(self, bar: BarDraft, number: int, quarters: float) -> tuple[NoteSet, ...]:
        self._speller.begin_bar()
        trilled, paused = _marked(bar, Kind.TRILL), {i for i, _ in _marked(bar, Kind.FERMATA)}
        cued, total = _cued_staves(bar), bar.rhythm.by_values[-1]
        sets: list[NoteSet] = []
        offset = -1.0
        for index, (column, due) in enumerate(
            zip(bar.columns, bar.rhythm.offsets(quarters), strict=True)
        ):
            offset = round(max(due, offset + _LEAST_GAP_QUARTERS), 4)
            graces = self._graces(column.graces, number)
            notes = []
            for head, note in zip(column.heads, self._notes(column.heads), strict=True):
                ornament = Ornament.TREMOLO if head.trait("tremolo") > SURE else None
                if (index, head.staff) in trilled and head is _top(column, head.staff):
                    ornament = Ornament.TRILL
                length = min(note.quarters * min(quarters / total, 1.0), quarters - offset)
                if ornament or length != note.quarters or head.staff in cued:
                    length = round(max(length, _LEAST_GAP_QUARTERS), 4)
                    note = replace(note, quarters=length, ornament=ornament, cue=head.staff in cued)
                notes.append(note)
            if notes:
                sets.append(NoteSet(number, offset, tuple(notes), graces, index in paused))
            elif sets and index in paused:
                sets[-1] = replace(sets[-1], fermata=True)
        for sign in bar.found(Kind.BAR_REPEAT):
            sets = self._with_repeat(sets, sign, number, quarters)
        if bar.last_graces:
            sets.append(NoteSet(number, quarters, (), self._graces(bar.last_graces, number)))
        self._previous = tuple(sets)
        return self._previous

    def _notes(self, heads: Sequence[Placed]) -> list[Note]:
        ids = [self._place(head) for head in heads]
        pitches = self._speller.spell(heads, ids, self._force)
        return [
            Note(
                name,
                midi,
                quarters_of([head]),
                self._force.numbers[head.staff],
                fifths,
                tied_from=tied,
            )
            for head, name, (midi, fifths, tied) in zip(heads, ids, pitches, strict=True)
        ]

    def _graces(self, strokes: Sequence[Sequence[Placed]], number: int) -> tuple[Note, ...]:
        """A slur from a grace note is easily taken for a tie, so they have none."""
        untied = ([h._replace(traits={**h.traits, "tie_out": 0.0}) for h in s] for s in strokes)
        return tuple(
            replace(note, quarters=0.0, bar=number, stroke=stroke, tied_from=())
            for stroke, heads in enumerate(untied)
            for note in self._notes(heads)
        )

    def _place(self, symbol: Placed, suffix: str = "") -> str:
        name = f"{self._prefix}-{symbol.staff}-{symbol.rank}{suffix}"
        self.spots[name] = Spot(symbol.staff, symbol.at, symbol.x, symbol.y)
        return name

    def _with_repeat(
        self, sets: list[NoteSet], sign: Placed, number: int, quarters: float
    ) -> list[NoteSet]:
        """The staff's notes from the bar before, unless it has some of its own."""
        staff = self._force.numbers[sign.staff]
        if any(note.staff == staff for note_set in sets for note in note_set.notes):
            return sets
        by_offset = {note_set.offset: note_set for note_set in sets}
        names: dict[str, str] = {}
        for old in self._previous:
            copies = []
            for note in old.notes:
                if note.staff == staff and old.offset < quarters:
                    names[note.id] = self._place(sign, f"-{len(names)}")
                    tied_from = tuple(names[i] for i in note.tied_from if i in names)
                    copies.append(replace(note, id=names[note.id], tied_from=tied_from))
            if copies:
                own = by_offset.get(old.offset, NoteSet(number, old.offset, ()))
                by_offset[old.offset] = replace(own, notes=(*own.notes, *copies))
        return [by_offset[offset] for offset in sorted(by_offset)]


def _marked(bar: BarDraft, kind: Kind) -> set[tuple[int, int]]:
    """The columns that have such a sign, and on which staves."""
    marked = set()
    for sign in bar.found(kind):
        if bar.columns:
            gap, index = min((abs(c.at - sign.at), i) for i, c in enumerate(bar.columns))
            if gap < _SIGN_SPACES or kind is Kind.FERMATA:
                marked.add((index, sign.staff))
    return marked


def _top(column: Column, staff: int) -> Placed:
    return max((head for head in column.heads if head.staff == staff), key=lambda head: head.step)


def _cued_staves(bar: BarDraft) -> set[int]:
    """Those that rest for the whole bar, beside small notes that show what another plays."""
    resting = {sign.staff for sign in bar.found(Kind.REST) if sign.likeliest(VALUES) == "whole"}
    heads: dict[int, list[bool]] = defaultdict(list)
    for column in bar.columns if resting else ():
        for head in column.heads:
            heads[head.staff].append(is_small(head))
    return {staff for staff in resting if heads[staff] and all(heads[staff])}
