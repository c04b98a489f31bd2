"""When to turn. A wrong cursor is a blink, but a wrong turn stops the music."""

from collections.abc import Sequence
from itertools import takewhile
from typing import Protocol

from turnleaf.following.follower import Position
from turnleaf.following.itinerary import Itinerary
from turnleaf.paging.layout import Layout, Lead

_MOST_HIDDEN = 0.5  # of a screen's bars, by an early turn: a screen may be a single bar
_ONWARD_CONFIDENCE = 0.8
_ONWARD_SECONDS = 0.6  # of sure following before even an ordinary turn
_BLINK_SECONDS = 0.09  # the cursor may hop ahead for this long, so an early turn waits it out
# A note that is skipped, or comes this much early, may have been a trill's or a slip. A turn then
# waits longer for the cursor to come back, while there is time left.
_EARLY_SECONDS, _HOP_SECONDS, _LEFT_SECONDS = 0.15, 0.5, 0.25
_LEAP_CONFIDENCE = 0.95
_LEAP_STEPS = 5  # note sets followed surely before turning to anywhere but the next screen
# Many a piece opens like some passage of another. So after a leap, any turn needs a run of this
# many note sets or seconds, until the score has once been followed for so many note sets on end.
_UNPROVEN_STEPS, _UNPROVEN_SECONDS, _PROVING_STEPS = 12, 3.5, 24
_SECONDS_A_LEAP, _MOST_UNPROVEN_SECONDS = 0.7, 8.0  # instead, once there have been many leaps
_ECHO_STEPS = 0.25  # what a move counts for if it goes on a scale, or the run has had it
_DOUBTFUL_STEPS = 12  # the same, where a twin passage keeps the confidence lower
# A player who has played straight through for a while is hardly playing other music, or going back.
_RUN_MOMENTUM = 0.4
_RUN_SECONDS = 0.15  # of sure following, which is then enough for an ordinary turn
_HAND_SECONDS = 4.0  # of sure playing elsewhere before a turn by hand is overruled
_LOST_CONFIDENCE = 0.3
_WAVER_STEPS = 2  # the cursor may slip back this far without having lost the place
# Other music is bound to match a few notes now and then. So sound that cannot be placed runs up a
# debt of note sets, which must be followed surely before any turn. Silence lets it off.
_DEBT_A_LEAP = 4.0
_DEBT_A_SECOND, _RELIEF_A_SECOND = 2.0, 4.0
_LEAST_DEBT, _MOST_DEBT = -4.0, 20.0  # starting in credit, a short doubt costs nothing


class Turner(Protocol):
    def screen_for(self, position: Position, screen: int) -> int:
        """The screen to show, given the one that is showing."""

    def turned_by_hand(self) -> None: ...


class LastNoteTurner:
    """Lee, section 4.3: turn when the reported note set is the last one on the screen."""

    def __init__(self, itinerary: Itinerary, layout: Layout) -> None:
        self._screens = [layout.screen_of(step.note_set.bar) for step in itinerary.steps]

    def screen_for(self, position: Position, screen: int) -> int:
        if position.step is None or position.next_step is None:
            return screen
        return (
            self._screens[position.next_step] if self._screens[position.step] == screen else screen
        )

    def turned_by_hand(self) -> None:
        """The follower starts afresh on the new screen, so there is nothing to hold back."""


