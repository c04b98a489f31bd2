"""Fills a staff's bars with notes. They need only look like music: the rhythm need not add up."""

from dataclasses import dataclass, field

from training.printed import chords as engraving
from training.printed.chords import Chord
from training.printed.plate import Stave
from training.printed.signatures import engrave_clef
from turnleaf.printed.page import ACCIDENTALS, VALUES, Kind

# The steps of a chord's upper notes, from its lowest.
_SHAPES = (
    *((2,), (2,), (7,), (7,), (5,), (3,), (4,), (1,)),
    *((2, 4), (2, 5), (3, 5), (2, 7), (4, 7), (1, 3), (2, 3), (1, 5)),
    *((2, 4, 7), (3, 5, 7), (2, 5, 7), (2, 4, 5), (2, 4, 6), (1, 3, 5)),
)


@dataclass
class _Voice:
    step: int
    is_up: bool | None  # None if it has the staff to itself
    shape: tuple[int, ...] = ()
    run: list[tuple[int, bool]] = field(default_factory=list)  # the values to come, and their dots
    group: list[Chord] = field(default_factory=list)
    chords: list[Chord] = field(default_factory=list)
    run_is_up: bool = True


class Filler:
    def __init__(self, stave: Stave, *, is_melody: bool) -> None:
        self._stave, self._plate, self._random = stave, stave.plate, stave.plate.random
        choice, between = self._random.choice, self._random.uniform
        self._spacing = 0.15 * 16 ** between(0, 1)
        self._chordal = 0.0 if is_melody else choice((0.1, 0.3, 0.6, 0.95))
        self._altered = choice((0.05, 0.15, 0.3, 0.55))
        self._tied, self._rolled = choice((0.05, 0.15, 0.35)), choice((0, 0.1, 0.4))
        self._touched, self._fingered = choice((0, 0.1, 0.6)), choice((0, 0.15, 0.5))
        self._values = [self._random.random() * w for w in (0.9, 1.7, 3, 3, 2, 0.8, 0.15)]
        self._centre = round(self._random.triangular(stave.lowest, stave.highest, 0))
        self._voices = [_Voice(self._centre, None), _Voice(self._centre - 5, False)]
        self._ties: list[tuple[Chord | None, Chord]] = []
        self._groups: list[list[Chord]] = []

    def fill(self, left: float, right: float) -> None:
        plate, random = self._plate, self._random
        voices = self._voices[: 1 + plate.chance(0.3 if self._chordal else 0.03)]
        voices[0].is_up = True if len(voices) > 1 else None
        x = left + random.uniform(0.15, 1.3)
        while x < right - 1.9:
            if x < right - 4 and plate.chance(0.008 if voices[0].group else 0.07):
                x = engrave_clef(self._stave, x, random.uniform(0.62, 0.95))[0]
                x += random.uniform(-0.1, 0.7)
            elif x < right - 7 and plate.chance(0.012 if voices[0].group else 0.08):
                x = self._graces(x, voices[0].step, right)
            else:
                sounding = [v for v in voices if plate.chance(0.7)] or [random.choice(voices)]
                x = self._column(x, sounding, has_room=x < right - 4.5)
        for voice in self._voices:
            self._end_run(voice)
            if voice not in voices:
                self._slur(voice)

    def finish(self, right: float) -> None:
        stave, last = self._stave, self._voices[0].chords[-1:]
        if last and right - last[0].x < 8 and self._plate.chance(self._tied * 2):
            last[0].tied_out = set(last[0].steps)
            engraving.engrave_ties(stave, last[0].steps, last[0].x, right + 0.5, -last[0].side)
        for group in self._groups:
            engraving.engrave_group(stave, group)
            if len(group) in (3, 6) and self._plate.chance(0.3):
                x, side = (group[0].x + group[-1].x) / 2, self._random.choice((-1, 1))
                y = stave.clear_of(x - 1, x + 1, side) + side
                self._plate.words(str(len(group)), x, y, 1.9, self._plate.italic)
        for before, chord in self._ties:
            left = before.x if before else chord.x - self._random.uniform(2, 3)
            side = chord.side if self._plate.chance(0.25) else -chord.side
            engraving.engrave_ties(stave, sorted(chord.tied_in), left, chord.x, side)
        for voice in self._voices:
            self._slur(voice)
        for chord in (chord for group in self._groups for chord in group if chord.scale == 1):
            engraving.engrave_touches(stave, chord, self._touched, self._fingered)

    def _slur(self, voice: _Voice) -> None:
        while len(voice.chords) > 1:
            count = self._random.choice((2, 2, 2, 3, 4, 6, 9))
            if self._plate.chance(0.45):
                engraving.engrave_slur(self._stave, voice.chords[:count])
            del voice.chords[:count]
        voice.chords = []

    def _column(self, x: float, voices: list[_Voice], *, has_room: bool) -> float:
        """What starts together. Gives where the next may begin."""
        stave, plate = self._stave, self._plate
        chords = [c for voice in voices if (c := self._next(voice, x, has_room=has_room))]
        if not chords:
            return x + 1.7 + self._spacing
        if has_room and len(chords[0].steps) > 1 and plate.chance(self._rolled):
            x = engraving.engrave_roll(stave, chords[0], x)
        if has_room and plate.crowds(self._fingered / 3):
            for step in chords[0].steps[::2]:
                plate.words(self._random.choice("12345"), x + 0.4, stave.y_of(step), 1.7)
            x += 1.0
        x = engraving.engrave_accidentals(stave, chords, x)
        width = max(engraving.head_width(stave, chord) for chord in chords)
        x += width * (0.5 + any(c.displaced() and not c.is_up for c in chords))
        for chord in chords:
            chord.x = x
        if len(chords) > 1 and chords[0].steps[0] - chords[1].steps[-1] < 2:
            is_shared = (
                chords[0].steps[0] == chords[1].steps[-1] and chords[0].head == chords[1].head
            )
            self._random.choice(chords).x += (
                width * self._random.uniform(0.95, 1.15) * (not is_shared)
            )
        ends = [
            c.x + width * (0.5 + (bool(c.displaced()) and c.is_up)) + 0.8 * c.is_dotted
            for c in chords
        ]
        slowest = 1 + 0.6 * max(4 - max(c.value for c in chords), 0)
        room = self._spacing * slowest * self._random.uniform(0.8, 1.3)
        is_flagged = any(c.beams and c.is_up and [c] in self._groups[-2:] for c in chords)
        # The other hand may have many notes meanwhile.
        waits = plate.chance(0.3 if slowest > 2 else 0.05)
        return (
            max(ends) + max(room, 0.9 * is_flagged) + waits * self._random.uniform(0, 4 * slowest)
        )

    def _next(self, voice: _Voice, x: float, *, has_room: bool) -> Chord | None:
        plate, random, stave = self._plate, self._random, self._stave
        if not voice.run:
            if plate.chance(0.17):
                self._rest(voice, x)
                return None
            self._begin_run(voice)
        value, is_dotted = voice.run.pop()
        before = voice.chords[-1] if voice.chords else None
        is_tied = plate.chance(self._tied * (0.2 if voice.group else 1.3))
        is_tied &= x - before.x > 1.5 if before else voice.is_up is None and not self._groups
        steps = self._steps(voice)
        if before and (is_tied or plate.chance(0.12)):
            kept = before.steps if plate.chance(0.7) else [random.choice(before.steps)]
            steps = sorted({*kept, *(s for s in steps[1:] if kept != before.steps)})
        if not voice.group:
            is_low = sum(steps) < random.gauss(0, 2)
            voice.run_is_up = is_low if voice.is_up is None else voice.is_up
            voice.run_is_up ^= voice.is_up is None and plate.chance(0.1)
        chord = Chord(steps, value, voice.run_is_up, is_dotted=is_dotted)
        if value == 1 and (voice.run or voice.group):
            chord.tremolo_beams = voice.group[0].beams if voice.group else random.randint(1, 3)
        chord.is_tremolo = bool(chord.tremolo_beams) or (value < 3 and plate.chance(0.03))
        if is_tied:
            chord.tied_in = set(steps) & set(before.steps if before else steps)
            self._ties.append((before, chord))
            if before:
                before.tied_out = chord.tied_in
        for step in steps:
            may_be_altered = step not in chord.tied_in or plate.crowds(0.3 if before else 0.9)
            if has_room and may_be_altered and plate.chance(self._altered):
                chord.accidentals[step] = random.choices(ACCIDENTALS[1:], (10, 10, 10, 1.5, 1))[0]
        voice.group.append(chord)
        voice.chords.append(chord)
        if not voice.run:
            self._end_run(voice)
        stave.extents.append((x, stave.y_of(steps[-1]), stave.y_of(steps[0])))
        return chord

    def _steps(self, voice: _Voice) -> list[int]:
        random, stave = self._random, self._stave
        centre = self._centre + {None: 0, True: 2, False: -5}[voice.is_up]
        voice.step += random.choice((-7, -4, -3, -2, -2, -1, -1, -1, 1, 1, 1, 2, 2, 3, 4, 7))
        voice.step += round((centre - voice.step) * 0.2)
        if self._plate.chance(0.3):
            voice.shape = random.choice(_SHAPES) if self._plate.chance(self._chordal) else ()
        span = max(voice.shape, default=0)
        low = max(min(voice.step - span // 2, stave.highest - span), stave.lowest)
        return [low, *(low + interval for interval in voice.shape)]

    def _begin_run(self, voice: _Voice) -> None:
        plate, random = self._plate, self._random
        value = random.choices(range(7), self._values)[0]
        count = random.choice((1, 2, 2, 3, 3, 4, 4, 4, 6, 8)) if value > 2 else 1
        count += value == 1 and plate.chance(0.07)  # two that alternate
        voice.run = [(value, count == 1 and plate.chance(0.2))] * count
        if count > 1 and 2 < value < 5 and plate.chance(0.25):
            voice.run[-2:] = random.choice(
                ([(value + 1, False), (value, True)], [(value + 1, False)] * 2 + [(value, False)])
            )
        voice.shape = random.choice(_SHAPES) if plate.chance(self._chordal) else ()

    def _end_run(self, voice: _Voice) -> None:
        if voice.group:
            self._groups.append(voice.group)
        voice.group, voice.run = [], []

    def _rest(self, voice: _Voice, x: float) -> None:
        plate, random = self._plate, self._random
        value = random.choices(range(6), (1, 1, 4, 4, 2.5, 1))[0]
        step = {None: 0, True: 2, False: -2}[voice.is_up] * random.randint(1, 4)
        y = self._stave.y_of(step) + (-0.72, -0.28, 0, 0, 0.5, 0)[value]
        if value == 2 and plate.is_old and plate.chance(0.2):
            plate.sign("rest3", x + 0.6, y, (-1, 1), centred=True)  # as French plates have it
        else:
            plate.sign(f"rest{value}", x + 0.6, y, centred=True)
        is_dotted = plate.chance(0.08)
        if is_dotted:
            plate.dot(x + 1.65, self._stave.y_of(step + 1))
        self._stave.label_at(Kind.REST, x + 0.6, y, VALUES[value], *["dotted"] * is_dotted)
        self._slur(voice)

    def _graces(self, x: float, step: int, right: float) -> float:
        random, stave, group = self._random, self._stave, list[Chord]()
        count = random.choice((1, 1, 1, 2, 2, 3, 4, 7))
        scale, value = random.uniform(0.56, 0.75), random.randint(3, 4 + (count > 1))
        is_up = self._plate.chance(0.85)
        while len(group) < count and x < right - 4:
            step = min(
                max(step + random.choice((-2, -1, -1, 1, 1, 2)), stave.lowest), stave.highest
            )
            chord = Chord([step], value, is_up, scale)
            if self._plate.crowds(0.2) and step + 2 <= stave.highest:
                chord.steps.append(min(step + random.choice((2, 2, 5, 7)), stave.highest))
            if self._plate.chance(0.2):
                chord.accidentals[step] = random.choice(ACCIDENTALS[1:4])
            chord.x = engraving.engrave_accidentals(stave, [chord], x) + 0.45
            x = chord.x + random.uniform(0.6, 1.1)
            group.append(chord)
        self._groups.append(group)
        if self._plate.chance(0.5):
            y = stave.y_of(step) + 0.6
            self._plate.arc((group[0].x, y), (x + 0.9, y + random.uniform(-0.3, 0.8)), -0.5)
        return x + 0.4 * (count == 1)
