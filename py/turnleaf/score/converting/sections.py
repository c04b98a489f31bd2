"""Named sections and a list of them -> a playing order, and the marks that show it on the page."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby

from music21 import expressions

from turnleaf.score.converting.draft import Place, Span, Staff
from turnleaf.score.remarks import Remarks

_LONGEST_WORDS = 70


def spans_in_order(
    labels: Sequence[tuple[Place, str]], names: Sequence[str], whole: Span, remarks: Remarks
) -> list[Span]:
    """A section lasts until the next label. Music before the first is played once, to begin."""
    first, end = whole
    labels = sorted(labels, key=lambda label: label[0])
    stops = [*(place for place, _ in labels[1:]), end]
    spans = [(place, stop) for (place, _), stop in zip(labels, stops, strict=False)]
    written = [name for _, name in labels]
    by_name = dict(reversed(list(zip(written, spans, strict=True))))
    opening = [(first, labels[0][0])] if labels and labels[0][0] > first else []
    if opening and names[0] not in by_name:
        by_name[names[0]] = opening.pop()
    missing = set(names) - set(by_name)
    if 2 * len(missing) >= len(set(names)):
        remarks.add("The order of sections names ones that are not marked, so it is not followed.")
        return []
    if missing:
        remarks.add("The order of sections names one that is not marked, which is passed over.")
    if list(names) != written:  # or else a name that comes twice is written out twice
        spans = [by_name[name] for name in names if name in by_name]
    return [(start, stop) for start, stop in (*opening, *spans) if start < stop]


def draw_label(staff: Staff, place: Place, name: str) -> None:
    if place.bar < len(staff.bars):
        staff.bars[place.bar].marks.append((place.offset, expressions.RehearsalMark(name)))


def draw_order(staff: Staff, names: Sequence[str], bar: int = 0) -> None:
    runs = [(name, len(list(run))) for name, run in groupby(names)]
    listed = ", ".join(
        f"{name} ({count} times)" if count > 2 else ", ".join([name] * count)
        for name, count in runs
    )
    if len(listed) > _LONGEST_WORDS:
        listed = listed[:_LONGEST_WORDS].rpartition(",")[0] + "…"
    words = expressions.TextExpression(f"Order: {listed}")
    words.placement = "above"
    staff.bar(bar).marks.append((Fraction(), words))
