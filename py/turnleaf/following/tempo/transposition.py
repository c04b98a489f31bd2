"""Decides how many semitones the playing lies from the score, and keeps deciding.

While the filter is surely following notes that are written, nothing is searched. Otherwise another
key is taken up once it explains the playing better than the present one does anywhere: by more, the
longer the present one has been followed. A new key is on trial until it has been followed itself.
"""

import math
from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from turnleaf.arrays import Floats, Ints
from turnleaf.following.follower import Position
from turnleaf.following.tempo.chain import Chain
from turnleaf.following.tempo.forward import ForwardFilter
from turnleaf.following.tempo.key_search import SHIFTS, KeySearch, Lead
from turnleaf.following.tempo.outline import Outline
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.strikes import Strikes
from turnleaf.following.tempo.surprise import Chord, Chords
from turnleaf.following.tempo.templates import Templates
from turnleaf.pitch import KEYS

# Log odds. All of these were set by hand, against `bench/keys.py`.
_NEEDED_LEAD = 4.5  # over the present key: lower finds a key sooner, and finds false ones
_NEEDED_MARGIN, _TWIN_PATIENCE = 1.5, 6.0  # over any third key; or else so much more lead
_LOYALTY, _LOYAL_CHORDS = 2.5, 10.0  # more, times the logarithm of so many chords followed
_WEARINESS, _WEARY_CHORDS = 2.5, 12.0  # ... and of so many searched: some match by chance
_REST_FRAMES = 60  # a silence this long may end whatever has been searched in vain
_ANY_SHIFT, _A_SEMITONE, _AN_OCTAVE = 2.5, 0.1, 2.0  # what a shift costs, beforehand
_OWED, _OWED_A_CHORD, _MOST_OWED = 2.0, 0.2, 14.0  # by a new key; more for each chord searched
_CHANCE_GAIN = 0.35  # a chord, by other music that is much like the score
_KNOWN_SHIFT = 0.5  # as written, or the last that was left

_SURE_CONFIDENCE, _WRITTEN_SHARE = 0.8, 0.45  # of a chord that counts as followed
_FIT_CHORDS = 6.0  # memory for the share of chords that are
_HASTY_SHARE = 0.5  # what one counts for there, if it may be the rest of another
_UNWRITTEN_SHARE = 0.4  # ... and if the filter stays sure through it, as through an accompaniment
_GOOD_FIT = 0.65
_TRIAL_CHORDS = 24  # to be followed in a new key
_TRIAL_MISSES = 7.0  # ... before so many more have been missed than followed
_RINGING_FRAMES = 3  # for which a chord's strikes go on
_SPELL_CHORDS, _SPELLS_APART = 32, 3  # a long search in vain goes on only in spells, to save work
_RECALLED_CHORDS = 5  # a search begins with these, since it takes a few to tell that it is needed


@dataclass
class _Key:
    shift: int
    home: int  # the step at which the player is awaited in it
    followed: int = 0  # chords
    until: int = 0  # the frame of the last of them


