"""Keys and chords as numbers. Pitch classes count semitones up from C."""

from dataclasses import dataclass
from typing import NamedTuple


class Quality(NamedTuple):
    tones: tuple[int, ...]  # semitones above the root, in the order of the inversions
    suffix: str  # of its chord symbol
    kind: str  # in MusicXML


QUALITIES = {
    "major": Quality((0, 4, 7), "", "major"),
    "minor": Quality((0, 3, 7), "m", "minor"),
    "diminished": Quality((0, 3, 6), "dim", "diminished"),
    "augmented": Quality((0, 4, 8), "+", "augmented"),
    "dominant 7": Quality((0, 4, 7, 10), "7", "dominant"),
    "minor 7": Quality((0, 3, 7, 10), "m7", "minor-seventh"),
    "major 7": Quality((0, 4, 7, 11), "maj7", "major-seventh"),
    "half-diminished 7": Quality((0, 3, 6, 10), "m7b5", "half-diminished"),
    "diminished 7": Quality((0, 3, 6, 9), "dim7", "diminished-seventh"),
    # As analysts have them, Italian and German sixths stand on the raised fourth degree.
    "Italian": Quality((0, 2, 6), "7", "dominant"),
    "German": Quality((0, 2, 6, 9), "7", "dominant"),
    "French": Quality((0, 4, 6, 10), "7b5", "dominant"),
}


class Key(NamedTuple):
    tonic: int
    is_minor: bool


class Chord(NamedTuple):
    root: int
    quality: str
    inversion: int = 0


@dataclass(frozen=True)
class Label:
    """It holds until the next one, in written order."""

    bar: int
    offset: float
    key: Key
    chord: Chord | None
    confidence: float
