"""ABC's `P:` fields: the order of parts in the header, and their labels in the music."""

import re
from collections.abc import Sequence
from fractions import Fraction

from turnleaf.score.abc.fields import words
from turnleaf.score.converting.draft import Place, Span, Staff
from turnleaf.score.converting.sections import draw_label, draw_order, spans_in_order
from turnleaf.score.limits import MAX_PLAYED_BARS, check_limit
from turnleaf.score.remarks import Remarks

_LETTER = re.compile(r"(?:[Pp]art )?([A-Z])(?![\w']|\.\w)")
_ORDER = re.compile(r"[A-Z(][A-Z\d(). ,\t-]*")
_LONGEST_ORDER = 500


def arrange_parts(
    header: Sequence[str],
    labels: Sequence[tuple[Place, str]],
    staves: Sequence[Staff],
    remarks: Remarks,
) -> list[Span]:
    """Draws the labels and the order. Gives the parts as played, or none if no order is given."""
    top, whole = staves[0], (Place(0), Place(max(len(staff.bars) for staff in staves)))
    labels = list(dict.fromkeys((_settled(place, staves), text) for place, text in labels))
    names = next(filter(None, map(expand_order, header)), [])
    if len(names) == 1 and all(_letter(text) != names[0] for _, text in labels):
        labels.insert(0, (Place(0), names.pop()))  # the first part's label, put before the K: field
    elif len(names) == 1 and len({text for _, text in labels}) > 1:
        names = []
    for place, text in labels:
        if len(text) == 1:
            draw_label(top, place, text)
        elif place.bar < len(top.bars):
            top.bars[place.bar].marks.append((place.offset, words(text)))
    spans = spans_in_order(_lettered(labels, names), names, whole, remarks) if names else []
    if spans:
        draw_order(top, names)
    for text in header:
        is_prose = not expand_order(text)
        if is_prose or (names and not spans):
            top.bar(0).marks.append((Fraction(), words(text)))
        if is_prose and labels and not names:
            remarks.add("The order of parts (P:) cannot be read, so they are taken as written.")
    return spans


def expand_order(text: str) -> list[str]:
    """Nothing, if the text is no order.

    >>> "".join(expand_order("A2 (B.(CD)2)2"))
    'AABCDCDBCDCD'
    """
    if len(text) > _LONGEST_ORDER or not _ORDER.fullmatch(text):
        return []
    groups: list[list[str]] = [[]]
    latest: list[str] = []
    for token in re.findall(r"\d+|[A-Z()]", text):
        if token == "(":
            groups.append([])
            latest = []
        elif token == ")" and len(groups) == 1:
            return []
        elif token.isdigit():
            played = sum(map(len, groups)) + len(latest) * (int(token[:9]) - 1)
            check_limit(played, MAX_PLAYED_BARS, "sections in its playing order")
            groups[-1] += latest * (int(token[:9]) - 1)
            latest = []
        else:
            latest = groups.pop() if token == ")" else [token]
            groups[-1] += latest
    return groups[0] if len(groups) == 1 else []


def _letter(text: str) -> str:
    found = _LETTER.match(text)
    return found[1] if found else ""


def _lettered(labels: Sequence[tuple[Place, str]], names: Sequence[str]) -> list[tuple[Place, str]]:
    """A word such as "Chorus" stands for its initial, if the order needs it to."""
    wanted = set(names) - {_letter(text) for _, text in labels}
    lettered = ((place, _letter(text) or text[0] * (text[0] in wanted)) for place, text in labels)
    return [(place, letter) for place, letter in lettered if letter]


def _settled(place: Place, staves: Sequence[Staff]) -> Place:
    """A label just before a barline belongs after it."""
    lengths = (staff.bars[place.bar].quarters for staff in staves if place.bar < len(staff.bars))
    is_at_end = place.offset and place.offset >= max(lengths, default=0)
    return Place(place.bar + 1) if is_at_end else place
