"""A MusicXML tree -> Score, directly: music21 would take twenty times as long in a browser."""

import re
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain
from xml.etree.ElementTree import Element

from turnleaf.errors import NoNotesError
from turnleaf.score.limits import MAX_BARS, MAX_STAVES, check_limit
from turnleaf.score.model import Bar, Note, NoteSet, Part, Score, bar_id
from turnleaf.score.musicxml.credits import read_heading
from turnleaf.score.musicxml.cutting import cut_bars
from turnleaf.score.musicxml.drawing import prepare_drawing
from turnleaf.score.musicxml.order import Order, read_order
from turnleaf.score.musicxml.part_reader import PartBar, PartReader
from turnleaf.score.musicxml.repairs import mend_outline
from turnleaf.score.musicxml.signs import read_signs, read_tempo
from turnleaf.score.musicxml.timing import (
    SAME_TIME,
    TimedBar,
    bar_quarters,
    is_continuation,
    time_part,
)
from turnleaf.score.musicxml.xml_tree import serialise
from turnleaf.score.remarks import Remarks
from turnleaf.score.route import Signs, unfold, unfold_sections
from turnleaf.score.text import tidy

_ODD_LENGTH_QUARTERS = 0.02


def read_musicxml(root: Element, remarks: Remarks, progress: Callable[[float], None]) -> Score:
    elements = mend_outline(root, remarks)
    if not elements:
        raise NoNotesError
    timed = [time_part(part) for part in elements]
    _remark_on_lengths(timed, remarks)
    order = read_order(root)
    if cut_bars(elements, timed, chain(*order.sections) if order else ()):
        check_limit(len(elements[0]), MAX_BARS, "bars")
        timed = [time_part(part) for part in elements]
    progress(0.25)

    def remark(text: str, index: int) -> None:
        remarks.add(text, timed[0][index].written)

    signs = read_signs(timed, remark)
    lengths = _lengths(timed)
    if order:
        sections = _sections(order, timed[0], lengths)
        route = unfold_sections(signs, sections, remark, with_repeats=order.with_repeats)
    else:
        route = unfold(signs, remark)
    _stamp_ids(elements)
    parts, columns = _read_parts(root, timed, lengths, signs, remarks)
    progress(0.6)
    bars = _bars(timed, lengths, columns)
    if not any(note_set.pitches for bar in bars for note_set in bar.note_sets):
        raise NoNotesError
    prepare_drawing(root, timed, lengths)
    progress(0.75)
    heading = read_heading(root)
    return Score(
        title=heading.title,
        composer=heading.composer,
        parts=parts,
        bars=bars,
        route=route,
        musicxml=serialise(root),
        remarks=remarks.gathered(),
    )


def _lengths(timed: Sequence[Sequence[TimedBar]]) -> list[float]:
    columns = enumerate(zip(*timed, strict=True))
    return [bar_quarters(list(column), is_first=not index) for index, column in columns]


def _sections(order: Order, bars: Sequence[TimedBar], lengths: Sequence[float]) -> list[range]:
    places, start = [], 0.0
    for bar, quarters in zip(bars, lengths, strict=True):
        start *= is_continuation(bar.measure)
        places.append((bar.written, start + SAME_TIME))
        start += quarters
    return [range(bisect_left(places, a), bisect_left(places, b)) for a, b in order.sections]


def _remark_on_lengths(timed: Sequence[Sequence[TimedBar]], remarks: Remarks) -> None:
    """Pickups, their complements, and a bar split over two lines are as they should be."""
    lengths = _lengths(timed)
    for index, (bar, quarters) in enumerate(zip(timed[0], lengths, strict=True)):
        if any(part[index].went_before_start for part in timed):
            remarks.add("A voice begins before its bar, and is moved to the start.", bar.written)
        if not bar.metre or bar.measure.get("implicit") == "yes":
            continue
        if quarters > bar.metre + _ODD_LENGTH_QUARTERS:
            remarks.add("Longer than the time signature, and played as written.", bar.written)
        elif quarters < bar.metre - _ODD_LENGTH_QUARTERS and 0 < index < len(lengths) - 1:
            others = (lengths[0], lengths[index - 1], lengths[index + 1], bar.metre - lengths[0])
            if all(abs(quarters + other - bar.metre) > _ODD_LENGTH_QUARTERS for other in others):
                remarks.add("Shorter than the time signature, and played as written.", bar.written)


