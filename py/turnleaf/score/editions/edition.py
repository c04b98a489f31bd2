"""A score, and a choice of its parts -> all that the engraver needs."""

from collections.abc import Collection
from dataclasses import dataclass
from xml.etree import ElementTree

from turnleaf.score import Score
from turnleaf.score.editions.instruments import staves_of
from turnleaf.score.editions.parts import extract
from turnleaf.score.editions.staffing import Staffing, plan_staves
from turnleaf.score.musicxml.xml_tree import serialise


@dataclass(frozen=True)
class Edition:
    musicxml: str
    parts: tuple[int, ...]  # indices into `Score.parts`
    staves: tuple[int, ...]  # each one's number in the whole score
    staffing: Staffing | None = None


def edition_of(score: Score, shown: Collection[int] | None = None) -> Edition:
    """The whole score, unless `shown` names some of its parts but not all."""
    shown = None if score.is_printed else shown  # its pages cannot be set again
    parts = tuple(index for index in range(len(score.parts)) if index in (shown or ()))
    if 0 < len(parts) < len(score.parts):
        root = ElementTree.fromstring(score.musicxml)
        staves = staves_of(root.findall("part"))
        extract(root, score.bars, parts)
        return Edition(serialise(root), parts, tuple(s for index in parts for s in staves[index]))
    every_staff = range(score.parts[-1].staves.stop)
    return Edition(score.musicxml, tuple(range(len(score.parts))), tuple(every_staff))


def condensable(edition: Edition) -> Edition:
    """With a plan for hiding its resting staves, if any can be."""
    if not edition.musicxml or (len(edition.parts) == 1 and len(edition.staves) <= 2):
        return edition
    root = ElementTree.fromstring(edition.musicxml)
    if (staffing := plan_staves(root)) is None:
        return edition
    # Only the names have changed, so the music need not be written out again.
    before, _, rest = edition.musicxml.partition("<part-list")
    listing, after = serialise(root.findall("part-list")[0]), rest.partition("</part-list>")[2]
    return Edition(before + listing + after, edition.parts, edition.staves, staffing)
