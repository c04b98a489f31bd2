"""Brackets a layer's notes so that Verovio gives each the time that it has.

Verovio takes a note's length from its shape and the innermost <tuplet> around it. It ignores
<duration> and <time-modification>. So every note whose length is not its shape's needs exactly one
tuplet, hidden if the file shows none, and beams and tuplets must nest.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from itertools import groupby, pairwise
from xml.etree.ElementTree import Element, SubElement

from turnleaf.score.musicxml.drawing.elements import add_to_note, remove_children, whole_number
from turnleaf.score.musicxml.xml_tree import add_text

_LARGEST_NUMBER = 999  # Verovio counts in short integers
_DEEPEST = 16  # as MusicXML allows
_LOOKS = ("bracket", "placement", "show-number")


@dataclass(slots=True, eq=False)
class Stroke:
    """A note, chord or rest that takes time."""

    notes: list[Element]
    quarters: float
    shape_quarters: float
    is_marked: bool = False  # with a <tuplet>

    @property
    def ratio(self) -> Fraction:
        return _as_fraction(self.quarters / self.shape_quarters)

    @property
    def count(self) -> int:
        """The 3 of a triplet, or 0 if the file says that it is in no tuplet."""
        return whole_number(self.notes[0].findtext("time-modification/actual-notes"), 0)


@lru_cache(maxsize=256)
def _as_fraction(ratio: float) -> Fraction:
    return Fraction(min(max(ratio, 1 / _LARGEST_NUMBER), 32)).limit_denominator(_LARGEST_NUMBER)


@dataclass
class _Tuplet:
    first: int
    last: int
    count: int = 0  # the number over it, or 0 if it is hidden
    looks: dict[str, str] = field(default_factory=dict)


def bracket(strokes: Sequence[Stroke], *, shows_unmarked: bool) -> None:
    """`shows_unmarked` is for files that mark no tuplet, and leave them all to be inferred."""
    ratios = [stroke.ratio for stroke in strokes]
    if all(ratio == 1 for ratio in ratios) and not any(stroke.is_marked for stroke in strokes):
        return
    beams = list(_beams(strokes))
    tuplets: list[_Tuplet] = []
    free, spoiled = set(range(len(strokes))), set[int]()
    for tuplet in sorted(_take_marked(strokes), key=lambda tuplet: tuplet.first - tuplet.last):
        inside = range(tuplet.first, tuplet.last + 1)
        ratio = ratios[tuplet.first]
        is_even = all(index in free and ratios[index] == ratio for index in inside)
        if is_even and (tuplet.count * ratio).denominator == 1:
            tuplets.append(tuplet)
            free.difference_update(inside)
        elif tuplet.count:
            spoiled.update(inside)
    beam_at = {index: beam[0] for beam in beams for index in range(beam[0], beam[-1] + 1)}

    def kind(index: int) -> tuple[Fraction, int, int | None]:
        count, ratio = strokes[index].count, ratios[index]
        is_shown = (shows_unmarked or index in spoiled) and count > 1
        if index in free and is_shown and (count * ratio).denominator == 1:
            return ratio, count, None
        return (ratio if index in free else Fraction(1)), 0, beam_at.get(index)

    for (ratio, count, _), indices in groupby(range(len(strokes)), kind):
        run = list(indices)
        if ratio != 1 and run[0] in spoiled:
            # A piece of a nested tuplet says its ratio in full, since it is drawn alone.
            tuplets.append(_Tuplet(run[0], run[-1], count, {"show-number": "both"}))
        elif ratio != 1:
            tuplets += [_Tuplet(*ends, count) for ends in _whole_groups(strokes, run, count)]
    for tuplet in tuplets:
        _mark(strokes, tuplet, ratios[tuplet.first])
    _break_crossing_beams(strokes, beams, tuplets)


def _take_marked(strokes: Sequence[Stroke]) -> list[_Tuplet]:
    """Those that the file both starts and stops. Their marks are taken out of it."""
    started: dict[int, _Tuplet] = {}
    tuplets = []
    for index, stroke in enumerate(strokes):
        marks = []
        for notations in (found for note in stroke.notes for found in note.findall("notations")):
            if own := notations.findall("tuplet"):
                marks += [(mark, notations.get("print-object") != "no") for mark in own]
                remove_children(notations, "tuplet")
        for mark, is_printed in sorted(marks, key=lambda pair: pair[0].get("type") != "start"):
            name = whole_number(mark.get("number"), 1) % _DEEPEST
            if mark.get("type") == "start":
                count = whole_number(mark.findtext("tuplet-actual/tuplet-number"), stroke.count)
                looks = {key: mark.attrib[key] for key in _LOOKS if key in mark.attrib}
                started[name] = _Tuplet(index, index, max(count, 0) * is_printed, looks)
            elif name in started:
                started[name].last = index
                tuplets.append(started.pop(name))
    return tuplets


def _whole_groups(
    strokes: Sequence[Stroke], run: Sequence[int], count: int
) -> Iterator[tuple[int, int]]:
    """Each ends when it holds `count` notes' worth of one shape."""
    first, total, shortest = run[0], 0.0, math.inf
    for index in run:
        total += strokes[index].shape_quarters
        shortest = min(shortest, strokes[index].shape_quarters)
        is_full = count and total >= count * shortest and math.log2(total / count).is_integer()
        if is_full or index == run[-1]:
            yield first, index
            first, total, shortest = index + 1, 0.0, math.inf


