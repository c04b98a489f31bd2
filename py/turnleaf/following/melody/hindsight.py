"""A finished take's path by the melody filter, and where it replaces the strike filter's."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from turnleaf.following.follower import Position
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.melody.forward import MelodyFilter
from turnleaf.following.melody.parameters import MelodyParameters
from turnleaf.following.tempo.beam import Hypothesis
from turnleaf.following.tempo.trail import Onset, Trail
from turnleaf.hearing.held_pitch import Tone

_LEAST_LEAD_SECONDS = 4.0  # of playing; a shorter lead is only the other filter's stumble
_OVERTAKING_SECONDS = 2.0  # a filter has been the better one for about this long, once it leads


class TracedMelodyFilter(MelodyFilter):
    def __init__(self, itinerary: Itinerary, parameters: MelodyParameters) -> None:
        super().__init__(itinerary, parameters)
        self.trail = Trail(self._chain, self._living)
        self._beam.parents = self.trail.parents

    def step(self, tone: Tone) -> Position:
        position, account = super().step(tone), self._cursor.account
        self.trail.note(self._now, position, (account.state, account.began))
        return position

    def _living(self) -> Iterator[Hypothesis]:
        accounts = map(self._beam.account, range(len(self._beam.states)))
        return ((account.state, account.began) for account in accounts)


class Leads:
    """Which filter led, from when."""

    def __init__(self) -> None:
        self._spells: list[tuple[float, bool, float]] = []  # start, is the melody's, time played
        self._seconds = 0.0

    def note(self, position: Position, *, is_sung: bool) -> None:
        elapsed, self._seconds = position.seconds - self._seconds, position.seconds
        if not self._spells or self._spells[-1][1] != is_sung:
            self._spells.append((position.seconds, is_sung, 0.0))
        start, _, played = self._spells[-1]
        self._spells[-1] = start, is_sung, played + elapsed * position.playing

    def splice(self, struck: Sequence[Onset], sung: Sequence[Onset]) -> list[Onset]:
        spells = [spell for spell in self._spells if spell[2] > _LEAST_LEAD_SECONDS]
        spells = spells or [max(self._spells, key=lambda s: s[2], default=(0.0, False, 0.0))]
        edges = [-math.inf, *(start - _OVERTAKING_SECONDS for start, _, _ in spells[1:]), math.inf]
        return [
            onset
            for (_, is_sung, _), (start, end) in zip(spells, pairwise(edges), strict=True)
            for onset in (sung if is_sung else struck)
            if start <= onset.seconds < end
        ]
