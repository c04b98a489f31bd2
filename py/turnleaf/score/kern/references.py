"""A kern file's reference records (`!!!OTL: ...`). This needs no music21."""

import re

from turnleaf.score.heading import Heading, clean, clean_name, full_title, is_catalogue_number
from turnleaf.score.text import tidy


def reference(text: str, key: str) -> str:
    """The first that says anything. `key` is a pattern."""
    values = re.finditer(rf"(?:^|(?<=[\r\n]))!!+(?:{key}):([^\r\n]*)", text)
    return next(filter(None, (tidy(value[1]) for value in values)), "")


def kern_heading(text: str) -> Heading:
    def field(key: str) -> str:
        return clean(reference(text, rf"{key}\d?(?:@@?\w+)?"))  # it may name its language

    title, parent, number = field("OTL"), field("OPR"), field("OMV").rstrip(".")
    catalogue = field("SCT") * is_catalogue_number(field("SCT"))
    if parent and title:
        title = full_title(parent, title, catalogue=catalogue, number=number)
    else:
        # With no movement's number, OMD is only the first tempo mark.
        movement = (field("OMD") or f"No. {number}" * number.isdigit() or number) * bool(number)
        title = full_title(title or parent, movement, catalogue=catalogue, number=number)
    return Heading(title, clean_name(field("COM")))
