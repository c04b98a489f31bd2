"""A score -> some of its parts, with all that their players need from the others."""

import copy
from collections.abc import Collection, Sequence
from xml.etree.ElementTree import Element, SubElement

from turnleaf.score import Bar
from turnleaf.score.editions.directions import for_everyone, what_is_said
from turnleaf.score.editions.rests import gather_rests
from turnleaf.score.editions.transposing import transpose_for_player
from turnleaf.score.musicxml.shapes import complete_shapes
from turnleaf.score.musicxml.timing import SAME_TIME, TimedBar, time_part
from turnleaf.score.musicxml.xml_tree import add_text

_IN_A_BARLINE = ("bar-style", "segno", "coda", "fermata", "ending", "repeat")  # in this order


def extract(root: Element, bars: Sequence[Bar], shown: Collection[int]) -> None:
    """Leaves only the parts with these indices in the tree."""
    parts = root.findall("part")
    kept = [part for index, part in enumerate(parts) if index in shown]
    for bar, column in zip(bars, zip(*map(time_part, parts), strict=True), strict=True):
        own = [timed for index, timed in enumerate(column) if index in shown]
        for timed in own:
            _fill(timed, bar)
        _carry_barlines(column, own[0].measure)
        _carry_directions(column, own)
        _carry_fermata(column, own)
        _carry_metre(column[0].measure, own[0].measure)
        own[0].measure.attrib = column[0].measure.attrib
    _list_only(root, kept)
    for part in kept:
        _drop_score_layout(part)
        if part.find("measure/attributes/for-part") is not None:
            transpose_for_player(time_part(part))
            complete_shapes(time_part(part))
    gather_rests([time_part(part) for part in kept], bars)


def _fill(timed: TimedBar, bar: Bar) -> None:
    """A bar that the file leaves blank would be lost in the count."""
    if timed.events and timed.measure.find("note") is None:
        timed.measure[:] = [e for e in timed.measure if e.tag not in ("backup", "forward")]
        SubElement(rest := SubElement(timed.measure, "note"), "rest", measure="yes")
        add_text(rest, "duration", bar.quarters * timed.events[-1].divisions)


def _carry_barlines(column: Sequence[TimedBar], top: Element) -> None:
    for location in ("left", "right"):
        barlines = [
            (bar.measure, barline)
            for bar in column
            for barline in bar.measure.findall("barline")
            if barline.get("location", "right") == location
        ]
        if not barlines:
            continue
        # The style of a line with a repeat sign is the one to keep.
        barlines.sort(key=lambda pair: pair[1].find("repeat") is not None)
        signs = {sign.tag: sign for _, line in barlines for sign in line if sign.text != "regular"}
        for measure, barline in barlines:
            measure.remove(barline)
        merged = Element("barline", location=location)
        merged.extend(signs[tag] for tag in _IN_A_BARLINE if tag in signs)
        top.insert(0 if location == "left" else len(top), merged)


def _carry_directions(column: Sequence[TimedBar], own: Sequence[TimedBar]) -> None:
    said = what_is_said([each for bar in own for each in bar.measure.findall("direction")])
    top = own[0]
    for bar in (bar for bar in column if all(bar is not shown for shown in own)):
        heard = said
        for _, direction in for_everyone(bar, is_top=bar is column[0]):
            element = direction.element
            element[:] = [
                child for child in element if child.tag == "sound" or not _says_only(child, heard)
            ]
            if element.find("direction-type") is not None:
                _put(element, direction.onset, top)
                said |= direction.says


def _says_only(kind: Element, said: frozenset[str]) -> bool:
    direction = Element("direction")
    direction.append(kind)
    return what_is_said([direction]) <= said


def _put(direction: Element, onset: float, bar: TimedBar) -> None:
    """Beside the latest note that starts by then."""
    notes = [e for e in bar.events if e.quarters and "chord" not in e.inside]
    anchor = max(
        (note for note in notes if note.onset <= onset + SAME_TIME),
        key=lambda note: note.onset,
        default=None,
    )
    if anchor is None:
        index = next((i for i, e in enumerate(bar.measure) if e.tag == "note"), len(bar.measure))
        bar.measure.insert(index, direction)
        return
    sounds = direction.findall("sound")
    direction[:] = direction.findall("direction-type")
    if late := round((onset - anchor.onset) * anchor.divisions, 6):
        add_text(direction, "offset", float(late))
    add_text(direction, "staff", 1)
    direction.extend(sounds)
    bar.measure.insert(list(bar.measure).index(anchor.element), direction)


def _carry_fermata(column: Sequence[TimedBar], own: Sequence[TimedBar]) -> None:
    """Someone who is counting rests must know where the others wait."""
    held = [event.onset for bar in column for event in bar.events if "fermata" in event.inside]
    if not held or any(bar.measure.find("note/notations/fermata") is not None for bar in own):
        return
    for event in own[0].events:
        if "rest" in event.inside and -SAME_TIME < max(held) - event.onset < event.quarters:
            SubElement(SubElement(event.element, "notations"), "fermata", type="upright")
            return


def _carry_metre(first: Element, top: Element) -> None:
    time = first.find("attributes/time")
    if time is not None and top.find("attributes/time") is None:
        if not len(top) or top[0].tag != "attributes":
            top.insert(0, Element("attributes"))
        top[0].append(copy.deepcopy(time))


def _list_only(root: Element, kept: Sequence[Element]) -> None:
    """A bracket stays if it still has two parts to join."""
    ids = {part.get("id") for part in kept}
    listing = root.findall("part-list")[0]
    opened: dict[str, tuple[Element, int]] = {}
    wanted: set[Element] = set()
    count = 0
    for child in listing:
        if child.tag == "score-part":
            wanted.update([child] * (child.get("id") in ids))
            count += child.get("id") in ids
        elif child.get("type") == "start":
            opened[child.get("number", "1")] = child, count
        elif (start := opened.pop(child.get("number", "1"), None)) and count - start[1] > 1:
            wanted.update((start[0], child))
    listing[:] = [child for child in listing if child in wanted]
    for entry in listing if len(kept) == 1 else ():
        entry[:] = [child for child in entry if not child.tag.startswith("part-abbreviation")]
        for name in entry.findall("part-name"):
            name.set("print-object", "no")  # the heading has it
    root[:] = [child for child in root if child.tag != "part" or child in kept]


def _drop_score_layout(part: Element) -> None:
    """Its rests are counted afresh, and a staff that is small in the score is now the main one."""
    for tag, unwanted in (("measure-style", "multiple-rest"), ("staff-details", "staff-size")):
        for parent in part.findall(f"measure/attributes/{tag}"):
            if parent.get("number", "1") == "1" or tag == "measure-style":
                parent[:] = [child for child in parent if child.tag != unwanted]
