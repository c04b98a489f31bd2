"""A score's harmony, as the page holds it: `Chords` in js/stand/chords.js. It needs music21."""

from turnleaf.harmony.analysis import analyse
from turnleaf.harmony.writing import with_harmony
from turnleaf.score import Score


def describe_chords(score: Score) -> dict[str, object]:
    harmonies = analyse(score)
    return {
        "labels": [(harmony.bar, harmony.offset, harmony.is_sure) for harmony in harmonies],
        "numerals": with_harmony(score, harmonies, "numerals"),
        "symbols": with_harmony(score, harmonies, "symbols"),
    }
