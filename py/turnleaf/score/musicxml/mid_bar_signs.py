"""Finds a Fine or a segno that falls inside a bar, before an upbeat, so the bar can be cut there.

Words for a bar's end are often hung on one of its last notes, so their place alone proves nothing.
"""

from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

from turnleaf.score.musicxml.jump_words import plain_words, read_marks
from turnleaf.score.musicxml.order import Place
from turnleaf.score.musicxml.timing import SAME_TIME, Timed, TimedBar, is_continuation


class MidBarSigns(NamedTuple):
    places: list[Place]
    fines: dict[Element, float]  # the offset that each is to stand just before


def find_mid_bar_signs(
    timed: Sequence[Sequence[TimedBar]], lengths: Sequence[float]
) -> MidBarSigns:
    found = MidBarSigns([], {})
    columns = list(zip(*timed, strict=True))
    marks = [
        (index, event, field)
        for part in timed
        for index, bar in enumerate(part)
        for event in bar.events
        if event.element.tag in ("direction", "sound")
        for field in read_marks(event.element, plain_words(event.element))
    ]
    short = {i for i, bar in enumerate(timed[0]) if lengths[i] < (bar.metre or 0) - SAME_TIME}
    jumps = {index for index, _, field in marks if field == "jump"}
    # An upbeat begins where a short last bar leaves off, or as the first bar does.
    upbeats = {round(lengths[index], 3) for index in jumps & short}
    opening = {round((timed[0][0].metre or 0) - lengths[0], 3)} if 0 in short else set()
    settled: dict[int, float | None] = {}
    whole = {index for index in {mark[0] for mark in marks} if _is_whole(timed[0], index)}
    for index, event, field in marks if jumps else ():
        bar = timed[0][index]
        if field == "segno" and round(event.onset, 3) in upbeats and index in whole:
            found.places.append((bar.written, event.onset))
        elif field == "fine" and index not in jumps and index in whole:
            if index not in settled:
                settled[index] = _end_of_piece(event, columns[index], upbeats | opening)
            if (offset := settled[index]) is not None:
                found.places.append((bar.written, offset))
                found.fines[event.element] = offset
    return found


def _is_whole(bars: Sequence[TimedBar], index: int) -> bool:
    is_cut = any(is_continuation(bar.measure) for bar in bars[index : index + 2])
    return not is_cut and bars[index].measure.find("barline[@location='middle']") is None


def _end_of_piece(fine: Timed, column: Sequence[TimedBar], upbeats: set[float]) -> float | None:
    """The note that the Fine stands before or else the next, whichever has more in its favour."""
    notes = [event for bar in column for event in bar.events if "pitch" in event.inside]
    shift = fine.element.find("offset")
    seen = fine.onset + column[0].number(shift, 0.0) / fine.divisions
    is_sounded = any(sound.get("fine") for sound in fine.element.iter("sound"))
    is_exact = is_sounded and (shift is None or shift.get("sound") == "yes")
    styles = {style.text for bar in column for style in bar.measure.findall("barline/bar-style")}
    closes = bool(styles & {"light-light", "light-heavy"})

    def evidence(onset: float) -> int:
        before = [note for note in notes if note.onset < onset - SAME_TIME]
        if not before:
            return 0
        end, last = max(n.onset + n.quarters for n in before), max(n.onset for n in before)
        follows_pause = any("fermata" in n.inside for n in before if n.onset == last)
        is_pause = any("fermata" in n.inside for n in notes if n.onset > onset - SAME_TIME)
        is_upbeat = round(onset, 3) in upbeats
        is_here = is_exact and onset == onsets[0]
        follows_rest = end < onset - SAME_TIME and onset == onsets[0] == onsets[-1]
        against = closes + 2 * is_pause + (end > onset + SAME_TIME)
        return is_here + is_upbeat + follows_pause + follows_rest - against

    onsets = sorted({round(note.onset, 6) for note in notes if note.onset > seen - SAME_TIME})
    best = max(onsets[:2], key=evidence, default=None)
    return best if best is not None and evidence(best) > 0 else None
