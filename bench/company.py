"""Make takes of singers and of people playing together, with their truth, in the corpus's layout.

Odd and even seeds draw on different pieces, so that one can be held out from tuning on the other.
"""

import argparse
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
from numpy.random import Generator

from bench import arranging, guitar, practising, singing
from bench.ensemble import LEAD_IN_SECONDS, Ensemble
from bench.material import record, write_audio, write_truth
from bench.repertoire import Repertoire, Work, only
from training import rooms
from turnleaf.arrays import Floats
from turnleaf.demo.performer import SILENCE, Performance
from turnleaf.hearing.spectrum import RATE
from turnleaf.score import Score

_SECONDS = 55
_PART_SECONDS = 75
_PIANO = 0  # General MIDI programs, from 0
_GUITARS = (25, 24, 27)
_CHOIRS = (52, 53)
_SOLOISTS = (40, 73, 71, 68, 56, 65)  # violin, flute, clarinet, oboe, trumpet and saxophone
_STRINGS = (40, 40, 41, 42, 42, 42)


@dataclass(frozen=True)
class Case:
    name: str
    score: Score
    truth: Performance
    dry: Floats
    marks: dict[int, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Draw:
    """What a suite makes its nth case from."""

    number: int
    random: Generator
    repertoire: Repertoire
    sounds: rooms.Sounds


def singer(draw: Draw) -> Case:
    """The score has only the melody."""
    return _sung_alone(draw, _song(draw), 0)


def singer_practice(draw: Draw) -> Case:
    return _sung_alone(draw, _song(draw), 0, mark=("retry", "jump")[draw.number % 2])


def singer_alone(draw: Draw) -> Case:
    """The score also has a piano or three other voices, which are not heard."""
    if draw.number % 2:
        return _sung_alone(draw, draw.repertoire.lied(draw.random), 0)
    return _sung_alone(draw, draw.repertoire.chorale(draw.random), draw.number // 2 % 4)


def singer_idle(draw: Draw) -> Case:
    """Talk, or another song."""
    work = _song(draw)
    if draw.number % 3 == 0:
        talk = rooms.excerpt(draw.random, draw.sounds.talk, _SECONDS * RATE, gap=0.7)
        return Case(f"talk-{work.name}", work.score, SILENCE, talk)
    while (other := _song(draw)).name == work.name:
        pass
    return Case(f"song-{work.name}", work.score, SILENCE, _sung_alone(draw, other, 0).dry)


def _song(draw: Draw) -> Work:
    repertoire = draw.repertoire
    kinds = (repertoire.folk_song,) * 3 + (repertoire.lied, repertoire.chorale)
    work = kinds[draw.number % len(kinds)](draw.random)
    return Work(work.name, only(work.score, [0]))


def _sung_alone(draw: Draw, work: Work, staff: int, mark: str = "") -> Case:
    random = draw.random
    skill = random.random()
    sung = singing.alone(work.score, staff, random, skill=skill)
    take = practising.Take(practising.excerpt(sung, 0, _SECONDS), {})
    if mark:
        take = singing.with_restarts(sung, random, mark, _SECONDS - 10)
    sung = SILENCE.then(take.performance, pause_seconds=LEAD_IN_SECONDS)
    notes = sung.keystrokes
    key = singing.any_key(notes, random)
    keys = key + singing.drift(np.array([n.start_seconds for n in notes]), random, skill=skill)
    name = f"{work.name}-skill{skill:.1f}-key{keys[0]:+.1f}to{keys[-1]:+.1f}"
    return Case(name, work.score, sung, singing.voice(notes, keys, random, skill=skill), take.marks)


def accompanied(draw: Draw, *, has_piano: bool = True) -> Case:
    """A singer with piano. The score may have only the voice's line."""
    random, work = draw.random, draw.repertoire.lied(draw.random)
    duo = Ensemble(work.score, random, _SECONDS + 15, random.uniform(0.3, 0.6))
    key, decibels = -12 * (random.random() < 0.35), random.uniform(-4, 12)
    dry = _gain(decibels) * duo.sung(0, (key, key), skill=random.uniform(0.4, 1))
    dry += duo.played(duo.notes([1, 2], 0.01), _PIANO)
    score = work.score if has_piano else only(work.score, [0])
    return Case(f"{work.name}-key{key}-{decibels:+.0f}dB", score, duo.truth(score), dry)


def choir(draw: Draw) -> Case:
    """Sampled voices, or two to four singers to a part, who may sink."""
    random, work = draw.random, draw.repertoire.chorale(draw.random)
    singers = Ensemble(work.score, random, _SECONDS, random.uniform(0.5, 0.9))
    if draw.number % 4 == 1:
        kind = "sampled"
        dry = singers.played(singers.notes(range(4), 0.02), _CHOIRS[draw.number // 4 % 2])
    else:
        count, skill = int(random.integers(2, 5)), random.uniform(0.5, 0.95)
        keys = random.normal(0, 0.1), -random.uniform(0.4, 1.2) * (draw.number % 2 == 0)
        kind = f"by{count}-skill{skill:.1f}-sinks{-keys[1]:.1f}"
        voices = [singers.sung(staff % 4, keys, skill=skill) for staff in range(4 * count)]
        dry = np.array([_gain(random.normal(0, 2)) for _ in voices]).dot(voices)
    return Case(f"{work.name}-{kind}", work.score, singers.truth(work.score), dry)


def strummed(draw: Draw, *, tune: bool = False) -> Case:
    """From a lead sheet, with its tune sung or played or left out, or from a chart."""
    random, work = draw.random, draw.repertoire.folk_song(draw.random)
    score = arranging.harmonised(work.score, random)
    usual = float(np.median(np.diff([start for start, _ in score.played()])))
    band = Ensemble(score, random, _SECONDS, usual * 60 / random.uniform(70, 135), steady=True)
    strokes = guitar.strum(score, band.clock, random, draw.number)
    dry, kind = band.played(strokes, _GUITARS[random.integers(3)]), "sheet"
    if tune and draw.number % 3 == 2:
        over = band.played(band.notes([0], 0.015), _SOLOISTS[random.integers(3)])
        dry, kind = dry + _gain(random.uniform(-3, 6)) * over, "played"
    elif tune:
        key = -12 * int(random.integers(2))
        over = band.sung(0, (key, key), skill=random.uniform(0.3, 1))
        dry, kind = dry + _gain(random.uniform(-3, 9)) * over, "sung"
    elif draw.number % 4 > 1:
        kind = ("slashes", "chart")[draw.number % 2]
        score = arranging.chart(score, slashes=kind == "slashes")
    return Case(f"{work.name}-{kind}", score, band.truth(score), dry)


def strummed_idle(draw: Draw) -> Case:
    """Another song in the same key is strummed."""
    opened = strummed(draw)
    while (other := strummed(draw, tune=draw.number % 2 == 0)).name[:12] == opened.name[:12] or (
        other.score.bars[0].sharps != opened.score.bars[0].sharps
    ):
        pass
    return Case(opened.name, opened.score, SILENCE, other.dry)


def own_part(draw: Draw, *, has_others: bool = False) -> Case:
    """The first part, with a piano or with strings. Its entries after long rests are marked.

    In every other take, the others play its entry, or its last phrase, during each rest.
    """
    random, imitated = draw.random, draw.number % 2 == 1
    kinds = draw.repertoire.lied, draw.repertoire.chamber_music
    while len((work := kinds[draw.number // 2 % 2](random)).score.bars) < 40:
        pass
    score = arranging.with_rests(work.score, 0, _rests(len(work.score.bars), random, imitated))
    band = Ensemble(score, random, _PART_SECONDS, random.uniform(0.2, 0.45))
    own, *others, double = score.parts
    band.end_in_a_phrase(own.staves)
    soloists = random.permutation(_SOLOISTS).tolist()
    rest = sum(
        band.played(band.notes(part.staves, 0.015), _PIANO if len(part.staves) > 1 else program)
        for part, program in zip(others, _STRINGS[1:], strict=False)
    ) / np.sqrt(len(others))
    rest += band.played(band.notes(double.staves, 0.015), soloists[1])
    decibels = random.uniform(-2, 9)  # the stand is nearest to its own player
    dry = rest + _gain(decibels) * band.played(band.notes(own.staves, 0.015), soloists[0])
    score = score if has_others else only(score, [0])
    name = f"{work.name}-{'imitated' if imitated else 'plain'}-{decibels:+.0f}dB"
    return Case(name, score, band.truth(score, own.staves), dry)


def _rests(bars: int, random: Generator, imitated: bool) -> list[tuple[int, bool]]:
    plan: list[tuple[int, bool]] = []
    bar = 1
    while bar + 12 < bars:
        playing = int(random.integers(6, 12))
        resting = round(np.exp(random.uniform(np.log(4), np.log(30))))
        plan += [(number, False) for number in range(bar, bar + playing)]
        bar += playing
        first = max(bar - resting, 2) if imitated and random.random() < 0.3 else bar
        resting = min(resting, bars - first - 5)
        plan += [(number, True) for number in range(first, first + resting)]
        bar += 0 if imitated else resting
    return plan + [(number, False) for number in range(bar, bars + 1)]


def _gain(decibels: float) -> float:
    return float(10 ** (decibels / 20))


SUITES: dict[str, tuple[Callable[[Draw], Case], int]] = {  # and how many takes each has
    "singer": (singer, 40),
    "singer-practice": (singer_practice, 12),
    "singer-alone": (singer_alone, 8),
    "singer-idle": (singer_idle, 12),
    "accompanied": (accompanied, 8),
    "accompanied-melody": (partial(accompanied, has_piano=False), 8),
    "choir": (choir, 8),
    "strummed": (strummed, 12),
    "strummed-tune": (partial(strummed, tune=True), 9),
    "strummed-idle": (strummed_idle, 8),
    "own-part": (own_part, 12),
    "chosen-part": (partial(own_part, has_others=True), 12),  # to be followed with --parts 1
}
_SAME_SOUND = {"accompanied-melody": "accompanied", "chosen-part": "own-part"}


def write_case(out: Path, draw: Draw, case: Case) -> None:
    is_live = draw.number % 4 == 3 - draw.number // 4 % 2
    folder = out / f"{draw.number:02}-{'live' if is_live else 'quiet'}-{case.name}"
    folder.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(folder / "score.mxl", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("score.musicxml", case.score.musicxml)
    audio = record(case.dry, draw.random, draw.sounds, live=is_live, hushed=draw.number % 3 > 0)
    write_audio(folder / "audio.ogg", audio)
    write_truth(folder / "truth.csv", case.score, case.truth, case.marks)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("--lieder", type=Path, required=True, help="songs with piano, as .mxl")
    parser.add_argument("--sounds", type=Path, required=True, help="measured rooms and noises")
    parser.add_argument("--suites", nargs="+", choices=SUITES, default=list(SUITES))
    parser.add_argument("--takes", type=int, help="of each suite")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    sounds = rooms.Sounds.load(arguments.sounds)
    repertoire = Repertoire(arguments.lieder, arguments.seed % 2)
    for suite in arguments.suites:
        make, takes = SUITES[suite]
        for number in range(arguments.takes or takes):
            family = zlib.crc32(_SAME_SOUND.get(suite, suite).encode())
            random = np.random.default_rng([arguments.seed, number, family])
            draw = Draw(number, random, repertoire, sounds)
            write_case(arguments.out / suite, draw, make(draw))


if __name__ == "__main__":
    main()
