"""Lessons -> bars that the usual follower can follow, and the order in which they were played.

Nothing is known of the metre, so a quarter note is a second of the lesson, and a bar a few of them.
"""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from statistics import median
from typing import TypeVar

from turnleaf.printed.lesson import TAIL_SECONDS, Heard, Lesson, Passage
from turnleaf.score.model import Bar
from turnleaf.score.notes import Note, NoteSet

Other = TypeVar("Other")

_BAR_SECONDS = 1.5
_LONGEST_GAP_SECONDS = 3.0  # a longer one was a stop, or a wait to turn
_CHORD_SECONDS = 0.07  # notes this close to a chord's first are of that chord
# A turn was made in a pause if the gap was this long, and so many times the recent ones.
_PAUSE_SECONDS, _PAUSE_GAPS, _RECENT_CHORDS = 1.0, 2.5, 16
_EARLY_SECONDS = 0.8  # before such a pause, the page may be turned
# Strengths. Lower ones keep more soft notes, and more overtones and noises.
_LONE = 0.35  # a chord that has no note as strong is left out
_SURE = 0.5  # a weaker note may be heard again, but need not be


@dataclass(frozen=True)
class Stretch:
    """The bars of one passage."""

    teaching: int
    order: int
    bars: tuple[Bar, ...]


def joined_up(pages: Sequence[Other | Lesson]) -> list[Other | Lesson]:
    """A taught repeat that runs through a page since forgotten or taught again leads nowhere.

    Its pages then keep only their longest passages, and are gone through once.
    """
    joined = list(pages)
    lessons = [(index, page) for index, page in enumerate(pages) if isinstance(page, Lesson)]
    for _, group in groupby(lessons, key=lambda pair: pair[1].teaching):
        together = {index: lesson for index, lesson in group if lesson.passages}
        orders = [[passage.order for passage in each.passages] for each in together.values()]
        known = {order for own in orders for order in own}
        if all(known.issuperset(range(own[0], own[-1])) for own in orders):
            continue
        for index, lesson in together.items():
            longest = max(lesson.passages, key=lambda passage: len(passage.notes))
            joined[index] = replace(lesson, passages=(replace(longest, order=index),))
    return joined


def stretches_of(lesson: Lesson, first_bar: int) -> tuple[Stretch, ...]:
    """A page's bars, numbered on from `first_bar`. Nobody knows where on the page they are."""
    stretches, number = [], first_bar
    for passage in lesson.passages:
        stretches.append(Stretch(lesson.teaching, passage.order, _bars(passage, number)))
        number += len(stretches[-1].bars)
    return tuple(stretches)


def as_taught(route: Sequence[int], stretches: Iterable[Stretch]) -> tuple[int, ...]:
    """A route that goes straight through these stretches, with the turns back that were taught."""
    stretch_of = {bar.number: stretch for stretch in stretches for bar in stretch.bars}

    def teaching(number: int) -> int | None:
        return stretch_of[number].teaching if number in stretch_of else None

    ordered: list[int] = []
    for taught, run in groupby(route, key=teaching):
        bars = list(run)
        ordered += bars if taught is None else sorted(bars, key=lambda n: stretch_of[n].order)
    return tuple(ordered)


def _bars(passage: Passage, first: int) -> tuple[Bar, ...]:
    chords = _chords(passage.notes)
    starts = [chord[0].seconds for chord in chords]
    count = bisect_left(starts, passage.seconds)
    if not count:
        return (_bar(first, _BAR_SECONDS, ()),)
    ends = [*starts[1:], passage.seconds + TAIL_SECONDS][:count]
    gaps = [
        min(end - start, _LONGEST_GAP_SECONDS) for start, end in zip(starts, ends, strict=False)
    ]
    # A turner may turn early, but only within a screen's last bar. A hand that turned among the
    # notes was early already, so its chord is a bar of its own: that holds at any tempo. One that
    # waited for a rest, or stopped to turn, was not.
    last_bar = count - 1
    usual = median(gaps[-_RECENT_CHORDS:])
    if gaps[-1] > max(_PAUSE_SECONDS, _PAUSE_GAPS * usual):
        gaps[-1] = usual
        last_bar = min(bisect_left(starts, starts[last_bar] - _EARLY_SECONDS), last_bar)
    bars: list[Bar] = []
    note_sets: list[NoteSet] = []
    offset = 0.0
    for index, (chord, gap) in enumerate(zip(chords, gaps, strict=False)):
        number = first + len(bars)
        notes = (
            Note(f"heard-{number}-{index}-{pitch}", pitch, gap, 0, cue=strength < _SURE)
            for pitch, strength in sorted({n.pitch: n.strength for n in chord}.items())
        )
        note_sets.append(NoteSet(number, offset, tuple(notes)))
        offset += gap
        if index + 1 in (last_bar, count) or (index < last_bar and offset >= _BAR_SECONDS):
            bars.append(_bar(number, offset, note_sets))
            note_sets, offset = [], 0.0
    return tuple(bars)


def _bar(number: int, seconds: float, note_sets: Sequence[NoteSet]) -> Bar:
    return Bar(number, seconds, 60.0, tuple(note_sets), number, 0.0, str(number), None, 0)


def _chords(notes: Iterable[Heard]) -> list[list[Heard]]:
    chords: list[list[Heard]] = []
    for heard in notes:
        if chords and heard.seconds - chords[-1][0].seconds <= _CHORD_SECONDS:
            chords[-1].append(heard)
        else:
            chords.append([heard])
    return [chord for chord in chords if max(heard.strength for heard in chord) >= _LONE]
