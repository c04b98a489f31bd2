"""Several people who play a score in one time."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from bench import singing
from training.instruments import SOUNDFONTS, Sampler
from turnleaf.arrays import Floats
from turnleaf.demo.performer import Performance, perform
from turnleaf.demo.piano import Keystroke
from turnleaf.hearing.spectrum import RATE
from turnleaf.score import Score

LEAD_IN_SECONDS = 2


class Ensemble:
    """They play for at most `seconds`. The top staff's usual note lasts `gap` seconds."""

    def __init__(
        self, score: Score, random: Generator, seconds: float, gap: float, *, steady: bool = False
    ) -> None:
        self._score, self._random = score, random
        manner = singing.manner_for(score, [0], random, gap)
        if steady:
            manner = replace(manner, rubato=0.03, unevenness=0.02, fermata=1.0)
        whole = perform(score, score.route, manner)
        quarters = [start for start, _ in score.played()]
        self._quarters = [0.0, *quarters, sum(score.bar(n).quarters for n in score.route)]
        self._times = [0.0, *(time for time, _ in whole.onsets), whole.seconds]
        self.seconds = LEAD_IN_SECONDS + min(seconds, whole.seconds)

    def clock(self, quarters: float) -> float:
        return LEAD_IN_SECONDS + float(np.interp(quarters, self._quarters, self._times))

    def end_in_a_phrase(self, staves: Collection[int]) -> None:
        """Go on until these staves are well away from a rest, where a turn could not be judged."""
        limit, self.seconds = self.seconds, LEAD_IN_SECONDS + self._times[-1]
        onsets = self.truth(self._score, staves).onsets
        for (_, before), (time, _), (_, after) in zip(
            onsets, onsets[8:], onsets[12:], strict=False
        ):
            if time > limit and after.bar - before.bar < 5:
                self.seconds = time
                return

    def truth(self, score: Score, staves: Collection[int] | None = None) -> Performance:
        """For a score that has the same bars: its note sets that have notes on these staves."""
        onsets = [
            (self.clock(start), note_set)
            for start, note_set in score.played()
            if staves is None or any(n.staff in staves and not n.cue for n in note_set.notes)
        ]
        return Performance((), tuple(o for o in onsets if o[0] < self.seconds), self.seconds)

    def notes(self, staves: Collection[int], spread_seconds: float) -> list[Keystroke]:
        """One player's, who is so far from the others' time."""
        strokes, random = [], self._random
        for start, note_set in self._score.played():
            time = self.clock(start) + random.normal(0, spread_seconds)
            lengths = {
                n.pitch: n.quarters for n in note_set.notes if n.staff in staves and not n.cue
            }
            for pitch, quarters in lengths.items() if time < self.seconds else ():
                seconds = max(0.92 * (self.clock(start + quarters) - time), 0.05)
                velocity = round(70 + 10 * np.sin(time / 1.3) + random.normal(0, 6))
                strokes.append(Keystroke(time, seconds, pitch, velocity))
        return strokes

    def played(self, strokes: Collection[Keystroke], program: int) -> Floats:
        random = self._random
        sampler = Sampler(str(random.choice(list(SOUNDFONTS))), program, random.normal(0, 5), 3)
        kept = [stroke for stroke in strokes if stroke.start_seconds < self.seconds]
        return self._levelled(sampler.render(kept, random) if kept else np.zeros(1))

    def sung(self, staff: int, keys: tuple[float, float], *, skill: float) -> Floats:
        """`keys` are the semitones from the page at the beginning and at the end."""
        notes = singing.line(self.notes([staff], 0.04 - 0.02 * skill), self._random)
        sinking = np.interp([note.start_seconds for note in notes], (0, self.seconds), keys)
        return self._levelled(singing.voice(notes, sinking, self._random, skill=skill))

    def _levelled(self, audio: Floats) -> Floats:
        """As long as the take, and of unit power while it sounds."""
        length = round((self.seconds + 1) * RATE)
        audio = np.pad(audio, (0, length))[:length]
        power = (audio[: length // RATE * RATE].reshape(-1, RATE // 4) ** 2).mean(axis=1)
        return audio / float(np.sqrt(power[power >= power.max() / 300].mean()) + 1e-9)
