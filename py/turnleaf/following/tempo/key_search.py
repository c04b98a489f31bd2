"""Looks for the playing in the score, at every distance in semitones.

It is a local alignment that steps once a chord. The present key is aligned with the whole score, in
every lane. To do that for fifty keys would be too dear, so the others are *leads*: a few dozen
pairs of a state and a shift, begun where the player is awaited, or wherever the score has the last
few intervals of the tune. Scores are log odds against the best that the present key can do.
"""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from turnleaf.arrays import Floats, Ints
from turnleaf.following.tempo.chain import Chain
from turnleaf.following.tempo.outline import Outline
from turnleaf.following.tempo.surprise import Chord
from turnleaf.pitch import KEYS

FURTHEST = 25  # semitones
SHIFTS = np.arange(-FURTHEST, FURTHEST + 1)

# Costs, in log odds.
_SKIP, _FORK = 2.0, 0.5  # of leaving out a note set, and of not doing as a repeat sign says
_OUT_OF_TIME, _TIMING_SPREAD = 1.5, 0.35  # the most that a duration costs; of its logarithm
_NO_PAUSE = 2.0  # of a start with no pause before it
_LATE = 0.7  # ... and for each note set past the one awaited
_AT_THE_TOP, _NEARBY = 1.0, 4.0  # of a start at the beginning, and in a bar near the player's
_BENEFIT = 0.5  # taken off the cost of the present key's starts, since it has no need to be timely
_LEAP = 1.0  # more, of a start by a player who is already in another key
_HOPELESS = 22.0

_PAUSE_FRAMES = 25
_JITTER_FRAMES = 3.0
_BARS_BACK, _BARS_FORWARD = 8, 2
_AWAITED_STATES, _SYMBOLS_NEAR = 8, 8
_CAPOS = np.arange(-4, 8)  # a chord symbol has no octave
_EDGE_COSTS = np.array([[0.0], [_SKIP], [_FORK]])
_DIGITS = ((2 * KEYS) ** 2, 2 * KEYS, 1)
_MOST_SEEDS, _MOST_LEADS = 120, 150

# Leads are the columns of one table. A pace counts for nothing until it has been `_TIMED`.
_SCORE, _STATE, _SHIFT, _BEGAN, _PACE, _TIMED, _SINCE = range(7)


@dataclass(frozen=True)
class Lead:
    shift: int
    state: int  # of the latest chord
    since: int  # the frame of its first
    score: float
    margin: float  # over the best at any other shift