class CarefulTurner:
    """Turns on a little early, and goes anywhere else only once several notes agree."""

    def __init__(self, itinerary: Itinerary, layout: Layout) -> None:
        self._itinerary, self._layout = itinerary, layout
        self._steps = itinerary.steps
        self._screens = [layout.screen_of(step.note_set.bar) for step in itinerary.steps]
        self._exits = _screen_exits(self._screens)
        self._forks = set(itinerary.forks())
        self._optional_repeats = itinerary.optional_repeats()
        self._skips_repeats = False  # as the player did at the latest one
        self._last: Position | None = None
        self._sure_seconds = 0.0  # the unbroken run of sure following, in time and in note sets
        self._sure_steps = 0.0
        self._furthest = 0  # the step that it has reached
        self._stride = 0  # semitones by which the top note last moved
        self._moves: set[object] = (
            set()
        )  # the pitches of each note set in it, and of the one before
        self._first_bar = 1  # where the player was awaited, so that coming back is no leap
        self._is_proven = self._has_leapt = False
        self._leaps = 0
        self._hopped_seconds = -_HOP_SECONDS  # when the cursor last ran ahead so
        self._came_from: int | None = None  # the screen that this run has walked off
        self._turned_at = range(0)  # the steps that an early turn has already hidden
        self._undecided = range(0)  # the steps after a repeat sign that both ways on begin with
        self._hand_seconds = 0.0  # what is left of the protection of a turn by hand
        self._debt = _LEAST_DEBT
        self._due_seconds: float | None = None  # since when an early turn has been due

    def turned_by_hand(self) -> None:
        self._hand_seconds, self._debt = _HAND_SECONDS, _LEAST_DEBT
        self._turned_at = range(0)

    def screen_for(self, position: Position, screen: int) -> int:
        step = position.step
        if step is None:
            return screen
        turned = self._choose(position, step, screen, self._extend_run(position, step))
        if turned != screen:
            # So that a waver does not turn it straight back.
            self._count_afresh(step)
            self._came_from, self._has_leapt = None, False
        return turned

    def _choose(self, position: Position, step: int, screen: int, elapsed: float) -> int:
        due_seconds, self._due_seconds = self._due_seconds, None
        in_run = position.momentum > _RUN_MOMENTUM
        if not position.playing or position.confidence < _ONWARD_CONFIDENCE or position.tentative:
            return screen
        self._is_proven |= in_run
        needed_seconds = min(_SECONDS_A_LEAP * self._leaps, _MOST_UNPROVEN_SECONDS)
        needed_seconds = max(needed_seconds, _UNPROVEN_SECONDS)
        is_short = self._sure_steps < _UNPROVEN_STEPS and self._sure_seconds < needed_seconds
        is_guess = self._has_leapt and not self._is_proven and is_short
        if is_guess or (self._debt > 0 and not in_run):
            return screen
        here, ahead = self._screens[step], self._screen_ahead(position, step)
        settled = self._sure_seconds >= (_RUN_SECONDS if in_run else _ONWARD_SECONDS)
        visit = self._steps[step].visit

        if self._hand_seconds > 0:
            if here == ahead == screen and settled:
                self._hand_seconds = 0.0
            elif here == screen or not self._itinerary.leads_to(
                visit, self._layout.bars_on(screen)
            ):
                self._hand_seconds -= elapsed
            return screen
        if here == screen:
            if ahead == screen:
                return screen
            self._due_seconds = position.seconds if due_seconds is None else due_seconds
            waited = position.seconds - self._due_seconds
            if not settled or self._may_come_back(position, step, waited):
                return screen
            self._turned_at = range(step, self._exits[step])
            return ahead
        if ahead == screen or step in self._turned_at or step in self._undecided:
            return screen
        walked_in = settled and self._came_from == screen
        needed = _LEAP_STEPS if position.confidence >= _LEAP_CONFIDENCE else _DOUBTFUL_STEPS
        return here if walked_in or self._sure_steps >= needed else screen

    def _may_come_back(self, position: Position, step: int, waited: float) -> bool:
        """Is a turn that has been due for `waited` seconds still worth holding back?"""
        if step + 1 == self._exits[step]:
            return waited < _BLINK_SECONDS and position.seconds_to_next >= 2 * _BLINK_SECONDS
        if position.seconds - self._hopped_seconds < _HOP_SECONDS:
            return waited < _BLINK_SECONDS or self._seconds_left(position, step) > _LEFT_SECONDS
        return waited < _BLINK_SECONDS

    def _seconds_left(self, position: Position, step: int) -> float:
        """Until the first note of another screen."""
        first = min(self._exits[step], len(self._steps) - 1)
        following = min(first, position.next_step or step)
        gap = self._steps[first].seconds - self._steps[following].seconds
        return position.seconds_to_next + gap * position.pace

    def _extend_run(self, position: Position, step: int) -> float:
        """Extend or end the run of sure following. Gives the time since the last position."""
        last, self._last = self._last, position
        bar = self._steps[step].note_set.bar
        if last is None or last.step is None:
            self._first_bar = bar
            return 0.0
        elapsed = position.seconds - last.seconds
        if not position.playing:
            self._owe(-_RELIEF_A_SECOND * elapsed)
        elif position.confidence < _LOST_CONFIDENCE:
            self._owe(_DEBT_A_SECOND * elapsed)
        before, visit = self._steps[last.step].visit, self._steps[step].visit
        forked = (before, visit) in self._forks
        onward = step == last.next_step or (step > last.step and visit - before <= 1)
        same_bar = self._itinerary.visits[before] == self._itinerary.visits[visit]
        wavers = abs(step - last.step) <= _WAVER_STEPS or (same_bar and before != visit)
        is_early = last.seconds_to_next - elapsed > _EARLY_SECONDS
        if step > last.step and (is_early or step > (last.next_step or step)):
            self._hopped_seconds = position.seconds
        if not (onward or forked or wavers) or position.confidence < _LOST_CONFIDENCE:
            if abs(visit - before) > 1 and not (onward or forked):
                self._has_leapt = not 0 <= bar - self._first_bar <= 1
                self._owe(_DEBT_A_LEAP * self._has_leapt)
                self._leaps += self._has_leapt
            self._sure_seconds, self._came_from = 0.0, None
            self._count_afresh(step)
            return elapsed
        if position.confidence >= _ONWARD_CONFIDENCE and position.playing:
            self._sure_seconds += elapsed
            if step > last.step:
                self._count(last.step, step)
        if self._screens[step] != self._screens[last.step]:
            self._came_from = self._screens[last.step] if onward or forked else None
        if before != visit and (onward or forked):
            self._furthest = min(self._furthest, step)
            bars = self._itinerary.visits
            if forked and visit > before:
                self._skips_repeats = True
            elif bars[visit] <= bars[before]:
                self._skips_repeats = False
                self._undecided = self._alike_steps(before, visit)
        return elapsed

    def _count_afresh(self, step: int) -> None:
        self._sure_steps, self._furthest = 0.0, step
        self._moves.clear()

    def _count(self, before: int, step: int) -> None:
        """A move is evidence as far as it is new. Small notes are optional, so are hardly any."""
        if step <= self._furthest:
            return
        move = self._steps[before].note_set.pitches, self._steps[step].note_set.pitches
        stride = max(move[1]) - max(move[0]) if all(move) else 0
        is_scale = abs(stride) <= 2 and 0 < stride * self._stride <= 4
        is_new = bool(move[1]) and move not in self._moves and not is_scale
        worth = 1.0 if is_new else _ECHO_STEPS
        self._furthest, self._stride = step, stride
        self._moves.add(move)
        self._sure_steps += worth
        self._is_proven |= self._sure_steps >= _PROVING_STEPS
        self._owe(-1 if self._is_proven else -worth)

    def _alike_steps(self, before: int, visit: int) -> range:
        """On print the rhythm is a guess, so only pitches can tell a repeat from its sequel."""
        itinerary, first = self._itinerary, self._itinerary.first_step(visit)
        if not itinerary.score.is_printed or before not in itinerary.skips:
            return range(0)
        other = itinerary.first_step(itinerary.visits.index(itinerary.skips[before], before))
        ways = (self._steps[start : start + _DOUBTFUL_STEPS] for start in (first, other))
        alike = (a.note_set.pitches == b.note_set.pitches for a, b in zip(*ways, strict=False))
        count = sum(takewhile(bool, alike))
        return range(first, first + count + bool(count))

    def _owe(self, steps: float) -> None:
        self._debt = min(max(self._debt + steps, _LEAST_DEBT), _MOST_DEBT)

    def _screen_ahead(self, position: Position, step: int) -> int:
        """The screen that the player needs now: the next one, once it is within the lead."""
        here, following, first = self._screens[step], position.next_step, self._exits[step]
        if following is None or first == len(self._steps) or self._layout.lead is None:
            return here
        if self._itinerary.score.is_printed and self._is_unread(step):
            return here
        if self._screens[following] != here:
            first = following  # a lone hand may have no more notes on this screen
        elif not self._is_due(position, step, self._layout.lead):
            return here
        visits = range(self._steps[step].visit, self._steps[first].visit)
        if repeats := self._optional_repeats.intersection(visits):
            # Nobody knows yet whether this repeat will be taken, so the screen waits to hear.
            next_bar = self._itinerary.visits[min(repeats)] + 1
            skips = self._skips_repeats and next_bar <= self._layout.bar_count
            return self._layout.screen_of(next_bar) if skips else here
        return self._screens[first]

    def _is_unread(self, step: int) -> bool:
        """It stands for a whole page, whose end is known only once the next page is heard."""
        return all(note.cue and note.hidden for note in self._steps[step].note_set.notes)

    def _is_due(self, position: Position, step: int, lead: Lead) -> bool:
        now, first = self._steps[step], self._steps[self._exits[step]]
        bars, bar = self._layout.bars_on(self._screens[step]), now.note_set.bar
        if bars.stop - bar > lead.bars + 1 and bars[-1] not in lead.pins:
            return False
        # From higher up the screen, as for a second ending, the turn waits for the last note.
        ahead = self._itinerary.visits[now.visit : now.visit + bars.stop - bar]
        if ahead != tuple(range(bar, bars.stop)) or first.visit < now.visit + len(ahead):
            return False
        after = self._itinerary.visits[now.visit + len(ahead)]
        if after in bars:  # the screen has a repeat of its own still to come
            return False
        if bars[-1] in lead.pins:
            return bar >= lead.pins[bars[-1]]
        left = len(ahead) - now.note_set.offset / self._itinerary.score.bar(bar).quarters
        in_time = len(ahead) == 1 and self._seconds_left(position, step) <= lead.seconds
        return left <= _MOST_HIDDEN * len(bars) and (in_time or left <= lead.bars)


def _screen_exits(screens: Sequence[int]) -> list[int]:
    """For each step, the next one that is on another screen; len(screens) if there is none."""
    exits = [len(screens)] * len(screens)
    for step in reversed(range(len(screens) - 1)):
        exits[step] = step + 1 if screens[step + 1] != screens[step] else exits[step + 1]
    return exits
