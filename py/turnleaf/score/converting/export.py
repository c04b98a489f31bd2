"""Draft -> a MusicXML tree, through music21."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any
from xml.etree.ElementTree import Element, SubElement

from music21 import clef, harmony, layout, meter, stream
from music21.musicxml import m21ToXml

from turnleaf.errors import NoNotesError
from turnleaf.score.converting.draft import Draft, DraftBar, Event, Place, Staff
from turnleaf.score.converting.notation import notate
from turnleaf.score.musicxml.order import Order, write_order
from turnleaf.score.musicxml.xml_tree import add_text

_BARS_AT_ONCE = 24  # music21 takes longer for each bar the more that it is given, and is silent


def export(draft: Draft, progress: Callable[[float], None]) -> Element:
    draft.check_limits()
    staves = [staff for part in draft.parts for staff in part]
    bars = [bar for staff in staves for bar in staff.bars]
    is_chart = any(isinstance(mark, harmony.ChordSymbol) for bar in bars for _, mark in bar.marks)
    if not is_chart and not any(event.tones for bar in bars for event in bar.events):
        raise NoNotesError
    count = max(len(staff.bars) for staff in staves)
    for staff in staves:
        staff.bar(count - 1)
        _give_clef(staff)
    lengths = [max(staff.bars[index].quarters for staff in staves) for index in range(count)]
    labels = _labels(staves[0], lengths)

    root = Element("score-partwise", version="4.0")
    add_text(SubElement(root, "work"), "work-title", draft.heading.title)
    identification = SubElement(root, "identification")
    creator = SubElement(identification, "creator", type="composer")
    creator.text = draft.heading.composer
    if draft.moves:
        fields = SubElement(identification, "miscellaneous")
        SubElement(fields, "miscellaneous-field", name="turnleaf-moves").text = draft.moves
    listing = SubElement(root, "part-list")
    for number, part in enumerate(draft.parts):
        add_text(SubElement(listing, "score-part", id=f"P{number}"), "part-name", part[0].name)
        element = SubElement(root, "part", id=f"P{number}")
        for index, measure in enumerate(_measures(part, lengths)):
            measure.attrib = {"number": labels[index]}
            _add_signs(measure, [staff.bars[index] for staff in part])
            element.append(measure)
            progress((number + index / count) / len(draft.parts))
    if draft.order:
        sections = [(_place(start), _place(stop)) for start, stop in draft.order]
        write_order(root, Order(sections, draft.order_takes_repeats))
    return root


def _place(place: Place) -> tuple[int, float]:
    return place.bar + 1, float(place.offset)


def _give_clef(staff: Staff) -> None:
    first = staff.bars[0]
    if not any(isinstance(mark, clef.Clef) and not offset for offset, mark in first.marks):
        octaves = [t.octave for bar in staff.bars for event in bar.events for t in event.tones]
        is_low = sum(octave < 4 for octave in octaves) > 0.6 * len(octaves)
        first.marks.insert(0, (Fraction(), clef.BassClef() if is_low else clef.TrebleClef()))


def _labels(staff: Staff, lengths: Sequence[Fraction]) -> list[str]:
    metres = [mark for _, mark in staff.bars[0].marks if isinstance(mark, meter.TimeSignature)]
    first = 0 if metres and lengths[0] < metres[-1].barDuration.quarterLength else 1
    return [bar.label or str(number) for number, bar in enumerate(staff.bars, first)]


def _measures(part: Sequence[Staff], lengths: Sequence[Fraction]) -> Iterator[Element]:
    beats = [Fraction(1)] * len(part)
    for first in range(0, len(lengths), _BARS_AT_ONCE):
        score = stream.Score()
        slurs: dict[str, list[str]] = {}
        for rank, staff in enumerate(part):
            written: Any = stream.PartStaff() if len(part) > 1 else stream.Part()
            for index in range(first, min(first + _BARS_AT_ONCE, len(lengths))):
                bar = staff.bars[index]
                beats[rank] = _beam_quarters(bar) or beats[rank]
                measure = _measure(bar, lengths[index], beats[rank], slurs, is_first=not index)
                measure.number = index + 1
                written.coreAppend(measure)
            written.coreElementsChanged()
            score.insert(0, written)
        if len(part) > 1:
            score.insert(0, layout.StaffGroup(list(score.parts), symbol="brace"))
        for element in m21ToXml.ScoreExporter(score, makeNotation=False).parse().iter("measure"):
            _add_slurs(element, slurs)
            yield element


def _beam_quarters(bar: DraftBar) -> Fraction | None:
    for _, mark in bar.marks:
        if isinstance(mark, meter.TimeSignature):
            if mark.denominator >= 8 and mark.numerator % 3 == 0:
                return Fraction(12, mark.denominator)
            return Fraction(2 if mark.denominator == 2 else 1)
    return None


def _measure(
    bar: DraftBar,
    quarters: Fraction,
    beat: Fraction,
    slurs: dict[str, list[str]],
    *,
    is_first: bool,
) -> stream.Measure:
    measure = stream.Measure()
    latest = {(offset, type(mark).__module__): mark for offset, mark in bar.marks}
    for offset, mark in bar.marks:
        is_signature = type(mark).__module__.split(".")[1] in ("clef", "key", "meter")
        if not is_signature or latest[offset, type(mark).__module__] is mark:
            measure.coreInsert(min(offset, quarters), mark)
    events = bar.events or [Event(Fraction(), quarters, [])] * bool(quarters)
    numbers = sorted({event.voice for event in events})
    for number in numbers:
        voice = stream.Voice(id=str(numbers.index(number) + 1)) if len(numbers) > 1 else measure
        early = -quarters % beat if is_first else Fraction()
        for offset, note, marks in notate([e for e in events if e.voice == number], beat, early):
            if marks:
                note.id = f"slur-{len(slurs)}"
                slurs[note.id] = marks
            voice.coreInsert(offset, note)
        voice.coreElementsChanged()
        stream.makeNotation.makeTupletBrackets(voice, inPlace=True)
        if voice is not measure:
            measure.coreInsert(0, voice)
    measure.coreElementsChanged()
    return measure


def _add_slurs(measure: Element, slurs: dict[str, list[str]]) -> None:
    """By hand, since music21 searches all of its slurs for each note."""
    for note in measure.findall("note"):
        for kind in slurs.pop(note.get("id", ""), ()):
            number = note.findtext("staff") or "1"
            SubElement(SubElement(note, "notations"), "slur", type=kind, number=number)


def _add_signs(measure: Element, bars: Sequence[DraftBar]) -> None:
    """Barlines and the like, which hold for all the staves of a part."""
    left, right = Element("barline", location="left"), Element("barline", location="right")
    times = max(bar.repeat_times for bar in bars)
    if style := "light-heavy" if times else max(bar.style for bar in bars):
        add_text(right, "bar-style", style)
    if ending := max(bar.ending for bar in bars):
        SubElement(left, "ending", number=ending, type="start")
    if any(bar.closes_ending for bar in bars):
        SubElement(right, "ending", number="", type="stop")
    if any(bar.repeat_start for bar in bars):
        SubElement(left, "repeat", direction="forward")
    if times:
        SubElement(
            right, "repeat", {"times": str(times)} if times > 2 else {}, direction="backward"
        )
    opening = [left] if len(left) else []
    for number, bar in enumerate(bars, 1):
        if bar.quarters_per_minute:
            opening.append(Element("sound", tempo=f"{bar.quarters_per_minute:.2f}"))
        if bar.transposition is not None:
            opening.append(Element("attributes"))
            staff = {"number": str(number)} if len(bars) > 1 else {}
            transpose = SubElement(opening[-1], "transpose", staff)
            add_text(transpose, "diatonic", round(bar.transposition * 7 / 12))
            add_text(transpose, "chromatic", bar.transposition)
    after_attributes = int(len(measure) > 0 and measure[0].tag == "attributes")
    measure[after_attributes:after_attributes] = opening
    measure.extend([right] if len(right) else [])
