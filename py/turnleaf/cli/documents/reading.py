"""A document -> a printed score, a page at a time."""

import asyncio
from collections.abc import Callable
from dataclasses import replace

from turnleaf.cli.documents.document import Document
from turnleaf.errors import TurnleafError
from turnleaf.printed.assembling import PrintedScore, assemble
from turnleaf.printed.decoding.drafts import draft_page
from turnleaf.printed.page import Page
from turnleaf.printed.reader import read_page
from turnleaf.score.reading import choose_piece

_BLANK = Page(0, 1.0, (), (0.0, 0.0, 1.0, 1.0))
_NO_STAVES = "No staves of music were found in this file: choose a clear picture of a score."
_NO_NOTES = "No notes could be read on this file's staves: choose a clearer scan of printed music."


def read_document(
    document: Document, piece: int | None, progress: Callable[[float], None]
) -> tuple[PrintedScore, list[str]]:
    """All of it, unless a piece is chosen; and a sentence for each page that had to be left out.

    Pages before the piece are taken for blank, so that its own keep their numbers.
    """
    chosen = choose_piece(document.sections(), piece) if piece else document.whole()
    blank = draft_page(_BLANK)
    drafts, faults, has_staves = [blank] * (chosen.pages.start - 1), {}, False
    for done, number in enumerate(chosen.pages):
        progress(done / len(chosen.pages))
        try:
            page = asyncio.run(read_page(document.grey(number)))
        except TurnleafError as error:
            page, faults[number] = _BLANK, error
        has_staves |= bool(page.lines)
        drafts.append(draft_page(page))
    if not has_staves:
        raise next(iter(faults.values()), TurnleafError(_NO_STAVES))
    printed = assemble(drafts)
    if not printed.has_notes:
        raise TurnleafError(_NO_NOTES)
    remarks = [f"Page {number} is left out. {error}" for number, error in faults.items()]
    return replace(printed, score=replace(printed.score, title=chosen.name)), remarks
