"""MusicXML barlines and directions -> the signs that steer the player, and tempo marks."""

import re
from collections.abc import Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element

from turnleaf.score.musicxml.endings import read_endings
from turnleaf.score.musicxml.jump_words import heads_trio, is_tail, plain_words, read_marks
from turnleaf.score.musicxml.timing import SAME_TIME, TYPE_QUARTERS, TimedBar, is_continuation
from turnleaf.score.remarks import Remarker
from turnleaf.score.route import Jump, Mark, Signs

_TIMES = re.compile(r"(?:play |repeat )?(?:x ?(\d\d?)|(\d\d?) ?(?:x|times))")


def read_signs(timed: Sequence[Sequence[TimedBar]], remark: Remarker) -> list[Signs]:
    """One Signs a bar. A sign in any part counts for all."""
    parts = [[bar.measure for bar in part] for part in timed]
    signs = [Signs() for _ in parts[0]]
    for measures in parts:
        for index, measure in enumerate(measures):
            _read_barlines(measure, index, signs)
    for part in timed:
        for bar, own, following in zip(part, signs, [*signs[1:], Signs()], strict=True):
            _read_directions(bar, own, following)
    read_endings(parts, signs, remark)
    _mark_sections(timed[0], signs)
    _finish_sections(timed[0], signs)
    _drop_mentions(signs, remark)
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


def _read_barlines(measure: Element, index: int, signs: Sequence[Signs]) -> None:
    for barline in measure.findall("barline"):
        is_left = barline.get("location") == "left"
        ended = signs[index - 1 if is_left and index else index]
        style = barline.findtext("bar-style", "")
        ended.closes_section |= style.startswith(("light-", "heavy-")) and bool(
            index or not is_left
        )
        is_final = style == "light-heavy" and barline.find("repeat") is None
        ended.may_end |= is_final or barline.find("fermata") is not None
        for repeat in barline.findall("repeat"):
            if repeat.get("direction") == "forward":
                started = index + (barline.get("location") == "right")
                if started < len(signs):
                    signs[started].repeat_start = True
            else:
                ended.repeat_end = ended.closes_section = True
                ended.after_jump |= repeat.get("after-jump") == "yes"
                if re.fullmatch(r"\d{1,9}", times := repeat.get("times", "").strip()):
                    ended.times = max(1, int(times))


def _read_directions(timed: TimedBar, bar: Signs, following: Signs) -> None:
    events = [e for e in timed.events if e.element.tag in ("direction", "sound", "barline")]
    texts = [plain_words(event.element) for event in events]
    found = [read_marks(event.element, words) for event, words in zip(events, texts, strict=True)]
    if (main := next((i for i, marks in enumerate(found) if "jump" in marks), None)) is not None:
        for index, words in enumerate(texts):
            if index != main and is_tail(words) and events[index].element.find("sound") is None:
                found[index] = {}
                found[main] = read_marks(events[main].element, f"{texts[main]} {words}".strip())
    for event, words, marks in zip(events, texts, found, strict=True):
        # What is to be come to, on a bar's closing line, marks the start of the next bar.
        coming = following if event.onset >= timed.quarters > 0 else bar
        for field, mark in marks.items():
            marked = coming if field == "segno" or (field == "coda" and bar.jump) else bar
            setattr(marked, field, _merged(getattr(marked, field), mark))
        if any(sound.get("forward-repeat") == "yes" for sound in event.element.iter("sound")):
            coming.repeat_start = True
        if words and not marks:
            coming.starts_trio |= heads_trio(words)
            bar.words.update(words.split() if not event.onset else ())
        if bar.repeat_end and bar.times is None and (times := _TIMES.fullmatch(words)):
            bar.times = max(1, int(times[1] or times[2]))


def _merged(old: Mark | None, new: Mark) -> Mark:
    """A sign, its words and its sound may each be written apart, and again in each part."""
    if old is None or (isinstance(old, Jump) and old.is_doubtful):
        return new
    if isinstance(new, Jump) and new.is_doubtful:
        return old
    return replace(old, **{name: value for name, value in vars(new).items() if value})


def _mark_sections(bars: Sequence[TimedBar], signs: Sequence[Signs]) -> None:
    key = bars[0].measure.findtext("attributes/key/fifths")
    for index in range(1, len(signs)):
        own, before, measure = signs[index], bars[index - 1], bars[index].measure
        own.starts_movement = _starts_movement(before.measure, measure)
        old_key, key = key, measure.findtext("attributes/key/fifths", key)
        own.changes_key = key != old_key
        own.changes_metre = bars[index].signature != before.signature
        # A trio's heading may stand over its first full bar.
        is_upbeat = _is_short(before) and index > 1 and signs[index - 2].closes_section
        if own.starts_trio and is_upbeat and not signs[index - 1].closes_section:
            signs[index - 1].starts_trio, own.starts_trio = True, False


def _is_short(bar: TimedBar) -> bool:
    return 0 < bar.quarters < (bar.metre or 0) - SAME_TIME


def _finish_sections(bars: Sequence[TimedBar], signs: Sequence[Signs]) -> None:
    """A jump's words often hang on the bar before its section's last, so as to fit."""
    for index in [i for i, bar in enumerate(signs[:-1]) if bar.jump and not bar.jump.name]:
        bar, last = signs[index : index + 2]
        is_final = index + 2 == len(signs) or signs[index + 2].changes_metre or last.closes_section
        is_last = last.repeat_end or (is_final and _is_short(bars[index + 1]))
        is_apart = bar.closes_section or last.coda or last.repeat_start or last.starts_trio
        if is_last and not (is_apart or last.jump) and bar.endings == last.endings:
            last.jump, bar.jump = bar.jump, None


def _drop_mentions(signs: Sequence[Signs], remark: Remarker) -> None:
    """Words such as "D.C. senza replica" are a jump only where a jump could stand."""
    starts = [
        i for i, bar in enumerate(signs) if not i or (bar.starts_movement and signs[i - 1].jump)
    ]
    has_segno = any(bar.segno for bar in signs)
    for start, stop in zip(starts, [*starts[1:], len(signs)], strict=True):
        exits = (i for i in range(start, stop) if _may_leave(signs[i]))
        first_exit, has_later = next(exits, stop), False
        for index in reversed(range(start, stop)):
            if (jump := signs[index].jump) and jump.is_doubtful:
                following = signs[index + 1] if index + 1 < stop else None
                closes = not following or following.coda or following.starts_trio
                clues = (closes or signs[index].closes_section), first_exit < index
                if has_later and not all(clues):
                    signs[index].jump = None
                    remark("Words that speak of a D.C. or D.S. are not taken as one.", index)
                elif not any(clues) and (not index or (jump.to_segno and not has_segno)):
                    signs[index].jump = None  # someone's initials, or the like
            has_later |= signs[index].jump is not None


def _may_leave(bar: Signs) -> bool:
    return bool(bar.fine or bar.to_coda or bar.coda or bar.starts_trio)


def _starts_movement(before: Element, measure: Element) -> bool:
    """After a final barline, the numbers start again or, with no repeat, a metre is given."""
    right = [line for line in before.findall("barline") if line.get("location") != "left"]
    if is_continuation(measure) or all(b.findtext("bar-style") != "light-heavy" for b in right):
        return False
    if measure.get("number") in ("0", "1") and before.get("number") != "0":
        return True
    repeats = any(line.find("repeat") is not None for line in right)
    return not repeats and measure.find("attributes/time") is not None
