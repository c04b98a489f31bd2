"""How well played MIDI files are written down, against the scores that they were played from.

    python -m bench.played_midi ../shared/corpus/concert/* [--follow]

ties    % of noteheads that are tied onward; the edition's figure is in brackets
short   % of noteheads that are 32nds or shorter
rhythm  % of the gaps between the edition's onsets that are kept, at the piece's commonest scale
follow  % of the time that the cursor is within 250 ms, as the case's recording is followed
"""

import argparse
import csv
from collections import Counter
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.cli.recording import read_audio
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.methods import DEFAULT_METHOD, METHODS
from turnleaf.score import NoteSet, Score, read_score
from turnleaf.score.midi.file import read_midi_file

_CHORD_SECONDS = 0.045
_SHORT = ("32nd", "64th", "128th", "256th")


def clutter(score: Score, bars: set[int] | None = None) -> tuple[float, float]:
    parts = ElementTree.fromstring(score.musicxml).findall("part")
    notes = [
        note
        for part in parts
        for number, measure in enumerate(part, 1)
        if bars is None or score.bar(number).written in bars
        for note in measure.findall("note")
        if note.find("pitch") is not None and note.find("grace") is None
    ]
    ties = sum(note.find("tie[@type='start']") is not None for note in notes)
    return ties / len(notes), sum(note.findtext("type") in _SHORT for note in notes) / len(notes)


def when_played(content: bytes, score: Score) -> list[tuple[float, float, NoteSet]]:
    """The seconds and the quarters of each note set that can be matched with the file's notes."""
    file = read_midi_file(content, most_notes=10**6)
    struck: list[tuple[float, int]] = []
    for note in file.notes:
        seconds = file.seconds(note.start)
        is_chord = struck and seconds - struck[-1][0] <= _CHORD_SECONDS
        struck.append((struck[-1][0] if is_chord else seconds, note.pitch))
    struck.sort()
    written = [(start, s, pitch) for start, s in score.played() for pitch in s.pitches]
    pairs = _common_pairs([pitch for _, pitch in struck], [pitch for *_, pitch in written])
    return [(struck[first][0], *written[second][:2]) for first, second in pairs]


def _common_pairs(one: list[int], other: list[int]) -> list[tuple[int, int]]:
    """The longest common subsequence. difflib would match a passage with its repeat."""
    lengths, others = np.zeros((len(one) + 1, len(other) + 1), dtype=np.int16), np.array(other)
    for row, pitch in enumerate(one):
        best = np.maximum(lengths[row, 1:], lengths[row, :-1] + (others == pitch))
        lengths[row + 1, 1:] = np.maximum.accumulate(best)
    pairs, row, column = [], len(one), len(other)
    while row and column:
        if lengths[row, column] == lengths[row - 1, column]:
            row -= 1
        elif lengths[row, column] == lengths[row, column - 1]:
            column -= 1
        else:
            row, column = row - 1, column - 1
            pairs.append((row, column))
    return pairs[::-1]


def agreement(
    played: list[tuple[float, float, NoteSet]], edition: Score, truth: list[dict[str, str]]
) -> float:
    starts: dict[int, float] = {}
    for bar, end in zip(edition.bars, np.cumsum([b.quarters for b in edition.bars]), strict=True):
        starts.setdefault(bar.written, end - bar.quarters)
    times = np.array([seconds for seconds, *_ in played])
    found = [played[np.abs(times - float(row["time"])).argmin()] for row in truth]
    true = [starts[int(row["bar"])] + float(row["offset"]) for row in truth]
    gaps = zip(pairwise(true), pairwise(quarters for _, quarters, _ in found), strict=True)
    ratios = [round((d - c) / (b - a), 2) for (a, b), (c, d) in gaps if 0 < b - a < 8]
    _, kept = Counter(filter(None, ratios)).most_common(1)[0]
    return kept / len(ratios)


def followed(score: Score, played: list[tuple[float, float, NoteSet]], audio: Path) -> float:
    onsets: dict[tuple[int, float], float] = {}
    for seconds, _, note_set in played:
        onsets.setdefault((note_set.bar, note_set.offset), seconds)
    times = [*onsets.values(), np.inf]
    spans = dict(zip(onsets, pairwise(times), strict=True))
    itinerary = Itinerary(score)
    follower = METHODS[DEFAULT_METHOD].follower(itinerary, Instrument())
    rate, blocks = read_audio(audio)
    hits = []
    for samples in blocks:
        for position in follower.hear(samples, rate):
            at = itinerary.steps[position.step or 0].note_set
            start, end = spans.get((at.bar, at.offset), (0, 0))
            if times[0] <= position.seconds <= times[-2]:
                hits.append(start - 0.25 <= position.seconds <= end + 0.25)
    return float(np.mean(hits))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", type=Path)
    parser.add_argument("--follow", action="store_true")
    options = parser.parse_args()
    print(f"{'':32}{'ties':>14}{'short':>14}{'rhythm':>8}{'follow':>8}")
    rows = []
    for case in options.cases:
        content = (case / "played.mid").read_bytes()
        score, edition = read_score(content), read_score((case / "score.mxl").read_bytes())
        with (case / "truth.csv").open() as file:
            truth = list(csv.DictReader(file))
        played = when_played(content, score)
        rows.append(
            (
                *clutter(score),
                *clutter(edition, {int(row["bar"]) for row in truth}),
                agreement(played, edition, truth),
                followed(score, played, case / "audio.ogg") if options.follow else np.nan,
            )
        )
        _print(case.name, 100 * np.array(rows[-1]))
    _print("mean", 100 * np.mean(rows, axis=0))


def _print(name: str, figures: Floats) -> None:
    ties, short, own_ties, own_short, rhythm, follow = figures
    clutters = f"{ties:7.1f} ({own_ties:4.1f}){short:7.1f} ({own_short:4.1f})"
    print(f"{name[:32]:32}{clutters}{rhythm:8.1f}{follow:8.1f}", flush=True)


if __name__ == "__main__":
    main()
