"""A MusicXML tree -> Score, directly: music21 would take twenty times as long in a browser."""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, pairwise
from xml.etree.ElementTree import Element

from turnleaf.errors import NoNotesError
from turnleaf.score.limits import MAX_BARS, MAX_STAVES, check_limit
from turnleaf.score.model import Bar, Part, Score, bar_id, read_through
from turnleaf.score.musicxml.credits import read_heading
from turnleaf.score.musicxml.cutting import cut_bars
from turnleaf.score.musicxml.drawing import prepare_drawing
from turnleaf.score.musicxml.harmonics import strings_of
from turnleaf.score.musicxml.mid_bar_signs import find_mid_bar_signs
from turnleaf.score.musicxml.optional import optional_notes
from turnleaf.score.musicxml.order import Order, read_order
from turnleaf.score.musicxml.part_reader import PartBar, PartReader
from turnleaf.score.musicxml.repairs import mend_outline
from turnleaf.score.musicxml.signs import read_signs, read_tempo
from turnleaf.score.musicxml.ties import Crossing, has_only_starts, join_ties
from turnleaf.score.musicxml.timing import (
    SAME_TIME,
    TimedBar,
    bar_quarters,
    is_continuation,
    time_part,
)
from turnleaf.score.musicxml.xml_tree import serialise
from turnleaf.score.notes import ChordSymbol, Note, NoteSet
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
    places, fines = find_mid_bar_signs(timed, _lengths(timed))
    if cut_bars(elements, timed, chain(places, *(order.sections if order else ())), fines):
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
    parts, music = _read_parts(root, timed, lengths, signs, remarks)
    crossings = _crossings(route, len(lengths))
    for part in music:
        join_ties(part, crossings, remark, only_starts=has_only_starts(root))
    progress(0.6)
    bars = read_through(_bars(timed, lengths, music))
    if not _has_notes(bars):
        bars = read_through([replace(bar, noteheads=_chart_notes(bar)) for bar in bars])
    if not _has_notes(bars):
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
    entries = root.findall("part-list/score-part")
    names = [tidy(entry.findtext("part-name")) for entry in entries]
    optional = optional_notes(names, timed)
    parts: list[Part] = []
    music: list[list[PartBar]] = []
    for entry, name, bars in zip(entries, names, timed, strict=True):
        first_staff = parts[-1].staves.stop if parts else 0
        reader = PartReader(
            first_staff=first_staff,
            strings=strings_of(tidy(" ".join(entry.itertext()))),
            optional=optional,
            cues_are_played=cues_are_played,
            remarks=remarks,
        )
        rows = zip(bars, lengths, signs, strict=True)
        music.append([reader.read_bar(bar, length, sorted(s.endings)) for bar, length, s in rows])
        staves = range(first_staff, first_staff + reader.staves)
        parts.append(Part(name or f"Part {len(parts) + 1}", staves))
        check_limit(staves.stop, MAX_STAVES, "staves")
    return tuple(parts), music


def _crossings(route: Sequence[int], count: int) -> dict[Crossing, None]:
    """As an ordered set. Bars that the route leaves out can only be played in written order."""
    indices = [number - 1 for number in route]
    reached = set(indices)
    others = (pair for pair in pairwise(range(count)) if not reached.issuperset(pair))
    return dict.fromkeys([*pairwise(indices), *others])


def _bars(
    timed: Sequence[Sequence[TimedBar]], lengths: Sequence[float], music: Sequence[list[PartBar]]
) -> list[Bar]:
    bars: list[Bar] = []
    tempo = None
    for index, (first, quarters) in enumerate(zip(timed[0], lengths, strict=True)):
        column = [part[index] for part in music]
        tempo = next(filter(None, (read_tempo(part[index].measure) for part in timed)), tempo)
        continues = bars and bars[-1].written == first.written
        start = bars[-1].start + bars[-1].quarters if continues else 0.0
        label = tidy(first.measure.get("number"))[:10]
        bars.append(
            Bar(
                index + 1,
                quarters,
                tempo,
                tuple(_noteheads(index + 1, column)),
                first.written,
                start,
                label,
                first.signature,
                column[-1].sharps,
                chord_symbols=_chord_symbols(column),
            )
        )
    return bars


def _has_notes(bars: Sequence[Bar]) -> bool:
    return any(note_set.pitches for bar in bars for note_set in bar.note_sets)


def _chord_symbols(column: Sequence[PartBar]) -> tuple[ChordSymbol, ...]:
    """Those of the highest part that has any. Of several at one place, the first."""
    symbols = next((bar.chord_symbols for bar in column if bar.chord_symbols), [])
    by_offset = {symbol.offset: symbol for symbol in reversed(symbols)}
    return tuple(by_offset[offset] for offset in sorted(by_offset))


def _chart_notes(bar: Bar) -> tuple[NoteSet, ...]:
    """For a chart that has nothing but chord symbols: each as a plain chord, which is not drawn."""
    note_sets = []
    ends = [*(symbol.offset for symbol in bar.chord_symbols), bar.quarters][1:]
    for symbol, end in zip(bar.chord_symbols, ends, strict=True):
        notes = tuple(
            Note("", (60 if rank else 48) + tone, end - symbol.offset, 0, fifths, hidden=True)
            for rank, tone in enumerate(symbol.pitch_classes)
            for fifths in [(7 * tone - bar.sharps + 4) % 12 + bar.sharps - 4]
        )
        if notes and end > symbol.offset:
            note_sets.append(NoteSet(bar.number, symbol.offset, notes))
    return tuple(note_sets)


def _noteheads(number: int, column: Sequence[PartBar]) -> Iterator[NoteSet]:
    """A bar's notes, grouped by onset."""
    written = sorted(
        (written for part_bar in column for written in part_bar.notes),
        key=lambda written: written.offset,
    )
    fermatas = {offset for part_bar in column for offset in part_bar.fermata_offsets}
    notes: list[Note] = []
    graces: list[Note] = []
    for current, following in zip(written, [*written[1:], None], strict=False):
        if current.grace:
            graces.append(replace(current.note, bar=number))
        else:
            notes.append(current.note)
        if not following or (notes and following.offset - current.offset > SAME_TIME):
            fermata = current.offset in fermatas
            yield NoteSet(number, current.offset, tuple(notes), tuple(graces), fermata)
            notes, graces = [], []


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
