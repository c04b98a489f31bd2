"""A part of a concert-pitch score -> as its player reads it, by the file's own <for-part>."""

from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from turnleaf.score.musicxml.part_reader import ACCIDENTALS, staff_number
from turnleaf.score.musicxml.timing import TimedBar
from turnleaf.score.musicxml.xml_tree import add_text

_LETTERS = "CDEFGAB"
_SEMITONES = (0, 2, 4, 5, 7, 9, 11)
_SIGNS = {alter: name for name, alter in ACCIDENTALS.items()}
_MOST_SHARPS = 7


class Interval(NamedTuple):
    steps: int = 0
    semitones: int = 0

    @property
    def fifths(self) -> int:
        return 7 * self.semitones - 12 * self.steps


def interval_of(transpose: Element, bar: TimedBar) -> Interval:
    """From what is written to what sounds."""
    semitones = round(bar.number(transpose.find("chromatic"), 0))
    steps = round(bar.number(transpose.find("diatonic"), round(semitones * 7 / 12)))
    octaves = round(bar.number(transpose.find("octave-change"), 0))
    return Interval(steps + 7 * octaves, semitones + 12 * octaves)


def transpose_for_player(bars: list[TimedBar]) -> None:
    rewriter = _Rewriter()
    for bar in bars:
        for event in bar.events:
            if event.element.tag == "attributes":
                rewriter.read_attributes(event.element, bar)
            else:
                rewriter.move(event.element, bar)


class _Rewriter:
    """Its tables are by staff, or None for all."""

    def __init__(self) -> None:
        self._in_score: dict[int | None, Interval] = {None: Interval()}  # octaves, at most
        self._in_part: dict[int | None, Interval] = {}
        self._own_clefs: set[int] = set()
        self._sharps = 0

    def read_attributes(self, attributes: Element, bar: TimedBar) -> None:
        for transpose in attributes.findall("transpose"):
            self._in_score[staff_number(transpose)] = interval_of(transpose, bar)
        changes = attributes.findall("for-part[part-transpose]")
        for change in changes:
            staff = staff_number(change)
            self._in_part[staff] = interval_of(change.findall("part-transpose")[0], bar)
            self._own_clefs.discard(staff or 1)
            if change.find("part-clef") is not None:
                self._own_clefs.add(staff or 1)
        if changes and attributes.find("key") is None:
            attributes.insert(len(attributes.findall("divisions")), key := Element("key"))
            add_text(key, "fifths", self._sharps)
        for key in attributes.findall("key[fifths]"):
            fifths = key.findall("fifths")[0]
            self._sharps = round(bar.number(fifths, 0))
            if key.findtext("mode") != "none":
                fifths.text = str(self._sharps + self._shift(staff_number(key)).fifths)
            key[:] = [child for child in key if child.tag != "cancel"]
        for child in list(attributes) if self._in_part else ():
            is_replaced = child.tag == "clef" and (staff_number(child) or 1) in self._own_clefs
            if is_replaced or child.tag in ("transpose", "for-part"):
                attributes.remove(child)
        for change in changes:
            for child in change:
                child.tag, child.attrib = child.tag.removeprefix("part-"), dict(change.attrib)
                attributes.append(child)

    def move(self, element: Element, bar: TimedBar) -> None:
        shift = self._shift(round(bar.number(element.find("staff"), 1)))
        if shift == Interval():
            return
        for named, prefix in _pitches(element):
            alter = _move_pitch(named, prefix, shift, bar, element.findtext("accidental"))
            for accidental in element.findall("accidental"):
                accidental.text = _SIGNS.get(int(alter)) if not alter % 1 else accidental.text
        if element.tag == "note":  # which way these go depends on the pitch
            element[:] = [child for child in element if child.tag != "stem"]
            for sign in element.iterfind("notations//*"):
                sign.attrib.pop("placement", None)
                sign.attrib.pop("orientation", None)

    def _shift(self, staff: int | None) -> Interval:
        """From the score's pitch to the part's, respelled where the key would be too remote."""
        part = self._in_part.get(staff, self._in_part.get(None))
        if part is None:
            return Interval()
        score = self._in_score.get(staff, self._in_score[None])
        shift = Interval(score.steps - part.steps, score.semitones - part.semitones)
        sharps = self._sharps + shift.fifths
        respelling = round(sharps / 12) if abs(sharps) > _MOST_SHARPS else 0
        return Interval(shift.steps + respelling, shift.semitones)


def _pitches(element: Element) -> Iterator[tuple[Element, str]]:
    for child in element:
        if child.tag in ("pitch", "root", "bass"):
            yield child, "" if child.tag == "pitch" else f"{child.tag}-"


def _move_pitch(
    named: Element, prefix: str, shift: Interval, bar: TimedBar, accidental: str | None
) -> float:
    """Returns its new alteration."""
    letter = named.findtext(f"{prefix}step", "").strip().upper()
    if len(letter) != 1 or letter not in _LETTERS:
        return 0.0
    alter = bar.number(named.find(f"{prefix}alter"), ACCIDENTALS.get(accidental or "", 0))
    octaves, step = divmod(_LETTERS.index(letter) + shift.steps, 7)
    alter += _SEMITONES[_LETTERS.index(letter)] + shift.semitones - _SEMITONES[step] - 12 * octaves
    if abs(alter) > 2:  # there is no triple sharp
        further = 1 if alter > 0 else -1
        respelled = Interval(shift.steps + further, shift.semitones)
        if abs(alter) < 4:
            return _move_pitch(named, prefix, respelled, bar, accidental)
    octave = round(bar.number(named.find("octave"), 0)) + octaves
    named.clear()
    add_text(named, f"{prefix}step", _LETTERS[step])
    if alter or not prefix:
        add_text(named, f"{prefix}alter", float(alter))
    if not prefix:
        add_text(named, "octave", octave)
    return alter
