"""A score -> its labels, spelled. Importing this imports music21."""

from dataclasses import dataclass

from turnleaf.harmony import li_zhang, tonal
from turnleaf.harmony.chords import QUALITIES, Label
from turnleaf.harmony.spelling import note_name, spell, tonic_fifths
from turnleaf.harmony.timeline import Timeline
from turnleaf.score import Score

_SURE_CONFIDENCE = 0.6


@dataclass(frozen=True)
class Harmony:
    """One label in words. All but the key are empty where there is no chord."""

    bar: int
    offset: float
    key: str  # as in RomanText: C, f#, Bb
    numeral: str = ""
    root: str = ""
    quality: str = ""
    bass: str = ""
    is_sure: bool = False

    @property
    def symbol(self) -> str:
        if not self.numeral:
            return ""
        return (
            self.root + QUALITIES[self.quality].suffix + f"/{self.bass}" * (self.bass != self.root)
        )


def analyse(score: Score, method: str = "tonal") -> list[Harmony]:
    timeline = Timeline(score)
    labels = tonal.label(timeline) if method == "tonal" else li_zhang.label(timeline, method)
    # A single line only implies its chords.
    is_one_line = (
        bool((timeline.starts[1:] > timeline.ends[:-1] - 0.01).mean() > 0.95)
        if len(timeline.starts) > 1
        else True
    )
    harmonies: list[Harmony] = []
    for label in labels:
        harmony = _in_words(score, label, may_be_sure=not is_one_line)
        if not harmonies or (harmony.key, harmony.numeral) != (
            harmonies[-1].key,
            harmonies[-1].numeral,
        ):
            harmonies.append(harmony)
    return harmonies


def _in_words(score: Score, label: Label, *, may_be_sure: bool) -> Harmony:
    key, chord = label.key, label.chord
    tonic = tonic_fifths(key, score.bar(label.bar).sharps)
    name = note_name(tonic).lower() if key.is_minor else note_name(tonic)
    if chord is None:
        return Harmony(label.bar, label.offset, name)
    spelled = spell(chord._replace(root=(chord.root - key.tonic) % 12), key.is_minor)
    root, bass = note_name(tonic + spelled.root), note_name(tonic + spelled.bass)
    is_sure = may_be_sure and label.confidence > _SURE_CONFIDENCE
    return Harmony(
        label.bar, label.offset, name, spelled.numeral, root, chord.quality, bass, is_sure
    )
