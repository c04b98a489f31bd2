"""A score's harmony, as the page holds it: `Labelling` in js/stand/chords.js. It needs music21."""

from collections.abc import Sequence
from dataclasses import replace

from turnleaf.browser.edition import describe_edition
from turnleaf.harmony.analysis import Harmony
from turnleaf.harmony.writing import Style, with_harmony
from turnleaf.score import Score
from turnleaf.score.editions.edition import Edition


def describe_chords(
    score: Score, harmonies: Sequence[Harmony], edition: Edition
) -> dict[str, object]:
    def labelled(style: Style) -> dict[str, object]:
        musicxml = with_harmony(replace(score, musicxml=edition.musicxml), harmonies, style)
        return describe_edition(score, replace(edition, musicxml=musicxml))

    return {
        "labels": [(harmony.bar, harmony.offset, harmony.is_sure) for harmony in harmonies],
        "numerals": labelled("numerals"),
        "symbols": labelled("symbols"),
    }
