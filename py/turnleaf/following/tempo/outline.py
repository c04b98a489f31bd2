"""The score as the search for a key sees it: the chain, with each chord symbol as one long state.

A strummer's rhythm and voicing are free, so only the changes of chord tell one key from another.
"""

import math

import numpy as np

from turnleaf.arrays import Bools, Floats, Ints, dot_rows
from turnleaf.following.tempo.chain import Chain
from turnleaf.following.tempo.surprise import OVERTONES, Chord
from turnleaf.following.tempo.templates import Templates
from turnleaf.hearing.spectrum import HOP_SECONDS
from turnleaf.pitch import KEYS, LOWEST_KEY

_EDGES = [0, 1, 3]  # of a chain: the next state, the one after it, and a fork
_NO_TOP = -10 * KEYS  # no shift brings a key to this
_GHOST_GAIN = 60.0  # higher counts a usual mishearing more nearly as the note itself
_SYMBOL_POWER = 2.0  # of the share that fits a symbol, since neighbouring keys' chords fit in part
# Log odds.
_STRAY, _UNHEARD = 1.2, 0.5  # against a note that is not written, and one that is not heard
_WORST = 1.2  # against all the stray notes of a chord together: they may be an accompaniment
_STAY = 0.4  # against a chord that is no new note set
_ANY_VOICING = 0.8  # off the worth of a note, where a symbol allows a quarter of the keyboard
_IN_HARMONY = 1.0  # for each note of a strum at the least, which pays for the strays among them


class Outline:
    """`targets`, `frames` and `exists` are (3, states). States that sound alike share a `row`."""

    def __init__(self, chain: Chain, templates: Templates) -> None:
        self._step, self.row = chain.step, templates.chord
        self.targets: Ints = chain.targets[_EDGES]
        self.frames: Floats = chain.frames[_EDGES]
        self.exists: Bools = chain.chances[_EDGES] > 0
        self.previous: Ints = chain.previous.copy()
        rows = len(templates.chords)
        # By key and row, with an empty key at each end for all that are off the keyboard.
        self._matches = np.zeros((KEYS + 2, rows))
        np.log1p(_GHOST_GAIN * templates.chords.T.clip(max=1), out=self._matches[1:-1])
        self._matches /= math.log1p(_GHOST_GAIN)
        self._notes = np.zeros(rows)
        self._notes[self.row] = templates.notes
        self._is_symbol = np.zeros(rows, dtype=np.bool_)
        self.changes = self._join_strums(chain)  # the states at which a symbol begins
        is_own = templates.chords >= 0.9 * templates.chords.max(axis=1, keepdims=True).clip(max=1)
        is_plain = is_own.copy()
        for interval in OVERTONES:
            is_plain[:, interval:] &= ~is_own[:, :-interval]
        tops = np.where(self._is_symbol, _NO_TOP, KEYS - 1 - is_plain[:, ::-1].argmax(axis=1))
        self.tops: Ints = tops[self.row]  # as a `Chord`'s; negative for a symbol

    def _join_strums(self, chain: Chain) -> Ints:
        runs: list[list[int]] = []
        for state, strum in chain.strums.items():
            if not runs or strum.pitch_classes != chain.strums[runs[-1][0]].pitch_classes:
                runs.append([])
            runs[-1].append(state)
            if strum.pitch_classes and not self._is_symbol[row := self.row[state]]:
                self._is_symbol[row] = True
                classes = (np.arange(KEYS) + LOWEST_KEY) % 12
                self._matches[1:-1, row] = np.isin(classes, strum.pitch_classes)
        changes = []
        for index, run in enumerate(runs):
            if not chain.strums[run[0]].pitch_classes:
                continue
            changes.append(run[0])
            self.previous[run] = runs[max(index - 1, 0)][0]
            self.exists[:, run] = False
            for edge, (target, *_) in enumerate(runs[index + 1 : index + 3]):
                self.targets[edge, run], self.exists[edge, run] = target, True
                self.frames[edge, run] = (chain.seconds[target] - chain.seconds[run]) / HOP_SECONDS
        return np.array(changes, dtype=np.intp)

    def share_written(self, chord: Chord, step: int, shift: int) -> float:
        """Of the chord's strikes, at this step in the lane that suits it best.

        If more is heard than is written, as with an accompaniment, it is of the written notes.
        """
        first, stop = self._step.searchsorted((step, step + 1)).tolist()
        rows = self.row[first:stop]
        shares: list[float] = dot_rows(self._match(chord, rows, shift).T, chord.amounts).tolist()
        total = float(sum(chord.amounts.tolist()))
        written = min(total, self._notes.item(rows.item(0)) or total)
        return max(
            (share / total) ** _SYMBOL_POWER if is_symbol else share / written
            for share, is_symbol in zip(shares, self._is_symbol[rows].tolist(), strict=True)
        )

    def evidence(self, chord: Chord, states: Ints, shifts: Floats) -> tuple[Floats, Floats]:
        """Log odds against any music: that the chord begins each state, and that it stays in it."""
        rows = self.row[states]
        return self._weigh(chord, self._match(chord, rows, shifts.astype(np.intp)), rows)

    def evidence_by_row(self, chord: Chord, shift: int) -> tuple[Floats, Floats]:
        matches = self._matches.take(chord.keys + (1 - shift), axis=0, mode="clip")
        return self._weigh(chord, matches, slice(None))

    def _match(self, chord: Chord, rows: Ints, shifts: Ints | int) -> Floats:
        """(keys, rows), from 0 to 1."""
        cells = (chord.keys[:, None] + (1 - shifts)) * self._matches.shape[1] + rows
        return self._matches.take(cells, mode="clip")

    def _weigh(self, chord: Chord, matches: Floats, rows: Ints | slice) -> tuple[Floats, Floats]:
        amounts = chord.weight * chord.amounts
        worth = chord.weight * chord.worth
        gains = np.array((worth + _UNHEARD * amounts, _STRAY * amounts))
        heard, excused = np.einsum("ki,ij->kj", gains, matches)
        strays = sum(gains[1].tolist()) - excused
        heard -= np.minimum(strays, _WORST)
        begins = heard - (chord.weight * _UNHEARD) * self._notes[rows]
        # The rest of a chord is as good as its beginning. Later, its notes are merely no slips.
        stays = heard if chord.is_hasty else np.maximum(-_STAY - strays, -_WORST)
        if not len(self.changes):
            return begins, stays
        least = _IN_HARMONY * (len(amounts) > 1)
        worth = np.maximum(worth - _ANY_VOICING * amounts, least * amounts)
        strummed = np.einsum("i,ij->j", worth, matches) - strays
        is_symbol = self._is_symbol[rows]
        return np.where(is_symbol, strummed, begins), np.where(is_symbol, strummed, stays)
