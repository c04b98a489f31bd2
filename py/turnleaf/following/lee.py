"""Lee's follower (Real-time Musical Score Following from a Live Audio Source, 2014), as published.

docs/lee.md says how the paper is read where it is unclear. State 2i is the note set N_i, and state
2i + 1 its rest R_i.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from importlib import resources

import numpy as np

from turnleaf.arrays import Floats, Ints, dot_rows
from turnleaf.errors import TurnleafError
from turnleaf.following.follower import Position
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.hearing.goertzel import GoertzelBank
from turnleaf.hearing.resample import Hopper
from turnleaf.pitch import KEYS, LOWEST_KEY, hertz, on_keyboard

RATE, CHUNK, HOP = 44_100, 2048, 1024  # chapter 4
HARMONIC_STEPS = (0, 12, 19, 24, 28, 31)  # section 3.2.2
BACKGROUND = 0.01  # section 4.2
STEP_WEIGHT, JUMP_BASE = 100_000.0, 0.1  # section 3.3
THRESHOLD = 0.5  # section 4.3
MARGIN_BARS = 2  # the "few measures" of section 3.3.1


def goertzel_parameters() -> tuple[Ints, Ints]:
    """Appendix B: k and N for each key."""
    frequencies = hertz(np.arange(KEYS) + LOWEST_KEY)
    k = np.floor(CHUNK / RATE * frequencies)
    return k.astype(np.intp), np.round(RATE * k / frequencies).astype(np.intp)


def goertzel_bank() -> GoertzelBank:
    """Section 4.1: each filter reads the first N samples of the chunk, and is divided by N."""
    k, lengths = goertzel_parameters()
    return GoertzelBank(k / lengths, [(np.arange(CHUNK) < n).astype(np.float64) for n in lengths])


@cache
def note_vectors() -> Floats:
    """Section 3.2.2: row i is the magnitude vector expected of key i."""
    table = resources.files(__package__).joinpath("lee_harmonics.csv").read_text()
    harmonics = np.loadtxt(table.splitlines(), delimiter=",")
    diagonals = [np.diag(harmonics[: KEYS - s, h], s) for h, s in enumerate(HARMONIC_STEPS)]
    vectors: Floats = np.sum(diagonals, axis=0)
    return vectors


def state_vectors(note_sets: Sequence[Sequence[int]]) -> Floats:
    """Section 3.2.2: the unit vector of each note set and of its rest."""
    vectors = np.full((2 * len(note_sets), KEYS), BACKGROUND)
    for vector, pitches in zip(vectors[::2], note_sets, strict=True):
        vector += note_vectors()[[p - LOWEST_KEY for p in pitches if on_keyboard(p)]].sum(axis=0)
    vectors /= np.sqrt((vectors**2).sum(axis=1, keepdims=True))
    return vectors


def predict(confidence: Floats) -> Floats:
    """Section 4.3's sum over previous states, in time linear in their number.

    Every state jumps to N_j with the same weight, so all the jumps are one term. `confidence`
    covers the reachable states only, and j counts from the first of them.
    """
    jumps = JUMP_BASE ** np.arange(len(confidence) // 2)
    steps_out = np.tile((3.0, 2.0), len(jumps))
    steps_out[-2:] -= 1  # the last note set has no next one within reach
    share = confidence / (STEP_WEIGHT * steps_out + jumps.sum())
    notes, rests = STEP_WEIGHT * share[::2], STEP_WEIGHT * share[1::2]
    predicted = np.empty_like(confidence)
    predicted[1::2] = notes + rests
    predicted[::2] = notes + jumps * share.sum()
    predicted[2::2] += predicted[1:-1:2]
    return predicted


class LeeFollower:
    def __init__(self, itinerary: Itinerary, instrument: Instrument | None = None) -> None:
        """`instrument` is ignored: the paper knows one piano, at A = 440 Hz."""
        steps = itinerary.steps
        self._itinerary = itinerary
        pitched = [i for i, step in enumerate(steps) if step.note_set.pitches]
        self._steps = np.array(pitched or [0])  # a printed score may have no notes yet
        self._visits = np.array([steps[i].visit for i in self._steps])
        self._vectors = state_vectors([steps[i].note_set.pitches for i in self._steps])
        self._bank = goertzel_bank()
        self._hopper = Hopper(rate=RATE, hop=HOP)
        self._chunk: Floats = np.zeros(0)
        self._hops = 0
        self._started = False
        self._reach = slice(0, len(self._vectors))
        self.confidence: Floats = np.full(len(self._vectors), 1 / len(self._vectors))

    def hear(self, samples: Floats, rate: int) -> Iterator[Position]:
        for hop in self._hopper.hops(samples, rate):
            self._hops += 1
            self._chunk = np.concatenate((self._chunk[-HOP:], hop))
            if len(self._chunk) == CHUNK:
                self.update(np.abs(self._bank.coefficients(self._chunk)))
                yield self._position()

    def press(self, after_seconds: float, pitches: Iterable[int]) -> Iterator[Position]:
        raise TurnleafError("Lee's method follows only sound: use the tempo method for MIDI.")

    def update(self, magnitudes: Floats) -> None:
        """Section 4.3: one step of the forward algorithm."""
        emission = dot_rows(self._vectors[self._reach], magnitudes) ** 2
        updated = emission * predict(self.confidence[self._reach])
        if (total := updated.sum()) > 0:  # digital silence gives no evidence at all
            self.confidence[self._reach] = updated / total
            self._started = True

    def start_at(self, step: int) -> None:
        index = min(int(np.searchsorted(self._steps, step)), len(self._steps) - 1)
        self.confidence[:] = 0
        self.confidence[2 * index] = 1
        self._reach = slice(min(self._reach.start, 2 * index), max(self._reach.stop, 2 * index + 2))
        self._started = True

    def show(self, bars: range, *, by_hand: bool) -> None:
        """Sections 3.3.1 and 4.4: only the page and a few bars around it can be reached."""
        page = self._stretch_on(bars)
        if page is None:
            return
        low = np.searchsorted(self._visits, self._visits[page.start] - MARGIN_BARS)
        high = np.searchsorted(self._visits, self._visits[page.stop - 1] + MARGIN_BARS, "right")
        self._reach = slice(2 * int(low), 2 * int(high))
        kept = np.zeros_like(self.confidence)
        if self._started and not by_hand:
            kept[self._reach] = self.confidence[self._reach]
        if not kept.any():  # section 4.2
            kept[2 * page.start : 2 * page.stop] = 1
        self.confidence = kept / kept.sum()

    def _stretch_on(self, bars: range) -> range | None:
        """The unbroken run of note sets on the page. Of several, the nearest one to the player."""
        numbers = np.array(self._itinerary.visits)[self._visits]
        on_page = (numbers >= bars.start) & (numbers < bars.stop)
        edges = np.flatnonzero(np.diff(on_page, prepend=False, append=False)).tolist()
        here = int(self.confidence.argmax()) // 2
        runs = map(range, edges[::2], edges[1::2])
        return min(
            runs, key=lambda run: max(run.start - here - 1, 2 * (here - run[-1])), default=None
        )

    def _position(self) -> Position:
        reachable = self.confidence[self._reach]
        totals = reachable[::2] + reachable[1::2]
        best = int(totals.argmax())
        seconds, confidence = self._hops * HOP / RATE, float(totals[best])
        if confidence <= THRESHOLD:
            return Position(seconds, None, confidence)
        index = self._reach.start // 2 + best
        following = int(self._steps[index + 1]) if index + 1 < len(self._steps) else None
        return Position(seconds, int(self._steps[index]), confidence, next_step=following)
