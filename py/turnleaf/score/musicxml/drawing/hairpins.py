"""Ends a hairpin where the next one starts. Files let them overlap, and they would be crossed."""

import copy
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from turnleaf.score.musicxml.drawing.elements import staff_of, substitute, whole_number
from turnleaf.score.musicxml.timing import Timed, TimedBar


class _End(NamedTuple):
    time: tuple[int, float]  # the bar's index, and the offset
    direction: Timed
    wedge: Element


def separate_hairpins(bars: Sequence[TimedBar]) -> None:
    """`bars` are one part's."""
    rows: dict[tuple[int, bool], list[tuple[_End, _End]]] = defaultdict(list)
    for start, stop in _hairpins(bars):
        is_above = start.direction.element.get("placement") == "above"
        rows[staff_of(start.direction), is_above].append((start, stop))
    changes: dict[int, dict[Element, list[Element]]] = defaultdict(dict)
    for row in rows.values():
        row.sort(key=lambda hairpin: hairpin[0].time)
        for (start, stop), (following, _) in pairwise(row):
            if following.time >= stop.time:
                continue
            _remove(stop)
            if following.time == start.time:
                _remove(start)
                continue
            element = following.direction.element
            early = Element("direction", element.attrib)
            SubElement(early, "direction-type").append(stop.wedge)
            early.extend([copy.copy(e) for e in element if e.tag in ("offset", "staff")])
            changes[following.time[0]].setdefault(element, [element]).insert(0, early)
    for index, changed in changes.items():
        substitute(bars[index], changed)


def _hairpins(bars: Sequence[TimedBar]) -> Iterator[tuple[_End, _End]]:
    """Paired as Verovio pairs them: a stop ends the oldest with its number."""
    started: dict[str, deque[_End]] = defaultdict(deque)
    for index, bar in enumerate(bars):
        for event in (event for event in bar.events if event.element.tag == "direction"):
            for wedge in event.element.findall("direction-type/wedge")[:2]:  # a stop and a start
                late = whole_number(event.element.findtext("offset"), 0) / event.divisions
                end = _End((index, round(event.onset + late, 4)), event, wedge)
                waiting = started[wedge.get("number", "1")]
                if wedge.get("type") in ("crescendo", "diminuendo"):
                    waiting.append(end)
                elif wedge.get("type") == "stop" and waiting:
                    yield waiting.popleft(), end


def _remove(end: _End) -> None:
    for kind in end.direction.element.findall("direction-type"):
        kind[:] = [child for child in kind if child is not end.wedge]
