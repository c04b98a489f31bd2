"""Rewrites a tree that has been read, so that Verovio draws what was read.

Nothing here may change what is struck or when, or add or take away a bar or a staff.
"""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from turnleaf.score.musicxml.drawing.directions import hide_playback_tempos, mend_directions
from turnleaf.score.musicxml.drawing.hairpins import separate_hairpins
from turnleaf.score.musicxml.drawing.lyrics import mend_lyrics
from turnleaf.score.musicxml.drawing.octaves import fold_octaves_into_clefs
from turnleaf.score.musicxml.drawing.rhythm import align_notes
from turnleaf.score.musicxml.drawing.ties import mend_ties
from turnleaf.score.musicxml.shapes import complete_shapes
from turnleaf.score.musicxml.timing import TimedBar


def prepare_drawing(
    root: Element, timed: Sequence[Sequence[TimedBar]], lengths: Sequence[float]
) -> None:
    """`timed` has each part's bars, and `lengths` each bar's quarters. `timed` is spent after."""
    makers = root.findall("identification/encoding/software")
    for part, bars in zip(root.findall("part"), timed, strict=True):
        for bar, first in zip(bars, timed[0], strict=True):
            # Verovio joins the parts by these numbers, and gives up on bars that do not line up.
            bar.measure.set("number", first.measure.get("number", ""))
            bar.measure.attrib.pop("non-controlling", None)
        fold_octaves_into_clefs(part, bars)
        complete_shapes(bars)
        mend_ties(bars, lengths)
        mend_lyrics(bars)
        separate_hairpins(bars)
        mend_directions(bars)
        if any("MuseScore" in (maker.text or "") for maker in makers):
            hide_playback_tempos(bars)
        align_notes(bars, lengths)
