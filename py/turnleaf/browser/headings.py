"""Titles and composers for the library: `Retitling` in js/shelf/retitler.js."""

from collections.abc import Sequence
from dataclasses import asdict

from turnleaf.errors import TurnleafError
from turnleaf.score.pieces import split_pieces
from turnleaf.score.remarks import Remarks
from turnleaf.score.retitling import retitle


def describe_headings(content: bytes, numbers: Sequence[int]) -> list[dict[str, object] | None]:
    """For each of these pieces, from 1. None for one that cannot be read."""
    try:
        pieces = dict(enumerate(split_pieces(content, Remarks()), 1))
    except TurnleafError:
        pieces = {}

    def describe(number: int) -> dict[str, object] | None:
        try:
            return asdict(retitle(pieces[number], is_alone=len(pieces) == 1))
        except TurnleafError:
            return None

    return [describe(number) if number in pieces else None for number in numbers]
