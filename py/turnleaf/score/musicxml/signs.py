"""MusicXML barlines and directions -> the signs that steer the player, and tempo marks."""

import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element

from turnleaf.score.musicxml.endings import read_endings
from turnleaf.score.musicxml.timing import TYPE_QUARTERS, TimedBar, is_continuation
from turnleaf.score.remarks import Remarker
from turnleaf.score.route import Signs

_SEGNO, _CODA = "\U0001d10b\ue047", "\U0001d10c\ue048\ue049"  # Unicode's, and music fonts'
_WORDS = {
    sign: re.compile(pattern, re.IGNORECASE)
    for sign, pattern in {
        "da_capo": r"\bd\.\s?c\b|\bda\s*capo\b|^\W*dc\b",
        "dal_segno": rf"\bd\.\s?s\b|\bdal+\s*(segno|[{_SEGNO}])|^\W*ds\b",
        "to_coda": rf"^\W*(to|al|alla|da|zur)\s*(the\s+)?(coda\b|[{_CODA}])",
        "coda": rf"^\W*coda\W*$|^\s*[{_CODA}]\s*$",
        "segno": rf"^\W*segno\W*$|^\s*[{_SEGNO}]\s*$",
        "fine": r"^\W*(il\s+)?fine?\W*$",
    }.items()
}
_SOUNDS = {
    "da_capo": "dacapo",
    "dal_segno": "dalsegno",
    "to_coda": "tocoda",
    "coda": "coda",
    "segno": "segno",
    "fine": "fine",
}
_TIMES = re.compile(r"^\W*(?:play\s+|repeat\s+)?(?:x\s*(\d\d?)|(\d\d?)\s*(?:x|times))\W*$")
_LONGEST_WORDS = 200


def read_signs(timed: Sequence[Sequence[TimedBar]], remark: Remarker) -> list[Signs]:
    """One Signs a bar. A sign in any part counts for all."""
    parts = [[bar.measure for bar in part] for part in timed]
    signs = [Signs() for _ in parts[0]]
    for measures in parts:
        for index, measure in enumerate(measures):
            _read_repeats(measure, index, signs)
    for part in timed:
        for bar, own, following in zip(part, signs, [*signs[1:], Signs()], strict=True):
            _read_directions(bar, own, following)
    read_endings(parts, signs, remark)
    for index in range(1, len(signs)):
        signs[index].starts_movement = _starts_movement(parts[0][index - 1], parts[0][index])
    return signs


def read_tempo(measure: Element) -> float | None:
    """The bar's first believable tempo mark, in quarters a minute."""
    marks = [(sound.get("tempo"), 1.0) for sound in measure.iter("sound")]
    for metronome in measure.iter("metronome"):
        beat = TYPE_QUARTERS.get(metronome.findtext("beat-unit", ""), 1.0)
        dotted = metronome.find("beat-unit-dot") is not None
        marks.append((metronome.findtext("per-minute"), beat * 1.5 if dotted else beat))
    for text, beat in marks:
        number = re.search(r"\d+(\.\d+)?", text or "")
        if number and 10 <= float(number[0]) * beat <= 600:
            return float(number[0]) * beat
    return None


def _read_repeats(measure: Element, index: int, signs: Sequence[Signs]) -> None:
    for barline in measure.findall("barline"):
        for repeat in barline.findall("repeat"):
            if repeat.get("direction") == "forward":
                started = index + (barline.get("location") == "right")
                if started < len(signs):
                    signs[started].repeat_start = True
            else:
                ended = signs[index - 1 if barline.get("location") == "left" and index else index]
                ended.repeat_end = True
                if re.fullmatch(r"\d{1,9}", times := repeat.get("times", "").strip()):
                    ended.times = max(1, int(times))


def _read_directions(timed: TimedBar, bar: Signs, following: Signs) -> None:
    for event in timed.events:
        element = event.element
        if element.tag not in ("direction", "sound", "barline"):
            continue
        words = " ".join(words.text or "" for words in element.iter("words"))[:_LONGEST_WORDS]
        found = {
            sign: name
            for sound in element.iter("sound")
            for sign, attribute in _SOUNDS.items()
            if (name := sound.get(attribute, "no")) != "no"
        }
        if words and not found:
            found = {sign: "" for sign, pattern in _WORDS.items() if pattern.search(words)}
            if "dal_segno" in found and re.search(r"(?i)capo\s+dal|c\.?\s+dal", words):
                found.pop("da_capo", None)  # "D.C. dal segno"
        if not found:
            drawn = {e.text if e.tag == "symbol" else e.tag for e in element.iter()}
            found = {sign: "" for sign in ("segno", "coda") if sign in drawn}
        for sign, name in found.items():
            # A sign to come to, on a bar's closing line, marks the start of the next bar.
            is_target = sign == "segno" or (sign == "coda" and (bar.da_capo or bar.dal_segno))
            marked = following if is_target and event.onset >= timed.quarters > 0 else bar
            setattr(marked, sign, True)
            marked.names[sign] = name or marked.names.get(sign, "")
        if "da_capo" in found or "dal_segno" in found:
            bar.passes_fine = bool(re.search(rf"(?i)coda|[{_CODA}]", words))
            bar.passes_coda = not bar.passes_fine and "fine" in words.lower()
        if bar.repeat_end and bar.times is None and (times := _TIMES.match(words.lower())):
            bar.times = max(1, int(times[1] or times[2]))


def _starts_movement(before: Element, measure: Element) -> bool:
    """After a final barline, the numbers start again or, with no repeat, a metre is given."""
    right = [line for line in before.findall("barline") if line.get("location") != "left"]
    if is_continuation(measure) or all(b.findtext("bar-style") != "light-heavy" for b in right):
        return False
    if measure.get("number") in ("0", "1") and before.get("number") != "0":
        return True
    repeats = any(line.find("repeat") is not None for line in right)
    return not repeats and measure.find("attributes/time") is not None
