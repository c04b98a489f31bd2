"""Score -> keystrokes, played as a person might. The true path comes with them."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from random import Random

from turnleaf.demo.piano import Keystroke
from turnleaf.score import Note, NoteSet, Ornament, Score

_UNMARKED_QUARTERS_PER_MINUTE = 90.0
_GRACE_SECONDS = 0.07
_TRILL_SECONDS = 0.08
_ROLL_SECONDS = 0.05


@dataclass(frozen=True)
class Manner:
    speed: float = 1.0  # against the marked tempo
    rubato: float = 0.1  # how far the log tempo swings over a phrase
    unevenness: float = 0.04  # the spread of single log durations
    halting: float = 0.0  # the chance of hesitating before a note set
    wrong_notes: float = 0.0  # chances, for each note
    missed_notes: float = 0.0
    pedal: bool = False  # held through each bar
    fermata: float = 2.5  # times the written length
    staves: Collection[int] | None = None  # all, by default
    seed: int = 0


@dataclass(frozen=True)
class Performance:
    keystrokes: tuple[Keystroke, ...]
    onsets: tuple[tuple[float, NoteSet], ...]  # when each note set was played
    seconds: float

    def then(self, other: "Performance", *, pause_seconds: float = 0.0) -> "Performance":
        start = self.seconds + pause_seconds
        strokes = (replace(s, start_seconds=s.start_seconds + start) for s in other.keystrokes)
        onsets = ((seconds + start, note_set) for seconds, note_set in other.onsets)
        return Performance(
            (*self.keystrokes, *strokes), (*self.onsets, *onsets), start + other.seconds
        )


SILENCE = Performance((), (), 0.0)


def perform(
    score: Score, bars: Sequence[int], manner: Manner, *, after: Sequence[int] = ()
) -> Performance:
    """Play the bars in the order given, on the pass that follows those in `after`."""
    random = Random(manner.seed)
    phase, phrase_seconds = random.uniform(0, math.tau), random.uniform(5, 9)
    strokes: list[Keystroke] = []
    onsets: list[tuple[float, NoteSet]] = []
    time = 0.0
    for bar, note_sets in zip(map(score.bar, bars), score.along(bars, after=after), strict=True):
        marked = 60 / (bar.quarters_per_minute or _UNMARKED_QUARTERS_PER_MINUTE) / manner.speed
        offsets = [note_set.offset for note_set in note_sets] + [bar.quarters]
        time += offsets[0] * marked
        first_stroke = len(strokes)
        for note_set, end in zip(note_sets, offsets[1:], strict=True):
            swell = math.sin(phase + math.tau * time / phrase_seconds)
            pace = marked * math.exp(manner.rubato * swell + random.gauss(0, manner.unevenness))
            pace *= manner.fermata if note_set.fermata else 1
            if notes := _in_hands(note_set.notes, manner):
                graces = _in_hands(note_set.graces, manner)
                if random.random() < manner.halting:
                    time += random.uniform(0.2, 1.5)
                time += _GRACE_SECONDS * max(len(graces) - (2 if onsets else 0), 0)
                onsets.append((time, note_set))
                velocity = 66 - 10 * swell
                strokes += _play(notes, graces, time, pace, velocity, manner, random)
            time += (end - note_set.offset) * pace
        if manner.pedal:
            strokes[first_stroke:] = [
                replace(s, seconds=max(s.seconds, time - s.start_seconds))
                for s in strokes[first_stroke:]
            ]
    return Performance(tuple(strokes), tuple(onsets), time)


def _in_hands(notes: Sequence[Note], manner: Manner) -> list[Note]:
    staves = manner.staves
    return [note for note in notes if not note.cue and (staves is None or note.staff in staves)]


def _play(
    notes: Sequence[Note],
    graces: Sequence[Note],
    time: float,
    pace: float,
    velocity: float,
    manner: Manner,
    random: Random,
) -> Iterator[Keystroke]:
    for count, grace in enumerate(reversed(graces), 1):
        start = max(0.0, time - count * _GRACE_SECONDS)
        yield Keystroke(start, _GRACE_SECONDS, grace.pitch, round(velocity))
    chord = sorted({note.pitch: note for note in notes}.values(), key=lambda note: note.pitch)
    for rank, note in enumerate(chord):
        if random.random() < manner.missed_notes:
            continue
        slip = random.choice((-2, -1, 1, 2)) if random.random() < manner.wrong_notes else 0
        start = time + abs(random.gauss(0, 0.01)) + note.rolled * rank * _ROLL_SECONDS
        seconds = max(0.05, 0.92 * note.quarters * pace)
        melody = 8 if note is chord[-1] and note.staff == 0 else -6
        touch = round(min(max(velocity + melody + random.gauss(0, 5), 20), 120))
        steps = _ornament_steps(note.ornament, seconds)
        for count, step in enumerate(steps):
            delay = count * _TRILL_SECONDS
            length = seconds - delay if count == len(steps) - 1 else 0.9 * _TRILL_SECONDS
            yield Keystroke(
                start + delay, length, min(max(note.pitch + slip + step, 0), 127), touch
            )


def _ornament_steps(ornament: Ornament | None, seconds: float) -> list[int]:
    room = max(1, int(seconds / _TRILL_SECONDS))
    if ornament is Ornament.TRILL:
        return [2 * (count % 2) for count in range(room)]
    if ornament is Ornament.TREMOLO:
        return [0] * room
    return [0, 2, 0, -1, 0][:room] if ornament is Ornament.TURN else [0]
