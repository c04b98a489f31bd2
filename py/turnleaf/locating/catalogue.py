"""Every score of a library as one long chain of note sets, for a search that ignores rhythm."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from turnleaf.arrays import Floats, Ints
from turnleaf.following.itinerary import Itinerary
from turnleaf.pitch import KEYS, LOWEST_KEY, on_keyboard
from turnleaf.score import Bar, Note, NoteSet, Part, Score, read_through

# A summary is a table of int32, with a row for each note in playing order. The page caches them.
MILLISECONDS, BAR, TICKS, KEY, HAND = range(5)
TICKS_A_QUARTER = 10_000

# A local alignment. Scores are log odds, in small whole numbers since those are quickest.
_UNIT = 8
_HIT, _MISS = 2.6, 0.2  # for a struck key that is written, and one that is not
_UNHEARD, _STEP = 0.55, 0.2  # for each written note, less than a hit; and for each note set
_SKIP, _SPURIOUS, _LONE_HAND = 2.5, 0.3, 0.15
_MOST_NOTES = 5
_FADE = 64  # a score loses one part in this many at each chord, so old playing is forgotten
_GAP = 3  # dead states between lanes


def summarise(score: Score) -> bytes:
    """All that `Catalogue` needs of a score."""
    last_staff = score.parts[-1].staves[-1]
    rows = [
        (
            round(1000 * step.seconds),
            bar,
            round(offset * TICKS_A_QUARTER),
            note.pitch - LOWEST_KEY,
            note.staff == last_staff > 0,
        )
        for step in Itinerary(score).steps
        for bar, offset in [score.place(step.note_set)]
        for note in step.note_set.notes
        if on_keyboard(note.pitch) and not note.cue
    ]
    return np.array(rows, dtype="<i8").clip(max=2**31 - 1).astype("<i4").tobytes()


class Catalogue:
    """A state is a note set in a lane: everything, the lowest staff alone, or all but that."""

    def __init__(self, summaries: Sequence[bytes]) -> None:
        self._tables = [np.frombuffer(summary, "<i4").reshape(-1, 5) for summary in summaries]
        keys, states, rows, costs, firsts = [], [], [], [], [0]
        for table in self._tables:
            size, is_low = firsts[-1], table[:, HAND] > 0
            lanes = [
                np.arange(len(table)),
                *([(~is_low).nonzero()[0], is_low.nonzero()[0]] * bool(is_low.any())),
            ]
            for number, lane in enumerate(lanes):
                is_new = np.diff(table[lane, MILLISECONDS], prepend=-1) != 0
                counts = np.diff(is_new.nonzero()[0], append=len(lane)).clip(max=_MOST_NOTES)
                keys.append(table[lane, KEY].astype(np.uint8))
                states.append((size + _GAP - 1 + is_new.cumsum()).astype(np.int32))
                rows += [np.zeros(_GAP, np.int32), lane[is_new].astype(np.int32)]
                cost = _UNIT * (_STEP + _UNHEARD * counts + _LONE_HAND * bool(number))
                costs += [np.full(_GAP, 20_000, np.int16), cost.astype(np.int16)]
                size += _GAP + len(counts)
            firsts.append(size)
        self._firsts, self._rows, self._costs = (
            np.array(firsts),
            np.concatenate(rows),
            np.concatenate(costs),
        )
        every_key = np.concatenate(keys)
        by_key = np.concatenate(states)[every_key.argsort(kind="stable")]
        self._postings = np.split(by_key, np.bincount(every_key, minlength=KEYS).cumsum()[:-1])
        self.forget()

    def forget(self) -> None:
        self._scores = np.zeros(len(self._costs), np.int16)

    def hear(self, keys: Ints, amounts: Floats) -> None:
        """Extend the best alignment that ends in each state by one chord."""
        scores, moved = self._scores, np.zeros(len(self._costs), np.int16)
        np.subtract(scores[:-2], round(_UNIT * _SKIP), out=moved[2:])
        np.maximum(moved[1:], scores[:-1], out=moved[1:])
        moved -= self._costs
        for key, amount in zip(keys.tolist(), amounts.tolist(), strict=True):
            moved[self._postings[key]] += round(_UNIT * amount * (_HIT + _MISS))
        scores -= round(_UNIT * _SPURIOUS * min(amounts.sum(), 1))
        np.maximum(scores, moved, out=scores)
        scores -= round(_UNIT * _MISS * amounts.sum() + int(scores.max()) / _FADE)
        np.maximum(scores, np.int16(0), out=scores)

    def candidates(self, count: int) -> list[tuple[int, int, float]]:
        """The best scores: each one's index, the row of its summary reached, and the log odds."""
        bests = np.maximum.reduceat(self._scores, self._firsts[:-1])
        found = []
        for index in (-bests).argsort(kind="stable")[:count].tolist():
            first, stop = self._firsts[index : index + 2]
            state = first + self._scores[first:stop].argmax()
            found.append((index, int(self._rows[state]), float(bests[index]) / _UNIT))
        return [candidate for candidate in found if candidate[2] > 0]

    def excerpt(self, index: int, row: int, *, before: int, after: int) -> Score:
        """So many note sets around a row, as a score of its own, at a quarter note a second.

        Each note set is a bar of its own, whose `written` and `start` are its true place.
        """
        table = self._tables[index]
        starts = np.diff(table[:, MILLISECONDS], prepend=-1).nonzero()[0]
        here = int(starts.searchsorted(row))
        stop = starts[here + after] if here + after < len(starts) else len(table)
        rows = table[starts[max(here - before, 0)] : stop].tolist()
        sets = [list(group) for _, group in groupby(rows, lambda note: note[MILLISECONDS])]
        ends = [notes[0][MILLISECONDS] for notes in sets[1:]] + [rows[-1][MILLISECONDS] + 1000]
        bars = []
        for number, (notes, end) in enumerate(zip(sets, ends, strict=True), 1):
            time, written, ticks, *_ = notes[0]
            quarters = (end - time) / 1000
            chord = tuple(Note("", note[KEY] + LOWEST_KEY, quarters, note[HAND]) for note in notes)
            noteheads = (NoteSet(number, 0.0, chord),)
            bars.append(
                Bar(
                    number, quarters, 60.0, noteheads, written, ticks / TICKS_A_QUARTER, "", None, 0
                )
            )
        staves = range(1 + max(note[HAND] for note in rows))
        return Score(
            "", "", (Part("", staves),), read_through(bars), tuple(range(1, len(bars) + 1)), ""
        )
