"""Which notes the cursor lights, when what is shown is not what is listened for."""

from collections.abc import Collection

from turnleaf.score import NoteSet, Score
from turnleaf.score.musicxml.timing import SAME_TIME


class Pointer:
    """`shown` has indices into `score.parts`, or is None for all."""

    def __init__(self, score: Score, shown: Collection[int] | None = None) -> None:
        parts = [part for index, part in enumerate(score.parts) if index in (shown or ())]
        self._score = score
        self._staves = {staff for part in parts for staff in part.staves}
        self._is_whole = len(parts) in (0, len(score.parts))

    def drawn(self, note_set: NoteSet) -> tuple[str, ...]:
        """The ids of its own notes that are drawn."""
        notes = (note for note in note_set.notes if not note.hidden)
        return tuple(note.id for note in notes if self._is_whole or note.staff in self._staves)

    def lit(self, heard: NoteSet) -> tuple[str, ...]:
        """Where a shown part has no new note, the one that it still holds. In a rest, none."""
        if self._is_whole:
            return heard.drawn_ids
        for note_set in reversed(self._score.bar(heard.bar).noteheads):
            since = heard.offset - note_set.offset
            if since > -SAME_TIME and (ids := self.drawn(note_set)):
                held = (n for n in note_set.notes if n.id in ids and n.quarters > since + SAME_TIME)
                return tuple(note.id for note in held)
        return ()