def _mark(strokes: Sequence[Stroke], tuplet: _Tuplet, ratio: Fraction) -> None:
    inside = strokes[tuplet.first : tuplet.last + 1]
    is_shown = tuplet.count and any(s.notes[0].get("print-object") != "no" for s in inside)
    looks = tuplet.looks if is_shown else {"bracket": "no", "show-number": "none"}
    start = SubElement(add_to_note(inside[0].notes[0], "notations"), "tuplet", looks, type="start")
    count = tuplet.count or ratio.denominator
    add_text(SubElement(start, "tuplet-actual"), "tuplet-number", count)
    add_text(SubElement(start, "tuplet-normal"), "tuplet-number", int(count * ratio))
    SubElement(add_to_note(inside[-1].notes[0], "notations"), "tuplet", type="stop")


def _beams(strokes: Sequence[Stroke]) -> Iterator[list[int]]:
    """The strokes that each beam joins."""
    beam: list[int] = []
    for index, stroke in enumerate(strokes):
        if (role := stroke.notes[0].findtext("beam")) == "begin":
            beam = [index]
        elif role and beam:
            beam.append(index)
            if role == "end":
                yield beam
                beam = []


def _break_crossing_beams(
    strokes: Sequence[Stroke], beams: Sequence[list[int]], tuplets: Sequence[_Tuplet]
) -> None:
    tuplet_at = {i: tuplet for tuplet in tuplets for i in range(tuplet.first, tuplet.last + 1)}
    for beam in beams:
        cuts = set()
        opening, closing = tuplet_at.get(beam[0]), tuplet_at.get(beam[-1])
        # Verovio takes a tuplet of one note, too, to be longer than a beam that starts with it.
        is_inside = opening and opening.first == beam[0] < opening.last
        if opening and opening.last < beam[-1] and not is_inside:
            cuts.add(opening.last + 1)
        if closing and closing.first > beam[0] and closing.last > beam[-1]:
            cuts.add(closing.first)
        for start, end in pairwise([beam[0], *sorted(cuts), beam[-1] + 1]) if cuts else ():
            piece = [strokes[index] for index in beam if start <= index < end]
            for stroke in piece:
                for note in stroke.notes:
                    remove_children(note, "beam")
                if len(piece) > 1:
                    role = {piece[0]: "begin", piece[-1]: "end"}.get(stroke, "continue")
                    add_to_note(stroke.notes[0], "beam", role).set("number", "1")
