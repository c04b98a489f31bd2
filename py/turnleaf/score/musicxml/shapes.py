"""Adds the note shapes and accidentals that a file leaves out, so the page shows what sounds.

Both are optional in MusicXML, and Verovio draws only those that it is given.
"""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from turnleaf.score.musicxml.part_reader import ACCIDENTALS, staff_number, tie_types
from turnleaf.score.musicxml.timing import (
    SAME_TIME,
    TYPE_QUARTERS,
    Timed,
    TimedBar,
    is_continuation,
)
from turnleaf.score.musicxml.xml_tree import add_text

_SHARPS = "FCGDAEB"
_SIGNS = {alter: name for name, alter in ACCIDENTALS.items()}
_BEFORE_TYPE = (
    *("grace", "cue", "chord", "pitch", "unpitched", "rest", "duration", "tie"),
    *("instrument", "footnote", "level", "voice"),
)
_TUPLETS = ((1, 1), (3, 2), (5, 4), (7, 4))


def complete_shapes(bars: Sequence[TimedBar]) -> None:
    keys: dict[int | None, int | None] = {None: 0}  # sharps by staff; None if not a usual key
    shown: dict[tuple[str, str, str], float] = {}  # accidentals in force, by staff and line
    for bar in bars:
        if not is_continuation(bar.measure):
            shown.clear()
        for event in sorted(bar.events, key=lambda event: (event.onset, bool(event.quarters))):
            if event.element.tag == "attributes":
                _read_keys(event.element, keys)
            elif event.inside:
                if "type" not in event.inside:
                    _add_type(event, bar)
                if "pitch" in event.inside and event.element.get("print-object") != "no":
                    _add_accidental(event, bar, keys, shown)


def _read_keys(attributes: Element, keys: dict[int | None, int | None]) -> None:
    for key in attributes.findall("key"):
        if (staff := staff_number(key)) is None:
            keys.clear()
        fifths = key.findtext("fifths", "").strip()
        keys[staff] = int(fifths) if fifths in map(str, range(-7, 8)) else None


def _add_type(note: Timed, bar: TimedBar) -> None:
    if "rest" in note.inside and note.quarters >= bar.quarters - SAME_TIME:
        return  # a whole-bar rest
    quarters = note.quarters or 0.5  # a grace note
    actual = max(bar.number(note.inside.get("actual-notes"), 0), 0)
    stated = [(actual, bar.number(note.inside.get("normal-notes"), 1))] if actual else _TUPLETS
    _, dots, count, space, name = min(
        (
            round(abs(length * (2 - 0.5**dots) * space / count - quarters), 3),
            dots,
            count,
            space,
            name,
        )
        for name, length in TYPE_QUARTERS.items()
        if quarters / 2 <= length <= quarters * 2 or name == "quarter"
        for count, space in stated
        for dots in range(3 if count == 1 or actual else 1)
    )
    shape = Element("shape")
    add_text(shape, "type", name)
    shape.extend([Element("dot") for _ in range(dots * ("dot" not in note.inside))])
    if count > 1 and not actual:
        shape.append(Element("time-modification"))
        add_text(shape[-1], "actual-notes", count)
        add_text(shape[-1], "normal-notes", space)
    _insert(note.element, list(shape), after=_BEFORE_TYPE)
    note.inside.update((added.tag, added) for child in shape for added in child.iter())


def _add_accidental(
    note: Timed,
    bar: TimedBar,
    keys: dict[int | None, int | None],
    shown: dict[tuple[str, str, str], float],
) -> None:
    inside = note.inside
    staff = (inside["staff"].text or "") if "staff" in inside else "1"
    letter, alter = inside["step"].text or "", bar.number(inside.get("alter"), 0.0)
    line = (staff, letter, inside["octave"].text or "")
    if "accidental" not in inside:
        sharps = keys.get(int(bar.number(inside.get("staff"), 1)), keys.get(None, 0))
        if sharps is None or letter not in _SHARPS:
            return
        rank = _SHARPS.index(letter)
        expected = shown.get(line, (rank < sharps) - (rank >= 7 + sharps))
        if alter == expected or alter not in _SIGNS or "stop" in tie_types(note):
            return
        accidental = Element("accidental")
        accidental.text = _SIGNS[int(alter)]
        _insert(note.element, [accidental], after=(*_BEFORE_TYPE, "type", "dot"))
    elif "alter" not in inside:
        alter = ACCIDENTALS.get(inside["accidental"].text or "", 0)
    shown[line] = alter


def _insert(note: Element, children: list[Element], *, after: tuple[str, ...]) -> None:
    index = max((i + 1 for i, child in enumerate(note) if child.tag in after), default=0)
    note[index:index] = children
