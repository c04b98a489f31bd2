"""A score as the page holds it: `Piece` in js/storage/pieces.js."""

import base64

from turnleaf.browser.packed_score import pack
from turnleaf.locating.catalogue import summarise
from turnleaf.score import NoteSet, Score


def describe(score: Score) -> dict[str, object]:
    return {
        "title": score.title,
        "composer": score.composer,
        "musicxml": score.musicxml,
        "packed": pack(score),
        "bars": [
            {
                "written": bar.written,
                "start": bar.start,
                "quarters": bar.quarters,
                "label": bar.label,
                "onsets": [(s.offset, s.drawn_ids[0]) for s in bar.note_sets if _is_drawn(s)],
            }
            for bar in score.bars
        ],
        "remarks": [
            {"text": remark.text, "bars": remark.bars, "mayChangeNotes": remark.may_change_notes}
            for remark in score.remarks
        ],
        "summary": base64.b64encode(summarise(score)).decode(),
        "parts": [part.name for part in score.parts],
    }


def _is_drawn(note_set: NoteSet) -> bool:
    return not all(note.hidden for note in note_set.notes)
