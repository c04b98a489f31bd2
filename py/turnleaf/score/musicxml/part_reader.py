"""One MusicXML <part>, timed -> its sounding notes, with ties joined."""

from collections import Counter
from dataclasses import dataclass, field, replace
from xml.etree.ElementTree import Element

from turnleaf.score.model import Note, Ornament
from turnleaf.score.musicxml.timing import Timed, TimedBar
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
_MOST_STAVES = 16  # of one part
_TIE_GAP_QUARTERS = 0.02
_MOST_TIES = 100  # open at once


@dataclass(slots=True)
class Written:
    """A note with its place in its bar. `note` is replaced as ties lengthen it."""

    offset: float
    note: Note
    grace: bool
    line: str  # its letter and octave
    tied_from: bool
    tied_to: bool


@dataclass
class PartBar:
    notes: list[Written] = field(default_factory=list)
    fermata_offsets: set[float] = field(default_factory=set)
    sharps: int = 0


@dataclass(slots=True, eq=False)
class _Held:
    struck: Written
    end: float  # from the start of the part
    bar: int


class PartReader:
    """Reads a part bar by bar, carrying transposition and open ties along."""

    def __init__(self, *, first_staff: int, cues_are_played: bool, remarks: Remarks) -> None:
        self.staves = 1
        self._first_staff, self._cues_are_played = first_staff, cues_are_played
        self._remarks = remarks
        self._transpositions: dict[int | None, int] = {}  # by staff, or None for all
        self._percussion_staves: set[int] = set()
        self._latest: dict[int, _Held] = {}  # by pitch
        self._open: list[_Held] = []  # the notes that ties leave
        self._trilled: dict[str, list[Written]] = {}  # by voice: the notes under an open wavy line
        self._start = 0.0
        self._sharps = 0

    def read_bar(self, timed: TimedBar, quarters: float, *, is_jumped_to: bool) -> PartBar:
        bar, notes = PartBar(), []
        strokes: Counter[tuple[str, float]] = Counter()  # of grace notes, by voice and offset
        for event in timed.events:
            if "fermata" in event.inside:
                bar.fermata_offsets.add(round(event.onset, 6))
            if "pitch" in event.inside:
                if written := self._read_note(timed, event):
                    notes.append(written)
                    self._extend_trill(written, event)
                    if written.grace:
                        run = _voice(event), written.offset
                        strokes[run] += "chord" not in event.inside
                        written.note = replace(written.note, stroke=strokes[run] - 1)
            elif event.element.tag == "attributes":
                self._read_attributes(timed, event.element)
        # Voices are written one after another, so ties are joined in order of time.
        notes.sort(key=lambda written: (written.offset, not written.grace, not written.tied_to))
        for written in notes:
            if not (written.tied_to and self._lengthen(written, timed.written, is_jumped_to)):
                bar.notes.append(written)
                self._hold(written, written, timed.written)
        self._start += quarters
        bar.sharps = self._sharps + _in_fifths(self._transpositions.get(None, 0))
        self._drop_loose_ties(timed.written)
        return bar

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

    def _hold(self, struck: Written, last: Written, bar: int) -> None:
        end = self._start + last.offset + last.note.quarters
        held = self._latest[last.note.pitch] = _Held(struck, end, bar)
        if last.tied_from and not last.grace:
            self._open = [*self._open[-_MOST_TIES:], held]

    def _drop_loose_ties(self, bar: int) -> None:
        for held in self._open:
            if held.bar < bar:
                self._remarks.add("A tie leads to no note, and is ignored.", held.bar)
        self._open = [held for held in self._open if held.bar >= bar]

    def _lengthen(self, written: Written, bar: int, is_jumped_to: bool) -> bool:
        """Join the end of a tie to its start. False if the note must be struck after all."""
        now, pitch = self._start + written.offset, written.note.pitch
        # By line, since the accidental may not be written again after a barline.
        starts = [held for held in self._open if held.struck.note.pitch == pitch] or [
            held for held in self._open if held.struck.line == written.line
        ]
        held = min(starts, key=lambda held: abs(held.end - now), default=self._latest.get(pitch))
        if held and held.struck.grace:
            return False  # a tie from a grace note leaves this the main note
        touches = held is not None and held.end > now - _TIE_GAP_QUARTERS
        if not held or not (starts or touches or (is_jumped_to and not written.offset)):
            self._remarks.add("A tie comes from no note, so its note is struck.", bar)
            return False
        if starts:
            self._open.remove(held)
        note = held.struck.note
        if starts or touches:
            quarters = note.quarters + max(now + written.note.quarters - held.end, 0)
            held.struck.note = replace(note, quarters=round(quarters, 6))
            if written.note.ornament and not note.ornament:
                held.struck.note = replace(held.struck.note, ornament=written.note.ornament)
        written.note = replace(written.note, pitch=note.pitch)
        self._hold(held.struck, written, bar)
        return True

    def _read_note(self, bar: TimedBar, event: Timed) -> Written | None:
        element, inside = event.element, event.inside
        staff = min(max(int(bar.number(inside.get("staff"), 1)), 1), _MOST_STAVES)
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
        if cue:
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
            ornament=next(signs, None),
        )
        ties = tie_types(event)
        tied_from, tied_to = bool(ties & {"start", "continue"}), bool(ties & {"stop", "continue"})
        line = f"{letter}{octave}"
        return Written(round(event.onset, 6), note, "grace" in inside, line, tied_from, tied_to)

    def _read_attributes(self, bar: TimedBar, attributes: Element) -> None:
        staves = int(bar.number(attributes.find("staves"), 1))
        self.staves = max(self.staves, min(staves, _MOST_STAVES))
        sharps = bar.number(attributes.find("key/fifths"), self._sharps)
        self._sharps = min(max(int(sharps), -7), 7)
        for transpose in attributes.findall("transpose"):
            if (staff := staff_number(transpose)) is None:
                self._transpositions.clear()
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


def staff_number(element: Element) -> int | None:
    text = element.get("number", "").strip()
    return int(text) if text.isdecimal() and len(text) < 4 else None


def _voice(note: Timed) -> str:
    return (note.inside["voice"].text or "").strip() if "voice" in note.inside else ""


def _in_fifths(semitones: int) -> int:
    return (7 * semitones + 5) % 12 - 5


def _is_muted(note: Element) -> bool:
    return note.get("dynamics", "1").strip("0.") == ""