class KeyFinder:
    def __init__(self, chain: Chain, templates: Templates, parameters: Parameters) -> None:
        self._chain, self._outline = chain, Outline(chain, templates)
        self._chords, self._search = Chords(parameters), KeySearch(chain, self._outline)
        self._key = _Key(0, home=0)
        self._fallback: _Key | None = None  # while the key is on trial
        self._left = 0  # the shift before this one
        self.fit = 0.0  # the share of the latest chords that were followed surely, as written
        self._misses = 0.0
        self._owed = 0.0  # log odds to be gained, before the key is more than a guess
        self._searched = 0  # chords, since the fit was good
        self._unsearched: deque[Chord] = deque(maxlen=_RECALLED_CHORDS)
        self._is_searching = False
        self._lead: Lead | None = None
        self._chord: Chord | None = None  # that ends in this frame
        # With hindsight: the frames, counted from 0, at which each shift began.
        self.history = [(0, 0)]

    @property
    def shift(self) -> int:
        """Semitones from the written keys up to those that are heard."""
        return self._key.shift

    @property
    def is_following(self) -> bool:
        return self.fit > _GOOD_FIT

    @property
    def is_settled(self) -> bool:
        """The playing is being followed, in a key that is no longer on trial."""
        return self.is_following and not self._fallback

    @property
    def is_a_guess(self) -> bool:
        """A new key may turn no page until it has gone on to foretell what is played.

        Being followed is not enough: two slow pieces that rock on the same chords both would be.
        """
        return self._owed > 0

    def start_at(self, step: int) -> None:
        self._key.home = step
        if self._fallback:
            self._fallback.home = step
        self._searched = 0
        self._begin_afresh()

    def show(self, bars: range, *, by_hand: bool) -> None:
        self._search.shown = bars
        itinerary = self._chain.itinerary
        if by_hand and bars.start in itinerary.visits:
            self._searched = 0
            if self.is_following:
                self._owed = 0.0  # the player is reading this score
            else:
                self.start_at(itinerary.step_at_bar(bars.start, near=self._key.home))

    def take_over(self, before: "KeyFinder", steps: Ints) -> None:
        """The search begins afresh, from the last few chords."""

        def carried(key: _Key) -> _Key:
            return replace(key, home=int(steps[: key.home + 1].max(initial=0)))

        self._key = carried(before._key)
        self._fallback = before._fallback and carried(before._fallback)
        self._chords, self._unsearched = before._chords, before._unsearched
        self._left, self.fit, self._misses = before._left, before.fit, before._misses
        self._searched, self._owed, self.history = before._searched, before._owed, before.history

    def hear(self, strikes: Strikes, follower: ForwardFilter, detuning: float) -> Strikes:
        """Is given every frame before `follower` is, by an ear `detuning` semitones sharp.

        On a change of key, it starts that filter at the place found, and gives back the whole chord
        that was played there in place of the frame.
        """
        chord = self._chord = self._chords.hear(strikes)
        if chord is None:
            return strikes
        self._unsearched.append(chord)
        if self._is_worth_searching(chord):
            costs, home = self._costs(detuning), self._chain.state_at(self._key.home)
            if not self._is_searching:
                self._search.clear()
            while self._unsearched:
                self._lead = self._search.hear(self._unsearched.popleft(), self.shift, home, costs)
            self._is_searching = True
        else:
            self._lead, self._is_searching = None, False
        if (lead := self._lead) and self._is_convincing(lead):
            self._take_up(lead)
            follower.start_at(self._key.home)
            total = float(chord.amounts.sum())
            return Strikes(chord.keys, chord.amounts, total, total, total)
        if self._fallback and self._misses > _TRIAL_MISSES:
            self._change_to(self._fallback, since=0)
            self._fallback, self._owed = None, 0.0
            follower.start_at(self._key.home)
        return strikes

    def see(self, position: Position) -> None:
        """What the filter made of the frame."""
        if self._chord:
            self._note_fit(self._chord, position)

    def _is_worth_searching(self, chord: Chord) -> bool:
        is_promising = self.is_a_guess or (self._lead is not None and self._lead.score > 0)
        if self.is_following and not is_promising:
            self._searched = 0
            return False
        if chord.gap > _REST_FRAMES:
            self._searched = min(self._searched, round(_WEARY_CHORDS))
        self._searched += 1
        spell = self._searched // _SPELL_CHORDS
        return is_promising or spell < _SPELLS_APART or spell % _SPELLS_APART == 0

    def _note_fit(self, chord: Chord, position: Position) -> None:
        key, step = self._key, position.step or 0
        is_sure = position.playing and position.confidence > _SURE_CONFIDENCE
        is_followed = (
            is_sure and self._outline.share_written(chord, step, key.shift) > _WRITTEN_SHARE
        )
        weight = chord.strength**2 * (_HASTY_SHARE if chord.is_hasty else 1)
        weight *= _UNWRITTEN_SHARE if is_sure and not is_followed else 1
        if self.is_a_guess:
            self._owed = min(self._owed + _CHANCE_GAIN * weight - self._search.gain, _MOST_OWED)
        self.fit += (is_followed - self.fit) * weight / _FIT_CHORDS
        self._misses = max(self._misses + weight * (1 - 2 * is_followed), 0.0)
        if is_followed and self.is_following:
            key.home, key.until = position.next_step or 0, chord.began
            key.followed += 1
            if key.followed >= _TRIAL_CHORDS and not self.is_a_guess:
                self._fallback = None

    def _costs(self, detuning: float) -> Floats:
        distances = np.abs(SHIFTS + detuning)
        costs: Floats = _ANY_SHIFT + _A_SEMITONE * distances
        costs[np.abs(distances - 12) < 0.7] = _AN_OCTAVE
        costs[(distances < 0.7) | (self._left == SHIFTS)] = _KNOWN_SHIFT
        return costs

    def _is_convincing(self, lead: Lead) -> bool:
        needed = _NEEDED_LEAD + _WEARINESS * math.log1p(self._searched / _WEARY_CHORDS)
        if not self._fallback or lead.shift != self._fallback.shift:
            followed = (self._fallback or self._key).followed
            needed += _LOYALTY * math.log1p(followed / _LOYAL_CHORDS)
        return lead.score > needed + _TWIN_PATIENCE * (lead.margin < _NEEDED_MARGIN)

    def _take_up(self, lead: Lead) -> None:
        step, old = self._chain.step.item(lead.state), self._fallback or self._key
        is_return = lead.shift == old.shift
        key = replace(old, home=step) if is_return else _Key(lead.shift, step)
        self._change_to(key, since=min(lead.since - 1, self._key.until + _RINGING_FRAMES))
        self._fallback, self._left = None if is_return else old, old.shift
        self._owed = 0.0 if is_return else _OWED + _OWED_A_CHORD * self._searched

    def _change_to(self, key: _Key, *, since: int) -> None:
        """A key that fails its trial, or that was never followed, leaves no history."""
        if self._fallback or not self._key.followed:
            since = self.history.pop()[0]
        if not self.history or self.history[-1][1] != key.shift:
            self.history.append((max(since, self.history[-1][0]) if self.history else 0, key.shift))
        self._key, self._misses = key, 0.0
        self._begin_afresh()

    def _begin_afresh(self) -> None:
        self.fit, self._lead, self._is_searching = 0.0, None, False
        self._unsearched.clear()


def as_written(strikes: Strikes, shift: int) -> Strikes:
    """The strikes of playing that sounds `shift` semitones above the score."""
    if not shift or not len(strikes.keys):
        return strikes
    keys = strikes.keys - shift
    kept = (keys >= 0) & (keys < KEYS)
    return replace(strikes, keys=keys[kept], amounts=strikes.amounts[kept])
