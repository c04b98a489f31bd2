"""Compares Turnleaf's reading of scores with music21's: each struck pitch, with its bar and offset.

A note that only one side has is put down to the first of `KINDS` that explains it.
"""

import argparse
import multiprocessing
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from music21 import converter, harmony, stream

from turnleaf.errors import TurnleafError
from turnleaf.score import Score, read_score
from turnleaf.score.abc.tunes import split_tunes
from turnleaf.score.text import opening

KINDS = ("cue", "tie", "microtone", "rounding", "offset", "bar", "pitch", "other")
_TUNES_A_FILE = 3

Struck = tuple[int, float, int]  # bar, offset, pitch


@dataclass
class Comparison:
    name: str
    notes: int = 0
    failure: str = ""
    differences: tuple[tuple[str, str, Struck], ...] = ()  # kind, side, note


def ours(score: Score) -> dict[Struck, bool]:
    """Each note, and whether it is only a cue."""
    found: dict[Struck, bool] = {}
    for bar in score.bars:
        for note_set in bar.note_sets:
            written, offset = score.place(note_set)
            for note in note_set.notes:
                found[written, round(offset, 3), note.pitch] = note.pitch not in note_set.pitches
    return found


def theirs(parsed: Any) -> Iterator[tuple[Struck, bool, bool]]:
    """Each note, whether it is tied from before, and whether it is a microtone."""
    for part in parsed.toSoundingPitch(inPlace=True) or parsed.parts:
        for number, measure in enumerate(part.getElementsByClass(stream.Measure), 1):
            flat = measure.flatten()
            for chord in flat.notes:
                if chord.duration.isGrace or isinstance(chord, harmony.Harmony):
                    continue
                offset = round(float(flat.elementOffset(chord)), 3)
                for note in getattr(chord, "notes", [chord]):
                    if hasattr(note, "pitch"):
                        tied = note.tie is not None and note.tie.type in ("stop", "continue")
                        yield (number, offset, round(note.pitch.ps)), tied, note.pitch.ps % 1 > 0


def compare(job: tuple[Path, int]) -> Comparison:
    path, piece = job
    result = Comparison(f"{path}#{piece}" if piece > 1 else str(path))
    try:
        mine = ours(read_score(path.read_bytes(), piece=piece))
    except TurnleafError as error:
        result.failure = f"refused: {error}"
        return result
    try:
        warnings.simplefilter("ignore")
        if path.suffix == ".abc":
            tune = split_tunes(path.read_text(errors="replace"))[piece - 1][1]
            other = list(theirs(converter.parseData(f"%abc-2.1\n{tune}", format="abc")))
        else:
            other = list(theirs(converter.parse(path, forceSource=True, storePickle=False)))
    except Exception as error:
        result.failure = f"music21 failed: {type(error).__name__}"
        return result
    struck = {note for note, tied, _ in other if not tied}
    held = {note for note, tied, _ in other if tied}
    microtones = {note[:2] for note, _, is_microtone in other if is_microtone}
    played = {note for note, is_cue in mine.items() if not is_cue}
    only = {"ours": played - struck, "theirs": struck - played}

    def kind(note: Struck, spare: set[Struck]) -> str:
        bar, offset, pitch = note
        offsets = [abs(o - offset) for b, o, p in spare if (b, p) == (bar, pitch)]
        causes = (
            mine.get(note, False),
            note in held,
            (bar, offset) in microtones,
            min(offsets, default=1) < 0.05,
            bool(offsets),
            len(only["ours"]) > 8
            and Counter(n[2] for n in played) == Counter(n[2] for n in struck),
            any(other[:2] == note[:2] for other in spare),
            True,
        )
        return KINDS[causes.index(True)]

    sides = (("ours", only["theirs"]), ("theirs", only["ours"]))
    result.notes = len(played)
    result.differences = tuple(
        (kind(n, spare), side, n) for side, spare in sides for n in sorted(only[side])
    )
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    jobs = []
    for path in parser.parse_args().files:
        tunes = len(re.findall(r"(?m)^X:", opening(path.read_bytes()))) * (path.suffix == ".abc")
        jobs += [(path, piece + 1) for piece in range(min(max(tunes, 1), _TUNES_A_FILE))]
    with multiprocessing.Pool() as pool:
        results = pool.map(compare, jobs, 1)
    for result in results:
        kinds = Counter(kind for kind, _, _ in result.differences)
        examples = {kind: (side, note) for kind, side, note in reversed(result.differences)}
        if result.failure or kinds:
            print(
                result.name, result.failure, *(f"{k} {n} {examples[k]}" for k, n in kinds.items())
            )
    compared = [result for result in results if not result.failure]
    same = sum(not result.differences for result in compared)
    print(f"{len(results)} scores, {len(compared)} compared, {same} the same;", end=" ")
    print(f"{sum(result.notes for result in compared)} notes")
    for name in KINDS:
        counts = [sum(kind == name for kind, _, _ in r.differences) for r in compared]
        print(f"{name}: {sum(counts)} notes in {sum(map(bool, counts))} scores")


if __name__ == "__main__":
    main()
