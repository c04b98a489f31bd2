"""Writes a bar out again where Verovio would not put its notes at the times that were read.

Verovio chooses a layer by staff and voice after each <backup>, and lays that layer's notes end to
end. It fills a gap only with plain shapes, and not always.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from xml.etree.ElementTree import Element, SubElement

from turnleaf.score.musicxml.drawing.elements import (
    add_to_note,
    remove_children,
    set_in_note,
    staff_of,
    voice_of,
    whole_number,
)
from turnleaf.score.musicxml.drawing.octave_shifts import in_order_of_time, staves_upset_by_shifts
from turnleaf.score.musicxml.drawing.tuplets import Stroke, bracket
from turnleaf.score.musicxml.timing import SAME_TIME, TYPE_QUARTERS, Timed, TimedBar
from turnleaf.score.musicxml.xml_tree import add_text

_SLIP_QUARTERS = 0.016
_SHAPES = {
    round(quarters * (2 - 0.5**dots), 5): (name, dots)
    for name, quarters in TYPE_QUARTERS.items()
    for dots in range(3)
}


@dataclass
class _Layer:
    staff: int
    voice: int
    end: float = 0.0
    strokes: list[Stroke] = field(default_factory=list)


def align_notes(bars: Sequence[TimedBar], lengths: Sequence[float]) -> None:
    """`bars` are one part's."""
    has_marks = any("tuplet" in event.inside for bar in bars for event in bar.events)
    for bar, quarters in zip(bars, lengths, strict=True):
        upset = staves_upset_by_shifts(bar.events)
        if upset or not _is_plain(bar):
            events = in_order_of_time(list(_tidied(bar.events)), upset)
            writer = _Writer(quarters, max(map(voice_of, bar.events)))
            bar.measure[:] = writer.write(events)
            for layer in writer.layers.values():
                bracket(layer.strokes, shows_unmarked=not has_marks)


def _is_plain(bar: TimedBar) -> bool:
    """Most bars are: whole voices, one after another, of notes that last as long as they look."""
    layers, end = set[tuple[int, int]](), -1.0
    for event in bar.events:
        inside = event.inside
        if not inside or "chord" in inside:
            continue
        if abs(event.onset - end) > SAME_TIME:
            layer = (staff_of(event) if layers else 1, voice_of(event))
            if event.onset or layer in layers:
                return False
            layers.add(layer)
        end = event.onset + event.quarters
        if "tuplet" in inside or _is_nothing(event) or (event.quarters * event.divisions) % 1:
            return False
        if (shape := _shape_quarters(event)) and abs(shape - event.quarters) > SAME_TIME:
            return False
    return not layers or bar.measure.find("forward") is None


def _shape_quarters(note: Timed) -> float:
    """0 for what Verovio gives no time of its own: a grace note, or a whole bar's rest."""
    inside = note.inside
    if not note.quarters or "type" not in inside:
        return 0.0
    is_printed = note.element.get("print-object") != "no"
    if "rest" in inside and inside["rest"].get("measure") == "yes" and is_printed:
        return 0.0
    quarters = TYPE_QUARTERS.get(inside["type"].text or "", 1.0)
    if "dot" in inside:
        quarters *= 2 - 0.5 ** min(len(note.element.findall("dot")), 4)
    is_pair = "tremolo" in inside and inside["tremolo"].get("type") in ("start", "stop")
    return quarters / 2 if is_pair else quarters


def _is_nothing(note: Timed) -> bool:
    return "rest" in note.inside and not note.quarters


def _tidied(events: Sequence[Timed]) -> Iterator[Timed]:
    """Without the slight slips of rounded files, whose fractions would overflow in Verovio."""
    end = slip = head_slip = 0.0
    for event in events:
        if "chord" in event.inside:
            yield event._replace(onset=event.onset + head_slip, quarters=_nominal(event))
        elif not _is_nothing(event):
            if abs(event.onset - end) > SAME_TIME:
                slip = _simple(event.onset) - event.onset
            quarters, end = _nominal(event), event.onset + event.quarters
            yield event._replace(onset=event.onset + slip, quarters=quarters)
            head_slip = slip if event.inside else head_slip
            slip += quarters - event.quarters


def _simple(time: float) -> float:
    if not time or abs(Fraction(time).limit_denominator(128) - time) < 1e-5:
        return time
    fractions = (round(time * parts) / parts for parts in (1, 2, 4, 3, 6, 8, 12, 16, 24, 48))
    return next(near for near in fractions if abs(near - time) < _SLIP_QUARTERS)


def _nominal(note: Timed) -> float:
    """The length that its shape and tuplet give it, if its own is all but that."""
    quarters = _shape_quarters(note)
    if "actual-notes" in note.inside and "normal-notes" in note.inside:
        actual, normal = (note.inside[f"{tag}-notes"].text for tag in ("actual", "normal"))
        quarters *= whole_number(normal, 1) / max(whole_number(actual, 1), 1)
    is_near = abs(quarters - note.quarters) < min(_SLIP_QUARTERS, 0.1 * quarters)
    return quarters if is_near else note.quarters


