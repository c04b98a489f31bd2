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

from turnleaf.arrays import Floats, Ints, dot_rows
from turnleaf.following.tempo.chain import Chain
from turnleaf.following.tempo.surprise import OVERTONES, Chord
from turnleaf.following.tempo.templates import Templates
from turnleaf.pitch import KEYS

FURTHEST = 25  # semitones
SHIFTS = np.arange(-FURTHEST, FURTHEST + 1)

_GHOST_GAIN = 60.0  # higher counts a usual mishearing more nearly as the note itself
# Costs, in log odds.
_WORST = 1.2  # of all the notes of a chord that are not written: they may be an accompaniment
_STRAY, _UNHEARD = 1.2, 0.5  # of a note that is not written, and of one that is not heard
_STAY, _SKIP = 0.4, 2.0  # of a chord that is no new note set, and of a note set left out
_OUT_OF_TIME, _TIMING_SPREAD = 1.5, 0.35  # the most that a duration costs; of its logarithm
_NO_PAUSE = 2.0  # of a start with no pause before it
_AT_THE_TOP, _NEARBY = 1.0, 4.0  # of a start at the beginning, and in a bar near the player's
_BENEFIT = 0.5  # taken off the cost of the present key's starts, since it has no need to be timely
_LEAP = 1.0  # more, of a start by a player who is already in another key
_HOPELESS = 22.0

