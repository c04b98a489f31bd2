"""One MusicXML <part>, timed -> its noteheads, at sounding pitch."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from xml.etree.ElementTree import Element

from turnleaf.score.musicxml.harmonics import Strings, is_harmonic, sounding_pitches
from turnleaf.score.musicxml.harmonies import read_harmony
from turnleaf.score.musicxml.timing import Timed, TimedBar, drawn_onset, is_continuation
from turnleaf.score.notes import ChordSymbol, Note, Ornament
from turnleaf.score.remarks import Remarks

STEPS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
ACCIDENTALS = {"flat-flat": -2, "flat": -1, "natural": 0, "sharp": 1, "double-sharp": 2}
_ORNAMENTS = {
    "trill-mark": Ornament.TRILL,
    "wavy-line": Ornament.TRILL,
    "shake": Ornament.TRILL,
    "tremolo": Ornament.TREMOLO,
    "turn": Ornament.TURN,
    "inverted-turn": Ornament.TURN,
    "delayed-turn": Ornament.TURN,
    "mordent": Ornament.TURN,
    "inverted-mordent": Ornament.TURN,
}
MOST_STAVES = 16  # of one part


@dataclass(slots=True, eq=False)
class Written:
    """A notehead with its place in its bar. `note` is replaced as more is learned of it."""

    offset: float
    note: Note
    grace: bool
    line: tuple[str, float]  # its letter and octave
    shows_accidental: bool
    starts_tie: bool = False
    stops_tie: bool = False
    rings: bool = False  # "let ring" is also how programs draw a tie that leaves by a jump
    tie_times: tuple[int, ...] = ()  # of the tie that it starts
    leads_on: bool = False  # that tie has been joined


@dataclass
class PartBar:
    quarters: float
    continues: bool  # it is a later piece of a written bar
    notes: list[Written] = field(default_factory=list)  # in order of time
    fermata_offsets: set[float] = field(default_factory=set)
    sharps: int = 0
    chord_symbols: list[ChordSymbol] = field(default_factory=list)


class PartReader:
    """Reads a part bar by bar, carrying its transposition along."""

    def __init__(
        self,
        *,
        first_staff: int,
        strings: Strings,
        optional: Mapping[Element, str],
        cues_are_played: bool,
        remarks: Remarks,
    ) -> None:
        self.staves = 1
        self._first_staff, self._cues_are_played = first_staff, cues_are_played
        self._strings, self._optional, self._remarks = strings, optional, remarks
        self._transpositions: dict[int | None, int] = {}  # by staff, or None for all
        self._doublings: dict[int | None, int] = {}  # likewise: semitones to a second note
        self._percussion_staves: set[int] = set()
        self._trilled: dict[str, list[Written]] = {}  # by voice: the notes under an open wavy line
        self._passes: Sequence[int] = ()
        self._sharps = 0

    def read_bar(self, timed: TimedBar, quarters: float, passes: Sequence[int]) -> PartBar:
        """`passes` are the numbers of the ending that the bar is under, ascending."""
        bar = PartBar(quarters, is_continuation(timed.measure))
        self._passes = passes
        strokes: Counter[tuple[str, float]] = Counter()  # of grace notes, by voice and offset
        chord: list[tuple[Timed, Written]] = []
        for event in timed.events:
            if (
                chord
                and event.element.tag in ("note", "attributes")
                and "chord" not in event.inside
            ):
                bar.notes += self._sound(chord, timed)
                chord = []
            if "fermata" in event.inside:
                bar.fermata_offsets.add(round(event.onset, 6))
            if "pitch" in event.inside:
                if written := self._read_note(timed, event):
                    chord.append((event, written))
                    self._extend_trill(written, event)
                    if written.grace:
                        run = _voice(event), written.offset
                        strokes[run] += "chord" not in event.inside
                        written.note = replace(written.note, stroke=strokes[run] - 1)
            elif event.element.tag == "attributes":
                self._read_attributes(timed, event.element)
            elif event.element.tag == "harmony":
                offset = round(min(drawn_onset(event), quarters), 6)
                if symbol := read_harmony(event.element, offset, self._transpositions.get(None, 0)):
                    bar.chord_symbols.append(symbol)
        bar.notes += self._sound(chord, timed)
        bar.notes.sort(key=lambda note: (note.offset, not note.grace, not note.stops_tie))
        bar.sharps = self._sharps + _in_fifths(self._transpositions.get(None, 0))
        return bar

    def _sound(self, chord: Sequence[tuple[Timed, Written]], bar: TimedBar) -> list[Written]:
        """A chord's notes, with harmonics at the pitch that they sound, and octaves added."""
        notes = [written for _, written in chord]
        if any(is_harmonic(event) for event, _ in chord):
            pitches, is_certain = sounding_pitches(
                [event for event, _ in chord],
                [written.note.pitch for written in notes],
                self._strings,
                is_keyboard=self.staves > 1 and not self._strings.open_pitches,
            )
            if not is_certain:
                self._remarks.add("A harmonic's pitch is not given, and is guessed.", bar.written)
            for written, pitch in zip(notes, pitches, strict=True):
                rise = (pitch or 0) - written.note.pitch
                fifths = written.note.fifths + _in_fifths(rise)
                written.note = replace(written.note, pitch=pitch or 0, fifths=fifths)
            notes = [written for written in notes if 0 < written.note.pitch <= 127]
        for written in list(notes) if self._doublings else ():
            note, (letter, octave) = written.note, written.line
            staff = note.staff - self._first_staff + 1
            rise = self._doublings.get(staff, self._doublings.get(None, 0))
            if rise and 0 <= note.pitch + rise <= 127:
                double = replace(note, id=f"{note.id}-double", pitch=note.pitch + rise, hidden=True)
                notes.append(replace(written, note=double, line=(letter, octave + rise / 12)))
        return notes

    def _extend_trill(self, written: Written, event: Timed) -> None:
        """A wavy line is marked only at its ends. One that never stops is taken no further."""
        if not self._trilled and "wavy-line" not in event.inside:
            return
        voice = _voice(event)
        ends = [line.get("type") for line in event.element.iter("wavy-line")]
        if voice in self._trilled and "chord" not in event.inside:
            self._trilled[voice].append(written)
        if "stop" in ends and (ends[0] == "stop" or "start" not in ends):
            for under in self._trilled.pop(voice, ()):
                under.note = replace(under.note, ornament=under.note.ornament or Ornament.TRILL)
        if "start" in ends:
            self._trilled.pop(voice, None)
            if ends[-1] == "start":
                self._trilled[voice] = []

    def _read_note(self, bar: TimedBar, event: Timed) -> Written | None:
        element, inside = event.element, event.inside
        staff = min(max(int(bar.number(inside.get("staff"), 1)), 1), MOST_STAVES)
        self.staves = max(self.staves, staff)
        head = inside["notehead"].text if "notehead" in inside else None
        hidden = element.get("print-object") == "no" or head == "none"
        if staff in self._percussion_staves or (hidden and _is_muted(element)):
            return None
        letter = (inside["step"].text or "").strip().upper() if "step" in inside else ""
        if letter not in STEPS:
            raise bar.damaged("a note with no name")
        octave, alter = bar.number(inside.get("octave")), bar.number(inside.get("alter"), 0.0)
        if "accidental" in inside and "alter" not in inside:
            alter = ACCIDENTALS.get(inside["accidental"].text or "", 0)
            if alter:
                self._remarks.add("A note's accidental is believed before its pitch.", bar.written)
        pitch = round(12 * (octave + 1) + STEPS[letter] + alter)
        shift = self._transpositions.get(staff, self._transpositions.get(None, 0))
        pitch += shift
        if not 0 <= pitch <= 127:
            self._remarks.add("A note too high or low to play is left out.", bar.written)
            return None
        cue = "cue" in inside and not self._cues_are_played
        if alter % 1:
            self._remarks.add("Microtones are taken as the nearest semitone.", bar.written)
        if reason := self._optional.get(element):
            cue = True
            self._remarks.add(reason, bar.written)
        elif cue:
            self._remarks.add("Cue notes may be played or left out.", bar.written)
        elif "cue" in inside:
            self._remarks.add("Small notes, marked as cues, are taken as played.", bar.written)
        elif hidden:
            self._remarks.add("Invisible notes are taken as played.", bar.written)
        signs = filter(None, map(_ORNAMENTS.get, inside)) if "ornaments" in inside else iter(())
        note = Note(
            id=element.get("id", ""),
            pitch=pitch,
            quarters=event.quarters,
            staff=self._first_staff + staff - 1,
            fifths="FCGDAEB".index(letter) - 1 + 7 * round(alter) + _in_fifths(shift),
            cue=cue,
            hidden=hidden,
            rolled="arpeggiate" in inside,
            times=self._visits(element),
            ornament=next(signs, None),
        )
        offset, line = round(event.onset, 6), (letter, octave)
        written = Written(offset, note, "grace" in inside, line, "accidental" in inside)
        if ties := tie_types(event):
            written.starts_tie = bool(ties & {"start", "continue"})
            written.stops_tie = bool(ties & {"stop", "continue"})
            written.rings = "let-ring" in ties and not written.starts_tie
            for tie in element.findall("tie[@time-only]"):
                if tie.get("type") == "start":
                    written.tie_times = self._visits(tie)
                else:
                    written.note = replace(note, tied_times=self._visits(tie))
        return written

    def _visits(self, element: Element) -> tuple[int, ...]:
        """`time-only` counts passes, but the bars of an ending are not visited on every pass."""
        times = times_only(element)
        if times and self._passes:
            return tuple(n for n, time in enumerate(self._passes, 1) if time in times) or times
        return times

    def _read_attributes(self, bar: TimedBar, attributes: Element) -> None:
        staves = int(bar.number(attributes.find("staves"), 1))
        self.staves = max(self.staves, min(staves, MOST_STAVES))
        sharps = bar.number(attributes.find("key/fifths"), self._sharps)
        self._sharps = min(max(int(sharps), -7), 7)
        for transpose in attributes.findall("transpose"):
            if (staff := staff_number(transpose)) is None:
                self._transpositions.clear()
                self._doublings.clear()
            if (double := transpose.find("double")) is not None:
                self._doublings[staff] = 12 if double.get("above") == "yes" else -12
            elif self._doublings:
                self._doublings[staff] = 0
            octaves = bar.number(transpose.find("octave-change"), 0)
            semitones = bar.number(transpose.find("chromatic"), 0)
            self._transpositions[staff] = round(semitones + 12 * octaves)
        for clef in attributes.findall("clef"):
            self._percussion_staves.discard(staff_number(clef) or 1)
            if clef.findtext("sign") == "percussion":
                self._percussion_staves.add(staff_number(clef) or 1)


def tie_types(note: Timed) -> set[str | None]:
    if "tie" not in note.inside and "tied" not in note.inside:
        return set()
    return {mark.get("type") for tag in ("tie", "tied") for mark in note.element.iter(tag)}


def times_only(element: Element) -> tuple[int, ...]:
    """The times through a passage on which a note, tie or jump holds. None are given if on all."""
    text = element.get("time-only")
    return tuple(map(int, re.findall(r"[1-9]\d?", text[:400]))) if text else ()


def staff_number(element: Element) -> int | None:
    text = element.get("number", "").strip()
    return int(text) if text.isdecimal() and len(text) < 4 else None


def _voice(note: Timed) -> str:
    return (note.inside["voice"].text or "").strip() if "voice" in note.inside else ""


def _in_fifths(semitones: int) -> int:
    return (7 * semitones + 5) % 12 - 5


def _is_muted(note: Element) -> bool:
    return note.get("dynamics", "1").strip("0.") == ""
