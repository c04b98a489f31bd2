"""What the stand says of playing that sounds higher or lower than the score."""

from turnleaf.following.follower import Position

_INTERVALS = (
    "a semitone",
    "a tone",
    "a minor third",
    "a major third",
    "a fourth",
    "a tritone",
    "a fifth",
    "a minor sixth",
    "a major sixth",
    "a minor seventh",
    "a major seventh",
)
_OCTAVES = ("an octave", "two octaves", "three octaves")
_SURE_CONFIDENCE = 0.8
_STILL_TRUE = 0.7  # semitones from what has been said: a singer wavers about the halfway point
_SURE_SECONDS = 2.0  # of following at one distance, before it is said
_UNTRUE_SECONDS = 3.0  # at any other, followed or not, before it is taken back


class KeyNote:
    def __init__(self) -> None:
        self.words = ""
        self._said = self._heard = 0  # semitones
        self._seconds = self._sure_seconds = self._untrue_seconds = 0.0

    def see(self, position: Position) -> None:
        elapsed, self._seconds = max(position.seconds - self._seconds, 0.0), position.seconds
        if abs(position.semitones - self._said) < _STILL_TRUE:
            self._sure_seconds = self._untrue_seconds = 0.0
            return
        if abs(position.semitones - self._heard) >= _STILL_TRUE or not self._sure_seconds:
            self._heard, self._sure_seconds = round(position.semitones), 0.0
        if position.playing and position.confidence > _SURE_CONFIDENCE and not position.tentative:
            self._sure_seconds += elapsed
        self._untrue_seconds += elapsed
        if self._sure_seconds > _SURE_SECONDS:
            self._say(self._heard)
        elif self._said and self._untrue_seconds > _UNTRUE_SECONDS:
            self._say(0)

    def _say(self, semitones: int) -> None:
        self._said, self.words = semitones, in_words(semitones)


def in_words(semitones: int) -> str:
    """Nothing for playing at pitch."""
    octaves, rest = divmod(abs(semitones), 12)
    parts = [*_OCTAVES[:octaves][-1:], *_INTERVALS[:rest][-1:]]
    direction = "higher" if semitones > 0 else "lower"
    return f"Sounds {' and '.join(parts)} {direction}" if semitones else ""
