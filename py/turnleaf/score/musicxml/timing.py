"""A MusicXML <part> -> when each of its elements happens. Times are in quarter notes."""

import math
import re
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple
from xml.etree.ElementTree import Element

from turnleaf.errors import TurnleafError
from turnleaf.score.limits import MAX_BAR_QUARTERS

SAME_TIME = 1e-4
_FINE_DIVISIONS = 240  # so many that no note is as short as two
TYPE_QUARTERS = {"maxima": 32.0, "long": 16.0, "breve": 8.0, "whole": 4.0, "half": 2.0}
TYPE_QUARTERS |= {"quarter": 1.0, "eighth": 0.5, "16th": 0.25, "32nd": 0.125}
TYPE_QUARTERS |= {f"{2**power}th": 4 / 2**power for power in range(6, 11)}


class Timed(NamedTuple):
    element: Element
    onset: float
    quarters: float
    inside: dict[str, Element]  # for a note, everything in it by tag: one pass in place of many
    divisions: float


@dataclass
class TimedBar:
    measure: Element
    written: int  # the bar's number, for messages
    metre: float | None = None  # None in unmetred music
    signature: tuple[int, int] | None = None
    quarters: float = 0.0  # without whole-bar rests, whose length is often wrong
    rest_quarters: float = 0.0
    went_before_start: bool = False
    events: list[Timed] = field(default_factory=list)

    def number(self, element: Element | None, default: float | None = None) -> float:
        text = "" if element is None else (element.text or "").strip()
        if not text and default is not None:
            return default
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if not abs(number) < 1e9:
            name = "a number" if element is None else f"its {element.tag}"
            raise self.damaged(f"{text[:20]!r} as {name}")
        return number

    def damaged(self, fault: str) -> TurnleafError:
        return TurnleafError(
            f"Bar {self.written} has {fault}: mend it in a notation program and export again."
        )


def is_continuation(measure: Element) -> bool:
    """Is this the second or a later piece of one written bar? See `cutting`."""
    return measure.get("continues") == "yes"


def drawn_onset(event: Timed) -> float:
    """With its <offset>, unless that is damaged: it is no reason to refuse a score."""
    text = event.element.findtext("offset", "").strip()
    offset = float(text) if re.fullmatch(r"-?\d{1,9}(\.\d*)?", text, re.ASCII) else 0.0
    return max(event.onset + offset / event.divisions, 0.0)


def time_part(part: Element) -> list[TimedBar]:
    clock, bars, written = _Clock(), [], 0
    for measure in part.findall("measure"):
        written += not (written and is_continuation(measure))
        bars.append(clock.run(TimedBar(measure, written)))
    return bars


def bar_quarters(column: list[TimedBar], *, is_first: bool) -> float:
    """The length of one bar, given all of its parts. Its notes are believed before its metre."""
    filled, rests = max(bar.quarters for bar in column), max(bar.rest_quarters for bar in column)
    metre = column[0].metre
    if not filled:
        return rests or metre or 4.0
    is_pickup = is_first or column[0].measure.get("implicit") == "yes"
    return filled if is_pickup else max(filled, min(rests, metre or 0.0))


class _Clock:
    """Programs round tuplets to whole divisions, so it keeps two times: as stated, and exact."""

    def __init__(self) -> None:
        self._divisions = 1.0
        self._metre: float | None = None
        self._signature: tuple[int, int] | None = None

    def run(self, bar: TimedBar) -> TimedBar:
        stated = time = onset = end = forwarded = 0.0
        for element in bar.measure:
            tag = element.tag
            if tag == "note":
                inside = {child.tag: child for child in element.iter()}
                given = quarters = 0.0
                if "grace" not in inside:
                    given = abs(bar.number(inside.get("duration"), 0.0)) / self._divisions
                    exact = "actual-notes" in inside or not given
                    quarters = self._exact(bar, inside, given) if exact else given
                if "chord" not in inside:
                    onset, time, stated = time, time + quarters, stated + (given or quarters)
                    if "rest" in inside and inside["rest"].get("measure") == "yes":
                        bar.rest_quarters = max(bar.rest_quarters, time)
                    elif "rest" in inside and element.get("print-object") == "no":
                        forwarded = max(forwarded, time)
                    elif time > end:
                        end = time
                bar.events.append(Timed(element, onset, quarters, inside, self._divisions))
            elif tag in ("backup", "forward"):
                step = abs(bar.number(element.find("duration"), 0.0)) / self._divisions
                step *= -1 if tag == "backup" else 1
                if abs(step) * self._divisions <= 2 and self._divisions >= _FINE_DIVISIONS:
                    stated += step  # this only makes up for rounding
                    continue
                time = self._landing(time + step, stated + step)
                bar.went_before_start |= time < -0.05
                stated = time = onset = max(time, 0.0)
                forwarded = max(forwarded, time * (tag == "forward"))
            else:
                if tag == "attributes":
                    self._read_attributes(bar, element)
                bar.events.append(Timed(element, time, 0.0, {}, self._divisions))
        if max(end, forwarded, bar.rest_quarters) > MAX_BAR_QUARTERS:
            raise bar.damaged("an impossible length")
        bar.metre, bar.signature = self._metre, self._signature
        bar.quarters = round(max(end, min(forwarded, self._metre or forwarded)), 6)
        return bar

    def _exact(self, bar: TimedBar, inside: dict[str, Element], given: float) -> float:
        """The length that a note's shape gives it, if the stated one is that, rounded."""
        shape = TYPE_QUARTERS.get((inside["type"].text or "") if "type" in inside else "")
        actual = bar.number(inside.get("actual-notes"), 1.0)
        if not shape or actual < 1:
            return given
        dots = min(len(inside["note"].findall("dot")), 4)
        exact = shape * (2 - 0.5**dots) * abs(bar.number(inside.get("normal-notes"), 1.0)) / actual
        is_rounded = abs(exact - given) < min(2 / self._divisions, 0.15 * exact)
        return exact if is_rounded or not given else given

    def _landing(self, exact: float, stated: float) -> float:
        """A move may allow for the rounding before it, or not. The simpler time is meant."""
        tidy = round(12 * stated) / 12
        if self._divisions >= _FINE_DIVISIONS and abs(tidy - stated) * self._divisions < 3.5:
            return tidy
        if abs(exact - stated) < 1e-9:
            return exact
        return min(exact, stated, key=lambda t: Fraction(t).limit_denominator(100_000).denominator)

    def _read_attributes(self, bar: TimedBar, attributes: Element) -> None:
        self._divisions = bar.number(attributes.find("divisions"), self._divisions)
        if self._divisions < 1e-3:
            raise bar.damaged("no unit of length (divisions)")
        if (time := attributes.find("time")) is not None:
            self._metre, self._signature = _metre_quarters(time), None
            if self._metre and (unit := time.findtext("beat-type", "").strip()).isdecimal():
                self._signature = max(round(self._metre * int(unit) / 4), 1), int(unit)


def _metre_quarters(time: Element) -> float | None:
    total = 0.0
    for beats, unit in zip(time.findall("beats"), time.findall("beat-type"), strict=False):
        *counts, divisor = texts = [*(beats.text or "").split("+"), unit.text or ""]
        if not all(text.strip().isdecimal() and len(text) < 6 and int(text) for text in texts):
            return None
        total += 4 * sum(map(int, counts)) / int(divisor)
    return total or None
