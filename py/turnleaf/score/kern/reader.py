"""Humdrum kern -> Draft.

music21 reads the tokens. The spines are followed here, since its own parser drops endings, and
does not say in which bar the spines disagree.
"""

import re
from dataclasses import replace
from fractions import Fraction
from itertools import islice

from music21 import clef, expressions, key, meter, note, tempo
from music21.exceptions21 import Music21Exception
from music21.humdrum.spineParser import hdStringToNote, kernTandemToObject

from turnleaf.errors import TurnleafError
from turnleaf.score.abc.fields import above_staff, words
from turnleaf.score.converting.draft import Draft, DraftBar, Event, Place, Staff, Tone, check_notes
from turnleaf.score.kern.references import kern_heading
from turnleaf.score.kern.sections import Sections
from turnleaf.score.kern.spines import Spine, rearranged
from turnleaf.score.kern.transposing import Interval, read_interval
from turnleaf.score.limits import MAX_CONVERTED_NOTES, MAX_STAVES, check_limit
from turnleaf.score.remarks import Remarks
from turnleaf.score.text import tidy

_SIGNATURE = re.compile(
    r"\*(?:clefX|k\[(?:[a-g][#-]){0,7}\]|M[1-9]\d?/(?:0|1|2|4|8|16|32)|MM\d{2,3}(?:\.\d*)?)"
)
_CLEF = re.compile(r"\*clef([GFC])(v{0,2}|\^{1,2})([1-5])")
_KEYBOARDS = re.compile(r"\*I(?:piano|cemba|forte|clav|organ|arpa|\"Piano)")
_LONGEST_TOKEN = 200
_MARKS_SEARCHED = 20


def read_kern(text: str, remarks: Remarks) -> Draft:
    notes = re.finditer(r"\d\.*[a-gA-Gr]", re.sub(r"(?m)^[!*].*", "", text))
    check_notes(sum(1 for _ in islice(notes, MAX_CONVERTED_NOTES + 1)))  # before any is built
    reader = _Reader(remarks)
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        if line.startswith("!!"):
            reader.comment(line)
        elif line.strip() and not reader.read(re.split(r"\t+", line.strip())):
            raise TurnleafError(
                f"Line {number} of this kern file does not match its spines: mend it and try again."
            )
    return replace(reader.finish(), heading=kern_heading(text))


