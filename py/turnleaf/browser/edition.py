"""What is engraved, as the page holds it: `Edition` in js/stand/editions.js."""

from collections.abc import Mapping
from dataclasses import asdict

from turnleaf.paging.breaks import break_costs
from turnleaf.score import Score
from turnleaf.score.editions.edition import Edition, condensable, edition_of
from turnleaf.score.editions.pointing import Pointer
from turnleaf.score.editions.rests import long_rests


def describe_edition(
    score: Score, edition: Edition | None = None, *, counts: Mapping[int, int] | None = None
) -> dict[str, object]:
    """By default, the whole score. `counts` stands in for `long_rests`, if there is no MusicXML."""
    edition = condensable(edition or edition_of(score))
    pointer = Pointer(score, edition.parts)
    counts = counts or long_rests(edition.musicxml)
    return {
        "musicxml": edition.musicxml,
        "bars": [
            {
                "written": bar.written,
                "start": bar.start,
                "quarters": bar.quarters,
                "label": bar.label,
                "count": counts.get(bar.number, 1),  # of the bars that are drawn as this one
                "onsets": [(s.offset, ids[0]) for s in bar.note_sets if (ids := pointer.drawn(s))],
            }
            for bar in score.bars
        ],
        "breaks": break_costs(score, edition.parts),
        "staves": edition.staves,
        "staffing": edition.staffing and asdict(edition.staffing),
    }
