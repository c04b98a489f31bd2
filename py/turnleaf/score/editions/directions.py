"""The directions that every player needs, though a score may print them over one staff only."""

import copy
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement

from turnleaf.score.musicxml.jump_words import plain_words, read_marks
from turnleaf.score.musicxml.timing import TimedBar, drawn_onset

_SIGNS = ("rehearsal", "segno", "coda", "metronome")
# Both go by how the words begin, as `plain_words` gives them.
_GOING_ON = re.compile(r"attacc?a|segue|(play |repeat )?(x ?\d+|\d+ ?(x|times))$")
_STEERING = re.compile(
    r"((un|poco|a|pochiss\w*|molto|piu|meno|sempre|assai|quasi|non|ben|tres|peu|sehr|etwas"
    r"|nicht|zu|very|much|moderately|medium|l ?istesso|doppio|in|con) ){0,4}"
    r"(tempo|rit\b|rita|rite|rall|accel|string(\b|endo)|allarg|slarg|rubato|mosso|moto|movimento"
    r"|grave|larg[oha]|lent|adagi|andant|moderat|allegr|viv[oa]|prest[oi]|maestoso|stretto"
    r"|langsam|schnell|lebhaft|ma(ss|ß)ig|bewegt|rasch|geschwind|vif\b|modere|cedez|retenu"
    r"|slow|fast|swing|g ?p\b|coda|trio\b|m[ei]nuet|scherzo|rondo|finale|var(\b|iat)"
    r"|intro\b|verse\b|chorus|refrain|bridge|vamp|cadenza|recit)"
)
_TYPED_METRONOME = re.compile(r"= ?(ca?\.? ?)?\d")


@dataclass(frozen=True)
class Direction:
    """`element` has no staff or offset, and none of what is one player's, such as a dynamic."""

    element: Element
    onset: float
    says: frozenset[str]


def for_everyone(bar: TimedBar, *, is_top: bool) -> Iterator[tuple[Element, Direction]]:
    """Each of them in one part's bar, as it is written and as another staff should have it."""
    for event in bar.events:
        written = event.element
        if written.tag == "direction" and is_for_everyone(written, is_top=is_top):
            element = Element("direction", placement="above")
            for shown in _shown(written):
                SubElement(element, "direction-type").append(copy.deepcopy(shown))
            element.extend(copy.deepcopy(written.findall("sound")))
            for child in element.iter():  # these places were for another staff
                child.attrib = {k: v for k, v in child.items() if not k.endswith(("-x", "-y"))}
            yield written, Direction(element, drawn_onset(event), what_is_said([written]))


def is_for_everyone(direction: Element, *, is_top: bool) -> bool:
    shown = _shown(direction)
    if not shown:
        return False
    if direction.get("system", "none") != "none" or any(sign.tag in _SIGNS for sign in shown):
        return True
    words = plain_words(direction)
    if read_marks(direction, words) or direction.find("sound[@tempo]") is not None:
        return True
    is_heading = direction.get("directive") == "yes" or (
        is_top and direction.get("placement") == "above" and shown[0].get("font-weight") == "bold"
    )
    return bool(
        _GOING_ON.match(words)
        or _STEERING.match(words)
        or any(_TYPED_METRONOME.search(sign.text or "") for sign in shown)
        or (is_heading and len(words) > 3 and words[0].isalpha())
    )


def is_leaving(direction: Element) -> bool:
    """Such as a D.C. or a Fine, which is read at the end of its bar."""
    words = plain_words(direction)
    marks = read_marks(direction, words)
    return bool(marks.keys() & {"jump", "to_coda", "fine"} or _GOING_ON.match(words))


def what_is_said(directions: Sequence[Element]) -> frozenset[str]:
    """Two directions that say the same are one, however they are spaced or styled."""
    return frozenset(
        f"{shown.tag} {re.sub(r'[ .]', '', ''.join(shown.itertext()).lower())}"
        for direction in directions
        for shown in _shown(direction)
    )


def _shown(direction: Element) -> list[Element]:
    return [
        child
        for child in direction.iterfind("direction-type/*")
        if child.get("print-object") != "no"
        and (
            child.tag in _SIGNS or (child.tag in ("words", "symbol") and (child.text or "").strip())
        )
    ]
