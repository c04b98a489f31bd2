"""A score as the page holds it: `Piece` in js/shelf.js."""

from turnleaf.score import Score


def describe(score: Score) -> dict[str, object]:
    return {
        "title": score.title,
        "composer": score.composer,
        "musicxml": score.musicxml,
        "bars": [[bar.written, bar.label] for bar in score.bars],
        "remarks": [{"text": remark.text, "bars": remark.bars} for remark in score.remarks],
        "parts": [part.name for part in score.parts],
    }
