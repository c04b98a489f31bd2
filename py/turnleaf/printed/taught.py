"""Lessons -> bars that the usual follower can follow, and the order in which they were played.

Nothing is known of the metre, so a quarter note is a second of the lesson, and a bar a few of them.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from turnleaf.printed.lesson import TAIL_SECONDS, Box, Heard, Lesson, Passage
from turnleaf.score.model import Bar
from turnleaf.score.notes import Note, NoteSet

_BAR_SECONDS = 1.5
_LONGEST_GAP_SECONDS = 3.0  # a longer one was a stop, or a wait to turn
_CHORD_SECONDS = 0.07  # notes this close to a chord's first are of that chord
# Strengths. Lower ones keep more soft notes, and more overtones and noises.
_FAINT = 0.4  # a weaker note is left out
_LONE = 0.6  # so is a chord that has none as strong
_SURE = 0.7  # a weaker note may be heard again, but need not be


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
        bars = list(run)
        ordered += bars if taught is None else sorted(bars, key=lambda n: stretch_of[n].order)
    return tuple(ordered)


def _reading_order(shown: Box | None) -> tuple[bool, Box]:
    left, top, right, bottom = shown or (0, 0, 0, 0)
    is_right_side = left > (1 - right) + (right - left) / 2
    return is_right_side, (top, left, bottom, right)


def _bars(passage: Passage, first: int) -> tuple[Bar, ...]:
    """The chord at which the hand turned is a bar of its own.

    A turner may turn early within a screen's last bar. The hand was early already, and this leaves
    the turner no room to be earlier still, at any tempo.
    """
    chords = _chords(passage.notes)
    count = sum(chord[0].seconds < passage.seconds for chord in chords)
    starts = [*(chord[0].seconds for chord in chords), passage.seconds + TAIL_SECONDS]
    gaps = [min(after - start, _LONGEST_GAP_SECONDS) for start, after in pairwise(starts)]
    bars: list[Bar] = []
    note_sets: list[NoteSet] = []
    offset = 0.0
    for index in range(count):
        number = first + len(bars)
        notes = (
            Note(f"heard-{number}-{index}-{pitch}", pitch, gaps[index], 0, cue=strength < _SURE)
            for pitch, strength in sorted({n.pitch: n.strength for n in chords[index]}.items())
        )
        note_sets.append(NoteSet(number, offset, tuple(notes)))
        offset += gaps[index]
        if offset >= _BAR_SECONDS or index >= count - 2:
            bars.append(_bar(number, offset, note_sets))
            note_sets, offset = [], 0.0
    return tuple(bars) or (_bar(first, _BAR_SECONDS, ()),)


def _bar(number: int, seconds: float, note_sets: Sequence[NoteSet]) -> Bar:
    return Bar(number, seconds, 60.0, tuple(note_sets), number, 0.0, str(number), None, 0)


def _chords(notes: Iterable[Heard]) -> list[list[Heard]]:
    chords: list[list[Heard]] = []
    for heard in notes:
        if heard.strength < _FAINT:
            continue
        if chords and heard.seconds - chords[-1][0].seconds <= _CHORD_SECONDS:
            chords[-1].append(heard)
        else:
            chords.append([heard])
    return [chord for chord in chords if max(heard.strength for heard in chord) >= _LONE]
