"""A score as the page holds it: `Piece` in js/shelf.js."""

from turnleaf.score import Score


def describe(score: Score) -> dict[str, object]:
    return {
        "title": score.title,
        "composer": score.composer,
        "musicxml": score.musicxml,
        "barCount": len(score.bars),
        "parts": [part.name for part in score.parts],
    }
