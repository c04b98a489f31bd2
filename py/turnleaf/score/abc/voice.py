"""The music of one ABC voice, token by token (standard 2.1, chapters 4 and 5)."""

import re
from dataclasses import dataclass, field
from fractions import Fraction

from music21 import articulations
from music21.base import Music21Object

from turnleaf.score.abc import fields
from turnleaf.score.abc.clefs import Register
from turnleaf.score.abc.tunes import plain_text
from turnleaf.score.converting.draft import DraftBar, Event, Place, Staff, Tone
from turnleaf.score.remarks import Remarks

_LENGTH = r"\d{0,3}(?:/\d{0,3}){0,4}"
_PASSES = r"\d\d?(?:[,-]\d\d?)*"
TOKEN = re.compile(
    "|".join(
        f"(?P<{name}>{pattern})"
        for name, pattern in {
            "space": r"[\s`\\$]+|y\d*",
            "field": r"\[[A-Za-z]:(?![|:])[^\]\[]{0,500}\]",
            "note": rf"(?P<accidental>[\^_]/|\^\^?|__?|=)?(?P<letter>[A-Ga-g])"
            rf"(?P<octaves>[,']{{0,6}})(?P<length>{_LENGTH})",
            "rest": rf"[zxZX]{_LENGTH}",
            "bar": rf"(?::*\.?(?:\[\||\|)[|:]*(?:\][|:]*)?|::+|:\])(?:{_PASSES})?",
            "ending": rf"\[{_PASSES}",
            "chord": r"\[",
            "chord_end": rf"\]{_LENGTH}",
            "quoted": r'"[^"]{0,500}"',
            # Chords were once written +CEG+, as decorations later were. Only +f+ can be either.
            "old_chord": r"\+(?!f{1,4}\+)(?: {0,3}[\^_=]{0,2}[A-Ga-g][,']{0,6}[\d/]{0,4}-?){1,12}"
            rf" {{0,3}}\+{_LENGTH}",
            "decoration": r"![^!|\s]{1,30}!|\+[^+|\s]{1,30}\+|[.~H-Wh-w]",
            "tuplet": r"\([2-9]\d?(?::\d{0,2}){0,2}|\(1\d(?::\d{0,2}){0,2}",
            "broken": r">{1,3}|<{1,3}",
            "sign": r"[-(){}&!*;]/?",
            "unknown": r".",
        }.items()
    )
)
_STYLES = {"|]": "light-heavy", "||": "light-light", "[|": "heavy-light"}
_STYLES |= {"[|]": "none", ".|": "dotted"}
_ANY_OCTAVE = -99


@dataclass
class Settings:
    """What a tune sets for all of its voices."""

    propagation: str = "pitch"  # how far an accidental reaches: "not", "octave" or "pitch"
    shorthand: dict[str, str] = field(default_factory=fields.SHORTHAND.copy)


