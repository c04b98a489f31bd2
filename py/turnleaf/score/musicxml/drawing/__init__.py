"""Rewrites a tree that has been read, so that Verovio draws what was read.

Nothing here may change what sounds or when, or add or take away a bar or a staff.
"""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from turnleaf.score.musicxml.shapes import complete_shapes
from turnleaf.score.musicxml.timing import TimedBar


def prepare_drawing(
    root: Element, timed: Sequence[Sequence[TimedBar]], lengths: Sequence[float]
) -> None:
    """`timed` has each part's bars, and `lengths` each bar's quarters. `timed` is spent after."""
    for part in timed:
        complete_shapes(part)
