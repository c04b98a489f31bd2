"""A score as the page holds it: `Piece` in js/storage/pieces.js."""

import base64
from collections.abc import Mapping

from turnleaf.browser.edition import describe_edition
from turnleaf.browser.packed_score import pack
from turnleaf.locating.catalogue import summarise
from turnleaf.score import Score


def describe(score: Score, counts: Mapping[int, int] | None = None) -> dict[str, object]:
    return {
        "title": score.title,
        "composer": score.composer,
        **describe_edition(score, counts=counts),
        "packed": pack(score),
        "remarks": [
            {"text": remark.text, "bars": remark.bars, "mayChangeNotes": remark.may_change_notes}
            for remark in score.remarks
        ],
        "summary": base64.b64encode(summarise(score)).decode(),
        "parts": [part.name for part in score.parts],
        "owners": [index for index, part in enumerate(score.parts) for _ in part.staves],
    }
