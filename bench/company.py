"""Make takes of singers and of people playing together, with their truth, in the corpus's layout.

Odd and even seeds draw on different pieces, so that one can be held out from tuning on the other.
"""

import argparse
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.random import Generator

from bench import practising, singing
from bench.material import record, write_audio, write_truth
from bench.repertoire import Repertoire, Work, only
from training import rooms
from turnleaf.arrays import Floats
from turnleaf.demo.performer import SILENCE, Performance
from turnleaf.hearing.spectrum import RATE
from turnleaf.score import Score

_SECONDS = 55
_LEAD_IN_SECONDS = 2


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
    sung = SILENCE.then(take.performance, pause_seconds=_LEAD_IN_SECONDS)
    notes = sung.keystrokes
    key = singing.any_key(notes, random)
    keys = key + singing.drift(np.array([n.start_seconds for n in notes]), random, skill=skill)
    name = f"{work.name}-skill{skill:.1f}-key{keys[0]:+.1f}to{keys[-1]:+.1f}"
    return Case(name, work.score, sung, singing.voice(notes, keys, random, skill=skill), take.marks)


SUITES: dict[str, tuple[Callable[[Draw], Case], int]] = {  # and how many takes each has
    "singer": (singer, 40),
    "singer-practice": (singer_practice, 12),
    "singer-alone": (singer_alone, 8),
    "singer-idle": (singer_idle, 12),
}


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
            random = np.random.default_rng([arguments.seed, number, zlib.crc32(suite.encode())])
            draw = Draw(number, random, repertoire, sounds)
            write_case(arguments.out / suite, draw, make(draw))


if __name__ == "__main__":
    main()
