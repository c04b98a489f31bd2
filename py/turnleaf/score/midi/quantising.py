"""Moves MIDI notes onto a grid that is chosen beat by beat, so fast notes are never merged."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.score.midi.file import MidiNote

_PLAYED_PARTS = (1, 2, 4, 3, 6, 8, 12, 16)
_EXACT_PARTS = (*_PLAYED_PARTS, 5, 7, 9, 10, 11, 13, 14, 24, 32)
EXACT_SLACK = 0.006
_MERGE_COST = 25.0
_GATE = 1.12  # keys are let go a little before the written end


class Sign(Enum):
    TRILL = "trill"
    ROLL = "roll"


@dataclass
class Chord:
    start: Fraction
    end: Fraction
    pitches: list[int]
    is_held: bool = False  # under or over notes that move
    graces: Sequence[int] = ()
    sign: Sign | None = None


def keeps_to_grid(starts: Floats) -> bool:
    """Do these times, in the file's own quarter notes, fall on its beats and their parts?"""
    agreement = max(np.cos(2 * np.pi * parts * starts).mean() for parts in (1, 2, 3, 4, 6, 8))
    return is_exact(starts) or bool(agreement > max(0.3, min(1.5 / len(starts) ** 0.5, 0.7)))


def is_exact(starts: Floats) -> bool:
    """Were they written or quantised, and not played?"""
    misses = np.minimum(*(np.abs(starts - np.round(starts * n) / n) for n in (12, 16)))
    return bool((misses < 0.005).mean() > 0.7)


class Grid:
    """`edges` are the times of the beats. Each beat is cut into as few parts as fit its notes."""

    def __init__(self, edges: Sequence[Fraction], starts: Iterable[float], *, slack: float) -> None:
        """`slack` is the quarters that a note may well be from its place."""
        self._edges, self._times = edges, list(map(float, edges))
        exact = slack == EXACT_SLACK
        within: dict[int, list[float]] = defaultdict(list)
        for start in sorted(set(starts)):
            within[self._beat(start + slack)].append(start)
        self._parts = {
            beat: min(
                _EXACT_PARTS if exact else _PLAYED_PARTS,
                key=lambda parts: self._cost(beat, times, parts, slack, beat + 1 in within),
            )
            for beat, times in within.items()
        }
        self._slack = slack

    def snap(self, time: float, least_parts: int = 1) -> Fraction:
        beat = self._beat(time + self._slack)
        parts = self._parts.get(beat, 1)
        parts = max(parts, least_parts) if parts <= 2 else parts
        start, length = self._edges[beat], self._edges[beat + 1] - self._edges[beat]
        return start + length * Fraction(max(round((time - start) / length * parts), 0), parts)

    def chords(self, notes: Sequence[MidiNote]) -> list[Chord]:
        """One staff's exact notes as a line of chords, and a second line of held ones."""
        at: dict[Fraction, list[MidiNote]] = defaultdict(list)
        for note in notes:
            at[self.snap(note.start)].append(note)
        starts = sorted(at)
        chords: list[Chord] = []
        held: Chord | None = None
        for index, start in enumerate(starts):
            ends = {note.pitch: self._end(note, starts, index) for note in at[start]}
            if held and held.end > start and not set(held.pitches).isdisjoint(ends):
                held.end = start
            following = starts[index + 1] if index + 1 < len(starts) else max(ends.values())
            long = [pitch for pitch, end in ends.items() if end > following]
            if long and not (held and held.end > start):
                held = Chord(start, min(ends.pop(pitch) for pitch in long), sorted(long), True)
                chords.append(held)
            if ends:
                chords.append(Chord(start, min(max(ends.values()), following), sorted(ends)))
        return chords

    def _end(self, note: MidiNote, starts: Sequence[Fraction], index: int) -> Fraction:
        start, length = starts[index], note.end - note.start
        wanted = min(note.end + min((_GATE - 1) * length, 0.2), self._times[-1])
        after = bisect_left(starts, wanted, index + 1)
        nearest = min(
            starts[max(after - 1, index + 1) : after + 1],
            key=lambda s: abs(s - wanted),
            default=None,
        )
        reach = min(0.25 * length, 0.3) + 0.05
        if nearest is not None and abs(nearest - wanted) <= reach:
            return nearest
        end = self.snap(wanted, 2 if length > 0.3 else 4)
        beat = self._beat(float(start) + 1e-9)
        step = (self._edges[beat + 1] - self._edges[beat]) / self._parts.get(beat, 1)
        return end if end > start else start + (step if step < 1 else step / 2)

    def _beat(self, time: float) -> int:
        return min(max(bisect_right(self._times, time) - 1, 0), len(self._times) - 2)

    def _cost(
        self, beat: int, times: list[float], parts: int, slack: float, goes_on: bool
    ) -> float:
        step = (self._times[beat + 1] - self._times[beat]) / parts
        places = [(time - self._times[beat]) / step for time in times]
        slots = [round(place) for place in places]
        error = sum((place - slot) ** 2 for place, slot in zip(places, slots, strict=True))
        merged = sum(
            slots[i] == slots[i - 1] and times[i] - times[i - 1] > 2 * EXACT_SLACK
            for i in range(1, len(times))
        )
        merged += goes_on and slots[-1] == parts
        awkward = math.log2(parts) + (0 if parts & (parts - 1) == 0 else 1 if parts % 3 == 0 else 3)
        return error * (step / slack) ** 2 + _MERGE_COST * merged + 2 * awkward
