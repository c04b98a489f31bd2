"""Engrave parts, songs, lead sheets and ensemble scores, with their truth and a playing of each.

MuseScore 3 (Debian's `musescore3`) engraves them, in fonts that training never sees, from music21's
corpus. The cases are laid out as those of ../shared/print are, so `judge_print.py OUT` judges them.
"""

import argparse
import os
import subprocess
import zipfile
from collections.abc import Sequence
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from bench.material import write_audio
from turnleaf.demo.performer import Manner, perform
from turnleaf.demo.piano import Piano
from turnleaf.hearing.spectrum import RATE
from turnleaf.score import Score, read_score


class Case(NamedTuple):
    source: str  # in music21's corpus
    bars: int  # from the beginning
    parts: Sequence[int] | None = None  # from 0; all, by default
    note_sets_a_line: int = 24  # at the most, so that MuseScore adds no breaks of its own
    font: str = "Emmentaler"


CASES = {
    "parts/violin-after-rests": Case("beethoven/opus59no3/movement4.mxl", 62, [0], 32),
    "parts/viola": Case("mozart/k458/movement2.mxl", 56, [2], 32),
    "parts/cello": Case("beethoven/opus59no1/movement1.mxl", 50, [3], 32),
    "transposing/clarinet": Case("weber/concertino_clarinet.mxl", 54, [0], 32),
    "songs/dichterliebe": Case("schumann_robert/dichterliebe_no2.xml", 18),
    "songs/lindenbaum": Case("schubert/Lindenbaum.xml", 26),
    "lead-sheets/ragtime": Case("leadSheet/berlinAlexandersRagtime.mxl", 40, None, 20, "MuseJazz"),
    "lead-sheets/jeanie": Case("leadSheet/fosterBrownHair.mxl", 40, None, 20),
    "ensembles/fugue": Case("beethoven/opus59no3/movement4.mxl", 40, None, 32),
    "ensembles/clarinet-and-piano": Case("weber/concertino_clarinet.mxl", 24),
}
_MOST_BARS_A_LINE = 6
_LEFT_OUT = ("print", "defaults", "credit", "instrument", "measure-style")
_STYLE = {"Spatium": "1.6", "hideEmptyStaves": "1", "createMultiMeasureRests": "1"}


def excerpt(case: Case) -> Element:
    """MusicXML, without the source's own layout."""
    spec = find_spec("music21")
    assert spec
    assert spec.origin
    path = Path(spec.origin).parent / "corpus" / case.source
    content = path.read_bytes()
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            content = archive.read(max(archive.infolist(), key=lambda info: info.file_size))
    root = ElementTree.fromstring(content)
    for index, part in enumerate(root.findall("part")):
        del part[case.bars :]
        if case.parts is not None and index not in case.parts:
            root.remove(part)
    kept = {part.get("id") for part in root.findall("part")}
    for listing in root.findall("part-list"):
        listing[:] = [entry for entry in listing if entry.get("id") in kept]
    for element in root.iter():
        element[:] = [child for child in element if child.tag not in _LEFT_OUT]
        for name in ("width", "default-x", "default-y", "relative-x", "relative-y"):
            element.attrib.pop(name, None)
    return root


def break_lines(root: Element, score: Score, case: Case) -> dict[int, int]:
    """Puts breaks into the MusicXML, and gives each written bar's line, from 0."""
    measures, lines = root.findall("part")[0], {}
    line = bars = note_sets = 0
    was_silent = False
    for written, pieces in groupby(score.bars, key=lambda bar: bar.written):
        count = sum(len(bar.noteheads) for bar in pieces)
        is_drawn = bool(count) or not was_silent  # a multi-bar rest is one bar on the page
        is_full = bars == _MOST_BARS_A_LINE or note_sets + count > case.note_sets_a_line
        if is_drawn and bars and is_full:
            line, bars, note_sets = line + 1, 0, 0
            measures[written - 1].insert(0, Element("print", {"new-system": "yes"}))
        bars, note_sets, was_silent = bars + is_drawn, note_sets + count, not count
        lines[written] = line
    return lines


def engrave(root: Element, font: str, pdf: Path) -> list[tuple[int, int]]:
    """Gives each line's page, and its number there. Both count from 1."""
    with TemporaryDirectory() as name:
        source, own, places = (Path(name, f"a.{kind}") for kind in ("musicxml", "mscx", "mpos"))
        ElementTree.ElementTree(root).write(source, "utf-8", xml_declaration=True)
        _convert(source, own)
        tree = ElementTree.parse(own)  # a style that is given on the command line has no effect
        style = tree.findall("Score/Style")[0]
        for tag, value in (_STYLE | {"musicalSymbolFont": font}).items():
            ElementTree.SubElement(style, tag).text = value
        tree.write(own, "utf-8", xml_declaration=True)
        _convert(own, pdf)
        _convert(own, places)
        bars = ElementTree.parse(places).findall("elements/element")
    pages = [page for (page, _), _ in groupby((int(b.attrib["page"]), b.get("y")) for b in bars)]
    return [(page + 1, pages[: index + 1].count(page)) for index, page in enumerate(pages)]


def _convert(source: Path, target: Path) -> None:
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    command = ["musescore3", "-o", str(target), str(source)]
    subprocess.run(command, env=environment, check=True, capture_output=True)


def make(case: Case, folder: Path, seed: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    root = excerpt(case)
    score = read_score(ElementTree.tostring(root))
    lines = break_lines(root, score, case)
    places = engrave(root, case.font, folder / "score.pdf")
    if len(places) != max(lines.values()) + 1:
        raise SystemExit(f"{folder}: MuseScore chose other line breaks, so the truth is unknown.")
    struck = (note_set.pitches for bar in score.bars for note_set in bar.note_sets)
    if folder.parent.name != "transposing":  # such a part's pitch is known only once it is heard
        notes = "".join(f"{' '.join(map(str, pitches))}\n" for pitches in struck if pitches)
        (folder / "notes.txt").write_text(notes)
    played = perform(score, score.route, Manner(wrong_notes=0.005, missed_notes=0.02, seed=seed))
    write_audio(folder / "audio.ogg", Piano(seed=seed).render(played.keystrokes, RATE))
    rows, last = ["time,page,line,mark"], 0
    for bar, onsets in groupby(played.onsets, key=lambda onset: onset[1].bar):
        page, line = places[lines[score.bar(bar).written]]
        rows.append(f"{next(onsets)[0]:.3f},{page},{line},{'repeat' * (bar < last)}")
        last = bar
    (folder / "truth.csv").write_text("\n".join(rows) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    for name, case in CASES.items():
        make(case, arguments.out / name, arguments.seed)


if __name__ == "__main__":
    main()
