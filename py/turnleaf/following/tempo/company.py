"""A player who has only their own part, among others whose notes the score does not have.

A single line that comes with chords is in company. The others' notes are then little sign of other
music, and a long rest is *counted*: what is heard in it is not the player, even if it is the
player's own tune. Once the entry is nearly due, it is looked for, and no place beyond the clock is.
A silence ends the count, since a rehearsal may go on from anywhere.
"""

from bisect import bisect_right
from collections import Counter
from dataclasses import dataclass, replace

from turnleaf.arrays import Ints
from turnleaf.following.follower import Position
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.tempo.strikes import Strikes
from turnleaf.hearing.spectrum import HOP_SECONDS
from turnleaf.pitch import LOWEST_KEY

_LONE_SHARE = 0.9  # of the notes are on one staff, in a lone part
_ONE_NOTE = frozenset((0, 1, 2, 12, 19, 24))  # semitones over a note at which it may be heard too
_CHORD_FRAMES = 3
_FAINT_STRIKE, _CLEAR_STRIKE = 0.3, 0.7
_FIRST_CHORDS = 6.0  # so many single notes are taken to have been heard beforehand
_DOUBLE_STOPS = 1.5  # times its written share: a slow bow sounds a chord more than once
_MARGIN_KEYS = 2
_NEAR_BARS = 4
_STRIDES = range(-2, 5)  # moves that are no leap, in steps


@dataclass(frozen=True)
class Manners:
    """`bench/company.py` makes the takes that these were chosen on."""

    thick_share: float = 0.1  # of what is heard is chords, in company: a lone player has 0.04
    memory_chords: float = 30.0
    crowd: float = 2.0  # times the usual stray strikes: lower follows the others, higher nobody
    foreign_weight: float = 0.15  # of a strike, towards other music: lower follows another piece
    rest_seconds: float = 2.5  # a shorter rest is not counted
    earliest: float = 0.85  # of a rest's length: higher misses the entry if the others hurry
    latest: float = 1.3  # ... and after this, and some seconds, the player may be anywhere
    slack_seconds: float = 3.0
    silence_seconds: float = 4.0  # with no strike: lower takes a held chord for a stop
    opening_seconds: float = 20.0  # the most that an opening rest holds the page: it may be cut
    confidence: float = 0.7  # with which a rest must be come to
    steps_followed: int = 4  # ... and after so many steps
    leap_steps: int = 14  # to be followed after a leap, before the page may go there
    pace_steps: float = 10.0  # memory for the tempo at which a rest is counted


MANNERS = Manners()


@dataclass(frozen=True)
class _Rest:
    step: int  # the last before it
    entry: int
    began: float  # when that step did
    seconds: float  # from then until the entry
    pace: float


def is_lone_part(itinerary: Itinerary) -> bool:
    """Of a score that says nothing of what anyone else plays."""
    has_chords = 2 * len(itinerary.chords) > len(itinerary.visits)
    if has_chords or not itinerary.is_whole or itinerary.score.is_taught:
        return False
    staves = Counter(n.staff for step in itinerary.steps for n in step.note_set.notes if not n.cue)
    return max(staves.values(), default=0) > _LONE_SHARE * staves.total()


