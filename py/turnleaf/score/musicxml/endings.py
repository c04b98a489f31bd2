"""Ending brackets: which passes each bar is played on."""

import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement

from turnleaf.score.remarks import Remarker
from turnleaf.score.route import Signs


def read_endings(
    parts: Sequence[Sequence[Element]], signs: Sequence[Signs], remark: Remarker
) -> None:
    """Fills in `Signs.endings`, and writes the brackets afresh: Verovio fails on a loose end."""
    brackets: dict[int, tuple[int, set[int]]] = {}  # first bar -> (last bar, passes)
    for measures in parts:
        for first, bracket in _take_brackets(measures, signs, remark).items():
            brackets.setdefault(first, bracket)
    firsts = sorted(brackets)
    before: set[int] = set()
    for first, following in zip(firsts, [*firsts[1:], len(signs)], strict=False):
        last, passes = brackets[first]
        last = min(last, following - 1)
        if not passes:
            passes = {max(before) + 1} if first and signs[first - 1].endings else {1}
            remark("An ending has no number, so it is counted by its place.", first)
        # Engravers often stop a long first ending's bracket early. It lasts until its repeat sign.
        if (
            not signs[last].repeat_end
            and following < len(signs)
            and signs[following - 1].repeat_end
        ):
            is_next = min(brackets[following][1], default=0) > max(passes)
            if is_next and not any(bar.repeat_start for bar in signs[last + 1 : following]):
                last = following - 1
        for bar in signs[first : last + 1]:
            bar.endings = set(passes)
        _write_bracket(parts[0], first, last, passes, is_closed=signs[last].repeat_end)
        before = passes


def _take_brackets(
    measures: Sequence[Element], signs: Sequence[Signs], remark: Remarker
) -> dict[int, tuple[int, set[int]]]:
    """One part's brackets, which are removed from it. One that never closes covers one bar."""
    brackets: dict[int, tuple[int, set[int]]] = {}
    first: int | None = None
    inner = 0  # repeats that have started under the open bracket
    for index, measure in enumerate(measures):
        marks = [
            (line, mark) for line in measure.findall("barline") for mark in line.findall("ending")
        ]
        for barline, mark in sorted(marks, key=lambda pair: pair[0].get("location") != "left"):
            barline.remove(mark)
            is_left = barline.get("location") == "left"
            if mark.get("type") == "start":
                first, inner = index, 0
                brackets[first] = index, _numbers(mark)
            elif first is not None:
                brackets[first] = index - (is_left and index > first), brackets[first][1]
                first = None
            elif not any(other.get("type") == "start" for _, other in marks) and not (
                brackets and _numbers(mark) <= brackets[max(brackets)][1]
            ):
                brackets[index] = index, _numbers(mark)
                remark("An ending's bracket has no start, and is taken to cover one bar.", index)
        inner += signs[index].repeat_start
        if inner and signs[index].repeat_end:
            inner -= 1
        elif first is not None and signs[index].repeat_end:
            brackets[first] = index, brackets[first][1]
            first = None
    return brackets


def _numbers(ending: Element) -> set[int]:
    """What is printed is believed first: "1.-3." may be stored as number 1."""
    for text in ((ending.text or "")[:400], ending.get("number", "")[:400]):
        numbers = {int(number) for number in re.findall(r"\d{1,2}", text)}
        for low, high in re.findall(r"(\d{1,2})\.?\s*[-\u2013]\s*(\d{1,2})", text):
            numbers.update(range(int(low), int(high) + 1))
        if numbers - {0}:
            return numbers - {0}
    return set()


def _write_bracket(
    measures: Sequence[Element], first: int, last: int, passes: set[int], *, is_closed: bool
) -> None:
    number = ", ".join(map(str, sorted(passes)))
    ends = (first, "left", "start"), (last, "right", "stop" if is_closed else "discontinue")
    for index, location, kind in ends:
        measure = measures[index]
        barlines = (b for b in measure.findall("barline") if b.get("location", "right") == location)
        barline = next(barlines, None)
        if barline is None:
            barline = Element("barline", location=location)
            measure.insert(0 if location == "left" else len(measure), barline)
        repeats = barline.findall("repeat")
        mark = SubElement(barline, "ending", number=number, type=kind)
        mark.text = f"{number}." if kind == "start" else None
        barline[:] = [*(child for child in barline if child not in repeats), *repeats]
