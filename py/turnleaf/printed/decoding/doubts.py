"""How far a line's reading is to be trusted, and why not, in words for the musician."""

from turnleaf.printed.decoding.drafts import LineDraft
from turnleaf.printed.decoding.pitches import InForce
from turnleaf.printed.page import Kind

DOUBTFUL = 0.5

_UNSURE_SHARE = 0.05  # of a line's notes, from which it is doubtful
_UNSURE_REPEAT = (0.3, 0.7)
_LASTING = 0.8  # the doubt of a clef or a key, which is wrong for many notes if it is wrong


def find_doubts(line: LineDraft, force: InForce) -> list[tuple[float, str]]:
    """Each from 0 to 1, and the worst first."""
    has_notes = any(column.heads for bar in line.bars for column in bar.columns)
    rests = (*line.found(Kind.REST), *line.found(Kind.LONG_REST), *line.found(Kind.BAR_REPEAT))
    low, high = _UNSURE_REPEAT
    barlines = [barline for span in line.spans for barline in (span.opening, span.closing)]
    repeats = [chance for b in barlines for chance in (b.repeat_start, b.repeat_end)]
    doubts = {
        "No notes were found.": float(not has_notes and not rests),
        "A clef may be wrong.": _LASTING * any(clef.is_doubtful for clef in force.clefs),
        "The key signature may be wrong.": _LASTING * force.key.is_doubtful,
        "Many notes are hard to make out.": DOUBTFUL * line.unsure_share / _UNSURE_SHARE,
        "A repeat sign is hard to make out.": DOUBTFUL * any(low < c < high for c in repeats),
    }
    return sorted(((min(doubt, 1.0), why) for why, doubt in doubts.items()), reverse=True)
