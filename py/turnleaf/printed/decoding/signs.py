"""The repeats, endings and movements that the bars show."""

from collections.abc import Sequence

from turnleaf.printed.decoding.aligning import SURE, Placed
from turnleaf.printed.decoding.drafts import BarDraft, LineDraft
from turnleaf.printed.decoding.jumps import read_jumps
from turnleaf.printed.decoding.metre import Length, has_signature
from turnleaf.printed.page import FIGURES, Kind
from turnleaf.score.route import Signs

_FAINT_NUMBER = 0.25  # of an ending's number, where a repeat sign leads one to expect it
_LONGEST_ENDING_BARS = 8
_NUMBER_SPACES = 7.0  # from the start of a bar, or of its music, to an ending's number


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
    read_jumps(bars, signs, lengths)
    return signs


def _begins_line(bars: Sequence[BarDraft], index: int) -> bool:
    return not index or bars[index].span.left < bars[index - 1].span.right


def _numbers(bars: Sequence[BarDraft]) -> dict[int, tuple[int, float]]:
    """By bar, the number of the ending that may begin there, and its chance."""
    numbers: dict[int, tuple[int, float]] = {}
    for index, bar in enumerate(bars):
        start = bar.columns[0].at if bar.columns else bar.span.left
        for sign in bar.found(Kind.ENDING, _FAINT_NUMBER):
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
        brackets += bar.found(Kind.ENDING_LINE, SURE)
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
