"""Voices that sing together have no attack, but they beat and waver.

So the ear takes each note as struck over and over, for as long as it is held, and a score for
voices has a lane that expects just that.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from turnleaf.following.itinerary import Itinerary, Step
from turnleaf.following.tempo.strikes import Strikes
from turnleaf.pitch import LOWEST_KEY
from turnleaf.score import Score

_SAME_SECONDS = 1e-4


@dataclass(frozen=True)
class Choir:
    """What a choir sounds like. `bench/company.py` makes the takes that these were chosen on."""

    onset_share: float = 0.08  # strikes on a note as it begins: higher takes a waver for a new note
    held_rate: float = 0.012  # a frame, while it is held: higher lets talk fit
    flat_share: float = 0.4  # of both, a semitone below: for a scoop, or a choir that is sinking
    sharp_share: float = 0.2
    octave_share: float = 0.25
    twelfth_share: float = 0.1
    # Log odds.
    onset_cost: float = 0.9  # lower runs on
    frame_cost: float = 0.25  # higher gives up on a soft passage; lower follows other music
    scout_cost: float = 3.0  # for a chord, as the scout hears it
    distinctness: float = 0.3  # how plainly a note is missed if nothing is struck

    memory_strikes: float = 80.0  # for where the choir lies: lower takes scoops for sinking
    needed_strikes: float = 4.0  # more on a neighbouring key than on the note, to move there


CHOIR = Choir()


def choir_staves(score: Score) -> frozenset[int]:
    """Those of three or more one-staff parts. Two may be a keyboard's, unless they have words."""
    staves = [part.staves[0] for part in score.parts if len(part.staves) == 1]
    if len(staves) > 2:
        return frozenset(staves)
    if score.parts[-1].staves.stop == 2:
        staves = [0, 1]
    return frozenset(staves if len(staves) == 2 and "<lyric" in score.musicxml else ())


def held_pitches(steps: Sequence[Step], staves: frozenset[int]) -> list[frozenset[int]]:
    """By step, those that sound on these staves."""
    held, ends = [], dict[int, float]()
    for step in steps:
        ends = {pitch: end for pitch, end in ends.items() if end > step.seconds + _SAME_SECONDS}
        for note in step.note_set.notes:
            if note.staff in staves:
                end = step.seconds + note.quarters * step.seconds_per_quarter
                ends[note.pitch] = max(end, ends.get(note.pitch, end))
        held.append(frozenset(ends))
    return held


class Sinking:
    """A choir's blurred notes do not move the tuner, so its strikes are held against the score."""

    def __init__(self, itinerary: Itinerary) -> None:
        self._held = held_pitches(itinerary.steps, choir_staves(itinerary.score))
        self._strikes = dict.fromkeys((0, -1, 1), 0.0)  # by semitones from a note that is held

    def take_over(self, before: "Sinking") -> None:
        self._strikes = before._strikes

    def semitones(self, strikes: Strikes, step: int, shift: int) -> int:
        """To move the ear by, given what is heard at a sure step, `shift` keys above the page."""
        counts, held = self._strikes, self._held[step]
        for key, amount in zip(strikes.keys.tolist(), strikes.amounts.tolist(), strict=True):
            for off in counts:
                if key + LOWEST_KEY - shift - off in held:
                    counts[off] += amount
                    break
        if (total := sum(counts.values())) > CHOIR.memory_strikes:
            counts = {off: n * CHOIR.memory_strikes / total for off, n in counts.items()}
        best = max(counts, key=counts.__getitem__)
        is_off = counts[best] > counts[0] + CHOIR.needed_strikes
        self._strikes = {0: counts[best], -best: counts[0], best: 0.0} if is_off else counts
        return best * is_off
