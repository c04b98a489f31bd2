"""Cuts a written bar into several <measure>s, where a jump or a line break must fall inside it.

Everything later can then work in whole bars. The pieces after the first are marked, and places are
reported against the written bar: see `Score.place`.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from xml.etree.ElementTree import Element, SubElement

from turnleaf.score.musicxml.order import Place
from turnleaf.score.musicxml.timing import SAME_TIME, Timed, TimedBar, bar_quarters, is_continuation
from turnleaf.score.musicxml.xml_tree import add_text

_FITTING_ONSETS = 48  # a bar with more is too wide for a line
_ONSETS_A_PIECE = 12
_FITTING_QUARTERS = 10  # an unmetred bar with more may be too wide, however few its notes
_QUARTERS_A_PIECE = 4


def cut_bars(
    parts: Sequence[Element],
    timed: Sequence[Sequence[TimedBar]],
    places: Iterable[Place],
    fines: Mapping[Element, float],
) -> bool:
    """Returns whether any bar was cut, which leaves `timed` out of date.

    Bars are cut at `places` too. Each of `fines` is put just before the cut at its offset.
    """
    columns = [list(column) for column in zip(*timed, strict=True)]
    wanted: dict[int, set[float]] = defaultdict(set)
    for written, offset in places:
        wanted[written].add(offset)
    cuts, start = [], 0.0
    for column in columns:
        start *= is_continuation(column[0].measure)
        quarters = bar_quarters(column, is_first=False)
        cuts.append(_cuts(column, quarters, [t - start for t in wanted[column[0].written]]))
        start += quarters
    if not any(cuts):
        return False
    for part, bars in zip(parts, timed, strict=True):
        pieces = (_cut(bar, times, fines) for bar, times in zip(bars, cuts, strict=True))
        part[:] = [measure for measures in pieces for measure in measures]
    return True


def _cuts(column: list[TimedBar], quarters: float, wanted: list[float]) -> list[float]:
    signs = [event.onset for bar in column for event in bar.events if _is_middle_sign(event)]
    times = {round(time, 6) for time in signs + wanted if SAME_TIME < time < quarters - SAME_TIME}
    is_long = quarters > max(_FITTING_QUARTERS, 2 * (column[0].metre or 0))
    if is_long or sum(len(bar.events) for bar in column) > _FITTING_ONSETS:
        notes = [event for bar in column for event in bar.events if event.quarters]
        times.update(_breaks(notes, is_long=is_long))
    return sorted(times)


def _is_middle_sign(event: Timed) -> bool:
    barline = event.element
    if barline.tag != "barline" or barline.get("location", "middle") != "middle":
        return False
    steers = barline.find("repeat") is not None or barline.find("ending") is not None
    return steers or (barline.findtext("bar-style") or "").startswith(("light-", "heavy-"))


def _breaks(notes: list[Timed], *, is_long: bool) -> list[float]:
    """Times that no beam or tuplet crosses: every few notes, or every few beats of a long bar."""
    onsets = sorted({round(note.onset, 6) for note in notes})
    is_crowded = len(onsets) > _FITTING_ONSETS
    if not (is_crowded or is_long):
        return []
    joined: set[float] = set()
    open_tuplets = 0
    for note in notes:
        beam = note.element.findtext("beam")
        if open_tuplets or beam in ("continue", "end"):
            joined.add(round(note.onset, 6))
        if "tuplet" in note.inside:
            starts = (mark.get("type") == "start" for mark in note.element.iter("tuplet"))
            open_tuplets = max(0, open_tuplets + sum(2 * start - 1 for start in starts))
    breaks, last = [], 0
    clear = _clear_onsets(notes) if is_long else set()
    for index, onset in enumerate(onsets[:-2]):
        is_full = is_crowded and last + _ONSETS_A_PIECE <= index < len(onsets) - _ONSETS_A_PIECE / 2
        is_due = onset in clear and onset > onsets[last] + _QUARTERS_A_PIECE - SAME_TIME
        if (is_full or is_due) and onset not in joined:
            breaks.append(onset)
            last = index
    return breaks


def _clear_onsets(notes: list[Timed]) -> set[float]:
    """Those that nothing is held through, but for the rest of a staff that is silent."""
    clear, end = set(), 0.0
    for note in sorted(notes, key=lambda note: note.onset):
        if note.onset > end - SAME_TIME:
            clear.add(round(note.onset, 6))
        if "rest" not in note.inside or note.inside["rest"].get("measure") != "yes":
            end = max(end, note.onset + note.quarters)
    return clear


def _cut(bar: TimedBar, cuts: list[float], fines: Mapping[Element, float]) -> list[Element]:
    if not cuts:
        return [bar.measure]
    starts, last = [0.0, *cuts], len(cuts)
    pieces = [Element("measure", bar.measure.attrib) for _ in starts]
    for piece in pieces[1:]:
        piece.attrib |= {"continues": "yes", "implicit": "yes"}
    closing = _closing_directions(bar, cuts)
    times = list(starts)  # how far each piece has been written
    for event in bar.events:
        if event.element in fines:
            event = event._replace(onset=fines[event.element])
            event.element[:] = [child for child in event.element if child.tag != "offset"]
            closing.add(event.element)
        element, index = event.element, bisect_right(cuts, event.onset + SAME_TIME)
        if element.tag == "barline":
            _place_barline(event, pieces, index, at_cut=event.onset < starts[index] + SAME_TIME)
            continue
        if event.element in closing:
            index -= 1
        piece, quarters = pieces[index], event.quarters
        if index < last and event.onset + quarters > cuts[index] + SAME_TIME:
            quarters = cuts[index] - event.onset
            _shorten(event, quarters)
        if "chord" not in event.inside:
            if abs(step := event.onset - times[index]) > SAME_TIME:
                move = SubElement(piece, "forward" if step > 0 else "backup")
                add_text(move, "duration", abs(step) * event.divisions)
            times[index] = event.onset + quarters
        piece.append(element)
    for piece in pieces[:-1]:
        if all(barline.get("location") == "left" for barline in piece.findall("barline")):
            style = "light-light" if any(child in fines for child in piece) else "none"
            add_text(SubElement(piece, "barline", location="right"), "bar-style", style)
    return pieces


def _place_barline(event: Timed, pieces: list[Element], index: int, *, at_cut: bool) -> None:
    barline = event.element
    if index and at_cut and _is_middle_sign(event):
        opening = barline.findall("repeat[@direction='forward']")
        opening += barline.findall("ending[@type='start']")
        if opening:
            pieces[index].insert(0, Element("barline", location="left"))
            pieces[index][0].extend(opening)
            barline[:] = [child for child in barline if child not in opening]
        if not opening or barline.find("repeat") is not None or barline.find("ending") is not None:
            barline.set("location", "right")
            pieces[index - 1].append(barline)
    elif barline.get("location") == "left" or (not event.onset and _is_middle_sign(event)):
        pieces[0].append(barline)
    elif barline.get("location") != "middle" or _is_middle_sign(event):
        pieces[-1].append(barline)


def _closing_directions(bar: TimedBar, cuts: list[float]) -> set[Element]:
    """Directions just before a barline on a cut, such as a Fine, belong before the cut."""
    closing: set[Element] = set()
    waiting: list[Timed] = []
    for event in bar.events:
        if event.element.tag in ("direction", "sound"):
            waiting.append(event)
            continue
        if _is_middle_sign(event) and round(event.onset, 6) in cuts:
            closing.update(e.element for e in waiting if e.onset == event.onset)
        waiting = []
    return closing


def _shorten(event: Timed, quarters: float) -> None:
    if "duration" in event.inside:
        event.inside["duration"].text = f"{quarters * event.divisions:.10g}"
    if "rest" in event.inside:
        event.inside["rest"].attrib.pop("measure", None)