class Voice:
    def __init__(self, settings: Settings, remarks: Remarks) -> None:
        self.staff = Staff()
        self.unit = Fraction(1, 2)  # the length of a plain letter
        self._settings, self._remarks = settings, remarks
        self._index, self._layer, self._time = 0, 0, Fraction()
        self._metre, self._is_compound = Fraction(4), False
        self._key: dict[str, float] = {}
        self._accidentals: dict[tuple[str, int], tuple[float, int]] = {}
        self._register = Register()
        self._last: dict[int, Event] = {}  # by layer
        self._before_endings: dict[int, Event] = {}
        self._may_jump = False  # between the latest note and the next
        self._chord: Event | None = None
        self._in_grace = self._in_ending = False
        self._tuplet = (1, 1, 0)  # p in the time of q, for r more notes
        self._stretch = Fraction(1)  # of the next note, by a broken rhythm
        self._signs: list[Music21Object] = []
        self._slurs: list[str] = []
        self._sung: list[tuple[int, Event]] = []  # the notes that a w: line goes under
        self._verse = 0

    @property
    def _bar(self) -> DraftBar:
        return self.staff.bar(self._index)

    def start_part(self) -> Place:
        self._may_jump = True
        return Place(self._index, self._time)

    def start_line(self) -> None:
        self._end_chord("")
        self._in_grace = False
        if self._verse:
            self._sung, self._verse = [], 0

    def field(self, name: str, value: str) -> None:
        if name == "L" and (found := re.match(r"([1-9])(?:\s*/\s*([1-9]\d{0,2}))?", value)):
            self.unit = Fraction(4 * int(found[1]), int(found[2] or 1))
        elif name == "M" and (metre := fields.read_metre(value)):
            self._metre = Fraction(4 * metre.numerator, metre.denominator)
            self._is_compound = metre.numerator in (6, 9, 12)
            self._mark(metre)
        elif name == "Q":
            for mark in fields.read_tempo(value, self.unit):
                self._mark(mark)
        elif name == "w":
            self._sing(value)
        elif name in "KV":
            self._set_up(name, value)
        elif not (name == "M" and value.lower() in ("none", "")):
            self._remark(f"A field ({name}:) cannot be read, and is ignored.")

    def read(self, token: re.Match[str]) -> None:
        kind, text = token.lastgroup, token[0]
        if kind == "note":
            self._note(token)
        elif kind == "rest":
            self._rest(text)
        elif kind == "bar":
            self._barline(text)
        elif kind == "ending":
            self._barline("|" + text[1:])
        elif kind == "chord":
            self._chord = self._chord or Event(self._time, Fraction(), [])
        elif kind == "chord_end":
            self._end_chord(text[1:])
        elif kind == "old_chord":
            for inner in TOKEN.finditer("[" + text[1:].replace("+", "]").replace(" ", "")):
                self.read(inner)
        elif kind == "quoted":
            self._mark(fields.quoted(text[1:-1]))
        elif kind == "decoration":
            self._decorate(text)
        elif kind == "tuplet":
            count, space, notes = (int(n or 0) for n in f"{text[1:]}::".split(":")[:3])
            usual = {2: 3, 3: 2, 4: 3, 6: 2, 8: 3}.get(count, 3 if self._is_compound else 2)
            self._tuplet = count, space or usual, notes or count
        elif kind == "broken":
            self._break_rhythm(text)
        elif kind == "sign":
            self._sign(text[0])
        else:
            self._remark("Something that is not ABC is ignored.")

    def finish(self) -> Staff:
        self._barline("|")
        del self.staff.bars[self._index :]
        return self.staff

    def _set_up(self, name: str, value: str) -> None:
        semitones = self._register.semitones
        clef = self._register.set(value)
        if name == "K" and (key := fields.read_key(value)):
            self._key = key.alters
            self._accidentals.clear()
            self._mark(fields.key_signature(key))
        elif name == "K" and value and not (clef or "=" in value):
            self._remark("A key (K:) cannot be read, and is ignored.")
        if clef:
            self._mark(clef)
        if self._register.semitones != semitones:
            self._bar.transposition = self._register.semitones
        if found := re.search(r'\b(?:name|nm)\s*=\s*("[^"]*"|\S+)', value):
            self.staff.name = plain_text(found[1].strip('"').replace("\\n", " "))

    def _note(self, token: re.Match[str]) -> None:
        letter, marks = token["letter"].upper(), token["octaves"]
        octave = 4 + token["letter"].islower() + marks.count("'") - marks.count(",")
        octave = min(max(octave + self._register.drawn_octaves, 0), 9)
        if self._register.is_moved_from_its_sound:
            self._remarks.add("Notes that `middle=` moves to another octave are played as drawn.")
        tone = Tone(letter, self._key.get(letter, 0.0), octave, bool(token["accidental"]))
        reach = self._settings.propagation
        line = letter, octave if reach == "octave" else _ANY_OCTAVE
        before = None if self._in_grace else self._last.get(self._layer)
        tied = (t for t in (before.tones if before else ()) if t.tied_from)
        held = next((t for t in tied if (t.letter, t.octave) == (letter, octave)), None)
        if token["accidental"]:
            tone.alter = fields.ALTERS[token["accidental"]]
            if reach != "not":
                self._accidentals[line] = tone.alter, octave
        elif held:
            tone.alter = held.alter
        elif line in self._accidentals:
            alter, marked_octave = self._accidentals[line]
            if marked_octave != octave and alter != tone.alter:
                self._remark("An accidental is carried to another octave, as ABC's standard says.")
            tone.alter = alter
        tone.tied_to = held is not None and held.alter == tone.alter
        quarters = self.unit * _length(token["length"])
        if self._chord:
            self._chord.tones.append(tone)
            self._chord.quarters = self._chord.quarters or quarters
        else:
            self._add(Event(self._time, quarters, [tone]))

    def _end_chord(self, length: str) -> None:
        chord, self._chord = self._chord, None
        if chord and chord.tones:
            chord.quarters *= _length(length)
            self._add(chord)

    def _rest(self, text: str) -> None:
        if self._chord:
            return
        if text[0] in "zx":
            self._add(Event(self._time, self.unit * _length(text[1:]), [], hidden=text[0] == "x"))
            return
        for count in range(int(_length(text[1:]))):
            if count:
                self._barline("|")
            self._add(Event(self._time, self._metre, [], hidden=text[0] == "X"))

    def _add(self, event: Event) -> None:
        event.voice, event.grace = self._layer, self._in_grace
        event.signs, event.slurs, self._signs, self._slurs = self._signs, self._slurs, [], []
        if event.grace:
            event.quarters = Fraction(1, 2) if event.quarters >= self.unit else Fraction(1, 4)
            self._bar.events += [event] * bool(event.tones)
            return
        event.quarters *= self._stretch
        self._stretch = Fraction(1)
        count, space, left = self._tuplet
        if left:
            event.quarters *= Fraction(space, count)
            event.tuplet, self._tuplet = (count, space), (count, space, left - 1)
        # A tie that leads nowhere on the page may still lead somewhere in the playing order.
        if (before := self._last.get(self._layer)) and not self._may_jump:
            ends = {(tone.letter, tone.octave) for tone in event.tones if tone.tied_to}
            for tone in before.tones:
                tone.tied_from &= (tone.letter, tone.octave) in ends
        self._bar.events.append(event)
        self._last[self._layer], self._may_jump = event, False
        self._time += event.quarters
        if event.tones:
            self._sung.append((self._index, event))

    def _break_rhythm(self, text: str) -> None:
        before = self._last.get(self._layer)
        if self._in_grace or not before or before.offset + before.quarters != self._time:
            return
        short = Fraction(1, 2 ** len(text))
        first, self._stretch = (2 - short, short) if text[0] == ">" else (short, 2 - short)
        before.quarters *= first
        self._time = before.offset + before.quarters
        for event in reversed(self._bar.events):  # grace notes may have come between
            if not event.grace:
                break
            event.offset = self._time

    def _sign(self, sign: str) -> None:
        before = self._last.get(self._layer)
        if sign == "-" and not self._in_grace:
            for tone in self._chord.tones[-1:] if self._chord else before.tones if before else ():
                tone.tied_from = True
        elif sign == "(":
            self._slurs.append("start")
        elif sign == ")" and before:
            before.slurs.append("stop")
        elif sign in "{}":
            self._in_grace = sign == "{"
        elif sign == "&":
            self._end_chord("")
            self._layer, self._time = min(self._layer + 1, 7), Fraction()

    def _decorate(self, text: str) -> None:
        name = text[1:-1] if len(text) > 1 else self._settings.shorthand.get(text, "")
        if name in fields.ON_NOTES:
            self._signs.append(fields.ON_NOTES[name]())
        elif name in tuple("012345"):
            self._signs.append(articulations.Fingering(name))
        elif mark := fields.above_staff(name):
            self._mark(mark)

    def _barline(self, text: str) -> None:
        self._end_chord("")
        line = text.rstrip("0123456789,-")
        passes = text[len(line) :]
        closing, opening = len(line) - len(line.lstrip(":")), len(line) - len(line.rstrip(":"))
        if not line.strip(":"):
            closing = opening = max(len(line) // 2, 1)
        if any(not event.grace for event in self._bar.events):
            self._index += 1
        elif self._index:  # a jump written after its barline belongs to the bar before
            self._carry_back()
        self._layer, self._time, self._in_grace = 0, Fraction(), False
        self._accidentals.clear()
        if self._index:
            ended = self.staff.bars[self._index - 1]
            ended.style = _STYLES.get(line.strip(":"), ended.style)
            if closing:
                ended.repeat_times = closing + 1
            if self._in_ending and (passes or line not in ("|", ".|")):
                ended.closes_ending, self._in_ending = True, False
        if opening:
            self._bar.repeat_start = True
        if passes:
            self._bar.ending, self._in_ending = passes, True
            if passes[0] == "1":
                self._before_endings = dict(self._last)
            else:
                self._last = dict(self._before_endings)
        self._may_jump |= bool(passes) or line != "|"

    def _carry_back(self) -> None:
        before = self.staff.bars[self._index - 1]
        for entry in list(self._bar.marks):
            if re.match(r"(?i)\W*(d\.|da ?capo|dal |fine)", getattr(entry[1], "content", "")):
                self._bar.marks.remove(entry)
                before.marks.append((before.quarters, entry[1]))

    def _sing(self, line: str) -> None:
        self._verse += 1
        place, goes_on = 0, False
        for word in re.findall(r"(?:\\.|[^\s_*|-])+-?|[-_*|]", line.rstrip("\\")[:5000]):
            if word == "|":
                bar = self._sung[place - 1][0] if 0 < place <= len(self._sung) else -1
                while place < len(self._sung) and self._sung[place][0] == bar:
                    place += 1
                continue
            if word not in "-_*" and place < len(self._sung) and self._verse <= 8:
                lyrics = self._sung[place][1].lyrics
                lyrics += [""] * (self._verse - 1 - len(lyrics))
                lyrics.append(
                    "-" * goes_on + plain_text(word.replace("~", " ").replace("\\-", "-"))
                )
                goes_on = word.endswith("-")
            place += 1

    def _mark(self, mark: Music21Object) -> None:
        self._bar.marks.append((self._time, mark))

    def _remark(self, text: str) -> None:
        self._remarks.add(text, self._index + 1)


def _length(text: str) -> Fraction:
    above, *below = text.split("/")
    length = Fraction(int(above or 1) or 1)
    for divisor in below:
        length /= int(divisor or 2) or 2
    return length
