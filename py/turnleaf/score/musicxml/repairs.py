"""Mends the outline of a MusicXML tree, so that the reader and Verovio see the same music."""

import copy
from collections.abc import Sequence
from xml.etree.ElementTree import Element

from turnleaf.score.limits import MAX_BARS, MAX_STAVES, check_limit
from turnleaf.score.musicxml.bar_repeats import write_out_bar_repeats
from turnleaf.score.remarks import Remarks

# What names other files, or lays out the page for another size of paper.
_UNWANTED = frozenset(("image", "credit-image", "link", "part-link", "bookmark", "print"))
_MUSIC = ("note", "backup", "forward")


def mend_outline(root: Element, remarks: Remarks) -> list[Element]:
    """The parts, each now listed once and with the same number of bars."""
    parts = [part for part in root.findall("part") if part.find("measure") is not None]
    check_limit(len(parts), MAX_STAVES, "staves")
    for part in parts:
        part[:] = part.findall("measure")
        check_limit(len(part), MAX_BARS, "bars")
    _list_parts(root, parts)
    _drop_unwanted(root)
    longest = max(parts, key=len, default=Element("part"))
    for part in parts:
        if len(part) < len(longest):
            remarks.add("A part stops short of the others, and is taken to rest.", len(part) + 1)
            part.extend([Element("measure", measure.attrib) for measure in longest[len(part) :]])
    if root.find(".//measure-style") is not None:
        for part in parts:
            write_out_bar_repeats(part, remarks)
        _keep_true_multi_rests(parts)
    return parts


def _list_parts(root: Element, parts: Sequence[Element]) -> None:
    listing = root.find("part-list")
    entries = [] if listing is None else listing.findall("score-part")
    by_id = {entry.get("id"): entry for entry in entries}
    if listing is None or [e.get("id") for e in entries] != [p.get("id") for p in parts]:
        listing = Element("part-list")
        for index, part in enumerate(parts):
            by_order = entries[index] if index < len(entries) and not part.get("id") else None
            entry = by_id.get(part.get("id"), by_order)
            listing.append(Element("score-part") if entry is None else copy.copy(entry))
    for number, (entry, part) in enumerate(zip(listing.findall("score-part"), parts, strict=True)):
        entry.attrib = part.attrib = {"id": f"P{number + 1}"}
    _spare_names(listing, parts)
    headings = [child for child in root if child.tag not in ("part-list", "part")]
    root[:] = [*headings, listing, *parts]


def _spare_names(listing: Element, parts: Sequence[Element]) -> None:
    """A soloist needs no name or bracket, nor an accompanied one a name on every line."""
    staves = sorted(part.findtext("measure/attributes/staves", "1").strip() for part in parts)
    spare = ["part-abbreviation"] if staves == ["1", "2"] else []
    if len(parts) == 1:
        spare = ["part-name", "part-abbreviation"]
        listing[:] = listing.findall("score-part")
    for name in listing.findall("score-part/*"):
        if name.tag in spare:
            name.set("print-object", "no")


def _drop_unwanted(root: Element) -> None:
    for tag in ("measure", "direction-type", "credit", "score-part"):
        for parent in list(root.iter(tag)):
            parent[:] = [child for child in parent if child.tag not in _UNWANTED]


def _keep_true_multi_rests(parts: Sequence[Element]) -> None:
    """Verovio drops the bars that a multi-bar rest covers, whatever is in them.

    Some programs write only the first of those bars. It stays one bar, so that none is renumbered,
    and is marked with the count for js/engraving/long-rests.js.
    """
    columns = list(zip(*parts, strict=True))
    is_plain: dict[int, bool] = {}
    for index, column in enumerate(columns):
        styles = [s for measure in column for s in measure.findall("attributes/measure-style")]
        signs = [(style, sign) for style in styles for sign in style.findall("multiple-rest")]
        counts = {(sign.text or "").strip() for _, sign in signs}
        count = int(text) if (text := min(counts, default="")).isdecimal() and len(text) < 4 else 0
        is_rest = len(counts) == 1 and count > 1 and not any(map(_has_notes, column))
        is_alone = is_rest and _stands_alone(column, columns[index + 1 : index + 2], count)
        is_true = is_rest and len(signs) >= len(parts) and count <= len(columns) - index
        for later in range(index + 1, index + count) if is_true else ():
            if later not in is_plain:
                is_plain[later] = all(map(_is_plain_rest, columns[later]))
            is_true = is_true and is_plain[later]
        if is_alone or not is_true:
            for style, sign in signs:
                style.remove(sign)
        else:
            _sign_last(column[0])
        for measure in column if is_alone else ():
            measure.set("rests", str(count))


def _sign_last(measure: Element) -> None:
    """Verovio reads a bar only up to the sign, and would lose a rehearsal letter or a tempo."""
    signed = Element("attributes")
    for attributes in measure.findall("attributes"):
        signed.extend(attributes.findall("measure-style"))
        attributes[:] = [child for child in attributes if child.tag != "measure-style"]
    music = (index for index, child in enumerate(measure) if child.tag in _MUSIC)
    measure.insert(next(music, len(measure)), signed)


def _stands_alone(
    column: Sequence[Element], following: Sequence[Sequence[Element]], count: int
) -> bool:
    if not following or any(map(_has_notes, following[0])):
        return True
    here, there = (bars[0].get("number", "")[:9] for bars in (column, following[0]))
    return here.isdecimal() and there == str(int(here) + count)


def _has_notes(measure: Element) -> bool:
    return any(note.find("rest") is None for note in measure.findall("note"))


def _is_plain_rest(measure: Element) -> bool:
    return not _has_notes(measure) and all(child.tag in _MUSIC for child in measure)
