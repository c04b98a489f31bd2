"""A printed score's pages -> the Piece that the page holds: see js/printed/assembly.js."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from turnleaf.browser.piece import describe
from turnleaf.printed import corrections, lesson, page
from turnleaf.printed.assembling import PrintedScore, ReadLine, assemble, spread_signs
from turnleaf.printed.decoding.correcting import names_of
from turnleaf.printed.decoding.doubts import DOUBTFUL, find_doubts
from turnleaf.printed.decoding.drafts import PageDraft, draft_page
from turnleaf.printed.decoding.keys import written_key
from turnleaf.printed.decoding.octaves import octaves_at
from turnleaf.printed.lesson import Lesson
from turnleaf.score import Score

FOLLOWED_PAGES = 40  # of a longer score: more would slow assembling, opening and the follower
_PLACES = 5  # decimals of a page's width

Stored = str | Mapping[str, Any] | None


class Assembler:
    """Keeps the work on each page of the latest score, since the next call has mostly the same."""

    def __init__(self) -> None:
        self._kept: dict[bytes, PageDraft | Lesson] = {}

    def piece(
        self, pages: Sequence[Stored], mended: Sequence[Mapping[str, Any]], around: int | None
    ) -> dict[str, object]:
        followed = _followed(len(pages), around)
        known, self._kept = self._kept, {}
        drafts = [
            None if stored is None else self._draft(stored, known, is_followed=number in followed)
            for number, stored in enumerate(pages, 1)
        ]
        printed = assemble(drafts, map(corrections.from_json, mended))
        lines = (line for each in printed.pages for line in each.lines)
        counts = dict(pair for line in lines for pair in _counts(line))
        whole = _describe_print(printed) | {"followed": [followed.start, followed.stop - 1]}
        return describe(printed.score, counts) | {"print": whole}

    def _draft(
        self,
        stored: str | Mapping[str, Any],
        known: Mapping[bytes, PageDraft | Lesson],
        *,
        is_followed: bool,
    ) -> PageDraft | Lesson:
        text = stored if isinstance(stored, str) else json.dumps(stored)
        key = hashlib.blake2b(text.encode()).digest() + bytes([is_followed])
        draft = known.get(key)
        if draft is None:
            plain = json.loads(text)
            if "lesson" in plain:
                draft = lesson.from_json(plain["lesson"])
            else:
                draft = draft_page(page.from_json(plain), is_outline=not is_followed)
        self._kept[key] = draft
        return draft


def _followed(count: int, around: int | None) -> range:
    """Rather more lie ahead than behind."""
    if around is None or count <= FOLLOWED_PAGES:
        return range(1, count + 1)
    first = min(max(around - FOLLOWED_PAGES // 3, 1), count - FOLLOWED_PAGES + 1)
    return range(first, first + FOLLOWED_PAGES)


def _counts(line: ReadLine) -> Iterator[tuple[int, int]]:
    number = line.first_bar
    for span in line.draft.spans:
        yield number, span.count
        number += span.count


def _describe_print(printed: PrintedScore) -> dict[str, object]:
    pages = [
        {"state": each.state, "firstBar": each.bars.start, "barCount": len(each.bars)}
        for each in printed.pages
    ]
    lines = [
        {"page": number, "index": index, **_describe_line(line, printed.score)}
        for number, each in enumerate(printed.pages, 1)
        for index, line in enumerate(each.lines)
    ]
    return {"hasNotes": printed.has_notes, "pages": pages, "lines": lines}


def _describe_line(line: ReadLine, score: Score) -> dict[str, object]:
    draft, space = line.draft, line.draft.ruler.space
    staves = range(draft.staff_count)
    ats = [draft.spans[0].left]
    for span in draft.spans:
        ats += [
            span.left + (span.right - span.left) * (n + 1) / span.count for n in range(span.count)
        ]
    edges = [draft.ruler.x(staff, ats).round(_PLACES).tolist() for staff in staves]
    counts = dict(_counts(line))
    bars: list[dict[str, object]] = [
        {
            "bar": number,
            "left": left,
            "right": right,
            "count": counts.get(number, 1),
            "onsets": [
                (note_set.offset, round(min(line.spots[i].at for i in ids) * space, _PLACES))
                for note_set in score.bar(number).note_sets
                if (ids := [note.id for note in note_set.notes if not note.hidden])
            ],
            "signs": [],
            "ending": [],
        }
        for number, (left, right) in enumerate(pairwise(edges[0]), line.first_bar)
    ]
    described = {
        "staves": list(staves),
        "openingEnd": round(draft.signatures.end * space, _PLACES),
        "bars": bars,
        "edges": edges,
        "notes": [
            (i, s.staff, round(s.x, _PLACES), round(s.y, _PLACES)) for i, s in line.spots.items()
        ],
        "clefs": [],
        "keys": [],
        "octaves": [],
        "doubt": 0,
        "doubts": [],
    }
    return described | _describe_reading(line, bars)


def _describe_reading(line: ReadLine, bars: Sequence[dict[str, object]]) -> dict[str, object]:
    """Also fills in the bars' signs."""
    draft, decoded = line.draft, line.decoded
    if decoded is None:
        return {}
    force, each_bar = decoded.force, iter(bars)
    for span, signs, is_cut in zip(draft.spans, decoded.signs, decoded.are_cut, strict=True):
        for own in spread_signs(signs, span.count):
            next(each_bar).update(
                signs=names_of(own) + ["cut"] * is_cut, ending=sorted(own.endings)
            )

    def x(staff: int, at: float) -> float:
        return round(float(draft.ruler.x(staff, at)), _PLACES)

    left, doubts = draft.spans[0].left, [] if decoded.is_checked else find_doubts(draft, force)
    keys = [(left, force.key.first), *force.key.changes]
    octaves = []
    for staff in {shift.staff for shift in force.shifts}:
        ends = sorted({at for s in force.shifts if s.staff == staff for at in (s.start, s.stop)})
        for start, stop in pairwise(ends):
            if shift := octaves_at(force.shifts, staff, start):
                octaves.append((staff, x(staff, start), x(staff, stop), shift))
    return {
        "staves": force.numbers,
        "clefs": [
            [(x(staff, at), name) for at, name in ((left, clefs.first), *clefs.changes)]
            for staff, clefs in enumerate(force.clefs)
        ],
        "keys": [
            [(x(staff, at), written_key(sharps, extra)) for at, sharps in keys]
            for staff, extra in enumerate(force.extra_sharps)
        ],
        "octaves": octaves,
        "doubt": round(doubts[0][0], 2) if doubts else 0,
        "doubts": [why for doubt, why in doubts if doubt >= DOUBTFUL],
    }
