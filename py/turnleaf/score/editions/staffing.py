"""Which staves a line must show. js/engraving/condensing.js hides the rest."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from xml.etree.ElementTree import Element

from turnleaf.score.editions.directions import (
    for_everyone,
    is_for_everyone,
    what_is_said,
)
from turnleaf.score.editions.instruments import (
    find_instruments,
    name_staves,
    staff_of,
    staves_of,
)
from turnleaf.score.musicxml.timing import drawn_onset, time_part
from turnleaf.score.musicxml.xml_tree import serialise


@dataclass(frozen=True)
class Floater:
    """What moves to a line's top or bottom staff, if none of its own staves is shown."""

    bar: int
    quarters: float
    staves: tuple[int, ...]
    below: bool
    musicxml: str  # with no staff or offset


@dataclass(frozen=True)
class Staffing:
    """Staves are counted from 0 down the edition."""

    parts: tuple[tuple[int, ...], ...]  # the staves of each
    brings: tuple[tuple[int, ...], ...]  # by staff: all that show when it does
    needed: tuple[tuple[int, ...], ...]  # by bar: those with something to read
    usual: int  # the staff for a line in which everyone rests
    floaters: tuple[Floater, ...]


def plan_staves(root: Element) -> Staffing | None:
    """None if no staff can ever be hidden. If one can, staves are named so as to be told apart."""
    parts = root.findall("part")
    staves = staves_of(parts)
    notes: Counter[int] = Counter()
    needed: list[set[int]] = [set() for _ in parts[0]]
    for part, own in zip(parts, staves, strict=True):
        for index, measure in enumerate(part):
            played = [staff_of(n, own) for n in measure.findall("note") if n.find("rest") is None]
            notes.update(played)
            needed[index].update(played)
            if len(needed[index].intersection(own)) < len(own):
                needed[index].update(_with_signs(measure, own, is_first=not index))
    for index, bar in enumerate(needed):
        bar.update(_with_lone_fermata([part[index] for part in parts], staves, bar))
    instruments = find_instruments(root, notes)
    brings = [tuple(sorted({*each.core, staff})) for each in instruments for staff in each.staves]
    # Verovio draws an ending's bracket over the top staff of the score, or of a part with several.
    for index in _under_endings(parts[0]):
        playing = (own for own in staves if len(own) > 1 and not needed[index].isdisjoint(own))
        needed[index].add(next(playing, staves[0]).start)
    shown = [{other for staff in bar for other in brings[staff]} for bar in needed]
    if len(set(brings)) == 1 or all(len(bar) == len(brings) for bar in shown):
        return None
    name_staves(root.findall("part-list")[0], instruments)
    return Staffing(
        parts=tuple(map(tuple, staves)),
        brings=tuple(brings),
        needed=tuple(tuple(sorted(bar)) for bar in needed),
        usual=max(instruments, key=lambda each: each.notes).core.start,
        floaters=tuple(_floaters(parts, staves, shown)),
    )


def _under_endings(part: Element) -> Iterator[int]:
    is_open = False
    for index, measure in enumerate(part):
        kinds = {ending.get("type") for ending in measure.iterfind("barline/ending")}
        if is_open or kinds:
            yield index
            is_open = kinds <= {"start"}


def _with_signs(measure: Element, staves: range, *, is_first: bool) -> Iterator[int]:
    """The staves that have something of their own to read, even over rests."""
    for child in measure:
        if child.tag == "attributes":
            if not staves.start and child.find("measure-style/multiple-rest") is not None:
                yield 0  # Verovio reads what is written over it from the top staff alone
            for clef in () if is_first else child.findall("clef"):
                number = clef.get("number", "1")
                yield from (s for s in staves if str(s - staves.start + 1) == number)
        elif _is_own_sign(child, is_top=not staves.start):
            yield staff_of(child, staves)


def _with_lone_fermata(
    column: Sequence[Element], staves: Sequence[range], needed: set[int]
) -> list[int]:
    """The first staff to have one over a rest, if no staff that stays has any."""
    held = [
        staff_of(note, own)
        for measure, own in zip(column, staves, strict=True)
        if next(measure.iter("fermata"), None) is not None
        for note in measure.findall("note")
        if note.find("notations/fermata") is not None
    ]
    return held[:1] if needed.isdisjoint(held) else []


def _is_own_sign(element: Element, *, is_top: bool) -> bool:
    if element.tag == "direction":
        return bool(what_is_said([element])) and not is_for_everyone(element, is_top=is_top)
    if element.tag == "note":
        return element.find("lyric") is not None
    return element.tag in ("harmony", "figured-bass") and not _is_label(element)


def _is_label(element: Element) -> bool:
    """One of the Chords switch's, which belongs to no instrument."""
    return element.tag == "harmony" and element.get("type", "").startswith("chord-")


def _floaters(
    parts: Sequence[Element], staves: Sequence[range], shown: Sequence[set[int]]
) -> Iterator[Floater]:
    sayers = cache(lambda index: _sayers([part[index] for part in parts], staves))
    done: set[tuple[int, frozenset[str]]] = set()
    for part, own in zip(parts, staves, strict=True):
        hideable = (m for m, bar in zip(part, shown, strict=True) if not bar.issuperset(own))
        if not any(child.tag in ("direction", "harmony") for m in hideable for child in m):
            continue  # timing a long piano part would be most of the work
        for index, bar in enumerate(time_part(part)):
            for written, direction in for_everyone(bar, is_top=not own.start):
                if staff_of(written, own) in shown[index] or (index, direction.says) in done:
                    continue
                done.add((index, direction.says))
                homes = set.intersection(*(sayers(index)[said] for said in direction.says))
                if shown[index].isdisjoint(homes):
                    musicxml = serialise(direction.element)
                    yield Floater(index + 1, direction.onset, (*sorted(homes),), False, musicxml)
            for event in bar.events:
                if _is_label(label := event.element) and staff_of(label, own) not in shown[index]:
                    onset = drawn_onset(event)
                    bare = Element(label.tag, label.attrib)
                    bare.extend(child for child in label if child.tag not in ("offset", "staff"))
                    below = label.get("placement") == "below"
                    yield Floater(index + 1, onset, (staff_of(label, own),), below, serialise(bare))


def _sayers(column: Sequence[Element], staves: Sequence[range]) -> dict[str, set[int]]:
    """For each thing that a bar's directions say, the staves that say it."""
    sayers = defaultdict(set)
    for measure, own in zip(column, staves, strict=True):
        for direction in measure.findall("direction"):
            for said in what_is_said([direction]):
                sayers[said].add(staff_of(direction, own))
    return sayers
