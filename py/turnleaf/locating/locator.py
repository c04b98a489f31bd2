"""Finds the piece: the catalogue picks candidates, and the forward filter checks them."""

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from turnleaf.following.itinerary import Itinerary
from turnleaf.following.tempo.forward import ForwardFilter
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.strikes import Strikes
from turnleaf.hearing.spectrum import HOP_SECONDS
from turnleaf.locating.catalogue import Catalogue
from turnleaf.pitch import KEYS

FOUND = 0.5  # the least match that is an answer

_CHECKED_FRAMES = round(8 / HOP_SECONDS)
_CANDIDATES = 3
_WORTH_CHECKING, _RIVAL_SHARE = 4.5, 0.6  # the catalogue's log odds, and the share of the best
_LEAST_AMOUNT = 0.15  # of a strike, for the catalogue
_STRIKE_COST = 0.3  # log odds: about what a busy accompaniment earns in another piece that has it
_EVEN_ODDS, _ODDS_SCALE = 11.0, 5.0  # turn log odds into a match
_LIVE_PROMISE, _LIVE_ODDS, _TIE_ODDS = 16.0, 45.0, 6.0
_RECHECK_FRAMES, _MOST_TIES = round(1 / HOP_SECONDS), 3
# An excerpt has no bars, and the player may be anywhere in it.
# A wrong piece is to get no benefit of the doubt, as a run or a practiser would.
_UNFORGIVING = replace(
    Parameters(), run_frames=math.inf, retry_chance=0.0, readiness_chance=0.0, fresh_starts=math.inf
)
_CHECKING = replace(_UNFORGIVING, elsewhere_weight=1000.0, mid_bar_weight=1.0, beam_size=24)


@dataclass(frozen=True)
class Match:
    index: int  # of the score in the catalogue
    bar: int  # written
    offset: float
    log_odds: float

    @property
    def match(self) -> float:
        return 1 / (1 + math.exp(min((_EVEN_ODDS - self.log_odds) / _ODDS_SCALE, 50)))


class Locator:
    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        catalogue.forget()
        self._recent: deque[Strikes] = deque(maxlen=_CHECKED_FRAMES)
        self._chord, self._chord_age = np.zeros(KEYS), 0
        self._chord_frames: deque[int] = deque(maxlen=_CHECKED_FRAMES)
        self.frames = self._next_check = self._ties = 0

    def hear(self, frames: Iterable[Strikes]) -> None:
        for strikes in frames:
            self.frames += 1
            self._recent.append(strikes)
            if self._chord_age or strikes.total > _CHECKING.least_chord / 2:
                self._chord[strikes.keys] += strikes.amounts
                self._chord_age += 1
            if self._chord_age == _CHECKING.chord_frames:
                keys = (self._chord > _LEAST_AMOUNT).nonzero()[0]
                if self._chord[keys].sum() > _CHECKING.least_chord:
                    self._catalogue.hear(keys, self._chord[keys].clip(max=1))
                    self._chord_frames.append(self.frames)
                self._chord[:], self._chord_age = 0, 0

    def decide(self, frames: Iterable[Strikes]) -> Match | None:
        """For live playing, which gives many chances to be wrong: answer only when it is sure."""
        self.hear(frames)
        if self.frames < self._next_check:
            return None
        found = self.matches(_LIVE_PROMISE)
        self._next_check = self.frames + (_RECHECK_FRAMES if found else _RECHECK_FRAMES // 4)
        if not found or found[0].log_odds < _LIVE_ODDS:
            self._ties = 0
            return None
        # Two pieces may begin alike. If they go on alike, they are copies, and either will do.
        self._ties += 1
        is_tied = any(other.log_odds > found[0].log_odds - _TIE_ODDS for other in found[1:])
        return None if is_tied and self._ties < _MOST_TIES else found[0]

    def matches(self, least_promise: float = _WORTH_CHECKING) -> list[Match]:
        """The places where the playing may now be, best first."""
        candidates = self._catalogue.candidates(_CANDIDATES)
        least = max(least_promise, _RIVAL_SHARE * candidates[0][2]) if candidates else 0
        found = [self._check(index, row) for index, row, odds in candidates if odds >= least]
        return sorted(found, key=lambda match: -match.log_odds)

    def _check(self, index: int, row: int) -> Match:
        chords = sum(frame > self.frames - _CHECKED_FRAMES for frame in self._chord_frames)
        excerpt = self._catalogue.excerpt(index, row, before=2 * chords + 12, after=16)
        itinerary = Itinerary(excerpt)
        checker = ForwardFilter(itinerary, _CHECKING)
        *_, position = map(checker.step, self._recent)
        bar = excerpt.bar(itinerary.steps[position.step or 0].note_set.bar)
        cost = _STRIKE_COST * sum(strikes.total for strikes in self._recent)
        return Match(index, bar.written, bar.start, checker.log_odds - cost)
