"""Typeset the scores of other takes, so that print is judged with pieces that it was not tuned on.

MuseScore 3 (Debian's `musescore3`) sets each whole score, and chooses its own breaks. The take's
sound and truth are kept. The cases are laid out for `judge_print.py OUT`.
"""

import argparse
import csv
import shutil
from itertools import groupby
from pathlib import Path
from xml.etree import ElementTree

from bench.musescore import bare_musicxml, engrave, write_notes
from turnleaf.score import read_score


def make(take: Path, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    root = bare_musicxml(take / "score.mxl")
    places = engrave(root, folder / "score.pdf", {"createMultiMeasureRests": "0"})
    if len(places) != len(root.findall("part[1]/measure")):
        raise SystemExit(f"{take}: MuseScore made other bars, so the truth is unknown.")
    write_notes(read_score(ElementTree.tostring(root)), folder)
    shutil.copy(take / "audio.ogg", folder)
    rows = ["time,page,line,mark"]
    with (take / "truth.csv").open() as truth:
        for bar, onsets in groupby(csv.DictReader(truth), key=lambda row: int(row["bar"])):
            page, line = places[bar - 1]
            starts = (row for index, row in enumerate(onsets) if not index or row["mark"])
            rows += [f"{row['time']},{page},{line},{row['mark']}" for row in starts]
    (folder / "truth.csv").write_text("\n".join(rows) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("takes", nargs="+", type=Path, help="with score.mxl, audio.ogg, truth.csv")
    arguments = parser.parse_args()
    for take in arguments.takes:
        make(take, arguments.out / take.parent.name / take.name)


if __name__ == "__main__":
    main()
