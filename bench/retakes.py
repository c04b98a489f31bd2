"""Other performances of the printed cases, with their pages as truth, for `bench.teaching`.

    python -m bench.retakes OUT ../shared

pianist   a different pianist's, where the corpus has one. One is a real recording
slower    the synthetic performer at 0.7 of the tempo, with rubato and slips, on another piano
faster    the same at 1.3, in a live room with talk and noise
learner   the same at 0.6 or less: halting, fumbling, and stopping at each page's end to turn

The performer plays the corpus's edition of the movement, and so shares nothing with the case's
pianist. Where there is none it plays `notes.txt`, in the rhythm that was heard. A bar's page is
found by aligning that score with the case's recording.
"""

import argparse
import shutil
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from statistics import median

import numpy as np
from numpy.random import Generator

from bench import practising
from bench.material import record, write_audio
from bench.teaching import rows_of
from training import rooms
from training.instruments import SOUNDFONTS, Sampler, to_midi
from turnleaf.cli.follow import align
from turnleaf.demo.performer import SILENCE, Manner, Performance, perform
from turnleaf.following.itinerary import Itinerary
from turnleaf.score import Note, NoteSet, Score, read_score
from turnleaf.score.model import Bar, Part

_SPEEDS = {"slower": 0.7, "faster": 1.3, "learner": 0.7}
_PIANISTS = {
    "beethoven-21-1": "concert/beethoven-21-1-no-repeat",
    "beethoven-31-2": "repeats/beethoven-31-2-no-repeat",
    "beethoven-8-2": "recorded/beethoven-8-2",
}
_EVEN_SECONDS = 0.15  # between the note sets of `notes.txt`, until they have been heard
_TURNING_SECONDS = 1.5


def _score_of(case: Path, corpus: Path) -> Score:
    names = (f"*/{case.name}", f"*/*-{case.name}", f"*/{case.name}-*")
    if found := [path for name in names for path in sorted(corpus.glob(f"{name}/score.mxl"))]:
        return read_score(found[0].read_bytes())
    chords = [list(map(int, row.split())) for row in (case / "notes.txt").read_text().splitlines()]
    even = _bar_a_chord(chords, [_EVEN_SECONDS] * len(chords))
    heard = {o.step: o.seconds for o in align(Itinerary(even), case / "audio.ogg", 440)}
    steps = sorted(heard)
    gaps = np.diff(np.interp(range(steps[-1] + 1), steps, [heard[step] for step in steps]))
    return _bar_a_chord(chords, gaps.clip(0.04).tolist())


def _bar_a_chord(chords: Sequence[Sequence[int]], gaps: Sequence[float]) -> Score:
    bars = []
    for number, (pitches, gap) in enumerate(zip(chords, gaps, strict=False), 1):
        notes = tuple(Note(f"{number}-{pitch}", pitch, 2 * gap, 0) for pitch in pitches)
        bars.append(Bar(number, gap, 60, (NoteSet(number, 0, notes),), number, 0, "", None, 0))
    return Score("", "", (Part("", range(1)),), tuple(bars), tuple(b.number for b in bars), "")


def _as_played(case: Path, score: Score) -> tuple[Sequence[int], dict[int, int], float]:
    """The bars in the order that the case's pianist played them, their pages, and the seconds."""
    itinerary, truth = Itinerary(score), rows_of(case / "truth.csv")
    times = [float(row["time"]) for row in truth]
    pages: dict[int, list[int]] = defaultdict(list)
    route: list[int] = []
    for onset in align(itinerary, case / "audio.ogg", 440):
        bar = itinerary.steps[onset.step].note_set.bar
        pages[bar].append(int(truth[max(bisect_right(times, onset.seconds + 0.1) - 1, 0)]["page"]))
        if route and bar - route[-1] > 1 and (route[-1], bar) not in pairwise(score.route):
            route += range(route[-1] + 1, bar)  # bars that were not heard
        if not route or bar != route[-1]:
            route.append(bar)
    heard = sorted(pages)
    usual = [
        int(median(pages[heard[max(bisect_right(heard, b.number) - 1, 0)]])) for b in score.bars
    ]
    # A bar that has a twin may have been taken for it, but pages never go back as bars go on.
    page_of = dict(enumerate(np.minimum.accumulate(usual[::-1])[::-1].tolist(), 1))
    return route, page_of, times[-1] - times[0]


def _write_truth(folder: Path, onsets: Iterable[tuple[float, int]], pages: dict[int, int]) -> None:
    rows, last = ["time,page,line,mark"], 0
    for seconds, bar in onsets:
        if bar != last:
            rows.append(f"{seconds:.3f},{pages[bar]},1,{'' if 0 < bar - last <= 2 else 'repeat'}")
        last = bar
    (folder / "truth.csv").write_text("\n".join(rows) + "\n")


def _as_a_learner(played: Performance, pages: dict[int, int], random: Generator) -> Performance:
    played = practising.haltingly(played, random, slower=1.1)
    played = practising.fumbled(played, random, chance=0.06)
    turns = [t - 0.03 for (_, a), (t, b) in pairwise(played.onsets) if pages[a.bar] != pages[b.bar]]
    return practising.warp(played, lambda t: t + _TURNING_SECONDS * bisect_right(turns, t))


def make_retakes(case: Path, corpus: Path, out: Path, sounds: rooms.Sounds, seed: int) -> None:
    score = _score_of(case, corpus)
    route, pages, seconds = _as_played(case, score)
    marked_seconds = perform(score, route, Manner()).seconds
    for number, (kind, speed) in enumerate(_SPEEDS.items()):
        random = np.random.default_rng([seed, number, *case.name.encode()])
        manner = Manner(speed * marked_seconds / seconds, 0.15, 0.08, pedal=random.random() < 0.5)
        manner = replace(manner, wrong_notes=0.015, missed_notes=0.025, seed=seed + number)
        played = perform(score, route, manner)
        if kind == "learner":
            played = _as_a_learner(played, pages, random)
        played = SILENCE.then(played, pause_seconds=3)
        sampler = Sampler(str(random.choice(list(SOUNDFONTS))), 0, random.normal(0, 5), 3)
        dry = sampler.render(played.keystrokes, random)
        audio = record(dry, random, sounds, live=kind != "slower", hushed=kind == "learner")
        (folder := out / kind / case.name).mkdir(parents=True, exist_ok=True)
        write_audio(folder / "audio.ogg", audio)
        to_midi(played.keystrokes).save(folder / "played.mid")
        _write_truth(folder, ((time, note_set.bar) for time, note_set in played.onsets), pages)
    if case.name in _PIANISTS:
        source = corpus / _PIANISTS[case.name]
        (folder := out / "pianist" / case.name).mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source / "audio.ogg", folder / "audio.ogg")
        written = {bar.written: pages[bar.number] for bar in reversed(score.bars)}
        rows = rows_of(source / "truth.csv")
        _write_truth(folder, ((float(row["time"]), int(row["bar"])) for row in rows), written)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    sounds = rooms.Sounds.load(options.shared / "sounds")
    for case in sorted((options.shared / "print" / "scans").iterdir()):
        make_retakes(case, options.shared / "corpus", options.out, sounds, options.seed)
        print(case.name, flush=True)


if __name__ == "__main__":
    main()
