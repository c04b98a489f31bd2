"""Engrave parts, songs, lead sheets and ensemble scores, with their truth and a playing of each.

MuseScore 3 (Debian's `musescore3`) engraves them, in fonts that training never sees, from music21's
corpus. The cases are laid out as those of ../shared/print are, so `judge_print.py OUT` judges them.
"""

import argparse
from collections.abc import Sequence
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from bench.material import write_audio
from bench.musescore import bare_musicxml, engrave, write_notes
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


def excerpt(case: Case) -> Element:
    spec = find_spec("music21")
    assert spec
    assert spec.origin
    root = bare_musicxml(Path(spec.origin).parent / "corpus" / case.source)
    for index, part in enumerate(root.findall("part")):
        del part[case.bars :]
        if case.parts is not None and index not in case.parts:
            root.remove(part)
    kept = {part.get("id") for part in root.findall("part")}
    for listing in root.findall("part-list"):
        listing[:] = [entry for entry in listing if entry.get("id") in kept]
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


def make(case: Case, folder: Path, seed: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    root = excerpt(case)
    score = read_score(ElementTree.tostring(root))
    lines = break_lines(root, score, case)
    places = sorted(set(engrave(root, folder / "score.pdf", {"musicalSymbolFont": case.font})))
    if len(places) != max(lines.values()) + 1:
        raise SystemExit(f"{folder}: MuseScore chose other line breaks, so the truth is unknown.")
    if folder.parent.name != "transposing":  # such a part's pitch is known only once it is heard
        write_notes(score, folder)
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
