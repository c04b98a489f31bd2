"""How well is playing in another key followed, and how often is a key found that is not there?

Give it any folders of cases. A take is heard once, from its sound or else its MIDI, and its strikes
are then moved by whole semitones. Only `detuned` changes the sound, by playing it at another speed.
"""

import argparse
import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from pathlib import Path
from random import Random
from statistics import mean, median

from bench.clips import Take, read_truth
from training.tuning.pieces import are_one_piece, shingles
from turnleaf.cli.midi_take import read_presses
from turnleaf.demo.performer import Manner, perform
from turnleaf.following.follower import Position
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.tempo.follower import TempoFollower
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.striker import Striker
from turnleaf.following.tempo.strikes import Strikes
from turnleaf.following.tempo.transposition import as_written
from turnleaf.hearing.spectrum import HOP_SECONDS
from turnleaf.methods import METHODS
from turnleaf.paging.key_note import in_words
from turnleaf.score import read_score

_SHIFTS = (-24, -14, -12, -12, -9, -7, -5, -3, -2, -2, -1, 1, 2, 3, 4, 5, 7, 12)
_DETUNINGS = (12 * math.log2(415 / 440), -1.7, -0.5, 0.55, 2.3)
_SECONDS, _OTHER_SECONDS, _OTHER_SCORES, _DETUNED_TAKES, _TUNE_BARS = 40, 80, 3, 10, 16
_WITHIN_SECONDS, _WITHIN_SEMITONES, _BARS_A_PAGE = 0.25, 0.5, 8

Onsets = list[tuple[float, tuple[int, float]]]


@dataclass(frozen=True)
class Trial:
    """From `since` seconds on, the playing is `semitones` from the score; before that, at pitch."""

    case: Path
    play: Callable[[TempoFollower], Iterable[Position]]
    onsets: Onsets
    semitones: float = 0.0
    since: float = 0.0


@dataclass(frozen=True)
class Result:
    accuracy: float | None
    seconds: float  # until the key was found
    onsets: float
    is_misled: bool  # a key was taken up that was never played in
    has_misspoken: bool  # ... and was named on the stand
    has_turned: bool


@cache
def itinerary_of(case: Path) -> Itinerary:
    return Itinerary(read_score((case / "score.mxl").read_bytes()))


@cache
def frames_of(case: Path) -> list[Strikes]:
    if not (case / "audio.ogg").exists():
        return pressed(read_presses(case / "played.mid"))
    take = Take.load(case)
    return list(Striker(Instrument(), Parameters()).hear(take.samples, take.rate))


def pressed(presses: Iterable[tuple[float, list[int]]]) -> list[Strikes]:
    striker = Striker(Instrument(), Parameters())
    return [frame for press in presses for frame in striker.press(*press)]


def onsets_of(case: Path, start: float, end: float, speed: float = 1.0) -> Onsets:
    times, places, _ = read_truth(case)
    pairs = zip(times, places, strict=True)
    return [((time - start) / speed, place) for time, place in pairs if start <= time < end]


def shifted(
    case: Path, frames: Sequence[Strikes], onsets: Onsets, shift: int = 0, since: float = 0.0
) -> Trial:
    def play(follower: TempoFollower) -> Iterator[Position]:
        for index, frame in enumerate(frames):
            yield follower.step(as_written(frame, -shift * (index * HOP_SECONDS >= since)))

    return Trial(case, play, onsets, shift, since)


def excerpt(case: Path, start: float, seconds: float, shift: int, since: float = 0.0) -> Trial:
    first, stop = round(start / HOP_SECONDS), round((start + seconds) / HOP_SECONDS)
    onsets = onsets_of(case, first * HOP_SECONDS, start + seconds)
    return shifted(case, frames_of(case)[first:stop], onsets, shift, since)


def as_played(cases: Sequence[Path], random: Random) -> Iterator[Trial]:
    return (shifted(case, frames_of(case), onsets_of(case, 0, math.inf)) for case in cases)


def from_the_top(cases: Sequence[Path], random: Random) -> Iterator[Trial]:
    return (excerpt(case, 0, _SECONDS, random.choice(_SHIFTS)) for case in _played(cases))


def from_elsewhere(cases: Sequence[Path], random: Random) -> Iterator[Trial]:
    for case in _played(cases):
        start = read_truth(case)[0][-1] * random.uniform(0.3, 0.6)
        yield excerpt(case, start, _SECONDS, random.choice(_SHIFTS))


def changing(cases: Sequence[Path], random: Random) -> Iterator[Trial]:
    """With no pause, as when a transpose button is pressed."""
    for case in _played(cases):
        since = min(read_truth(case)[0][-1] / 2, _SECONDS)
        yield excerpt(case, 0, since + _SECONDS, random.choice(_SHIFTS), since)


