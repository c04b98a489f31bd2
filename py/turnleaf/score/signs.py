"""MusicXML barlines and directions -> the signs that steer the player, and tempo marks."""

import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element

from turnleaf.score.route import Signs

_WORDS = {
    "da_capo": re.compile(r"\bd\.\s?c\b|\bda\s+capo\b", re.IGNORECASE),
    "dal_segno": re.compile(r"\bd\.\s?s\b|\bdal\s+segno\b", re.IGNORECASE),
    "to_coda": re.compile(r"^\W*(to|al|alla)\s+coda\b", re.IGNORECASE),
    "coda": re.compile(r"^\W*coda\W*$", re.IGNORECASE),
    "fine": re.compile(r"^\W*fine\W*$", re.IGNORECASE),
}
_SOUNDS = {
    "da_capo": "dacapo",
    "dal_segno": "dalsegno",
    "to_coda": "tocoda",
    "coda": "coda",
    "segno": "segno",
    "fine": "fine",
}
_BEAT_QUARTERS = {"whole": 4.0, "half": 2.0, "quarter": 1.0, "eighth": 0.5, "16th": 0.25}


def read_signs(parts: Sequence[Sequence[Element]]) -> list[Signs]:
    """One Signs a bar. `parts` holds each part's <measure>s; a sign in any part counts for all."""
    signs = [Signs() for _ in range(max(map(len, parts)))]
    for measures in parts:
        _read_barlines(measures, signs)
        for measure, bar in zip(measures, signs, strict=False):
            _read_directions(measure, bar)
    return signs


def read_tempo(measure: Element) -> float | None:
    """The bar's first believable tempo mark, in quarters a minute."""
    marks = [(sound.get("tempo"), 1.0) for sound in measure.iter("sound")]
    for metronome in measure.iter("metronome"):
        beat = _BEAT_QUARTERS.get(metronome.findtext("beat-unit", ""), 1.0)
        dotted = metronome.find("beat-unit-dot") is not None
        marks.append((metronome.findtext("per-minute"), beat * 1.5 if dotted else beat))
    for text, beat in marks:
        number = re.search(r"\d+(\.\d+)?", text or "")
        if number and 10 <= float(number[0]) * beat <= 600:
            return float(number[0]) * beat
    return None


def _read_barlines(measures: Sequence[Element], signs: Sequence[Signs]) -> None:
    bracket: set[int] = set()
    bracket_start = 0
    for index, measure in enumerate(measures):
        bar, closes = signs[index], False
        for barline in measure.iterfind("barline"):
            left = barline.get("location") == "left"
            for ending in barline.iterfind("ending"):
                if ending.get("type") == "start":
                    bracket, bracket_start = _ending_numbers(ending), index
                else:
                    closes = True
            for repeat in barline.iterfind("repeat"):
                if repeat.get("direction") == "forward":
                    if barline.get("location") != "right":
                        bar.repeat_start = True
                    elif index + 1 < len(signs):
                        signs[index + 1].repeat_start = True
                else:
                    ended = signs[index - 1] if left and index else bar
                    ended.repeat_end = True
                    closes = closes or not left
                    if re.fullmatch(r"\d{1,6}", times := repeat.get("times", "")):
                        ended.times = max(1, int(times))
        if bracket and index == bracket_start:
            bar.endings |= bracket
        if closes:  # a bracket that never closes covers its first bar alone
            for covered in signs[bracket_start : index + 1] if bracket else ():
                covered.endings |= bracket
            bracket = set()
    _extend_short_brackets(signs)


def _extend_short_brackets(signs: Sequence[Signs]) -> None:
    """Engravers often stop a long first ending's bracket early. It lasts until the second one."""
    for index, bar in enumerate(signs[:-1]):
        following = signs[index + 1].endings
        if bar.repeat_end and not bar.endings and following and 1 not in following:
            first = index
            while first > 0 and not (signs[first].endings or signs[first].repeat_start):
                first -= 1
            if signs[first].endings and max(signs[first].endings) < min(following):
                for covered in signs[first + 1 : index + 1]:
                    covered.endings |= signs[first].endings


def _ending_numbers(ending: Element) -> set[int]:
    for text in (ending.get("number", ""), ending.text or ""):
        numbers = {int(number) for number in re.findall(r"\d{1,3}", text)}
        for low, high in re.findall(r"(\d{1,3})\.?\s*[-\u2013]\s*(\d{1,3})", text):
            numbers.update(range(int(low), int(high) + 1))
        if numbers:
            return numbers
    return set()


def _read_directions(measure: Element, bar: Signs) -> None:
    for element in measure:
        if element.tag not in ("direction", "sound", "barline"):
            continue
        found = {
            sign
            for sound in element.iter("sound")
            for sign, attribute in _SOUNDS.items()
            if sound.get(attribute, "no") != "no"
        }
        if not found:
            words = " ".join(words.text or "" for words in element.iter("words"))
            found = {sign for sign, pattern in _WORDS.items() if pattern.search(words)}
        if not found:
            found = {sign for sign in ("segno", "coda") if element.find(f".//{sign}") is not None}
        for sign in found:
            setattr(bar, sign, True)
