"""Does calibrating help? Follows the same takes with and without it, on unusual instruments.

It writes the truth to OUT/cases and the tracks to OUT/plain and OUT/calibrated, for the judge.
"""

import argparse
import multiprocessing
from functools import partial
from pathlib import Path

import numpy as np
from numpy.random import Generator

from bench import material, practising
from training.instruments import SOUNDFONTS, Sampler
from training.rooms import Sounds
from turnleaf.arrays import Floats
from turnleaf.cli.files import load_score
from turnleaf.cli.follow import csv_rows
from turnleaf.demo.performer import SILENCE, Performance
from turnleaf.demo.piano import Keystroke
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.hearing.calibration import Calibration, Calibrator, choose_prompts
from turnleaf.hearing.spectrum import RATE
from turnleaf.methods import DEFAULT_METHOD, METHODS

INSTRUMENTS = {  # General MIDI programs
    "piano": 0,
    "celesta": 8,
    "vibraphone": 11,
    "drawbar-organ": 16,
    "rock-organ": 18,
    "church-organ": 19,
    "accordion": 21,
}
_TAKE_SECONDS = 50
_NOTE_SECONDS = 2  # for each prompted note, with its rest
_TRIES = 3


def calibrate(
    prompts: list[int], notes: Floats, random: Generator
) -> tuple[Calibration | None, int]:
    """Play each note until it is taken, or skip it. Gives the result and the seconds spent."""
    calibrator, seconds = Calibrator(prompts, 0.0), 0
    for index, note in enumerate(notes.reshape(len(prompts), -1)):
        for _ in range(_TRIES):
            if calibrator.done == index:
                calibrator.hear(note * random.uniform(0.7, 1.3), RATE)
                seconds += _NOTE_SECONDS
        if calibrator.done == index:
            calibrator.skip()
    return calibrator.result(), seconds


def try_instrument(job: tuple[str, int], sources: list[Path], out: Path, sounds: Sounds) -> str:
    name, number = job
    random = np.random.default_rng([number, INSTRUMENTS[name]])
    path, performance = material.read_source(sources[number], random)
    performance = practising.fumbled(performance, random, chance=0.05)
    played = SILENCE.then(practising.excerpt(performance, 0, _TAKE_SECONDS), pause_seconds=2)
    itinerary = Itinerary(load_score(path))
    prompts = choose_prompts([p for step in itinerary.steps for p in step.note_set.pitches])
    strokes = (Keystroke(_NOTE_SECONDS * i + 0.5, 1.0, p, 70) for i, p in enumerate(prompts))
    lesson = Performance(tuple(strokes), (), _NOTE_SECONDS * len(prompts))

    # One recording, so that the lesson and the take share an instrument and a room.
    font = list(SOUNDFONTS)[number % len(SOUNDFONTS)]
    sampler = Sampler(font, INSTRUMENTS[name], random.uniform(-30, 30), spread_cents=3)
    dry = sampler.render(lesson.then(played).keystrokes, random)
    notes, take = np.split(
        material.record(dry, random, sounds, live=False), [int(lesson.seconds) * RATE]
    )
    calibration, seconds = calibrate(prompts, notes, random)

    case = Path(name, f"{number:02}")
    (out / "cases" / case).mkdir(parents=True, exist_ok=True)
    material.write_truth(out / "cases" / case / "truth.csv", itinerary.score, played, {})
    method = METHODS[DEFAULT_METHOD]
    for folder, learned in (("plain", None), ("calibrated", calibration)):
        follower = method.follower(itinerary, Instrument(calibration=learned))
        stand = method.stand(itinerary, follower, 8)
        (out / folder / name).mkdir(parents=True, exist_ok=True)
        rows = csv_rows(itinerary.score, map(stand.see, follower.hear(take, RATE)))
        (out / folder / f"{case}.csv").write_text("\n".join(rows))
    taken = len(calibration.heard) if calibration else 0
    return f"{case}: {taken} of {len(prompts)} notes taken in {seconds} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("sources", type=Path, nargs="+", help="as for bench.material")
    parser.add_argument("--sounds", type=Path, required=True, help="measured rooms and noises")
    arguments = parser.parse_args()
    sources, sounds = arguments.sources, Sounds.load(arguments.sounds)
    jobs = [(name, number) for name in INSTRUMENTS for number in range(len(sources))]
    with multiprocessing.Pool() as pool:
        work = partial(try_instrument, sources=sources, out=arguments.out, sounds=sounds)
        print(*pool.imap(work, jobs), sep="\n")


if __name__ == "__main__":
    main()
