"""Is each note drawn where it belongs in time? Verovio runs under Node, with no browser."""

import argparse
import json
import re
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from turnleaf.score import Score, read_score

_NOTE = re.compile(
    r'<g id="(note-\d+)" class="note"(?:(?!<g id="note-).)*?translate\((-?\d+), (-?\d+)'
)
_SIDE_BY_SIDE = 4.5 * 180  # staff spaces that seconds, dots and other voices may push a note aside


@dataclass(frozen=True)
class Drawing:
    svg: str  # one endless line
    offsets: dict[str, float]  # in its bar, by Verovio's clock, which overflows in long scores

    @property
    def noteheads(self) -> dict[str, tuple[int, int]]:
        return {found[1]: (int(found[2]), int(found[3])) for found in _NOTE.finditer(self.svg)}


def engrave(scores: Sequence[Score]) -> list[Drawing]:
    done = subprocess.run(
        ["node", str(Path(__file__).with_name("verovio.mjs"))],
        input=json.dumps([score.musicxml for score in scores]),
        capture_output=True,
        encoding="utf-8",
        check=True,
    )
    return [Drawing(**json.loads(line)) for line in done.stdout.rstrip("\n").split("\n")]


def misplaced_bars(score: Score, drawing: Drawing) -> list[int]:
    """Those where notes that start together are drawn apart, or a later one is not drawn later."""
    heads, bars = drawing.noteheads, []
    for bar in score.bars:
        drawn = ([note.id for note in s.notes if not note.hidden] for s in bar.note_sets)
        columns = [xs for ids in drawn if (xs := [heads[i][0] for i in ids if i in heads])]
        is_apart = any(max(xs) - min(xs) > _SIDE_BY_SIDE for xs in columns)
        if is_apart or any(min(a) >= max(b) for a, b in pairwise(columns)):
            bars.append(bar.written)
    return bars


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    paths = {path.read_bytes(): path for path in parser.parse_args().files}
    scores = [read_score(content) for content in paths]
    faults = list(map(misplaced_bars, scores, engrave(scores)))
    for path, bars in zip(paths.values(), faults, strict=True):
        if bars:
            print(path, *bars)
    print(
        f"{sum(map(len, faults))} of {sum(len(score.bars) for score in scores)} bars "
        f"have a misplaced note, in {sum(map(bool, faults))} of {len(scores)} distinct files"
    )


if __name__ == "__main__":
    main()
