"""Makes the scores that the corpus lacks: lead sheets, charts, and parts with long rests."""

import copy
from collections import Counter
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, fromstring

from numpy.random import Generator

from turnleaf.score import Bar, Score, read_score
from turnleaf.score.musicxml.timing import TimedBar, time_part
from turnleaf.score.musicxml.xml_tree import add_text, serialise

_CHORDS = (  # in fifths from the major tonic; the kind; its semitones; and how usual it is
    (0, "major", (0, 4, 7), 0.15),
    (1, "major", (0, 4, 7), 0.1),
    (1, "dominant", (0, 4, 7, 10), -0.05),
    (-1, "major", (0, 4, 7), 0.1),
    (3, "minor", (0, 3, 7), 0.05),
    (2, "minor", (0, 3, 7), 0.0),
    (4, "minor", (0, 3, 7), -0.1),
    (4, "dominant", (0, 4, 7, 10), -0.25),
    (2, "dominant", (0, 4, 7, 10), -0.3),
)


def harmonised(song: Score, random: Generator) -> Score:
    """With the plain chords that suit its notes, changing at most twice in a bar."""
    root = fromstring(song.musicxml)
    last = None
    for bar, timed in zip(song.bars, time_part(root.findall("part")[0]), strict=True):
        is_halved = bar.quarters in (4, 6, 8) and random.random() < 0.4
        span = bar.quarters / (1 + is_halved)
        for start in (0.0, span)[: 1 + is_halved]:
            notes = [event for event in timed.events if event.quarters and event.onset <= start]
            if notes and (chord := _best_chord(bar, start, span, random)) != last:
                last, under = chord, notes[-1]
                harmony = _harmony(*chord)
                add_text(harmony, "offset", round((start - under.onset) * under.divisions))
                timed.measure.insert(list(timed.measure).index(under.element), harmony)
    return _read(root)


def _best_chord(bar: Bar, start: float, span: float, random: Generator) -> tuple[int, str]:
    shares: Counter[int] = Counter()
    for note_set in bar.noteheads:
        for note in note_set.notes if start <= note_set.offset < start + span else ():
            shares[note.pitch % 12] += round(12 * note.quarters) * (1 + (note_set.offset == start))
    fits = {
        (bar.sharps + fifths, kind): usual
        + random.normal(0, 0.08)
        + sum(shares[(7 * (bar.sharps + fifths) + t) % 12] for t in tones) / max(shares.total(), 1)
        for fifths, kind, tones, usual in _CHORDS
    }
    return max(fits, key=fits.__getitem__)


def _harmony(fifths: int, kind: str) -> Element:
    harmony = Element("harmony")
    alter, letter = divmod(fifths + 1, 7)
    add_text(root := SubElement(harmony, "root"), "root-step", "FCGDAEB"[letter])
    add_text(root, "root-alter", alter)
    add_text(harmony, "kind", kind)
    return harmony


def chart(sheet: Score, *, slashes: bool) -> Score:
    """Its chord symbols alone, over a slash for each quarter or over rests."""
    root = fromstring(sheet.musicxml)
    for bar, timed in zip(sheet.bars, time_part(root.findall("part")[0]), strict=True):
        measure, divisions = timed.measure, timed.events[-1].divisions
        for harmony, symbol in zip(measure.findall("harmony"), bar.chord_symbols, strict=True):
            harmony[:] = [child for child in harmony if child.tag != "offset"]
            add_text(harmony, "offset", symbol.offset * divisions)
        _silence(timed, bar.quarters % 1 if slashes else bar.quarters)
        for _ in range(int(bar.quarters) * slashes):
            pitch = "<pitch><step>B</step><octave>4</octave></pitch>"
            head = f"<duration>{divisions}</duration><notehead>slash</notehead>"
            measure.append(fromstring(f"<note>{pitch}{head}</note>"))
    return _read(root)


def with_rests(score: Score, part: int, plan: Sequence[tuple[int, bool]]) -> Score:
    """These bars in this order, and whether the part rests. A new last part then has its notes."""
    root = fromstring(score.musicxml)
    listing, parts = root.findall("part-list")[0], root.findall("part")
    for siblings, original in ((listing, listing.findall("score-part")[part]), (root, parts[part])):
        siblings.append(double := copy.deepcopy(original))
        double.set("id", "double")
    for index, element in enumerate(root.findall("part")):
        originals = list(element)
        element[:] = [copy.deepcopy(originals[number - 1]) for number, _ in plan]
        for timed, (number, rests) in zip(time_part(element), plan, strict=True):
            timed.measure.attrib.pop("continues", None)
            if index == (part if rests else len(parts)):
                _silence(timed, score.bar(number).quarters)
            signs = ("barline", "direction", "sound", "print")
            timed.measure[:] = [child for child in timed.measure if child.tag not in signs]
    return _read(root)


def _silence(timed: TimedBar, quarters: float) -> None:
    measure = timed.measure
    measure[:] = [child for child in measure if child.tag not in ("note", "backup", "forward")]
    if quarters and timed.events:
        SubElement(rest := SubElement(measure, "note"), "rest")
        add_text(rest, "duration", quarters * timed.events[-1].divisions)


def _read(root: Element) -> Score:
    return read_score(serialise(root).encode())
