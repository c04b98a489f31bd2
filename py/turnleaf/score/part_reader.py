"""One MusicXML <part> -> its notes in time, with ties joined."""

import math
from dataclasses import dataclass, field, replace
from xml.etree.ElementTree import Element

from turnleaf.errors import TurnleafError
from turnleaf.score.model import Note, Ornament

_STEPS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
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
_MAX_BAR_QUARTERS = 10_000
_MAX_STAVES = 16


@dataclass
class Written:
    """A note with its place in its bar. `note` is replaced as ties lengthen it."""

    offset: float
    note: Note
    grace: bool


@dataclass
class PartBar:
    quarters: float = 0.0
    notes: list[Written] = field(default_factory=list)
    fermata_offsets: set[float] = field(default_factory=set)


class PartReader:
    """Reads a part bar by bar, carrying divisions, transposition and open ties along."""

    def __init__(self, *, first_staff: int, cues_are_played: bool) -> None:
        self.staves = 1
        self.metre_quarters = 4.0
        self._first_staff = first_staff
        self._cues_are_played = cues_are_played
        self._divisions = 1.0
        self._transposition = 0
        self._percussion_staves: set[str] = set()
        self._latest: dict[int, Written] = {}  # by pitch: what a tie would lengthen
        self._bar_number = 0

    def read_bar(self, measure: Element) -> PartBar:
        self._bar_number += 1
        bar = PartBar()
        time = onset = 0.0
        ties: list[Written] = []
        for element in measure:
            if element.tag == "note":
                grace = element.find("grace") is not None
                quarters = 0.0 if grace else self._quarters(element)
                if element.find("chord") is None:
                    onset, time = time, time + quarters
                offset = round(onset, 6)
                if element.find("notations/fermata") is not None:
                    bar.fermata_offsets.add(offset)
                if note := self._note(element, quarters):
                    (ties if _is_tied_to(element) else bar.notes).append(
                        Written(offset, note, grace)
                    )
            elif element.tag == "backup":
                time = max(0.0, time - self._quarters(element))
            elif element.tag == "forward":
                time += self._quarters(element)
            elif element.tag == "attributes":
                self._read_attributes(element)
            bar.quarters = max(bar.quarters, round(time, 6))
        if bar.quarters > _MAX_BAR_QUARTERS:
            raise self._damaged("an impossible length")
        self._join_ties(bar, ties)
        return bar

    def _join_ties(self, bar: PartBar, ties: list[Written]) -> None:
        """Voices are written one after another, so ties are joined in order of time."""
        events = [(written, False) for written in bar.notes] + [(tie, True) for tie in ties]
        for written, tied in sorted(events, key=lambda e: (e[0].offset, not e[0].grace, not e[1])):
            held = self._latest.get(written.note.pitch)
            if not tied:
                self._latest[written.note.pitch] = written
            elif held is None or held.grace:  # a tie from a grace note leaves this the main note
                bar.notes.append(written)
                self._latest[written.note.pitch] = written
            else:
                held.note = replace(held.note, quarters=held.note.quarters + written.note.quarters)

    def _note(self, element: Element, quarters: float) -> Note | None:
        pitch = element.find("pitch")
        staff = (element.findtext("staff") or "1").strip()
        if pitch is None or staff in self._percussion_staves:
            return None
        step = _STEPS.get(pitch.findtext("step", "").strip().upper())
        if step is None:
            raise self._damaged("a note with no name")
        octave = self._number(pitch, "octave")
        midi = round(12 * (octave + 1) + step + self._number(pitch, "alter", 0))
        midi += self._transposition
        if not 0 <= midi <= 127:
            raise self._damaged("a note that is too high or low to play")
        staff_index = min(max(int(self._number(element, "staff", 1)), 1), _MAX_STAVES) - 1
        self.staves = max(self.staves, staff_index + 1)
        signs = (_ORNAMENTS.get(sign.tag) for sign in element.iterfind("notations/ornaments/*"))
        return Note(
            id=element.get("id", ""),
            pitch=midi,
            quarters=quarters,
            staff=self._first_staff + staff_index,
            cue=element.find("cue") is not None and not self._cues_are_played,
            rolled=element.find("notations/arpeggiate") is not None,
            ornament=next(filter(None, signs), None),
        )

    def _read_attributes(self, attributes: Element) -> None:
        self._divisions = self._number(attributes, "divisions", self._divisions)
        if self._divisions <= 0:
            raise self._damaged("no unit of length (divisions)")
        self.staves = max(self.staves, min(int(self._number(attributes, "staves", 1)), _MAX_STAVES))
        if (transpose := attributes.find("transpose")) is not None:
            octaves = self._number(transpose, "octave-change", 0)
            self._transposition = round(self._number(transpose, "chromatic", 0) + 12 * octaves)
        for clef in attributes.iterfind("clef"):
            self._percussion_staves.discard(clef.get("number", "1"))
            if clef.findtext("sign") == "percussion":
                self._percussion_staves.add(clef.get("number", "1"))
        beats = attributes.findtext("time/beats", "").split("+")
        unit = attributes.findtext("time/beat-type", "")
        if all(text.strip().isdecimal() and len(text) < 6 and int(text) for text in [*beats, unit]):
            self.metre_quarters = 4 * sum(map(int, beats)) / int(unit)

    def _quarters(self, element: Element) -> float:
        return abs(self._number(element, "duration", 0)) / self._divisions

    def _number(self, parent: Element, tag: str, default: float | None = None) -> float:
        text = (parent.findtext(tag) or "").strip()
        if not text and default is not None:
            return default
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if not abs(number) < 1e9:
            raise self._damaged(f"{text[:20]!r} as its {tag}")
        return number

    def _damaged(self, fault: str) -> TurnleafError:
        return TurnleafError(
            f"Bar {self._bar_number} has {fault}: mend it in a notation program and export again."
        )


def _is_tied_to(note: Element) -> bool:
    marks = [*note.iterfind("tie"), *note.iterfind("notations/tied")]
    return any(mark.get("type") in ("stop", "continue") for mark in marks)