class _Writer:
    """Follows Verovio's clock and choice of layer, while it lists a bar's elements afresh."""

    def __init__(self, bar_quarters: float, last_voice: int) -> None:
        self.layers: dict[tuple[int, int], _Layer] = {}
        self._bar_quarters, self._last_voice = bar_quarters, last_voice
        self._written: list[Element] = []
        self._time, self._divisions = 0.0, 1.0
        self._layer: _Layer | None = None
        self._voice = 0  # as the file has it

    def write(self, events: Sequence[Timed]) -> list[Element]:
        chords: list[list[Timed]] = []
        for event in events:
            if "chord" in event.inside and (last := _last_notes(chords)):
                last.append(event)
            else:
                chords.append([event])
        for chord, room in zip(chords, _rooms(chords, self._bar_quarters), strict=True):
            self._divisions = chord[0].divisions
            if chord[0].inside:
                self._write_notes(chord, room)
            else:
                self._move(chord[0].onset)
                if chord[0].element.tag == "direction":
                    remove_children(chord[0].element, "voice")  # it would choose the layer
                self._written.append(chord[0].element)
        self._move(max(self._time, self._bar_quarters))
        return self._written

    def _write_notes(self, chord: Sequence[Timed], room: float) -> None:
        head, notes = chord[0], [event.element for event in chord]
        quarters, shape = _fit(chord, room, self._bar_quarters)
        layer = self._choose_layer(head)
        gap = head.onset - layer.end
        if gap > SAME_TIME:
            self._fill(layer, gap, head.quarters / shape if shape else 1.0)
        self._move(head.onset)
        self._layer, self._voice = layer, voice_of(head)
        for event in chord:
            if voice_of(event) != layer.voice:
                set_in_note(event.element, "voice", layer.voice)
            if event.quarters:
                own = quarters if event.quarters == head.quarters else event.quarters
                set_in_note(event.element, "duration", self._steps(head.onset, head.onset + own))
        if shape:
            is_marked = any("tuplet" in event.inside for event in chord)
            layer.strokes.append(Stroke(notes, quarters, shape, is_marked))
        self._written += notes
        layer.end = self._time = head.onset + quarters

    def _choose_layer(self, note: Timed) -> _Layer:
        layer, voice = self._layer, voice_of(note)
        is_joined = voice == self._voice or note.element.findtext("beam") in ("continue", "end")
        if layer and is_joined and note.onset > self._time - SAME_TIME:
            return layer
        if layer:
            self._move(0.0, always=True)
        staff = staff_of(note) if self.layers else 1
        if (staff, voice) in self.layers and self.layers[staff, voice].end > note.onset + SAME_TIME:
            voice = self._last_voice = self._last_voice + 1
        return self.layers.setdefault((staff, voice), _Layer(staff, voice))

    def _fill(self, layer: _Layer, gap: float, ratio: float) -> None:
        """With a hidden rest, which can join the tuplet of the next note if it has that ratio."""
        name, dots = _SHAPES.get(round(gap / ratio, 5), ("eighth", 0))
        rest = Element("note", {"print-object": "no"})
        SubElement(rest, "rest")
        add_text(rest, "duration", self._steps(layer.end, layer.end + gap))
        add_text(rest, "voice", layer.voice)
        _reshape(rest, name, dots)
        add_text(rest, "staff", layer.staff)
        self._move(layer.end)
        self._written.append(rest)
        layer.strokes.append(Stroke([rest], gap, TYPE_QUARTERS[name] * (2 - 0.5**dots)))
        self._time = layer.end + gap

    def _move(self, time: float, *, always: bool = False) -> None:
        steps = self._steps(self._time, time)
        if steps or always:
            self._written.append(Element("forward" if steps > 0 else "backup"))
            add_text(self._written[-1], "duration", abs(steps))
            if steps <= 0:
                self._layer = None
        self._time = time

    def _steps(self, start: float, end: float) -> int:
        """Whole divisions, whose rounding never adds up."""
        return round(end * self._divisions + 1e-3) - round(start * self._divisions + 1e-3)


def _last_notes(chords: Sequence[list[Timed]]) -> list[Timed] | None:
    """Some programs write a direction or two in the middle of a chord."""
    return next((chord for chord in chords[:-9:-1] if chord[0].inside), None)


def _rooms(chords: Sequence[Sequence[Timed]], bar_quarters: float) -> list[float]:
    """For each, the time until the next note of its voice."""
    rooms, following = [], dict[int, float]()
    for head, *_ in reversed(chords):
        end = following.get(voice := voice_of(head), 0.0)
        rooms.append((end if end > head.onset else bar_quarters) - head.onset)
        if head.quarters:
            following[voice] = head.onset
    return rooms[::-1]


def _fit(chord: Sequence[Timed], room: float, bar_quarters: float) -> tuple[float, float]:
    """The time that a chord is drawn to take, and its shape's. A wrong shape is mended."""
    head = chord[0]
    quarters, shape, inside = head.quarters, _shape_quarters(head), head.inside
    if not shape or abs(shape - quarters) < SAME_TIME or "actual-notes" in inside:
        return quarters, shape
    if quarters < shape and abs(shape - room) < SAME_TIME:
        return shape, shape  # the file gives the length as played, a little short
    is_printed = head.element.get("print-object") != "no"
    if "rest" in inside and is_printed and quarters > bar_quarters - SAME_TIME:
        inside["rest"].set("measure", "yes")
        return quarters, 0.0
    is_cut_short = quarters < shape and head.onset + quarters > bar_quarters - SAME_TIME
    is_bound = "tremolo" in inside or ("beam" in inside and quarters >= 1)
    if is_cut_short or is_bound or round(quarters, 5) not in _SHAPES:
        return quarters, shape
    for note in chord:
        _reshape(note.element, *_SHAPES[round(quarters, 5)])
    return quarters, quarters


def _reshape(note: Element, name: str, dots: int) -> None:
    set_in_note(note, "type", name)
    remove_children(note, "dot")
    for _ in range(dots):
        add_to_note(note, "dot")