class KeySearch:
    def __init__(self, chain: Chain, outline: Outline) -> None:
        self._chain, self._outline = chain, outline
        # The intervals that lead up to each state, as the digits of a number: the latest first.
        states, tunes = np.arange(chain.size), np.zeros(chain.size)
        for digit in _DIGITS:
            before = outline.previous[states]
            tunes += digit * (KEYS + outline.tops[states] - outline.tops[before]).clip(
                0, 2 * KEYS - 1
            )
            states = before
        tunes[outline.tops < 0] = -1
        self._by_tune = tunes.argsort(kind="stable")
        self._tunes = tunes[self._by_tune]
        self._anywhere = max(math.log(chain.size), _NEARBY)
        self.shown = range(0)  # bars
        self.gain = 0.0  # of the present key over any music, by the latest chord
        self.clear()

    def clear(self) -> None:
        self._leads = np.zeros((_SINCE + 1, 0))
        self._present = np.full(self._chain.size, -_HOPELESS)
        self._recent: deque[tuple[Chord, float]] = deque(maxlen=len(_DIGITS) + 1)
        self._bests = deque([np.full(len(SHIFTS), -_HOPELESS)], maxlen=len(_DIGITS) + 1)

    def hear(self, chord: Chord, shift: int, home: int, costs: Floats) -> Lead | None:
        """The best lead. The player is awaited at the state `home`; `costs` are those of SHIFTS."""
        gain = self.gain = self._align_present(chord, shift, home)
        self._recent.append((chord, gain))
        moved, stayed = self._move(chord)
        starts = self._starts(chord, home, self._credited(costs, -1))
        new = np.concatenate((moved, starts, self._seeds(home, costs)), axis=1)
        new[_SCORE] += self._outline.evidence(chord, new[_STATE].astype(np.intp), new[_SHIFT])[0]
        new[_BEGAN] = chord.began
        leads = np.concatenate((new, stayed), axis=1)
        leads[_SCORE] -= gain
        leads = leads.compress((leads[_SCORE] > -_HOPELESS) & (leads[_SHIFT] != shift), axis=1)
        order = (-leads[_SCORE]).argsort(kind="stable")[: 3 * _MOST_LEADS]
        names = (leads[_STATE] * len(SHIFTS) + leads[_SHIFT])[order].tolist()
        bests = dict(zip(names[::-1], order[::-1].tolist(), strict=True))
        kept = [i for name, i in zip(names, order.tolist(), strict=True) if bests[name] == i]
        leads = self._leads = leads.take(kept[:_MOST_LEADS], axis=1)
        by_shift = np.full(len(SHIFTS), -_HOPELESS)
        np.maximum.at(by_shift, leads[_SHIFT].astype(np.intp) + FURTHEST, leads[_SCORE])
        self._bests.append(by_shift)
        if not kept:
            return None
        score, state, best, *_, since = leads[:, 0].tolist()
        return Lead(int(best), int(state), int(since), score, score - sorted(by_shift.tolist())[-2])

    def _credited(self, costs: Floats, chord: int) -> Floats:
        """A shift keeps what it had gained by a recent chord, through a leap to another place."""
        credited: Floats = np.minimum(costs, _LEAP - self._bests[chord])
        return credited

    def _align_present(self, chord: Chord, shift: int, home: int) -> float:
        """Gives what the present key has gained on any music, by this chord."""
        previous, scores = self._outline.previous, self._present
        begins, stays = self._outline.evidence_by_row(chord, shift)
        moved = scores.take(previous)
        np.maximum(moved, moved.take(previous) - _SKIP, out=moved)
        np.maximum(moved, _BENEFIT - self._anywhere, out=moved)
        near = moved[self._nearby(home)]
        np.maximum(near, _BENEFIT - _NEARBY, out=near)
        moved += begins.take(self._outline.row)
        scores += stays.take(self._outline.row)
        np.maximum(scores, moved, out=scores)
        gain = max(scores.item(scores.argmax()), 0.0)
        scores -= gain
        return gain

    def _nearby(self, home: int) -> slice:
        visit = self._chain.visit.item(home)
        ends = self._chain.visit.searchsorted((visit - _BARS_BACK, visit + _BARS_FORWARD + 1))
        return slice(*ends.tolist())

    def _move(self, chord: Chord) -> tuple[Floats, Floats]:
        """The leads as they go on by one state, by two or by a fork; and as they stay."""
        outline, leads = self._outline, self._leads
        states = leads[_STATE].astype(np.intp)
        moved = np.repeat(leads[:, None], len(_EDGE_COSTS), axis=1)
        written = outline.frames.take(states, axis=1) * np.exp(leads[_PACE]) + _JITTER_FRAMES
        error = np.log((chord.began + _JITTER_FRAMES - leads[_BEGAN]) / written)
        lateness = np.minimum(error * error / (2 * _TIMING_SPREAD**2), _OUT_OF_TIME)
        moved[_SCORE] -= _EDGE_COSTS + leads[_TIMED] * lateness
        moved[_PACE] += (1 - 0.6 * leads[_TIMED]) * error
        moved[_STATE], moved[_TIMED] = outline.targets.take(states, axis=1), 1
        leads[_SCORE] += outline.evidence(chord, states, leads[_SHIFT])[1]
        exists = outline.exists.take(states, axis=1).ravel()
        return moved.reshape(len(leads), -1).compress(exists, axis=1), leads

    def _starts(self, chord: Chord, home: int, costs: Floats) -> Floats:
        """Where the player is awaited, and at the beginning, by each key as the top note."""
        chain, count = self._chain, min(_AWAITED_STATES, self._chain.size)
        ahead = np.arange(count)
        states = np.concatenate((np.minimum(home + ahead, chain.size - 1), ahead))
        scores = -_LATE * (chain.step[states] - chain.step[[home, 0]].repeat(count))
        scores[count:] -= _AT_THE_TOP
        shifts = (chord.keys[:, None] - self._outline.tops[states]).ravel()
        scores, states = np.tile(scores, len(chord.keys)), np.tile(states, len(chord.keys))
        if len(changes := self._outline.changes):
            # Chord symbols have no tune to seed by, so those at hand are tried in every key.
            here = max(int(chain.step[changes].searchsorted(chain.step[home], "right")) - 1, 0)
            some = np.append(
                changes[max(here - _SYMBOLS_NEAR, 0) : here + _SYMBOLS_NEAR], changes[0]
            )
            near = np.where(some == changes[here], 0.0, -_NEARBY)
            near[-1] = -_AT_THE_TOP
            scores = np.append(scores, near.repeat(len(_CAPOS)))
            states = np.append(states, some.repeat(len(_CAPOS)))
            shifts = np.append(shifts, np.tile(_CAPOS, len(some)))
        scores -= _NO_PAUSE * (chord.gap < _PAUSE_FRAMES)
        return _begin(scores, states, shifts, costs, chord.began)

    def _seeds(self, home: int, costs: Floats) -> Floats:
        """Wherever the score has the tune of the last few chords, with all but the last weighed.

        A mishearing spoils a tune, so it is only as long as it must be to be rare.
        """
        chain, outline, (last, _) = self._chain, self._outline, self._recent[-1]
        tune, top, first, stop = 0, last.top, 0, 0
        earlier = []
        for digit, (chord, gain) in zip(_DIGITS, list(self._recent)[-2::-1], strict=False):
            tune, top = tune + digit * (KEYS + top - chord.top), chord.top
            earlier.append((chord, gain))
            first, stop = self._tunes.searchsorted((tune, tune + digit)).tolist()
            if stop - first <= _MOST_SEEDS:
                break
        if first == stop:
            return self._leads[:, :0]
        states = self._by_tune[first:stop]
        if len(states) > _MOST_SEEDS:
            states = states[np.abs(states - home).argsort(kind="stable")[:_MOST_SEEDS]]
        near, bars = self._nearby(home), chain.bar[states]
        is_near = (states >= near.start) & (states < near.stop)
        is_near |= (bars >= self.shown.start) & (bars < self.shown.stop)
        # Among identical passages, the nearest wins.
        scores = np.where(is_near, -_NEARBY, -self._anywhere) - np.abs(states - home) / chain.size
        costs = self._credited(costs, -1 - len(earlier))
        seeds = _begin(scores, states, last.top - outline.tops[states], costs, earlier[-1][0].began)
        states = seeds[_STATE].astype(np.intp)
        for chord, gain in earlier:
            states = outline.previous[states]
            seeds[_SCORE] += outline.evidence(chord, states, seeds[_SHIFT])[0] - gain
        return seeds


def _begin(scores: Floats, states: Ints, shifts: Ints, costs: Floats, since: int) -> Floats:
    leads = np.zeros((_SINCE + 1, len(states)))
    leads[_SCORE] = scores - costs.take(shifts + FURTHEST, mode="clip")
    leads[_STATE], leads[_SHIFT], leads[_SINCE] = states, shifts, since
    return leads.compress(np.abs(shifts) <= FURTHEST, axis=1)
