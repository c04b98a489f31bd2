"""Draws an octave once, where a file says it twice: in the clef, and in a transposition.

Verovio reads the pitches under a tenor's or a guitar's clef as they sound. Some programs write them
an octave higher, and transpose. Here the octave moves from the transposition into the pitches.
"""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement

from turnleaf.score.musicxml.drawing.elements import remove_children, staff_of, whole_number
from turnleaf.score.musicxml.timing import Timed, TimedBar
from turnleaf.score.musicxml.xml_tree import add_text

_EVERY_STAFF = 0


def fold_octaves_into_clefs(part: Element, bars: Sequence[TimedBar]) -> None:
    if part.find("*/attributes/transpose") is None:
        return
    if part.find("*/attributes/clef/clef-octave-change") is None:
        return
    clefs: dict[int, int] = {}  # the octaves that each staff's clef shows
    transposes: dict[int, Element] = {}
    folded: dict[int, int] = {}
    for bar in bars:
        for event in sorted(bar.events, key=lambda event: (event.onset, bool(event.inside))):
            if event.inside:
                _shift(event, folded.get(staff_of(event), 0))
            elif event.element.tag == "attributes" and _read(event.element, clefs, transposes):
                folded = _write(event.element, clefs, transposes)


def _read(attributes: Element, clefs: dict[int, int], transposes: dict[int, Element]) -> bool:
    for clef in attributes.findall("clef"):
        staff = min(max(whole_number(clef.get("number"), 1), 1), 16)
        clefs[staff] = whole_number(clef.findtext("clef-octave-change"), 0)
    for transpose in attributes.findall("transpose"):
        if (staff := whole_number(transpose.get("number"), _EVERY_STAFF)) == _EVERY_STAFF:
            transposes.clear()
        transposes[staff] = transpose
    return any(child.tag in ("clef", "transpose") for child in attributes)


def _write(
    attributes: Element, clefs: dict[int, int], transposes: dict[int, Element]
) -> dict[int, int]:
    """States each staff's transposition anew. Returns the octaves that its notes must move."""
    remove_children(attributes, "transpose")
    folded = {}
    for staff, octaves in sorted(clefs.items()):
        given = transposes.get(staff, transposes.get(_EVERY_STAFF, Element("transpose")))
        steps, semitones, change = (
            whole_number(given.findtext(tag), 0)
            for tag in ("diatonic", "chromatic", "octave-change")
        )
        is_twice = octaves and (semitones + 12 * change) / (12 * octaves) >= 1
        folded[staff] = octaves if is_twice else 0
        transpose = SubElement(
            attributes, "transpose", {"number": str(staff)} if clefs.keys() - {1} else {}
        )
        add_text(transpose, "diatonic", steps)
        add_text(transpose, "chromatic", semitones)
        add_text(transpose, "octave-change", change - folded[staff])
        transpose.extend(given.findall("double")[:1])
    return folded


def _shift(note: Timed, octaves: int) -> None:
    for tag in ("octave", "display-octave") if octaves else ():
        if tag in note.inside:
            note.inside[tag].text = str(whole_number(note.inside[tag].text, 4) + octaves)
