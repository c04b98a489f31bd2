"""Writes out the music under repeat-bar signs, staff by staff.

Under the sign Verovio draws no notes to point at, and some programs write only rests.
"""

import copy
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement

from turnleaf.score.limits import MAX_ELEMENTS, check_limit
from turnleaf.score.musicxml.part_reader import MOST_STAVES, staff_number
from turnleaf.score.musicxml.timing import SAME_TIME, Timed, TimedBar, time_part
from turnleaf.score.musicxml.xml_tree import add_text
from turnleaf.score.remarks import Remarks

_SIGN = "measure-style/measure-repeat"
_STAVES = range(1, MOST_STAVES + 1)


def write_out_bar_repeats(part: Element, remarks: Remarks) -> None:
    distances = _take_signs(part)
    if not any(distances):
        return
    bars, copied = time_part(part), 0
    for index, (bar, by_staff) in enumerate(zip(bars, distances, strict=True)):
        copies: list[Timed] = []
        filled = set()
        for staff, distance in by_staff.items():
            if distance > index or _sounds(_on_staff(bar, staff)):
                continue
            if _sounds(notes := _on_staff(bars[index - distance], staff)):
                copied += sum(len(note.inside) for note in notes)
                check_limit(copied, MAX_ELEMENTS // 10, "XML elements under repeat-bar signs")
                before = _on_staff(bars[index - 1], staff)
                is_tied = any(n.element.find("tie[@type='start']") is not None for n in before)
                divisions = (bar.events or notes)[-1].divisions
                copies += [_copy(note, divisions, is_tied_into=is_tied) for note in notes]
                filled.add(staff)
        if filled:
            rests = {note.element for staff in filled for note in _on_staff(bar, staff)}
            kept = [event for event in bar.events if event.element not in rests]
            closing = [event for event in kept if _is_closing(event, bar)]
            bar.events = [event for event in kept if not _is_closing(event, bar)] + copies
            _rewrite(bar.measure, bar.events, closing)
            remarks.add("A repeat-bar sign is written out in notes.", bar.written)


def _take_signs(part: Element) -> list[dict[int, int]]:
    """For each bar, by staff, how many bars back its music is. The signs are removed."""
    distances: list[dict[int, int]] = []
    active: dict[int, int] = {}
    for measure in part:
        # A sign holds for its own bar even if it stops there, as does one that stops at the end.
        tags = [
            child.tag for child in measure if child.tag == "note" or child.find(_SIGN) is not None
        ]
        started = dict(active) if tags[:1] == ["note"] and tags[-1] != "note" else {}
        for style in measure.findall("attributes/measure-style"):
            staves = [staff] if (staff := staff_number(style)) else _STAVES
            for sign in (*style.findall("measure-repeat"), *style.findall("beat-repeat")):
                style.remove(sign)
                if sign.tag == "beat-repeat":
                    continue
                if sign.get("type") == "start":
                    text = (sign.text or "").strip()
                    count = max(int(text), 1) if text.isdecimal() and len(text) < 3 else 1
                    started |= dict.fromkeys(staves, count)
                    active = active | dict.fromkeys(staves, count)
                else:
                    active = {s: count for s, count in active.items() if s not in staves}
        distances.append({s: count for s, count in (active | started).items() if s in _STAVES})
    return distances


def _on_staff(bar: TimedBar, staff: int) -> list[Timed]:
    """A chord that is spread over two staves goes with its first note."""
    notes, own = [], 1
    for note in bar.events:
        if note.inside:
            own = own if "chord" in note.inside else int(bar.number(note.inside.get("staff"), 1))
            if own == staff:
                notes.append(note)
    return notes


def _sounds(notes: Sequence[Timed]) -> bool:
    return any("rest" not in note.inside for note in notes)


def _copy(note: Timed, divisions: float, *, is_tied_into: bool) -> Timed:
    element = copy.deepcopy(note.element)
    if divisions != note.divisions and (duration := element.find("duration")) is not None:
        duration.text = f"{note.quarters * divisions:.10g}"
    if not (note.onset or is_tied_into):
        for parent in (element, *element.findall("notations")):
            ends = parent.findall("tie[@type='stop']") + parent.findall("tied[@type='stop']")
            parent[:] = [child for child in parent if child not in ends]
    inside = {child.tag: child for child in element.iter()}
    return Timed(element, note.onset, note.quarters, inside, divisions)


def _is_closing(event: Timed, bar: TimedBar) -> bool:
    if event.element.tag == "barline":
        return event.element.get("location", "right") == "right"
    return not event.inside and event.onset > max(bar.quarters, bar.rest_quarters, SAME_TIME) - 1e-6


def _rewrite(measure: Element, events: Sequence[Timed], closing: Sequence[Timed]) -> None:
    measure[:], time = [], 0.0
    end = max(event.onset + event.quarters for event in events)
    for event in (*events, *(last._replace(onset=end) for last in closing)):
        if "chord" not in event.inside:
            if abs(step := event.onset - time) > SAME_TIME:
                move = SubElement(measure, "forward" if step > 0 else "backup")
                add_text(move, "duration", round(abs(step) * event.divisions, 6))
            time = event.onset + event.quarters
        measure.append(event.element)
