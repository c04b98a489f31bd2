"""Small things that the other modules ask of a timed element, or do to it."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from xml.etree.ElementTree import Element

from turnleaf.score.musicxml.timing import Timed, TimedBar

_NOTE_ORDER = (
    *("grace", "cue", "chord", "pitch", "unpitched", "rest", "duration", "tie", "instrument"),
    *("footnote", "level", "voice", "type", "dot", "accidental", "time-modification", "stem"),
    *("notehead", "notehead-text", "staff", "beam", "notations", "lyric"),
)
_UP_TO = {tag: frozenset(_NOTE_ORDER[: index + 1]) for index, tag in enumerate(_NOTE_ORDER)}


@lru_cache(maxsize=256)
def whole_number(text: str | None, default: int) -> int:
    try:
        return round(min(max(float(text or ""), -9999), 9999))
    except ValueError:
        return default


def staff_of(event: Timed) -> int:
    if event.element.tag == "attributes":
        clef = event.element.find("clef")
        return 1 if clef is None else whole_number(clef.get("number"), 1)
    return whole_number(event.element.findtext("staff"), 1)


def voice_of(note: Timed) -> int:
    return max(whole_number(note.element.findtext("voice"), 1), 1)


def add_to_note(note: Element, tag: str, text: object = None) -> Element:
    """A new child, where MusicXML's order puts it."""
    child = Element(tag)
    child.text = None if text is None else str(text)
    earlier = _UP_TO[tag]
    note.insert(max((i + 1 for i, e in enumerate(note) if e.tag in earlier), default=0), child)
    return child


def set_in_note(note: Element, tag: str, text: object) -> None:
    child = note.find(tag)
    (add_to_note(note, tag) if child is None else child).text = str(text)


def remove_children(parent: Element, *tags: str) -> None:
    parent[:] = [child for child in parent if child.tag not in tags]


def substitute(bar: TimedBar, changes: Mapping[Element, Sequence[Element]]) -> None:
    """Put none or several directions or chord symbols in the place of one."""
    if changes:
        bar.measure[:] = [new for old in bar.measure for new in changes.get(old, (old,))]
        bar.events[:] = [
            event._replace(element=new)
            for event in bar.events
            for new in changes.get(event.element, (event.element,))
        ]