_PAUSE_FRAMES = 25
_JITTER_FRAMES = 3.0
_BARS_BACK, _BARS_FORWARD = 8, 2
_AWAITED_STATES = 8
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
    def __init__(self, chain: Chain, templates: Templates) -> None:
        self._chain, self._row = chain, templates.chord
        # By key and row, with an empty key at each end for all that are off the keyboard.
        self._matches = np.zeros((KEYS + 2, len(templates.chords)))
        np.log1p(_GHOST_GAIN * templates.chords.T.clip(max=1), out=self._matches[1:-1])
        self._matches /= math.log1p(_GHOST_GAIN)
        self._notes = np.zeros(len(templates.chords))
        self._notes[self._row] = templates.notes
        is_own = templates.chords >= 0.9 * templates.chords.max(axis=1, keepdims=True).clip(max=1)
        is_plain = is_own.copy()
        for interval in OVERTONES:
            is_plain[:, interval:] &= ~is_own[:, :-interval]
        self._tops: Ints = (KEYS - 1 - is_plain[:, ::-1].argmax(axis=1))[self._row]
        # The intervals that lead up to each state, as the digits of a number: the latest first.
        states, tunes = np.arange(chain.size), np.zeros(chain.size)
        for digit in _DIGITS:
            tunes += digit * (KEYS + self._tops[states] - self._tops[chain.previous[states]])
            states = chain.previous[states]
        self._by_tune = tunes.argsort(kind="stable")
        self._tunes = tunes[self._by_tune]
        self._anywhere = max(math.log(chain.size), _NEARBY)
        self.shown = range(0)  # bars
        self.clear()

    def clear(self) -> None:
        self._leads = np.zeros((_SINCE + 1, 0))
        self._present = np.full(self._chain.size, -_HOPELESS)
        self._recent: deque[tuple[Chord, float]] = deque(maxlen=len(_DIGITS) + 1)
        self._bests = deque([np.full(len(SHIFTS), -_HOPELESS)], maxlen=len(_DIGITS) + 1)

    def share_written(self, chord: Chord, step: int, shift: int) -> float:
        """Of the chord's strikes, at this step in the lane that suits it best.

        If more is heard than is written, as with an accompaniment, it is of the written notes.
        """
        first, stop = self._chain.step.searchsorted((step, step + 1)).tolist()
        matches = self._match(chord, self._row[first:stop], shift)
        shares: list[float] = dot_rows(matches.T, chord.amounts).tolist()
        written = self._notes.item(self._row.item(first)) or math.inf
        return max(shares) / min(float(sum(chord.amounts.tolist())), written)

    def hear(self, chord: Chord, shift: int, home: int, costs: Floats) -> Lead | None:
        """The best lead. The player is awaited at the state `home`; `costs` are those of SHIFTS."""
        gain = self._align_present(chord, shift, home)
        self._recent.append((chord, gain))
        moved, stayed = self._move(chord)
        starts = self._starts(chord, home, self._credited(costs, -1))
        new = np.concatenate((moved, starts, self._seeds(home, costs)), axis=1)
        new[_SCORE] += self._evidence(chord, new[_STATE].astype(np.intp), new[_SHIFT])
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

    def _match(self, chord: Chord, rows: Ints, shifts: Ints | int) -> Floats:
        """(keys, rows), from 0 to 1."""
        cells = (chord.keys[:, None] + (1 - shifts)) * self._matches.shape[1] + rows
        return self._matches.take(cells, mode="clip")

    def _weigh(self, chord: Chord, matches: Floats, notes: Floats | float) -> Floats:
        gains = np.array((chord.worth + _UNHEARD * chord.amounts, _STRAY * chord.amounts))
        gains *= chord.weight
        heard, excused = np.einsum("ki,ij->kj", gains, matches)
        strays = np.minimum(sum(gains[1].tolist()) - excused, _WORST)
        evidence: Floats = heard - strays - (chord.weight * _UNHEARD) * notes
        return evidence

    def _evidence(self, chord: Chord, states: Ints, shifts: Floats) -> Floats:
        """That the chord begins each state, against its being any music."""
        rows = self._row[states]
        matches = self._match(chord, rows, shifts.astype(np.intp))
        return self._weigh(chord, matches, self._notes[rows])

    def _stay_cost(self, chord: Chord, matches: Floats) -> Floats:
        """The rest of a chord is as good as its beginning. Later, its notes are merely no slips."""
        if chord.is_hasty:
            return -self._weigh(chord, matches, 0.0)
        strays: Floats = np.einsum("i,ij->j", chord.amounts, 1 - matches)
        return np.minimum(_STAY + _STRAY * chord.weight * strays, _WORST)

    def _align_present(self, chord: Chord, shift: int, home: int) -> float:
        """Gives what the present key has gained on any music, by this chord."""
        previous, scores = self._chain.previous, self._present
        matches = self._matches.take(chord.keys + (1 - shift), axis=0, mode="clip")
        moved = scores.take(previous)
        np.maximum(moved, moved.take(previous) - _SKIP, out=moved)
        np.maximum(moved, _BENEFIT - self._anywhere, out=moved)
        near = moved[self._nearby(home)]
        np.maximum(near, _BENEFIT - _NEARBY, out=near)
        moved += self._weigh(chord, matches, self._notes).take(self._row)
        scores -= self._stay_cost(chord, matches).take(self._row)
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
        chain, leads = self._chain, self._leads
        states = leads[_STATE].astype(np.intp)
        edges = _EDGES * chain.size + states
        moved = np.repeat(leads[:, None], len(_EDGES), axis=1)
        written = chain.frames.take(edges) * np.exp(leads[_PACE]) + _JITTER_FRAMES
        error = np.log((chord.began + _JITTER_FRAMES - leads[_BEGAN]) / written)
        lateness = np.minimum(error * error / (2 * _TIMING_SPREAD**2), _OUT_OF_TIME)
        moved[_SCORE] -= _EDGE_COSTS + leads[_TIMED] * lateness
        moved[_PACE] += (1 - 0.6 * leads[_TIMED]) * error
        moved[_STATE], moved[_TIMED] = chain.targets.take(edges), 1
        matches = self._match(chord, self._row[states], leads[_SHIFT].astype(np.intp))
        leads[_SCORE] -= self._stay_cost(chord, matches)
        exists = chain.chances.take(edges).ravel() > 0
        return moved.reshape(len(leads), -1).compress(exists, axis=1), leads

    def _starts(self, chord: Chord, home: int, costs: Floats) -> Floats:
        """Where the player is awaited, and at the beginning, by each key as the top note."""
        count = min(_AWAITED_STATES, self._chain.size)
        ahead = np.arange(count)
        states = np.concatenate((np.minimum(home + ahead, self._chain.size - 1), ahead))
        late = self._chain.step[states] - self._chain.step[[home, 0]].repeat(count)
        scores = -0.7 * late - _NO_PAUSE * (chord.gap < _PAUSE_FRAMES)
        scores[count:] -= _AT_THE_TOP
        shifts = (chord.keys[:, None] - self._tops[states]).ravel()
        each = len(chord.keys)
        return _begin(np.tile(scores, each), np.tile(states, each), shifts, costs, chord.began)

    def _seeds(self, home: int, costs: Floats) -> Floats:
        """Wherever the score has the tune of the last few chords, with all but the last weighed.

        A mishearing spoils a tune, so it is only as long as it must be to be rare.
        """
        chain, (last, _) = self._chain, self._recent[-1]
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
        seeds = _begin(scores, states, last.top - self._tops[states], costs, earlier[-1][0].began)
        states = seeds[_STATE].astype(np.intp)
        for chord, gain in earlier:
            states = chain.previous[states]
            seeds[_SCORE] += self._evidence(chord, states, seeds[_SHIFT]) - gain
        return seeds


_EDGES = np.array([[0], [1], [3]])  # of a chain: the next state, the one after it, and a fork
_EDGE_COSTS = np.array([[0.0], [_SKIP], [0.5]])


def _begin(scores: Floats, states: Ints, shifts: Ints, costs: Floats, since: int) -> Floats:
    leads = np.zeros((_SINCE + 1, len(states)))
    leads[_SCORE] = scores - costs.take(shifts + FURTHEST, mode="clip")
    leads[_STATE], leads[_SHIFT], leads[_SINCE] = states, shifts, since
    return leads.compress(np.abs(shifts) <= FURTHEST, axis=1)
