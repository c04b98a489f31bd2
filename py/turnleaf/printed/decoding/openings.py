"""The clefs and key signatures that a line shows, before it is known which of them are real."""

from collections.abc import Sequence
from dataclasses import dataclass

from turnleaf.printed.decoding.aligning import SURE, Placed, Ruler, clusters
from turnleaf.printed.page import Kind

CLEFS = (Kind.G_CLEF, Kind.F_CLEF, Kind.C_CLEF)
KEY_SIGNS = (Kind.KEY_SHARP, Kind.KEY_FLAT, Kind.KEY_NATURAL)
MUSIC = (Kind.NOTE, Kind.REST, Kind.LONG_REST, Kind.BAR_REPEAT)

_CLEF_SPACES = 5.0  # the furthest from a staff's left end that its opening clef is
_KEY_SPACES = 10.0  # ... and the first sign of its key, or the first that was seen
_SAME_CLEF_SPACES = 1.8
_SAME_KEY_SPACES = 3.2  # bridges a sign that was missed
_CLEF_HALF_SPACES, _SIGN_HALF_SPACES = 1.7, 0.8  # half the width, and a little air
_CLEAR_NOTE = 0.8  # a part of a clef or a figure may look a little like a note


@dataclass(frozen=True)
class Signatures:
    """Each list of symbols is the rival readings of one clef, or the signs of one key."""

    clefs: tuple[list[Placed], ...]  # by staff, at the opening; empty where it is cropped
    key: list[Placed]  # at the opening, on all the staves
    later_clefs: list[list[Placed]]
    later_keys: list[list[Placed]]
    end: float  # of the opening


def find_signatures(symbols: Sequence[Placed], ruler: Ruler) -> Signatures:
    left = min(ruler.ends(staff)[0] for staff in range(len(ruler.staves)))
    music = (s.at for s in symbols if s.kind in MUSIC and s.chance > _CLEAR_NOTE)
    first = next(music, float("inf"))
    signs = [symbol for symbol in symbols if symbol.kind in CLEFS]
    clefs, later = [], []
    for staff in range(len(ruler.staves)):
        own = clusters([sign for sign in signs if sign.staff == staff], _SAME_CLEF_SPACES)
        limit = min(first, ruler.ends(staff)[0] + _CLEF_SPACES)
        clefs.append([sign for clef in own if clef[0].at < limit for sign in clef])
        later += [clef for clef in own if clef[0].at >= limit]
    keys = clusters([symbol for symbol in symbols if symbol.kind in KEY_SIGNS], _SAME_KEY_SPACES)
    limit = min(first, left + _KEY_SPACES)
    key = [sign for signs in keys if signs[0].at < limit for sign in signs if sign.at < first]
    keys = [signs for signs in keys if signs[0].at >= limit]
    ends = [sign.at + _CLEF_HALF_SPACES for clef in clefs for sign in clef if sign.chance > SURE]
    ends += [sign.at + _SIGN_HALF_SPACES for sign in key if sign.chance > SURE]
    return Signatures(tuple(clefs), key, later, keys, max(ends, default=left))
