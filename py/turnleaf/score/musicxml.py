"""MusicXML -> Score, in one direct pass: music21 would take twenty times as long in a browser."""

import re
from collections.abc import Sequence
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from turnleaf.errors import TurnleafError
from turnleaf.score.document import open_document
from turnleaf.score.model import Bar, Note, NoteSet, Part, Score, bar_id
from turnleaf.score.part_reader import PartBar, PartReader
from turnleaf.score.route import unfold
from turnleaf.score.signs import read_signs, read_tempo

MAX_BARS = 10_000
_SAME_TIME_QUARTERS = 1e-4


def read_score(content: bytes) -> Score:
    """Read a .musicxml, .xml or .mxl file's bytes. Raises TurnleafError if it is no score."""
    root = open_document(content)
    measures = [part.findall("measure") for part in root.iterfind("part")]
    bar_count = max(map(len, measures), default=0)
    if bar_count > MAX_BARS:
        raise TurnleafError(f"This score has over {MAX_BARS:,} bars: export it in movements.")
    _stamp_ids(root, measures)

    names = {part.get("id"): part.findtext("part-name") for part in root.iter("score-part")}
    cues_are_played = _marks_small_notes_as_cues(root)
    parts: list[Part] = []
    columns: list[list[PartBar]] = [[] for _ in range(bar_count)]
    metres = [4.0] * bar_count
    for element, part_measures in zip(root.iterfind("part"), measures, strict=True):
        first_staff = parts[-1].staves.stop if parts else 0
        reader = PartReader(first_staff=first_staff, cues_are_played=cues_are_played)
        for index, measure in enumerate(part_measures):
            columns[index].append(reader.read_bar(measure))
            metres[index] = reader.metre_quarters
        name = _tidy(names.get(element.get("id"))) or f"Part {len(parts) + 1}"
        parts.append(Part(name, range(first_staff, first_staff + reader.staves)))

    bars: list[Bar] = []
    tempo = None
    graces: list[Note] = []
    for index, column in enumerate(columns):
        marks = (read_tempo(part[index]) for part in measures if index < len(part))
        tempo = next(filter(None, marks), tempo)
        quarters = max(part_bar.quarters for part_bar in column) or metres[index]
        bars.append(Bar(index + 1, quarters, tempo, _note_sets(index + 1, column, graces)))
    if not any(note_set.pitches for bar in bars for note_set in bar.note_sets):
        raise TurnleafError("This score has no pitched notes to follow: choose one that has.")

    return Score(
        title=_heading(root, ("work/work-title", "movement-title"), "title"),
        composer=_heading(root, ("identification/creator[@type='composer']",), "composer"),
        parts=tuple(parts),
        bars=tuple(bars),
        route=unfold(read_signs(measures)),
        musicxml=ElementTree.tostring(root, encoding="unicode"),
    )


def _note_sets(number: int, column: Sequence[PartBar], graces: list[Note]) -> tuple[NoteSet, ...]:
    """Group a bar's notes by onset. `graces` holds those still waiting for a main note."""
    written = sorted(
        (written for part_bar in column for written in part_bar.notes),
        key=lambda written: written.offset,
    )
    fermatas = {offset for part_bar in column for offset in part_bar.fermata_offsets}
    note_sets = []
    notes: list[Note] = []
    for current, following in zip(written, [*written[1:], None], strict=False):
        (graces if current.grace else notes).append(current.note)
        if notes and (not following or following.offset - current.offset > _SAME_TIME_QUARTERS):
            fermata = current.offset in fermatas
            note_sets.append(NoteSet(number, current.offset, tuple(notes), tuple(graces), fermata))
            notes.clear()
            graces.clear()
    return tuple(note_sets)


def _stamp_ids(root: Element, measures: Sequence[Sequence[Element]]) -> None:
    """Verovio copies ids into its SVG, so the file's own must not clash with ours or the page's."""
    for part in root.iterfind("part"):
        for element in part.iterfind(".//*[@id]"):
            del element.attrib["id"]
    for part_measures in measures:
        for number, measure in enumerate(part_measures, 1):
            measure.set("id", bar_id(number))
    for count, note in enumerate(root.iter("note"), 1):
        note.set("id", f"note-{count}")


def _marks_small_notes_as_cues(root: Element) -> bool:
    """MuseScore before version 4 writes <cue/> on any small note, even one that is played."""
    software = " ".join(element.text or "" for element in root.iter("software"))
    return re.search(r"MuseScore [0-3]\.", software) is not None


def _heading(root: Element, paths: Sequence[str], credit_type: str) -> str:
    texts = [root.findtext(path) for path in paths]
    texts.append(root.findtext(f"credit[credit-type='{credit_type}']/credit-words"))
    return next(filter(None, map(_tidy, texts)), "")


def _tidy(text: str | None) -> str:
    return " ".join((text or "").split())
