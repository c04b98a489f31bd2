"""The score laid out in playing order, which is what a follower moves along."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import pairwise
from statistics import median

from turnleaf.errors import TurnleafError
from turnleaf.following.cadenzas import STROKE_SECONDS, with_cadenzas
from turnleaf.following.chords import chords_along
from turnleaf.score import Bar, Note, NoteSet, Score

CHORDS = -1  # as a staff: the chord symbols
_EARLY_TURN_BARS = 4  # a player may turn a page by hand this long before its end
_SKIPPED_STEPS = 3  # a player may leave out this many and still be going on
_LONGEST_ENDING_BARS = 16
_USUAL_GAP_SECONDS = 0.22  # between note sets: gives a score with no tempo mark a first guess


@dataclass(frozen=True)
class Step:
    """One playing of a note set. A repeated note set is two steps."""

    note_set: NoteSet
    visit: int  # index into Itinerary.visits
    seconds: float  # from the beginning, at the marked tempo
    seconds_per_quarter: float
    in_cadenza: bool = False


class Itinerary:
    """`visits` are bar numbers in playing order, and `steps` the note sets in them.

    Only the notes of `parts` (indices into `score.parts`; all by default) are kept.
    """

    def __init__(self, score: Score, parts: Collection[int] | None = None) -> None:
        self.score = score
        self.parts = [p for i, p in enumerate(score.parts) if parts is None or i in parts]
        self.is_whole = len(self.parts) == len(score.parts)
        # Music that the signs never lead to, such as a movement after a Fine, comes last.
        self.visits = (*score.route, *sorted({b.number for b in score.bars} - set(score.route)))
        self.visit_seconds = [0.0]
        self.chords = chords_along(score, self.visits)
        self.steps = tuple(self._lay_out())
        may_be_silent = score.is_printed and bool(self.steps)
        if not may_be_silent and not any(step.note_set.pitches for step in self.steps):
            raise TurnleafError("The chosen parts have no notes: choose a part that has some.")
        self._step_visits = [step.visit for step in self.steps]
        self._links = set(pairwise(self.visits))

    def first_step(self, visit: int) -> int:
        """The first step in or after a visit; len(steps) if there is none."""
        return bisect_left(self._step_visits, visit)

    def step_at_bar(self, bar: int, *, near: int = 0) -> int:
        """The first step from a bar on, for a player who is at step `near`.

        Of several visits: the very next, or the one on the same pass, or else the first.
        The first bar starts the piece afresh.
        """
        here = self.steps[near].visit
        same_pass = here + bar - self.visits[here] if bar > 1 else 0
        likely = (v for v in (here + 1, same_pass) if v >= 0 and self.visits[v : v + 1] == (bar,))
        visit = next(likely, self.visits.index(bar))
        return min(self.first_step(visit), len(self.steps) - 1)

    def counterparts(self, before: "Itinerary", shift_bars: int) -> list[int]:
        """Our step for each of an earlier reading, whose bars have moved so far, or -1."""
        ours = {name: index for index, name in enumerate(self._names(0))}
        return [ours.get(name, -1) for name in before._names(shift_bars)]

    def _names(self, shift_bars: int) -> Iterator[object]:
        """Without offsets, since print's rhythm is guessed afresh as more of it is read."""
        passes: Counter[int] = Counter()
        for visit, bar in enumerate(self.visits):
            passes[bar] += 1
            steps = self.steps[self.first_step(visit) : self.first_step(visit + 1)]
            for index, step in enumerate(steps):
                yield bar + shift_bars, passes[bar], index, step.note_set.pitches

    def leads_to(self, visit: int, bars: range) -> bool:
        """Would a player in this visit have reason to look at these bars?"""
        return any(bar in bars for bar in self.visits[visit : visit + 1 + _EARLY_TURN_BARS])

    def is_restart(self, before: int, after: int) -> bool:
        """Is going from one step to the other a going back or a jump, which no sign calls for?"""
        left, come = self.steps[before], self.steps[after]
        if 0 <= after - before <= _SKIPPED_STEPS or (
            after > before and come.visit - left.visit <= 1
        ):
            return False
        bars = left.note_set.bar, come.note_set.bar
        is_near_end = self.first_step(left.visit + 1) - before <= _SKIPPED_STEPS
        is_near_start = after - self.first_step(come.visit) <= _SKIPPED_STEPS
        if bars[0] == bars[1] and come.note_set.offset > left.note_set.offset:
            return False  # the same place, on another pass
        is_written = bars in self._links or bars[1] == bars[0] + 1
        return not (is_written and is_near_end and is_near_start)

    def seconds_between(self, before: int, after: int) -> float:
        """At the marked tempo, for a move that is no restart."""
        left, come = self.steps[before], self.steps[after]
        if 0 <= after - before <= _SKIPPED_STEPS or 0 <= come.visit - left.visit <= 1:
            return come.seconds - left.seconds
        into = come.seconds - self.visit_seconds[come.visit]
        is_same_bar = (
            left.note_set.bar == come.note_set.bar and come.note_set.offset > left.note_set.offset
        )
        return self.visit_seconds[left.visit + (not is_same_bar)] - left.seconds + into

    def optional_repeats(self) -> set[int]:
        """Visits that end in a plain repeat sign. A first ending or a D.C. commits the player."""
        passed = {bar for bar, after in pairwise(self.visits) if after == bar + 1}
        passed.add(self.score.route[-1])
        turns = enumerate(pairwise(self.score.route))
        return {visit for visit, (bar, after) in turns if after <= bar and bar in passed}

    @cached_property
    def skips(self) -> dict[int, int]:
        """By visit, the bar that comes next for a player who leaves out a repeat there."""
        optional = self.optional_repeats()
        skips: dict[int, int] = {}
        for visit, other in self.forks():
            bars = self.visits[visit : visit + _LONGEST_ENDING_BARS + 2]
            is_over_ending = any(b <= a == self.visits[other] - 1 for a, b in pairwise(bars[1:]))
            if other > visit and (visit in optional or is_over_ending):
                skips.setdefault(visit, self.visits[other])
        return skips

    def forks(self) -> Iterator[tuple[int, int]]:
        """(visit, visit that may follow instead of the next): players skip and add repeats."""
        successors: dict[int, list[int]] = defaultdict(list)
        for visit, bar in enumerate(self.visits[:-1]):
            successors[bar].append(visit + 1)
        visits_of: dict[int, list[int]] = defaultdict(list)
        for visit, bar in enumerate(self.visits):
            visits_of[bar].append(visit)
        for visit, bar in enumerate(self.visits):
            seen = set(self.visits[visit + 1 : visit + 2])
            later = [other for other in successors[bar] if other > visit]
            earlier = [other for other in successors[bar] if other <= visit]
            # A first ending, or a D.C., may also be played straight through.
            onward = [other for other in visits_of[bar + 1] if other > visit]
            for other in (*later, *reversed(earlier), *onward):
                if self.visits[other] not in seen:
                    seen.add(self.visits[other])
                    yield visit, other

    def _lay_out(self) -> Iterator[Step]:
        staves = {staff for part in self.parts for staff in part.staves}
        struck = self.score.along(self.visits)
        if not self.is_whole:
            kept = cache(lambda note_set: _on_staves(note_set, staves))  # one object on every pass
            struck = [tuple(map(kept, note_sets)) for note_sets in struck]
        silent = cache(_strummed_bar)
        for visit in self.chords:
            if not any(note_set.notes for note_set in struck[visit]):
                struck[visit] = (silent(self.score.bar(self.visits[visit])),)
        laid = with_cadenzas(self.visits, struck)
        unmarked = self._guess_seconds_per_quarter()
        for visit, number in enumerate(self.visits):
            bar, start = self.score.bar(number), self.visit_seconds[-1]
            pace = 60 / bar.quarters_per_minute if bar.quarters_per_minute else unmarked
            for note_set, leads_to in laid[visit]:
                if leads_to is not None:
                    seconds = start + min(leads_to, bar.quarters) * pace
                    yield Step(note_set, visit, seconds, pace, in_cadenza=True)
                    start += STROKE_SECONDS
                elif note_set.notes:
                    yield Step(note_set, visit, start + note_set.offset * pace, pace)
            self.visit_seconds.append(start + bar.quarters * pace)

    def _guess_seconds_per_quarter(self) -> float:
        marks = (bar.quarters_per_minute for bar in self.score.bars)
        if first_mark := next(filter(None, marks), None):
            return 60 / first_mark
        gaps = [b - a for (a, _), (b, _) in pairwise(self.score.played()) if b > a]
        return min(max(_USUAL_GAP_SECONDS / median(gaps or [1.0]), 0.5), 1.5)


def _strummed_bar(bar: Bar) -> NoteSet:
    """For the cursor to come to, in a bar that has a chord and no notes."""
    return NoteSet(bar.number, 0.0, (Note("", 0, bar.quarters, CHORDS, cue=True, hidden=True),))


def _on_staves(note_set: NoteSet, staves: Collection[int]) -> NoteSet:
    return replace(
        note_set,
        notes=tuple(note for note in note_set.notes if note.staff in staves),
        graces=tuple(note for note in note_set.graces if note.staff in staves),
    )
