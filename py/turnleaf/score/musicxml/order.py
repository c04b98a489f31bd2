"""A playing order that a file states outright, as kern's section lists and ABC's `P:` do.

MusicXML has no element for one, so it is kept in a miscellaneous field, as "1:0-9:0 9:0-17:0".
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement

from turnleaf.score.limits import MAX_PLAYED_BARS, check_limit

Place = tuple[int, float]  # a written bar, from 1, and the offset in it

_FIELDS = {False: "turnleaf-order", True: "turnleaf-order-with-repeats"}
_PLACE = r"(\d{1,9}):(\d{1,9}(?:\.\d{1,9})?)"
_SECTION = re.compile(rf"\b{_PLACE}-{_PLACE}")


@dataclass(frozen=True)
class Order:
    """Sections in playing order, each from one place up to, but not including, another."""

    sections: Sequence[tuple[Place, Place]]
    with_repeats: bool  # each section takes its own repeats, or else is played straight through


def write_order(root: Element, order: Order) -> None:
    """Call this once the <part-list> is there."""
    identification = root.find("identification")
    if identification is None:
        titles = sum(child.tag.startswith(("work", "movement-")) for child in root)
        root.insert(titles, identification := Element("identification"))
    fields = identification.find("miscellaneous")
    if fields is None:
        fields = SubElement(identification, "miscellaneous")
    SubElement(fields, "miscellaneous-field", name=_FIELDS[order.with_repeats]).text = " ".join(
        "-".join(f"{bar}:{float(offset):f}".rstrip("0").rstrip(".") for bar, offset in section)
        for section in order.sections
    )


def read_order(root: Element) -> Order | None:
    for with_repeats, name in _FIELDS.items():
        text = root.findtext(f"identification/miscellaneous/miscellaneous-field[@name='{name}']")
        check_limit((text or "").count("-"), MAX_PLAYED_BARS, "sections in its playing order")
        if found := _SECTION.findall(text or ""):
            sections = [((int(a), float(b)), (int(c), float(d))) for a, b, c, d in found]
            return Order(sections, with_repeats)
    return None
