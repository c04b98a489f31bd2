"""D.C., D.S., Fine and coda. Words are easily missed or imagined, so each needs bearing out."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from turnleaf.printed.decoding.aligning import Placed
from turnleaf.printed.decoding.drafts import BarDraft
from turnleaf.printed.decoding.metre import Length
from turnleaf.printed.page import Kind
from turnleaf.score.route import Jump, Mark, Signs

_WORD_CHANCE = 0.6
_FAINT_CHANCE = 0.3  # of a segno or a Fine that a jump leads one to expect
_BY_BARLINE_SPACES = 3.0  # a sign this near a barline may belong to the bar on its other side
_WORDS_BARS = 2  # words may begin this far before the barline that they speak of


def read_jumps(bars: Sequence[BarDraft], signs: Sequence[Signs], lengths: Sequence[Length]) -> None:
    """Adds them to `signs`, which already has the barlines and the movements."""
    reader = _Reader(bars, signs)
    starts = [index for index, own in enumerate(signs) if own.starts_movement]
    movements = [range(*ends) for ends in pairwise([0, *starts, len(signs)]) if signs]
    for movement in movements:
        reader.read_words(movement)
        reader.read_unworded(movement)
    reader.read_codas()
    for movement in movements[1:]:
        # What looks like a movement is a trio, if it keeps the metre and has a D.C. but no Fine.
        own = signs[movement.start : movement.stop]
        goes_back = any(bar.jump for bar in own) and not any(bar.fine or bar.to_coda for bar in own)
        if goes_back and lengths[movement.start].metre == lengths[movement.start - 1].metre:
            own[0].starts_movement, own[0].starts_trio = False, True


class _Reader:
    def __init__(self, bars: Sequence[BarDraft], signs: Sequence[Signs]) -> None:
        self._bars, self._signs = bars, signs

    def read_words(self, movement: range) -> None:
        for kind in (Kind.DA_CAPO, Kind.DAL_SEGNO):
            for end in self._at_double_barlines(kind, movement, _WORD_CHANCE):
                if kind is Kind.DA_CAPO:
                    self._signs[end].jump = Jump()
                else:
                    self._go_to_segno(range(movement.start, end), end)
        has_jump = any(self._signs[index].jump for index in movement)
        least_chance = _FAINT_CHANCE if has_jump else _WORD_CHANCE
        for end in self._at_double_barlines(Kind.FINE, movement, least_chance):
            if not self._signs[end].jump:  # else it is the "al Fine" of the jump's own words
                self._signs[end].fine = Mark()

    def read_unworded(self, movement: range) -> None:
        """A second segno over the last barline means D.S., and a Fine in the middle a D.C."""
        end, last = movement[-1], self._signs[movement[-1]]
        if not last.closes_section:
            return
        segni = self._found(Kind.SEGNO, movement[-1:], _WORD_CHANCE)
        if any(self._is_late(index, sign) for index, sign in segni):
            self._go_to_segno(movement[:-1], end)
        own = self._signs[movement.start : movement.stop]
        is_open = not last.may_end and not last.repeat_end and not any(bar.jump for bar in own)
        if is_open and any(bar.fine for bar in own[:-1]):
            last.jump = Jump()

    def read_codas(self) -> None:
        jumps = [index for index, own in enumerate(self._signs) if own.jump]
        for index, sign in self._found(Kind.CODA, range(len(self._bars)), _WORD_CHANCE):
            start = self._bar_begun(index, sign)
            if start - 1 in jumps or start - 2 in jumps:
                self._signs[start].coda = Mark()
            elif jumps and jumps[-1] > index:
                self._signs[self._bar_ended(index, sign)].to_coda = Mark()

    def _go_to_segno(self, earlier: range, end: int) -> None:
        """A pedal's star is much like a segno, so only the surest one over a staff counts."""
        found = self._found(Kind.SEGNO, earlier, _FAINT_CHANCE)
        if segni := [(s.step > 0, s.chance, self._bar_begun(i, s)) for i, s in found]:
            self._signs[max(segni)[-1]].segno = Mark()
            self._signs[end].jump = Jump(to_segno=True)

    def _found(self, kind: Kind, among: range, least_chance: float) -> Iterator[tuple[int, Placed]]:
        return ((i, sign) for i in among for sign in self._bars[i].found(kind, least_chance))

    def _at_double_barlines(self, kind: Kind, among: range, least_chance: float) -> Iterator[int]:
        for index, sign in self._found(kind, among, least_chance):
            near = range(self._bar_ended(index, sign), min(index + _WORDS_BARS + 1, among.stop))
            yield from [i for i in near if self._signs[i].closes_section][:1]

    def _is_late(self, index: int, sign: Placed) -> bool:
        return sign.at > self._bars[index].span.closing.at - _BY_BARLINE_SPACES

    def _bar_begun(self, index: int, sign: Placed) -> int:
        return min(index + self._is_late(index, sign), len(self._bars) - 1)

    def _bar_ended(self, index: int, sign: Placed) -> int:
        is_early = sign.at < self._bars[index].span.left + _BY_BARLINE_SPACES
        return max(index - is_early, 0)