def tunes(cases: Sequence[Path], random: Random) -> Iterator[Trial]:
    """The top staff alone, by a simulated player who makes slips, as MIDI."""
    for case in _played(cases):
        score = itinerary_of(case).score
        manner = Manner(random.uniform(0.6, 1.1), wrong_notes=0.03, missed_notes=0.02, staves=[0])
        take = perform(
            score, score.route[:_TUNE_BARS], replace(manner, seed=random.getrandbits(30))
        )
        strokes = sorted((stroke.start_seconds + 1, stroke.pitch) for stroke in take.keystrokes)
        presses = [(b - a, [pitch]) for (a, _), (b, pitch) in pairwise([(0.0, 0), *strokes])]
        onsets = [(time + 1, score.place(note_set)) for time, note_set in take.onsets]
        if onsets:
            yield shifted(case, pressed([*presses, (1.0, [])]), onsets, random.choice(_SHIFTS))


def detuned(cases: Sequence[Path], random: Random) -> Iterator[Trial]:
    recorded = [case for case in _played(cases) if (case / "audio.ogg").exists()]
    for index, case in enumerate(random.sample(recorded, min(_DETUNED_TAKES, len(recorded)))):
        take, semitones = Take.load(case), _DETUNINGS[index % len(_DETUNINGS)]
        rate = round(take.rate * 2 ** (semitones / 12), -2)

        def play(
            follower: TempoFollower, take: Take = take, rate: float = rate
        ) -> Iterator[Position]:
            return follower.hear(take.clip(0, _SECONDS), round(rate))

        yield Trial(case, play, onsets_of(case, 0, _SECONDS, rate / take.rate), semitones)


def other_pieces(cases: Sequence[Path], random: Random) -> Iterator[Trial]:
    runs = {case: shingles(itinerary_of(case).score) for case in cases}
    for case in _played(cases):
        others = [other for other in cases if not are_one_piece(runs[case], runs[other])]
        for other in random.sample(others, min(_OTHER_SCORES, len(others))):
            yield shifted(other, frames_of(case)[: round(_OTHER_SECONDS / HOP_SECONDS)], [])


KINDS = {
    kind.__name__: kind
    for kind in (as_played, from_the_top, from_elsewhere, changing, tunes, detuned, other_pieces)
}


def _played(cases: Sequence[Path]) -> list[Path]:
    return [case for case in cases if read_truth(case)[0]]


def run(trial: Trial) -> Result:
    itinerary = itinerary_of(trial.case)
    follower = TempoFollower(itinerary, Instrument())
    stand = METHODS["tempo"].stand(itinerary, follower, _BARS_A_PAGE)
    positions, has_turned, words = [], False, set()
    for position in trial.play(follower):
        positions.append(position)
        showing = stand.see(position)
        has_turned |= showing.screen != 1
        words.add(showing.key_note)
    times = [time for time, _ in trial.onsets if time >= trial.since]
    found = next(
        (
            position.seconds
            for position in positions
            if position.seconds >= trial.since
            and abs(position.semitones - trial.semitones) < _WITHIN_SEMITONES
        ),
        math.inf,
    )
    return Result(
        accuracy(itinerary, trial, positions) if times else None,
        max(found - times[0], 0.0) if times else math.inf,
        bisect_right(times, found) if found < math.inf else math.inf,
        any(min(abs(p.semitones), abs(p.semitones - trial.semitones)) > 0.9 for p in positions),
        bool(words - {"", *(in_words(f(trial.semitones)) for f in (math.floor, math.ceil))}),
        has_turned,
    )


def accuracy(itinerary: Itinerary, trial: Trial, positions: Sequence[Position]) -> float:
    """As the judge's `250ms`: a place that the truth lacks counts as the one before it."""
    spans = defaultdict(list)
    for (start, place), (end, _) in pairwise([*trial.onsets, (math.inf, (0, 0.0))]):
        spans[place].append((start - _WITHIN_SECONDS, end + _WITHIN_SECONDS))
    known, hits = sorted(spans), []
    for position in positions:
        if max(trial.onsets[0][0], trial.since) <= position.seconds <= trial.onsets[-1][0]:
            bar, offset = itinerary.score.place(itinerary.steps[position.step or 0].note_set)
            place = known[bisect_right(known, (bar, offset + 0.006)) - 1]
            is_then = any(start <= position.seconds <= end for start, end in spans[place])
            hits.append(is_then and 0 <= bar - place[0] <= 1)
    return mean(hits or [False])


def report(kind: str, results: Sequence[Result]) -> str:
    line = f"{kind:15} {len(results):3} takes, {sum(r.is_misled for r in results)} with a false key"
    line += f" ({sum(r.has_misspoken for r in results)} named)"
    if not (accuracies := [r.accuracy for r in results if r.accuracy is not None]):
        return f"{line}, {sum(r.has_turned for r in results)} with a turn"
    line += f", 250ms {100 * mean(accuracies):.1f}"
    if kind == as_played.__name__:
        return line
    seconds = sorted(result.seconds for result in results)
    return (
        f"{line}; found after {median(seconds):.1f} s or {median(r.onsets for r in results):g} "
        f"onsets (median), 90% by {seconds[len(seconds) * 9 // 10]:.1f} s, "
        f"{seconds.count(math.inf)} never"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS))
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    cases = sorted(p.parent for folder in arguments.folders for p in folder.rglob("truth.csv"))
    for kind in arguments.kinds:
        trials = KINDS[kind](cases, Random(arguments.seed))
        print(report(kind, list(map(run, trials))), flush=True)


if __name__ == "__main__":
    main()
