"""Noteheads -> notes, by the clef, the key, the bar's accidentals, 8va signs and ties."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from turnleaf.printed.decoding.aligning import Placed
from turnleaf.printed.decoding.clefs import CLEFS
from turnleaf.printed.decoding.heads import accidental_of
from turnleaf.printed.decoding.key_signs import SHARPENED, alterations
from turnleaf.printed.decoding.keys import TRANSPOSITIONS, written_key
from turnleaf.printed.decoding.octaves import Shift, octaves_at
from turnleaf.printed.decoding.timelines import Timeline

_SEMITONES = (0, 2, 4, 5, 7, 9, 11)  # by letter
_ALTERATIONS = {"sharp": 1, "flat": -1, "natural": 0, "double_sharp": 2, "double_flat": -2}
_SIGNATURES = {sharps: alterations(sharps) for sharps in range(-7, 8)}
_TIE_CHANCE = 0.3  # the mean of its two ends. A pitch that comes twice running is a sign in itself
_FAR_TIE_CHANCE = 0.5  # the same, if other notes of the staff come between them
_LONE_TIE_END = 0.9  # an end this sure is enough over a line's end, where the other may be cropped


@dataclass(frozen=True)
class InForce:
    """What holds on one line. Each sequence is by its own staves."""

    numbers: Sequence[int]  # in the whole score
    clefs: Sequence[Timeline[str]]
    key: Timeline[int]
    extra_sharps: Sequence[int]
    shifts: list[Shift]


class Pitch(NamedTuple):
    midi: int
    fifths: int
    tied_from: tuple[str, ...]


class _Written(NamedTuple):
    id: str
    head: Placed
    alteration: int
    stroke: int  # how many its staff had had, with this one


class Speller:
    """Is given each bar in turn, and each of its staves' chords from left to right."""

    def __init__(self) -> None:
        self._accidentals: dict[tuple[int, int], int] = {}  # by staff and degree, as are these:
        self._latest: dict[tuple[int, int], _Written] = {}
        self._before: dict[tuple[int, int], _Written] = {}  # in the bar before
        self._strokes: dict[int, int] = {}

    def begin_bar(self) -> None:
        self._accidentals, self._before, self._latest = {}, self._latest, {}

    def spell(self, heads: Sequence[Placed], ids: Sequence[str], force: InForce) -> list[Pitch]:
        """These heads are struck together."""
        for staff in {force.numbers[head.staff] for head in heads}:
            self._strokes[staff] = self._strokes.get(staff, 0) + 1
        places = [
            (force.numbers[h.staff], CLEFS[force.clefs[h.staff].value_at(h.at)].middle + h.step)
            for h in heads
        ]
        shown = [_ALTERATIONS.get(accidental_of(head)) for head in heads]
        pitches, written = [], {}
        for head, name, place, alteration in zip(heads, ids, places, shown, strict=True):
            extra, (octave, letter) = force.extra_sharps[head.staff], divmod(place[1], 7)
            held = self._held(head, place)
            if held and alteration not in (None, held.alteration):
                held = None
            if alteration is not None:
                self._accidentals[place] = alteration
            elif held:
                alteration = held.alteration
            else:
                usual = _SIGNATURES[written_key(force.key.value_at(head.at), extra)][letter]
                alteration = self._accidentals.get(place, usual)
            written[place] = _Written(name, head, alteration, self._strokes[place[0]])
            octave += octaves_at(force.shifts, head.staff, head.at) if force.shifts else 0
            midi = 12 * (octave + 1) + _SEMITONES[letter] + alteration
            fifths = SHARPENED.index(letter) - 1 + 7 * alteration - extra
            tied_from = (held.id,) if held else ()
            pitches.append(Pitch(midi + TRANSPOSITIONS.get(extra, 0), fifths, tied_from))
        self._latest |= written
        return pitches

    def _held(self, head: Placed, place: tuple[int, int]) -> _Written | None:
        earlier = self._latest.get(place) or self._before.get(place)
        if earlier is None:
            return None
        start, end = earlier.head.trait("tie_out"), head.trait("tie_in")
        is_next = self._strokes[place[0]] - earlier.stroke == 1
        is_over_edge = is_next and head.at < earlier.head.at and max(start, end) > _LONE_TIE_END
        is_tied = (start + end) / 2 > (_TIE_CHANCE if is_next else _FAR_TIE_CHANCE)
        return earlier if is_tied or is_over_edge else None
