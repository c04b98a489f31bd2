"""One ABC tune -> Draft: its fields and voices. `voice` reads the music itself.

music21's own ABC parser is not used. Without a word, it loses ties in chords, inline fields,
overlaid voices, numbered endings past the second, and D.C. signs.
"""

import copy
import re
from fractions import Fraction
from itertools import islice

from turnleaf.score.abc import fields as abc_fields
from turnleaf.score.abc.parts import arrange_parts
from turnleaf.score.abc.repeats import open_repeats
from turnleaf.score.abc.tunes import plain_text, tune_heading, without_comment
from turnleaf.score.abc.voice import TOKEN, Settings, Voice
from turnleaf.score.converting.draft import Draft, Place, Span, Staff, check_notes
from turnleaf.score.limits import MAX_BARS, MAX_CONVERTED_NOTES, MAX_STAVES, check_limit
from turnleaf.score.remarks import Remarks

_MOST_ORDERS = 4
_VOICES_A_LAYER = 10  # numbers kept apart for each voice that shares a staff


def read_abc(text: str, remarks: Remarks) -> Draft:
    tune = _Tune(remarks)
    lines = [line.strip() for line in text.split("\n")]
    music = (without_comment(line) for line in lines if not re.match(r"[A-Za-z+]:[^|:]", line))
    notes = (t for line in music for t in TOKEN.finditer(line) if t.lastgroup in ("note", "rest"))
    check_notes(sum(1 for _ in islice(notes, MAX_CONVERTED_NOTES + 1)))  # before any is built
    in_text = False
    for line, following in zip(lines, [*lines[1:], ""], strict=True):
        if line.startswith(("%%begin", "%%end")):
            in_text = line.startswith("%%begin")
        elif in_text:
            continue
        elif line.startswith("%%"):
            tune.field("I", without_comment(line[2:]))
        elif re.match(r"[A-Za-z+]:(?![|:])", line):
            tune.field(line[0], without_comment(line[2:]))
        elif line:
            tune.music(without_comment(line))
        # A blank line ends a tune, unless it is a slip and more music plainly follows.
        elif tune.tokens and following and not re.match(r"[KLMPVwW]:|%|.*\|", following):
            break
    parts = tune.finish()
    order = tune.arrange([staff for part in parts for staff in part]) if parts else []
    return Draft(tune_heading(text), parts, order, order_takes_repeats=True)


class _Tune:
    def __init__(self, remarks: Remarks) -> None:
        self.tokens = 0
        self._remarks = remarks
        self._settings = Settings()
        self._header: list[tuple[str, str]] | None = []  # None once the K: field has ended it
        self._for_all: list[tuple[str, str]] = []
        self._declared: dict[str, str] = {}
        self._voices: dict[str, Voice] = {}
        self._current = ""
        self._grouping = ""
        self._orders: list[str] = []
        self._labels: list[tuple[Place, str]] = []

    def field(self, name: str, value: str) -> None:
        if name == "I":
            self._instruction(value)
        elif name == "U" and (found := re.match(r"([~H-Wh-w])\s*=\s*[!+](.*)[!+]", value)):
            self._settings.shorthand[found[1]] = found[2]
        elif name == "m":
            self._remarks.add("Macros (m:) are not expanded.")
        elif name == "V" and value:
            self._switch(*re.split(r"\s+|$", value, maxsplit=1))
        elif self._header is None:
            if name in "KLMQw":
                self._voice().field(name, value)
            elif name == "P":
                place = self._voice().start_part()
                self._labels += [(place, label) for label in [plain_text(value)] if label]
                check_limit(len(self._labels), MAX_BARS, "parts")
        elif name == "P" and value:
            self._orders = [*self._orders, value][:_MOST_ORDERS]
        elif name in "KLMQ":
            self._header.append((name, value))
            if name == "K":
                self._for_all, self._header = self._header[-10:], None
                self._current = next(iter(self._declared), "")

    def music(self, line: str) -> None:
        if self._header is not None or not line:
            return
        started: set[Voice] = set()
        for token in TOKEN.finditer(line):
            self.tokens += 1
            check_limit(self.tokens, 10 * MAX_CONVERTED_NOTES, "symbols")
            if token.lastgroup == "field":
                self.field(token[0][1], token[0][3:-1].strip())
            elif token.lastgroup != "space":
                voice = self._voice()
                if voice not in started:
                    started.add(voice)
                    voice.start_line()
                voice.read(token)

    def finish(self) -> list[list[Staff]]:
        parts: list[list[Staff]] = []
        staves = {name: voice.finish() for name, voice in self._voices.items()}
        staves = {name: s for name, s in staves.items() if any(bar.events for bar in s.bars)}
        # In %%score, round brackets share a staff and curly ones share a player.
        for group in re.findall(r"\{[^{}]*\}|\([^()]*\)|[^\s(){}\[\]|*]+", self._grouping):
            part = []
            for layers in re.findall(r"\([^()]*\)|[^\s(){}\[\]|*]+", group):
                found = [staves.pop(n) for n in re.findall(r"[^\s()*]+", layers) if n in staves]
                part += [_merge(found)] if found else []
            parts += [part] if part else []
        return parts + [[staff] for staff in staves.values()]

    def arrange(self, staves: list[Staff]) -> list[Span]:
        order = arrange_parts(self._orders, self._labels, staves, self._remarks)
        open_repeats(staves, {place for span in order for place in span}, self._remarks)
        return order

    def _instruction(self, value: str) -> None:
        name, _, rest = value.partition(" ")
        if name in ("score", "staves"):
            self._grouping = rest[:1000]
        elif name == "propagate-accidentals":
            self._settings.propagation = rest.strip()

    def _switch(self, name: str, properties: str) -> None:
        check_limit(len(self._declared), MAX_STAVES, "voices")
        if self._header is None and name not in self._declared and "" in self._voices:
            # Fields before the first V: set up a voice that turns out to be this one.
            unnamed = self._voices[""]
            if name == "1" or not any(bar.events for bar in unnamed.staff.bars):
                self._voices[name] = self._voices.pop("")
        self._current = name
        self._declared.setdefault(name, properties if self._header is not None else "")
        if self._header is None:
            self._voice().field("V", properties)

    def _voice(self) -> Voice:
        if self._current not in self._voices:
            voice = Voice(self._settings, self._remarks)
            fields = dict(self._for_all)
            metre = abc_fields.read_metre(fields.get("M", ""))
            is_short = metre is not None and metre.numerator / metre.denominator < 0.75
            voice.unit = Fraction(1, 4 if is_short else 2)
            for name in "LMKQ":
                if name in fields and not (name == "Q" and self._voices):
                    voice.field(name, fields[name])
            voice.field("V", self._declared.get(self._current, ""))
            self._voices[self._current] = voice
        return self._voices[self._current]


def _merge(layers: list[Staff]) -> Staff:
    staff = layers[0]
    for rank, layer in enumerate(layers[1:], 1):
        for index, bar in enumerate(layer.bars):
            if index >= len(staff.bars):
                staff.bars.append(copy.copy(bar))
                continue
            for event in bar.events:
                event.voice += rank * _VOICES_A_LAYER
            if any(event.tones for event in bar.events):
                staff.bars[index].events += bar.events
    return staff