class Company:
    """In each frame, `hear` comes before the key is found, `sift` after it, and `see` last."""

    def __init__(self, itinerary: Itinerary) -> None:
        self._steps = steps = itinerary.steps
        self._times = [step.seconds for step in steps]
        chords = [step.note_set.pitches for step in steps if step.note_set.pitches]
        self._lowest = min(chord[0] for chord in chords) - LOWEST_KEY - _MARGIN_KEYS
        self._highest = max(chord[-1] for chord in chords) - LOWEST_KEY + _MARGIN_KEYS
        written = sum(len(chord) > 1 for chord in chords) / len(chords)
        self._needed = MANNERS.thick_share + _DOUBLE_STOPS * written
        self._struck: dict[int, float] = {}
        self._chord_frames = 0
        self._thick, self._chords = 0.0, _FIRST_CHORDS
        self._now = self._heard = 0.0  # in seconds; the second is when anything last was
        self._pace = 1.0
        self.is_there = False
        self.start_at(0)

    def start_at(self, step: int) -> None:
        self._rest: _Rest | None = None
        self._step, self._followed = step, 0
        self._owed = 0  # steps
        self._is_opening = not step and self._times[0] > MANNERS.rest_seconds
        self._opened: float | None = None  # when the first note was heard

    def turned_by_hand(self, bars: range) -> None:
        """A rest is the very time to turn to the entry. Any other turn ends the count."""
        self._is_opening, self._owed = False, 0
        if self._rest and self._steps[self._rest.entry].note_set.bar not in bars:
            self._rest = None

    def take_over(self, before: "Company", steps: Ints) -> None:
        self._thick, self._chords, self.is_there = before._thick, before._chords, before.is_there
        self._now, self._heard, self._opened = before._now, before._heard, before._opened
        self._step, self._followed = max(steps.item(before._step), 0), before._followed
        self._is_opening &= before._is_opening
        self._owed, self._pace = before._owed, before._pace
        if (rest := before._rest) and 0 <= (step := steps.item(rest.step)) < steps.item(rest.entry):
            self._rest = replace(rest, step=step, entry=steps.item(rest.entry))

    @property
    def reach(self) -> range | None:
        """While a rest is counted, the steps after it that the player may have come to."""
        if not (rest := self._rest) or not self.is_there:
            return None
        overdue = self._now - rest.began - MANNERS.earliest * rest.seconds
        furthest = self._times[rest.entry] + overdue / rest.pace
        return range(rest.entry, bisect_right(self._times, furthest, lo=rest.entry))

    @property
    def is_resting(self) -> bool:
        """Nothing that is heard now can be the player."""
        return self.reach is not None and not self.reach

    @property
    def crowd(self) -> float:
        return MANNERS.crowd if self.is_there else 1.0

    def hear(self, strikes: Strikes) -> None:
        self._now += HOP_SECONDS
        if self._chord_frames or strikes.total > _FAINT_STRIKE:
            self._gather(strikes)
        if rest := self._rest:
            age, silence = self._now - rest.began, self._now - self._heard
            is_over = age > MANNERS.latest * rest.seconds + MANNERS.slack_seconds
            if is_over or silence > MANNERS.silence_seconds:
                self._rest = None

    def sift(self, strikes: Strikes) -> Strikes:
        """What may be the player's, of strikes that are as written."""
        if not self.is_there or not len(strikes.keys):
            return strikes
        kept = (strikes.keys >= self._lowest) & (strikes.keys <= self._highest)
        amounts = strikes.amounts[kept]
        listed = amounts.tolist()
        size = sum(map(abs, listed))
        weight = 0.0 if self.is_resting else MANNERS.foreign_weight
        sure_total = weight * strikes.sure_total * size / strikes.size
        return Strikes(strikes.keys[kept], amounts, sum(listed), size, sure_total)

    def see(self, position: Position) -> Position:
        """Holds the page where others may have the tune: in an introduction, or after a leap."""
        step = position.step
        reach = self.reach
        if step is not None and reach is not None and not reach.start - 1 <= step < reach.stop:
            return replace(position, tentative=True)
        is_sure = position.playing and position.confidence > MANNERS.confidence
        if is_sure and step is not None and step != self._step:
            self._come_to(step, position)
        is_guess = self.is_there and (self._is_opening or self._owed > 0)
        return replace(position, tentative=True) if is_guess else position

    def _gather(self, strikes: Strikes) -> None:
        self._heard = self._now
        for key, amount in zip(strikes.keys.tolist(), strikes.amounts.tolist(), strict=True):
            self._struck[key] = self._struck.get(key, 0.0) + amount
        self._chord_frames = (self._chord_frames + 1) % _CHORD_FRAMES
        if self._chord_frames:
            return
        keys = sorted(key for key, amount in self._struck.items() if amount > _CLEAR_STRIKE)
        self._struck = {}
        if keys:
            self._opened = self._now if self._opened is None else self._opened
            kept = 1 - 1 / MANNERS.memory_chords
            self._thick = kept * self._thick + any(key - keys[0] not in _ONE_NOTE for key in keys)
            self._chords = kept * self._chords + 1
            self.is_there = self._thick / self._chords > self._needed / (1 + self.is_there)

    def _come_to(self, step: int, position: Position) -> None:
        is_stride = step - self._step in _STRIDES
        self._followed = self._followed + 1 if is_stride else 0
        if (
            abs(self._steps[step].visit - self._steps[self._step].visit) > _NEAR_BARS
            and not is_stride
        ):
            self._owed = 0 if self.reach else MANNERS.leap_steps
        self._owed -= step > self._step
        self._step = step
        if self._is_opening:
            opening = min(self._times[0] * max(position.pace, 1.0), MANNERS.opening_seconds)
            self._followed *= self._now > (self._opened or 0.0) + opening
        if self._rest and not self.is_there:
            self._rest = None
        self._pace += (position.pace - self._pace) / min(self._followed + 1, MANNERS.pace_steps)
        here, entry, pace = self._steps[step], position.next_step, self._pace
        if entry is None or self._followed < MANNERS.steps_followed:
            return
        self._is_opening = False
        sounds = max(note.quarters for note in here.note_set.notes) * here.seconds_per_quarter
        written = self._times[entry] - here.seconds
        is_new = not self._rest or step > self._rest.step
        if is_new and (written - sounds) * pace > MANNERS.rest_seconds:
            self._rest = _Rest(step, entry, self._now, written * pace, pace)
