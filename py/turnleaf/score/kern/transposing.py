"""kern is at sounding pitch. `*ITrd1c2` says how far from there a player's part is written."""

import re
from dataclasses import dataclass, replace

from turnleaf.score.converting.draft import Tone

_LETTERS = "CDEFGAB"
_SEMITONES = (0, 2, 4, 5, 7, 9, 11)


@dataclass(frozen=True)
class Interval:
    steps: int = 0
    semitones: int = 0

    @property
    def fifths(self) -> int:
        return 7 * self.semitones - 12 * self.steps

    def above(self, tone: Tone) -> Tone:
        step = _LETTERS.index(tone.letter)
        octaves, moved = divmod(step + self.steps, 7)
        alter = tone.alter + self.semitones - (12 * octaves + _SEMITONES[moved] - _SEMITONES[step])
        shows = tone.shows_accidental and not self.fifths
        octave = max(tone.octave + octaves, 0) if octaves else tone.octave
        return replace(
            tone, letter=_LETTERS[moved], alter=alter, octave=octave, shows_accidental=shows
        )


def read_interval(token: str) -> Interval | None:
    found = re.fullmatch(r"\*ITrd([+-]?\d\d?)c([+-]?\d\d?)", token)
    interval = Interval(int(found[1]), int(found[2])) if found else None
    return interval if interval and abs(interval.fifths) <= 6 else None
