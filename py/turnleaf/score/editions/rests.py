"""Gathers a part's silent bars into multi-bar rests, broken wherever there is something to read."""

import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement

from turnleaf.score import Bar
from turnleaf.score.editions.directions import is_leaving, what_is_said
from turnleaf.score.musicxml.timing import SAME_TIME, Timed, TimedBar, drawn_onset
from turnleaf.score.musicxml.xml_tree import add_text

_MUSIC = ("note", "backup", "forward")
_COUNT = re.compile(r"<multiple-rest[^>]*>\s*(\d{1,5})")
_CHANGES = ("divisions", "key", "time", "clef", "transpose")


def gather_rests(timed: Sequence[Sequence[TimedBar]], bars: Sequence[Bar]) -> None:
    """`timed` has the bars of each part that is shown."""
    columns = list(zip(*timed, strict=True))
    first = 0
    while first < len(columns):
        last = first
        if _is_silent(columns[first], bars[first]) and _can_open(columns[first], bars[first]):
            while (
                last + 1 < len(columns)
                and not any(map(_closes, columns[last]))
                and _is_silent(columns[last + 1], bars[last + 1])
                and not any(_opens(event) for bar in columns[last + 1] for event in bar.events)
            ):
                last += 1
        for part in timed if last > first else ():
            _write(part[first : last + 1], bars[first].quarters, is_top=part is timed[0])
        first = last + 1


def long_rests(musicxml: str) -> dict[int, int]:
    """By its first bar, the length of each multi-bar rest. The text is searched, for speed."""
    bars = enumerate(musicxml.partition("</part>")[0].split("<measure "))
    return {number: int(found[1]) for number, bar in bars if (found := _COUNT.search(bar))}


def _is_silent(column: Sequence[TimedBar], bar: Bar) -> bool:
    """A whole bar of rest, with nothing to watch for in its course."""
    metre = column[0].metre
    if (metre and abs(bar.quarters - metre) > SAME_TIME) or column[0].measure.get("continues"):
        return False
    if column[0].measure.get("rests"):  # it is a multi-bar rest already, in one bar
        return False
    return not any(_interrupts(event) for part in column for event in part.events)


def _interrupts(event: Timed) -> bool:
    tag = event.element.tag
    if tag == "note":
        return "rest" not in event.inside or "fermata" in event.inside or "lyric" in event.inside
    if tag == "barline":
        return event.element.find("fermata") is not None
    return tag in ("harmony", "figured-bass") or (_opens(event) and drawn_onset(event) > SAME_TIME)


def _opens(event: Timed) -> bool:
    """Must a rest begin afresh here?"""
    element = event.element
    if element.tag == "attributes":
        return any(child.tag in _CHANGES for child in element)
    if element.tag == "barline":
        return element.get("location") == "left" and _is_marked(element)
    return element.tag == "direction" and _is_drawn(element) and not is_leaving(element)


def _closes(bar: TimedBar) -> bool:
    return bool(_closing(bar.measure))


def _closing(measure: Element) -> list[Element]:
    return [
        child
        for child in measure
        if (child.tag == "barline" and child.get("location") != "left" and _is_marked(child))
        or (child.tag == "direction" and _is_drawn(child) and is_leaving(child))
    ]


def _is_marked(barline: Element) -> bool:
    return any(child.text != "regular" for child in barline)


def _is_drawn(direction: Element) -> bool:
    kinds = {child.tag for child in direction.iterfind("direction-type/*")}
    return bool(what_is_said([direction]) or kinds - {"words", "metronome", "other-direction"})


def _can_open(column: Sequence[TimedBar], bar: Bar) -> bool:
    """Below the top part, Verovio reads nothing else in the first bar of such a rest."""
    return not any(
        _opens(event)
        and event.element.tag != "barline"
        and not (event.element.tag == "attributes" and _is_read_elsewhere(event.element, bar))
        for part in column[1:]
        for event in part.events
    )


def _is_read_elsewhere(attributes: Element, bar: Bar) -> bool:
    return bar.number == 1 or all(child.tag in ("key", "time") for child in attributes)


def _write(run: Sequence[TimedBar], quarters: float, *, is_top: bool) -> None:
    """Verovio reads only the first bar, up to the sign. So what closes the rest goes there too."""
    first, last = run[0].measure, run[-1].measure
    closing = _closing(last)
    last[:] = [child for child in last if child not in closing]
    divisions = run[0].events[-1].divisions if run[0].events else 1.0
    for direction in (child for child in closing if child.tag == "direction"):
        direction[:] = [child for child in direction if child.tag != "offset"]
        add_text(direction, "offset", quarters * divisions)
        for words in direction.iter("words"):
            words.set("halign", "right")
    sign = Element("attributes")
    add_text(SubElement(sign, "measure-style"), "multiple-rest", len(run))
    signs = [*(child for child in first if child.tag not in _MUSIC), *closing]
    music = [child for child in first if child.tag in _MUSIC]
    first[:] = [*signs, sign, *music] if is_top else [sign, *signs, *music]
