"""Labels -> RomanText, or MusicXML with <harmony>, for a file or for the engraver."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby
from typing import Literal
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from music21.meter import TimeSignature

from turnleaf.harmony.analysis import Harmony
from turnleaf.harmony.chords import QUALITIES
from turnleaf.harmony.spelling import note_name
from turnleaf.harmony.timeline import Timeline
from turnleaf.score import Score
from turnleaf.score.editions.instruments import staves_of
from turnleaf.score.editions.rests import long_rests
from turnleaf.score.editions.transposing import interval_of
from turnleaf.score.musicxml.timing import TimedBar, time_part
from turnleaf.score.musicxml.xml_tree import add_text, serialise

Style = Literal["file", "numerals", "symbols"]
_FIGURES = {"65": "⁶₅", "64": "⁶₄", "43": "⁴₃", "42": "⁴₂", "53": "⁵₃", "6": "⁶", "7": "⁷"}


def roman_text(score: Score, harmonies: Sequence[Harmony]) -> str:
    timeline = Timeline(score)
    lines = [f"Composer: {score.composer}", f"Title: {score.title}"]
    lines += [
        "Analyst: Turnleaf (automatic)",
        "Sixth Minor: Cautionary",
        "Seventh Minor: Cautionary",
        "",
    ]
    has_pickup, key, metre = timeline.lateness(score.bars[0]) > 0, "", None
    for written, group in groupby(harmonies, lambda harmony: score.bar(harmony.bar).written):
        words = [f"m{written - has_pickup}"]
        for harmony in group:
            bar = score.bar(harmony.bar)
            if len(words) == 1 and (bar.metre or (4, 4)) != metre:
                metre = bar.metre or (4, 4)
                lines.append("Time Signature: {}/{}".format(*metre))
            offset = harmony.offset + (bar.start or timeline.lateness(bar))
            if metre and offset >= 4 * metre[0] / metre[1]:
                break  # RomanText has no place for what lies beyond the time signature
            words += [f"b{round(1 + offset / _beat_quarters(bar.metre or (4, 4)), 2):g}"] * bool(
                offset
            )
            words += [f"{harmony.key}:"] * (harmony.key != key) + [harmony.numeral or "NC"]
            key = harmony.key
        lines += [" ".join(words)] * (len(words) > 1)
    return "\n".join(lines) + "\n"


@cache
def _beat_quarters(metre: tuple[int, int]) -> float:
    """As music21 counts them, for whom 3/8 has one beat."""
    return float(TimeSignature("{}/{}".format(*metre)).beatSequence[0].duration.quarterLength)


def with_harmony(score: Score, harmonies: Sequence[Harmony], style: Style) -> str:
    """The score's own chord symbols stay. For the engraver, label n has the class `chord-n`."""
    root = ElementTree.fromstring(score.musicxml)
    parts = root.findall("part")
    bars = time_part(parts[-1 if style == "numerals" else 0])
    staff = str(len(staves_of(parts)[-1]) if style == "numerals" else 1)
    if style != "file":
        harmonies = _as_written(harmonies, parts, bars)
    # A multi-bar rest has no room for its bars' labels.
    counted = {bar + n for bar, count in long_rests(score.musicxml).items() for n in range(count)}
    key = ""
    for index, harmony in enumerate(harmonies):
        if style != "file" and (not harmony.numeral or harmony.bar in counted):
            continue
        bar = bars[harmony.bar - 1]
        # Beside the latest note that starts by then, which every reader can place.
        notes = [
            e
            for e in bar.events
            if e.quarters and "chord" not in e.inside and e.onset <= harmony.offset + 1e-4
        ]
        on_staff = [event for event in notes if (event.element.findtext("staff") or "1") == staff]
        anchor = max(on_staff or notes, key=lambda event: event.onset, default=None)
        if anchor is None:
            continue
        if style == "file":
            element = _chord_symbol(harmony)
        else:
            text = (
                _numeral_text(harmony, harmony.key != key)
                if style == "numerals"
                else _signs(harmony.symbol)
            )
            element = Element("harmony", placement="below" if style == "numerals" else "above")
            element.set("type", f"chord-{index}")  # Verovio makes this a class
            numeral = SubElement(SubElement(element, "numeral"), "numeral-root")
            numeral.text, numeral.attrib = "1", {"text": text + "?" * (not harmony.is_sure)}
            SubElement(element, "kind", text="").text = "other"
        key = harmony.key
        if late := round((harmony.offset - anchor.onset) * anchor.divisions, 6):
            add_text(element, "offset", float(late))
        add_text(element, "staff", staff)
        bar.measure.insert(list(bar.measure).index(anchor.element), element)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + serialise(root)


def _as_written(
    harmonies: Sequence[Harmony], parts: Sequence[Element], bars: Sequence[TimedBar]
) -> Sequence[Harmony]:
    """Where all that is shown is for one kind of transposing instrument, so are the labels."""
    if len({part.findtext("measure/attributes/transpose/chromatic") for part in parts}) > 1:
        return harmonies
    fifths = [0]  # from what sounds to what is written, by bar
    for bar in bars:
        transpose = bar.measure.find("attributes/transpose")
        fifths.append(fifths[-1] if transpose is None else -interval_of(transpose, bar).fifths)

    def moved(name: str, bar: int) -> str:
        if not name:
            return name
        place = "FCGDAEB".index(name[0].upper()) - 1 + 7 * (name.count("#") - name[1:].count("b"))
        written = note_name(place + fifths[bar])
        return written if name[0].isupper() else written.lower()

    return [
        replace(h, key=moved(h.key, h.bar), root=moved(h.root, h.bar), bass=moved(h.bass, h.bar))
        for h in harmonies
    ]


def _chord_symbol(harmony: Harmony) -> Element:
    element = Element("harmony")

    def add_note(tag: str, name: str) -> None:
        note = SubElement(element, tag)
        add_text(note, f"{tag}-step", name[0])
        add_text(note, f"{tag}-alter", name.count("#") - name[1:].count("b"))

    add_note("root", harmony.root or "C")
    add_text(element, "kind", QUALITIES[harmony.quality].kind if harmony.numeral else "none")
    if harmony.bass != harmony.root:
        add_note("bass", harmony.bass)
    if harmony.quality == "French":
        degree = SubElement(element, "degree")
        for tag, text in (("value", 5), ("alter", -1), ("type", "alter")):
            add_text(degree, f"degree-{tag}", text)
    return element


def _numeral_text(harmony: Harmony, shows_key: bool) -> str:
    numeral = re.sub(r"\d+(?!\])", lambda found: _FIGURES[found[0]], harmony.numeral)
    numeral = numeral.replace("o", "°").replace("b", "♭").replace("#", "♯")
    return f"{harmony.key[0]}{_signs(harmony.key[1:])}: " * shows_key + numeral


def _signs(symbol: str) -> str:
    return symbol.replace("b", "♭").replace("#", "♯")
