"""A long run of grace notes takes time of its own, so it is followed note by note."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from turnleaf.score import Note, NoteSet

STROKE_SECONDS = 0.11  # a first guess at how fast small notes go
_LEAST_STROKES = 8  # fewer are an ornament of their main note


def with_cadenzas(
    bars: Sequence[int], visits: Sequence[Sequence[NoteSet]]
) -> list[list[tuple[NoteSet, float | None]]]:
    """Each visit's note sets, with one more for each stroke of a cadenza, in the bar that shows it.

    A stroke comes with the offset that it leads to, which is infinite at the end of a bar; others
    come with None. Having no offset of its own, it keeps that of the note set before it.
    """
    laid: list[list[tuple[NoteSet, float | None]]] = [[] for _ in visits]
    latest: dict[int, int] = {}  # by bar, its visit
    for visit, note_sets in enumerate(visits):
        latest[bars[visit]] = visit
        for note_set in note_sets:
            strokes: dict[tuple[int, int], list[Note]] = defaultdict(list)
            for grace in note_set.graces:
                strokes[latest[grace.bar], grace.stroke].append(grace)
            if len(strokes) >= _LEAST_STROKES:
                for (shown, _), notes in sorted(strokes.items()):
                    offset = laid[shown][-1][0].offset if laid[shown] else 0.0
                    leads_to = note_set.offset if shown == visit else float("inf")
                    laid[shown].append((NoteSet(bars[shown], offset, tuple(notes)), leads_to))
                note_set = replace(note_set, graces=())
            laid[visit].append((note_set, None))
    return laid
