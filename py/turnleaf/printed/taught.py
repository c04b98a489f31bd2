"""Lessons -> bars that the usual follower can follow, and the order in which they were played.

Nothing is known of the metre, so a quarter note is a second of the lesson, and a bar a few of them.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

from turnleaf.paging.layout import Lead
from turnleaf.printed.lesson import Box, Heard, Lesson, Passage
from turnleaf.score.model import Bar
from turnleaf.score.notes import Note, NoteSet

_BAR_SECONDS = 2.5
_CHORD_SECONDS = 0.05  # notes this close to a chord's first are of that chord
_LEAST_STRENGTH = 0.5


@dataclass(frozen=True)
class Stretch:
    """The bars of one passage."""

    teaching: int
    order: int
    bars: tuple[Bar, ...]


@dataclass(frozen=True)
class TaughtLine:
    """As much of a page as showed at once. Nobody knows where in it a bar is."""

    shown: Box | None  # None is the whole page
    stretches: tuple[Stretch, ...]

    @property
    def bars(self) -> tuple[Bar, ...]:
        return tuple(bar for stretch in self.stretches for bar in stretch.bars)


def taught_lines(lesson: Lesson, first_bar: int) -> tuple[TaughtLine, ...]:
    """A page's lines in reading order, with bars numbered on from `first_bar`."""
    lines, number = [], first_bar
    passages = sorted(lesson.passages, key=lambda passage: _reading_order(passage.shown))
    for shown, together in groupby(passages, key=lambda passage: passage.shown):
        stretches = []
        for passage in together:
            stretches.append(Stretch(lesson.teaching, passage.order, _bars(passage, number)))
            number += len(stretches[-1].bars)
        lines.append(TaughtLine(shown, tuple(stretches)))
    return tuple(lines)


def as_taught(route: Sequence[int], lines: Iterable[TaughtLine]) -> tuple[int, ...]:
    """A route that goes straight through these lines, with the turns back that were taught."""
    stretch_of = {bar.number: s for line in lines for s in line.stretches for bar in s.bars}

    def teaching(number: int) -> int | None:
        return stretch_of[number].teaching if number in stretch_of else None

    ordered: list[int] = []
    for taught, run in groupby(route, key=teaching):
        ordered += run if taught is None else sorted(run, key=lambda n: stretch_of[n].order)
    return tuple(ordered)


def _reading_order(shown: Box | None) -> tuple[bool, Box]:
    left, top, right, bottom = shown or (0, 0, 0, 0)
    is_right_side = left > (1 - right) + (right - left) / 2
    return is_right_side, (top, left, bottom, right)


def _bars(passage: Passage, first: int) -> tuple[Bar, ...]:
    """A turner turns a little before a screen's end, so that end is put as much after the hand."""
    lead = Lead().seconds
    start, end = lead if passage.order else 0.0, passage.seconds + lead
    chords = [chord for chord in _chords(passage.notes) if start <= chord[0].seconds < end]
    count = max(round((end - start) / _BAR_SECONDS), 1)
    length = (end - start) / count
    note_sets: list[list[NoteSet]] = [[] for _ in range(count)]
    for chord in chords:
        index, offset = divmod(chord[0].seconds - start, length)
        number, sets = first + int(index), note_sets[int(index)]
        pitches = sorted({heard.pitch for heard in chord})
        notes = (Note(f"heard-{number}-{len(sets)}-{p}", p, _CHORD_SECONDS, 0) for p in pitches)
        sets.append(NoteSet(number, offset, tuple(notes)))
    return tuple(
        Bar(number, length, 60.0, tuple(sets), number, 0.0, "", None, 0)
        for number, sets in enumerate(note_sets, first)
    )


def _chords(notes: Iterable[Heard]) -> list[list[Heard]]:
    chords: list[list[Heard]] = []
    for heard in notes:
        if heard.strength < _LEAST_STRENGTH:
            continue
        if chords and heard.seconds - chords[-1][0].seconds <= _CHORD_SECONDS:
            chords[-1].append(heard)
        else:
            chords.append([heard])
    return chords
