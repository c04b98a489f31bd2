"""The repeats, endings and jumps that the bars show. One that stands alone is mostly a blot."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from turnleaf.printed.decoding.aligning import SURE, Placed
from turnleaf.printed.decoding.drafts import BarDraft, LineDraft
from turnleaf.printed.decoding.metre import Length, has_signature
from turnleaf.printed.page import FIGURES, Kind
from turnleaf.score.route import Jump, Mark, Signs

_WORD_CHANCE = 0.6
_FAINT_NUMBER = 0.25  # of an ending's number, where a repeat sign leads one to expect it
_LONGEST_ENDING_BARS = 8
_BY_BARLINE_SPACES = 3.0  # a sign this near a barline may belong to the bar on its other side
_NUMBER_SPACES = 7.0  # from the start of a bar, or of its music, to an ending's number
_WORDS_BARS = 2  # words may begin this far before the barline that they speak of


def read_signs(lines: Sequence[LineDraft], lengths: Sequence[Length]) -> list[Signs]:
    """For each printed bar of these lines."""
    bars = [bar for line in lines for bar in line.bars]
    signs = [Signs() for _ in bars]
    for index, (bar, own) in enumerate(zip(bars, signs, strict=True)):
        closing = bar.span.closing
        before = bars[index - 1].span.closing if index else bar.span.opening
        own.repeat_start = max(bar.span.opening.repeat_start, before.repeat_start) > SURE
        own.repeat_end = closing.repeat_end > SURE
        own.closes_section = closing.closes_section
        own.may_end = closing.heavy > SURE and max(closing.repeat_end, closing.repeat_start) < SURE
        own.changes_metre = has_signature(bar)
        is_set_apart = before.heavy > SURE and (
            _begins_line(bars, index) or signs[index - 1].may_end
        )
        own.starts_movement = bool(index) and own.changes_metre and is_set_apart
    _read_endings(bars, signs)
    _read_jumps(bars, signs)
    _find_trios(signs, lengths)
    return signs


def _begins_line(bars: Sequence[BarDraft], index: int) -> bool:
    return not index or bars[index].span.left < bars[index - 1].span.right


def _find_trios(signs: Sequence[Signs], lengths: Sequence[Length]) -> None:
    """What looks like a movement is a trio, if it keeps the metre and has a D.C. but no Fine."""
    starts = [index for index, own in enumerate(signs) if own.starts_movement]
    for start, stop in pairwise([*starts, len(signs)]):
        own = signs[start:stop]
        goes_back = any(bar.jump for bar in own) and not any(bar.fine or bar.to_coda for bar in own)
        if goes_back and lengths[start].metre == lengths[start - 1].metre:
            own[0].starts_movement, own[0].starts_trio = False, True


def _found(bar: BarDraft, kind: Kind, least_chance: float) -> Iterator[Placed]:
    return (sign for sign in bar.others if sign.kind is kind and sign.chance > least_chance)


def _numbers(bars: Sequence[BarDraft]) -> dict[int, tuple[int, float]]:
    """By bar, the number of the ending that may begin there, and its chance."""
    numbers: dict[int, tuple[int, float]] = {}
    for index, bar in enumerate(bars):
        start = bar.columns[0].at if bar.columns else bar.span.left
        for sign in _found(bar, Kind.ENDING, _FAINT_NUMBER):
            is_next = sign.at > bar.span.right - 1
            if is_next or sign.at < start + _NUMBER_SPACES:
                number = int(sign.likeliest(FIGURES[1:10]))
                numbers.setdefault(index + is_next, (number, sign.chance))
    return numbers


def _is_bracketed(bar: BarDraft, brackets: Sequence[Placed]) -> bool:
    left = bar.columns[0].at if bar.columns else bar.span.left
    covered = sum(max(min(b.at + b.width, bar.span.right) - max(b.at, left), 0) for b in brackets)
    return covered > (bar.span.right - left) / 2


def _read_endings(bars: Sequence[BarDraft], signs: Sequence[Signs]) -> None:
    """A first ending is known by the repeat sign that closes it, or by the second that follows."""
    numbers = _numbers(bars)
    bracketed: list[bool] = []
    brackets: list[Placed] = []
    for index, bar in enumerate(bars):
        if _begins_line(bars, index):
            brackets = []
        brackets += _found(bar, Kind.ENDING_LINE, SURE)
        bracketed.append(_is_bracketed(bar, brackets))
    for end in range(len(bars) - 1):
        start = end
        while start not in numbers and end - start < _LONGEST_ENDING_BARS and start > 0:
            if signs[start].repeat_start or signs[start - 1].repeat_end:
                break
            start -= 1
        first, second = numbers.get(start, (0, 0.0)), numbers.get(end + 1, (0, 0.0))
        if first[1] and start < end and not any(bracketed[start : end + 1]):
            first = (0, 0.0)
        is_pair = (first[0], second[0]) == (1, 2) and min(first[1], second[1]) > SURE
        evidence = first[1] + second[1] + SURE * (bracketed[end] + bracketed[end + 1])
        if not (is_pair or signs[end].repeat_end) or evidence < 2 * SURE:
            continue
        if not first[1]:
            start = end
            while start and bracketed[start - 1] and end - start < _LONGEST_ENDING_BARS:
                start -= 1
        follows = start and signs[start].endings  # it is the second ending of three
        passes = signs[start].endings if follows else {1}
        for own in signs[start : end + 1]:
            own.endings = set(passes)
        signs[end].repeat_end = True
        signs[end + 1].endings = {max(passes) + 1}


def _read_jumps(bars: Sequence[BarDraft], signs: Sequence[Signs]) -> None:
    def marked(kind: Kind) -> Iterator[tuple[int, Placed]]:
        return ((i, s) for i, bar in enumerate(bars) for s in _found(bar, kind, _WORD_CHANCE))

    def starting(index: int, sign: Placed) -> int:
        is_late = sign.at > bars[index].span.right - _BY_BARLINE_SPACES
        return min(index + is_late, len(bars) - 1)

    def closing(index: int, sign: Placed) -> int | None:
        """The bar at whose double barline these words stand."""
        is_early = index and sign.at < bars[index].span.left + _BY_BARLINE_SPACES
        near = range(index - bool(is_early), min(index + _WORDS_BARS + 1, len(bars)))
        return next((i for i in near if signs[i].closes_section or i == len(bars) - 1), None)

    segni = {starting(index, sign): sign.chance for index, sign in marked(Kind.SEGNO)}
    for index, sign in marked(Kind.FINE):
        if (end := closing(index, sign)) is not None:
            signs[end].fine = Mark()
    for kind in (Kind.DA_CAPO, Kind.DAL_SEGNO):
        for index, sign in marked(kind):
            end, to_segno = closing(index, sign), kind is Kind.DAL_SEGNO
            if end is None:
                continue
            first = next((i for i in range(end, 0, -1) if signs[i].starts_movement), 0)
            earlier = [(round(chance, 1), i) for i, chance in segni.items() if first <= i < end]
            if (
                to_segno and earlier
            ):  # a pedal's star is much like a segno, so only the surest counts
                signs[max(earlier)[1]].segno = Mark()
            if earlier or not to_segno:
                signs[end].jump = Jump(to_segno=to_segno)
    jumps = [index for index, own in enumerate(signs) if own.jump]
    for index, sign in marked(Kind.CODA):
        start = starting(index, sign)
        if start - 1 in jumps or start - 2 in jumps:
            signs[start].coda = Mark()
        elif any(jump > index for jump in jumps):
            is_early = index and sign.at < bars[index].span.left + _BY_BARLINE_SPACES
            signs[index - bool(is_early)].to_coda = Mark()