class _Reader:
    def __init__(self, remarks: Remarks) -> None:
        self._remarks, self._draft = remarks, Draft()
        self._spines: list[Spine] = []
        self._staves: list[Staff] = []
        self._players: dict[int, str] = {}  # by the id of a staff
        self._index, self._time, self._notes = 0, Fraction(), 0
        self._in_ending = False
        self._intervals: dict[int, Interval] = {}  # by the id of a staff
        self._pieces: list[Sections] = []
        self._paths: list[str] = []  # interpretations that wait to see the next line's spines

    def comment(self, line: str) -> None:
        if self._staves:
            self._text(self._staves[-1], line)

    def read(self, tokens: list[str]) -> bool:
        if self._paths and not (tokens[0].startswith("!") and len(tokens) == 1):
            self._spines, self._paths = rearranged(self._spines, self._paths, len(tokens)), []
            check_limit(len(self._spines), 4 * MAX_STAVES, "spines")
        if not self._spines:
            if tokens[0].startswith("**"):
                self._open(tokens)
            return True
        if len(tokens) != len(self._spines):
            return tokens[0].startswith("!")
        if tokens[0].startswith("*"):
            self._interpret(tokens)
        elif tokens[0].startswith("="):
            self._barline(
                next((t for t, s in zip(tokens, self._spines, strict=True) if s.staff), "")
            )
        elif tokens[0].startswith("!"):
            for token, spine in zip(tokens, self._spines, strict=True):
                if spine.staff:
                    self._text(spine.staff, token)
        else:
            self._play(tokens)
        return True

    def finish(self) -> Draft:
        self._barline("=")
        for staff in self._staves:
            del staff.bars[self._index :]
        self._arrange()
        player = None
        for staff in reversed(self._staves):  # the lowest comes first in kern
            own = self._players.get(id(staff), "" if len(self._staves) == 2 else None)
            if own is None or own != player:
                self._draft.parts.append([])
            self._draft.parts[-1].append(staff)
            player = own
        return self._draft

    def _arrange(self) -> None:
        if not self._staves or not self._index:
            return
        stops = [*(piece.start.bar for piece in self._pieces[1:]), self._index]
        orders = [
            (piece.arrange(self._staves, stop, self._remarks), (piece.start, Place(stop)))
            for piece, stop in zip(self._pieces, stops, strict=True)
        ]
        if any(spans for spans, _ in orders):
            self._draft.order = [span for spans, whole in orders for span in spans or [whole]]

    def _open(self, tokens: list[str]) -> None:
        """A second piece in the file goes on from the first, on the same staves."""
        check_limit(len(tokens), 4 * MAX_STAVES, "spines")
        self._barline("==")
        self._pieces.append(Sections(self._index))
        self._staves += [Staff() for _ in range(tokens.count("**kern") - len(self._staves))]
        staves = iter(self._staves)
        self._spines = [Spine(next(staves) if token == "**kern" else None) for token in tokens]

    def _interpret(self, tokens: list[str]) -> None:
        for token, spine in zip(tokens, self._spines, strict=True):
            if token == "**kern" and spine.staff is None:
                spine.staff = Staff()
                self._staves.append(spine.staff)
            elif spine.staff:
                self._tandem(spine.staff, token)
        for token in dict.fromkeys(tokens):
            if token.startswith("*>"):
                self._count()
                self._pieces[-1].read(token, Place(self._index, self._time))
        self._paths = tokens

    def _tandem(self, staff: Staff, token: str) -> None:
        if _SIGNATURE.fullmatch(token):
            self._count()
            mark = kernTandemToObject(token)
            is_once = isinstance(mark, tempo.MetronomeMark) and staff is not self._staves[-1]
            kinds = (clef.Clef, key.KeySignature, meter.TimeSignature, tempo.MetronomeMark)
            if isinstance(mark, key.KeySignature):
                mark = _moved_key(mark, self._intervals.get(id(staff), Interval()).fifths)
            if isinstance(mark, kinds) and not is_once:
                staff.bar(self._index).marks.append((self._time, mark))
        elif found := _CLEF.fullmatch(token):
            self._count()
            mark = clef.clefFromString(
                found[1] + found[3], found[2].count("^") - found[2].count("v")
            )
            staff.bar(self._index).marks.append((self._time, mark))
        elif (interval := read_interval(token)) and not self._time:
            self._transpose(staff, interval)
        elif token.startswith("*>") and "[" not in token:
            self._section(staff, token[2:])
        elif _KEYBOARDS.match(token):
            self._players.setdefault(id(staff), "keyboard")
        elif re.fullmatch(r"\*part\d+", token):
            self._players[id(staff)] = token
        elif re.fullmatch(r"\*I[a-z]+", token):
            self._players.setdefault(id(staff), str(id(staff)))
        if token.startswith('*I"'):
            staff.name = tidy(token[3:])

    def _transpose(self, staff: Staff, interval: Interval) -> None:
        self._count()
        bar, before = staff.bar(self._index), self._intervals.get(id(staff), Interval())
        self._intervals[id(staff)], bar.transposition = interval, -interval.semitones
        for index, (offset, mark) in enumerate(bar.marks[:_MARKS_SEARCHED]):
            if isinstance(mark, key.KeySignature):
                bar.marks[index] = offset, _moved_key(mark, interval.fifths - before.fifths)

    def _section(self, staff: Staff, name: str) -> None:
        """By custom, the sections A1 and A2 are the endings of A."""
        if staff is not self._staves[0]:
            return
        self._barline("=")
        if self._in_ending and self._index:
            staff.bar(self._index - 1).closes_ending = True
        ending = re.fullmatch(r"[A-Za-z]+(\d)|(\d)(?:st|nd|rd|th).*", name)
        after_repeat = self._index and staff.bar(self._index - 1).repeat_times
        passes = ending and (ending[1] or ending[2])
        self._in_ending = bool(passes and self._index and (passes == "1" or after_repeat))
        if passes and self._in_ending:
            staff.bar(self._index).ending = passes

    def _text(self, staff: Staff, comment: str) -> None:
        if found := re.match(r"!+LO:TX:(?:[^:]*:)*?t=([^:]+)", comment[:500]):
            self._count()
            text = found[1].replace("&colon;", ":")
            mark = above_staff(text.strip("[]")) if text in ("[segno]", "[coda]") else None
            staff.bar(self._index).marks.append((self._time, mark or words(text)))

    def _barline(self, token: str) -> None:
        if self._time or any(spine.end for spine in self._spines):
            if any(spine.end > self._time for spine in self._spines):
                self._remarks.add("A note runs over the barline.", self._index + 1)
            self._index += 1
        self._time = Fraction()
        for spine in self._spines:
            spine.end = Fraction()
        for staff in self._staves:
            ended = staff.bar(self._index - 1) if self._index else DraftBar()
            if re.search(r":[|!]", token):
                ended.repeat_times = 2
            elif token.startswith("==") or "|!" in token or "||" in token:
                ended.style = "light-light" if "||" in token else "light-heavy"
            bar = staff.bar(self._index)
            bar.repeat_start |= bool(re.search(r"[|!]:", token))
            if label := re.match(r"=(\d{1,5})", token):
                bar.label = label[1]

    def _play(self, tokens: list[str]) -> None:
        is_timed = False
        for token, spine in zip(tokens, self._spines, strict=True):
            if spine.staff and token != "." and (event := self._event(token, spine)):
                if spine.end > self._time and not event.grace:
                    self._remarks.add("The spines' rhythms disagree.", self._index + 1)
                    event.offset = spine.end
                spine.staff.bar(self._index).events.append(event)
                if not event.grace:
                    spine.end, is_timed = event.offset + event.quarters, True
        if is_timed:
            self._time = min(spine.end for spine in self._spines if spine.end > self._time)

    def _event(self, token: str, spine: Spine) -> Event | None:
        event = Event(self._time, _quarters(token), [], spine.voice, hidden=True)
        event.grace = bool(re.search("[qQ]", token))
        for text in token[:_LONGEST_TOKEN].split():
            self._count()
            event.hidden &= "yy" in text
            if "r" in text or not re.search("[a-gA-G]", text):
                continue
            try:  # only the pitch and the signs
                read = hdStringToNote(re.sub(r"[\d%.qQPLJKkO]", "", text))
            except (Music21Exception, ValueError):
                self._remarks.add("A note cannot be read, and is left out.", self._index + 1)
                continue
            assert isinstance(read, note.Note)
            tied_to, tied_from = bool(re.search(r"[\]_]", text)), bool(re.search(r"[\[_]", text))
            pitch = read.pitch
            tone = Tone(
                pitch.step, pitch.alter, pitch.implicitOctave, "n" in text, tied_to, tied_from
            )
            interval = self._intervals.get(id(spine.staff))
            event.tones.append(interval.above(tone) if interval else tone)
            event.signs = event.signs or [*read.articulations, *read.expressions]
        event.slurs = ["stop"] * (")" in token) + ["start"] * ("(" in token)
        if ":" in token and len(event.tones) > 1:
            event.signs.append(expressions.ArpeggioMark())
        if ";" in token and not event.tones:
            event.signs.append(expressions.Fermata())
        if event.grace:
            event.quarters = Fraction(1, 2)
        elif not event.quarters:
            self._remarks.add(
                "A note has no length, and is taken as a grace note.", self._index + 1
            )
            event.quarters, event.grace = Fraction(1, 2), True
        return event if event.tones or not event.grace else None

    def _count(self) -> None:
        self._notes += 1
        check_notes(self._notes)


def _moved_key(signature: key.KeySignature, fifths: int) -> key.KeySignature:
    if not fifths:
        return signature
    sharps = (signature.sharps or 0) + fifths
    return key.KeySignature(sharps if abs(sharps) <= 7 else 0)


def _quarters(token: str) -> Fraction:
    for text in token[:_LONGEST_TOKEN].split():
        if found := re.search(r"(\d{1,4})(?:%(\d{1,3}))?", text):
            divisor = int(found[1]) or Fraction(1, 2 ** len(found[1]))
            dotted = 2 - Fraction(1, 2 ** min(text.count("."), 4))
            return Fraction(4 * int(found[2] or 1)) / divisor * dotted
    return Fraction()
