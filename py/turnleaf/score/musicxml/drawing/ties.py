"""Makes the ties that are drawn the ties that are held.

Verovio draws only <tied>, and keeps one that has no end open until any later note will have it.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from turnleaf.score.musicxml.drawing.elements import add_to_note, remove_children, whole_number
from turnleaf.score.musicxml.timing import SAME_TIME, Timed, TimedBar

_SEMITONES = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}


class _Start(NamedTuple):
    bar: int
    note: Timed
    mark: Element


def mend_ties(bars: Sequence[TimedBar], lengths: Sequence[float]) -> None:
    """`bars` are one part's."""
    waiting: dict[int, list[_Start]] = {}  # by pitch
    for index, bar in enumerate(bars):
        notes = [e for e in bar.events if "tie" in e.inside or "tied" in e.inside]
        for _, together in groupby(sorted(notes, key=_moment), _moment):
            marks = [(note, mark) for note in together for mark in _marks(note)]
            for note, mark in sorted(marks, key=lambda pair: pair[1].get("type") != "stop"):
                starts = waiting.setdefault(_pitch(note), [])
                if mark.get("type") == "start":
                    starts.append(_Start(index, note, mark))
                elif mark.get("type") == "stop" and starts and starts[-1].bar >= index - 1:
                    starts.pop()
    for index, note, mark in (start for starts in waiting.values() for start in starts):
        if note.onset + note.quarters > lengths[index] - SAME_TIME:
            mark.set("type", "let-ring")  # it may lead over a repeat sign or a jump
        else:
            for notations in note.element.findall("notations"):
                notations[:] = [child for child in notations if child is not mark]


def _moment(note: Timed) -> tuple[float, bool]:
    return round(note.onset, 4), bool(note.quarters)  # grace notes come first


def _marks(note: Timed) -> list[Element]:
    """One for each tie, a stop first: Verovio would otherwise tie the note to itself."""
    given = {mark.get("type"): mark for mark in note.element.findall("notations/tied")}
    kinds = {*given, *(tie.get("type") for tie in note.element.findall("tie"))}
    kinds |= {"start", "stop"} if "continue" in kinds else set()
    wanted = [kind for kind in ("stop", "start", "let-ring") if kind in kinds]
    if list(given) == wanted:
        return list(given.values())
    for notations in note.element.findall("notations"):
        remove_children(notations, "tied")
    notations = add_to_note(note.element, "notations")
    return [
        SubElement(notations, "tied", given[kind].attrib if kind in given else {}, type=kind)
        for kind in wanted
    ]


def _pitch(note: Timed) -> int:
    step, alter, octave = (note.element.findtext(f"pitch/{t}") for t in ("step", "alter", "octave"))
    return _SEMITONES.get(step or "", 0) + whole_number(alter, 0) + 12 * whole_number(octave, 0)
