"""A long run of grace notes takes time of its own, so it is followed note by note."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from turnleaf.score import Note, NoteSet

STROKE_SECONDS = 0.11  # a first guess at how fast small notes go
_LEAST_STROKES = 8  # fewer are an ornament of their main note


def with_cadenzas(bars: Sequence[Sequence[NoteSet]]) -> list[list[tuple[NoteSet, float | None]]]:
    """Each bar's note sets, with one more for each stroke of a cadenza, in the bar that shows it.

    A stroke comes with the offset that it leads to, which is infinite at the end of a bar; others
    come with None. Having no offset of its own, it keeps that of the note set before it.
    """
    laid: list[list[tuple[NoteSet, float | None]]] = [[] for _ in bars]
    for note_set in (note_set for bar in bars for note_set in bar):
        strokes: dict[tuple[int, int], list[Note]] = defaultdict(list)
        for grace in note_set.graces:
            strokes[grace.bar, grace.stroke].append(grace)
        if len(strokes) >= _LEAST_STROKES:
            for (bar, _), notes in sorted(strokes.items()):
                offset = laid[bar - 1][-1][0].offset if laid[bar - 1] else 0.0
                leads_to = note_set.offset if bar == note_set.bar else float("inf")
                laid[bar - 1].append((NoteSet(bar, offset, tuple(notes)), leads_to))
            note_set = replace(note_set, graces=())
        laid[note_set.bar - 1].append((note_set, None))
    return laid
