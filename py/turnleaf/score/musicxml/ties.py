"""Which notehead is tied to which: inside a bar, and wherever the route goes from bar to bar.

A file marks the two ends of a tie apart, and often only one end where the tie crosses a jump.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from xml.etree.ElementTree import Element, SubElement

from turnleaf.score.musicxml.part_reader import PartBar, Written
from turnleaf.score.remarks import Remarker

_GAP_QUARTERS = 0.02
_MOST_TIES = 100  # open at once, or leading to one note
_STARTS_ONLY = {"element": "tie", "attribute": "type", "value": "stop", "type": "no"}

Crossing = tuple[int, int]  # the indices of a bar, and of one that is played next


@dataclass(slots=True)
class _Edges:
    """What the ties inside a bar leave over. Ends are in quarters from the bar's own end."""

    stops: list[Written] = field(default_factory=list)
    starts: dict[Written, float] = field(default_factory=dict)  # and their ends
    opening: list[Written] = field(default_factory=list)  # the notes on its first beat
    closing: dict[int, Written] = field(default_factory=dict)  # the latest note of each pitch
    before: dict[Written, Written] = field(default_factory=dict)  # ... as each stop was reached


def declare_only_starts(root: Element) -> None:
    """For ABC, where a tie has only a start, and joins whichever note is played next."""
    if (identification := root.find("identification")) is not None:
        identification.insert(len(identification.findall("creator")), Element("encoding"))
        SubElement(identification.findall("encoding")[0], "supports", _STARTS_ONLY)


def has_only_starts(root: Element) -> bool:
    declared = root.findall("identification/encoding/supports")
    return any(supports.attrib == _STARTS_ONLY for supports in declared)


def join_ties(
    bars: Sequence[PartBar], crossings: Collection[Crossing], remark: Remarker, *, only_starts: bool
) -> None:
    """Fills in `Note.tied_from` for one part."""
    edges = [_join_inside(bar) for bar in bars]
    whole: set[Written] = set()  # the two ends of each tie that is played, and marked at both
    for index in range(1, len(bars)):
        joined = _join(edges[index - 1].starts, edges[index].stops, is_jump=False)
        if (index - 1, index) in crossings:
            whole |= joined
        if bars[index].continues:  # a long note's tie passes over the pieces of a cut bar
            waiting = [item for item in edges[index - 1].starts.items() if item[0] not in joined]
            passing = {note: end - bars[index].quarters for note, end in waiting[-_MOST_TIES:]}
            edges[index].starts |= passing
    for left, come in crossings:
        if come != left + 1:
            whole |= _join(edges[left].starts, edges[come].stops, is_jump=True)

    # Half a tie is believed only if nothing else explains it.
    for left, come in crossings:
        is_jump = come != left + 1
        if is_jump or only_starts:
            starts = {
                note: end
                for note, end in edges[left].starts.items()
                if end > -_GAP_QUARTERS and not note.rings and (only_starts or note not in whole)
            }
            _join(starts, edges[come].opening, is_jump=is_jump)
        for stop in () if only_starts else edges[come].stops:
            if stop not in whole and stop not in edges[come].before:
                held = edges[left].closing.get(stop.note.pitch)
                _join_if_held(held, stop, bars[left].quarters)
    for index, bar in enumerate(edges):
        for stop in bar.stops:
            if stop not in whole:
                _join_if_held(bar.before.get(stop), stop, 0.0)
            if not stop.note.tied_from and not (stop in bar.before and bar.before[stop].grace):
                remark("A tie comes from no note, so its note is struck.", index)
    for index, bar in enumerate(edges[:-1]):
        if not all(note.leads_on or note.rings for note in bar.starts):
            remark("A tie leads to no note, and is ignored.", index)


def _join_inside(bar: PartBar) -> _Edges:
    edges, starts = _Edges(), dict[Written, float]()
    for note in bar.notes:
        if note.offset < _GAP_QUARTERS and not note.grace and len(edges.opening) < _MOST_TIES:
            edges.opening.append(note)
        if note.stops_tie:
            earlier = {start: end for start, end in starts.items() if start.offset < note.offset}
            if start := _nearest(earlier, note):
                _tie(start, note, is_jump=False)
                del starts[start]
            elif len(edges.stops) < _MOST_TIES:
                edges.stops.append(note)
                before = edges.closing.get(note.note.pitch)
                if before and (before.grace or before.offset < note.offset):
                    edges.before[note] = before
        edges.closing[note.note.pitch] = note
        # A tie from a grace note leaves the main note to be struck.
        if (note.starts_tie or note.rings) and not note.grace:
            starts[note] = note.offset + note.note.quarters
            if len(starts) > _MOST_TIES:
                del starts[next(iter(starts))]
    edges.starts = {note: end - bar.quarters for note, end in starts.items()}
    return edges


def _join(starts: dict[Written, float], stops: Iterable[Written], *, is_jump: bool) -> set[Written]:
    """Gives both ends of the ties that it makes."""
    joined: set[Written] = set()
    left = dict(starts)
    for stop in stops if starts else ():
        if start := _nearest(left, stop):
            _tie(start, stop, is_jump=is_jump)
            joined |= {start, stop}
            del left[start]
    return joined


def _nearest(starts: dict[Written, float], stop: Written) -> Written | None:
    """Also by line, since an accidental need not be written again after a barline."""
    fitting = [start for start in starts if start.note.pitch == stop.note.pitch]
    if not fitting and (stop.stops_tie or not stop.shows_accidental):
        fitting = [start for start in starts if start.line == stop.line]
    return min(fitting, key=lambda start: abs(starts[start] - stop.offset), default=None)


def _join_if_held(held: Written | None, stop: Written, quarters_between: float) -> None:
    end = held.offset + held.note.quarters - quarters_between if held else 0.0
    if held and not held.grace and end > stop.offset - _GAP_QUARTERS:
        _tie(held, stop, is_jump=True)


def _tie(start: Written, stop: Written, *, is_jump: bool) -> None:
    start.leads_on, note = True, stop.note
    if start.note.id not in note.tied_from and len(note.tied_from) < _MOST_TIES:
        # The two sides of a jump are not on the same time through, so the start's count is no use.
        times = note.tied_times or (() if is_jump else start.tie_times)
        stop.note = replace(note, tied_from=(*note.tied_from, start.note.id), tied_times=times)