def _read_parts(
    root: Element,
    timed: Sequence[Sequence[TimedBar]],
    lengths: Sequence[float],
    signs: Sequence[Signs],
    remarks: Remarks,
) -> tuple[tuple[Part, ...], list[list[PartBar]]]:
    cues_are_played = _marks_small_notes_as_cues(root)
    jumped_to = [bool(bar.endings or bar.coda or bar.segno) for bar in signs]
    parts: list[Part] = []
    columns: list[list[PartBar]] = [[] for _ in lengths]
    for entry, bars in zip(root.findall("part-list/score-part"), timed, strict=True):
        first_staff = parts[-1].staves.stop if parts else 0
        reader = PartReader(
            first_staff=first_staff, cues_are_played=cues_are_played, remarks=remarks
        )
        for index, bar in enumerate(bars):
            columns[index].append(
                reader.read_bar(bar, lengths[index], is_jumped_to=jumped_to[index])
            )
        name = tidy(entry.findtext("part-name")) or f"Part {len(parts) + 1}"
        parts.append(Part(name, range(first_staff, first_staff + reader.staves)))
        check_limit(parts[-1].staves.stop, MAX_STAVES, "staves")
    return tuple(parts), columns


def _bars(
    timed: Sequence[Sequence[TimedBar]], lengths: Sequence[float], columns: Sequence[list[PartBar]]
) -> tuple[Bar, ...]:
    bars: list[Bar] = []
    tempo = None
    graces: list[Note] = []
    drawn: tuple[str, ...] = ()
    for index, (first, quarters, column) in enumerate(zip(timed[0], lengths, columns, strict=True)):
        tempo = next(filter(None, (read_tempo(part[index].measure) for part in timed)), tempo)
        note_sets = []
        for note_set in _note_sets(index + 1, column, graces):
            note_sets.append(note_set if note_set.drawn_ids else replace(note_set, stand_ins=drawn))
            drawn = note_sets[-1].drawn_ids
        continues = bars and bars[-1].written == first.written
        start = bars[-1].start + bars[-1].quarters if continues else 0.0
        label = tidy(first.measure.get("number"))[:10]
        bars.append(
            Bar(
                index + 1,
                quarters,
                tempo,
                tuple(note_sets),
                first.written,
                start,
                label,
                first.signature,
                column[-1].sharps,
            )
        )
    return tuple(bars)


def _note_sets(number: int, column: Sequence[PartBar], graces: list[Note]) -> list[NoteSet]:
    """Group a bar's notes by onset. `graces` holds those still waiting for a main note."""
    written = sorted(
        (written for part_bar in column for written in part_bar.notes),
        key=lambda written: written.offset,
    )
    fermatas = {offset for part_bar in column for offset in part_bar.fermata_offsets}
    note_sets = []
    notes: list[Note] = []
    for current, following in zip(written, [*written[1:], None], strict=False):
        if current.grace:
            graces.append(replace(current.note, bar=number))
        else:
            notes.append(current.note)
        if notes and (not following or following.offset - current.offset > SAME_TIME):
            fermata = current.offset in fermatas
            note_sets.append(NoteSet(number, current.offset, tuple(notes), tuple(graces), fermata))
            notes.clear()
            graces.clear()
    return note_sets


def _stamp_ids(parts: Sequence[Element]) -> None:
    """Verovio copies ids into its SVG, so the file's own must not clash with ours or the page's."""
    count = 0
    for part in parts:
        for number, measure in enumerate(part, 1):
            for element in measure.iter():
                if element.tag == "note":
                    element.set("id", f"note-{(count := count + 1)}")
                elif element.get("id") is not None:
                    del element.attrib["id"]
            measure.set("id", bar_id(number))


def _marks_small_notes_as_cues(root: Element) -> bool:
    """MuseScore before version 4 writes <cue/> on any small note, even one that is played."""
    software = " ".join(e.text or "" for e in root.findall("identification/encoding/software"))
    return re.search(r"MuseScore [0-3]\.", software) is not None
