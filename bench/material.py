"""Make takes, with their truth, in the corpus's layout: material to tune on, or to hold out.

A source is a score, which the synthetic performer plays, or a case folder with `played.mid`, whose
pianist's playing is reused. Each is given other instruments, rooms, tunings and mishaps.
"""

import argparse
import csv
import math
import multiprocessing
import shutil
from collections import defaultdict
from functools import partial
from pathlib import Path

import av
import mido
import numpy as np
from numpy.random import Generator

from bench import practising
from bench.practising import Take
from training import rooms
from training.instruments import SOUNDFONTS, Sampler, to_midi
from turnleaf.arrays import Floats
from turnleaf.cli.files import place
from turnleaf.demo.performer import SILENCE, Manner, Performance, perform
from turnleaf.demo.piano import Keystroke
from turnleaf.hearing.spectrum import RATE
from turnleaf.score import NoteSet, Score, read_score

SUITES = ("concert", "room", "timbre", "practice", "rough", "idle", "hall", "rehearsal")
_PRACTICES = ("slow", "retry", "jump", "left", "jump", "right", "retry")
_TIMBRES = (4, 6, 19, 24, 40, 73)  # General MIDI programs
_SECONDS = 80
_ANDROID_SHARE = 0.5


def read_source(source: Path, random: Generator) -> tuple[Path, Performance]:
    """The score's file, and a clean performance of it."""
    path = source / "score.mxl" if source.is_dir() else source
    score = read_score(path.read_bytes())
    if source.is_dir():
        return path, _recorded_performance(source, score)
    manner = Manner(
        speed=float(np.exp(random.normal(0, 0.25))),
        rubato=random.uniform(0.05, 0.25),
        unevenness=random.uniform(0.04, 0.14),
        wrong_notes=0.005,
        missed_notes=0.02,
        pedal=random.random() < 0.6,
        seed=int(random.integers(1 << 30)),
    )
    route = score.route if random.random() < 0.6 else _without_repeats(score.route)
    return path, perform(score, route, manner)


def _without_repeats(route: tuple[int, ...]) -> list[int]:
    """Only the last pass through each repeated stretch."""
    kept: list[int] = []
    for bar in route:
        while kept and kept[-1] >= bar:
            kept.pop()
        kept.append(bar)
    return kept


def _recorded_performance(case: Path, score: Score) -> Performance:
    strokes: list[Keystroke] = []
    sounding: dict[int, tuple[float, int]] = {}
    down: set[int] = set()
    now, pedal = 0.0, False
    for message in mido.MidiFile(case / "played.mid"):
        now += message.time
        struck = message.note if message.type == "note_on" and message.velocity else None
        if message.type in ("note_on", "note_off"):
            down.discard(message.note)
        elif message.is_cc(64):
            pedal = message.value >= 64
        for pitch in [p for p in sounding if p == struck or not (pedal or p in down)]:
            start, velocity = sounding.pop(pitch)
            strokes.append(Keystroke(start, max(0.02, now - start - 0.003), pitch, velocity))
        if struck is not None:
            down.add(struck)
            sounding[struck] = now, message.velocity
    strokes += [Keystroke(start, 1.0, pitch, v) for pitch, (start, v) in sounding.items()]
    with (case / "truth.csv").open() as file:
        rows = list(csv.DictReader(file))
    written: dict[int, dict[float, NoteSet]] = defaultdict(dict)
    for note_set in (s for bar in score.bars for s in bar.note_sets):
        number, offset = score.place(note_set)
        written[number][offset] = note_set

    def nearest(bar: int, offset: float) -> NoteSet:
        by_offset = written[min(written, key=lambda number: abs(number - bar))]
        return by_offset[min(by_offset, key=lambda at: abs(at - offset))]

    onsets = tuple((float(r["time"]), nearest(int(r["bar"]), float(r["offset"]))) for r in rows)
    whole = Performance(tuple(strokes), onsets, onsets[-1][0] + 0.5)
    return practising.excerpt(whole, onsets[0][0], whole.seconds)


def _practise(performance: Performance, random: Generator, kind: str, *, rough: bool) -> Take:
    if kind in ("left", "right"):
        staves = {note.staff for _, note_set in performance.onsets for note in note_set.notes}
        performance = practising.one_hand(performance, max(max(staves) - (kind == "right"), 0))
    slower = random.uniform(1.8, 3) if kind == "slow" else random.uniform(1, 1.7)
    performance = practising.haltingly(performance, random, slower=slower)
    performance = practising.fumbled(performance, random, chance=random.uniform(0.03, 0.12))
    if kind == "slow":
        return Take(practising.excerpt(performance, 0, _SECONDS), {})
    mark = "jump" if kind == "jump" else "retry"
    return practising.with_restarts(performance, random, mark, _SECONDS, rough=rough)


def record(
    dry: Floats, random: Generator, sounds: rooms.Sounds, *, live: bool, hushed: bool = False
) -> Floats:
    """In a `live` room people talk over the playing, unless they are `hushed`, as at a recital."""
    audio = _at_the_microphone(dry, random, sounds, live=live, hushed=hushed)
    return rooms.automatic_gain(audio, random) if random.random() < _ANDROID_SHARE else audio


def _at_the_microphone(
    dry: Floats, random: Generator, sounds: rooms.Sounds, *, live: bool, hushed: bool
) -> Floats:
    audio, length = rooms.unit(dry), len(dry)
    if not live:
        audio = rooms.reverberate(
            audio, random, decay_seconds=random.uniform(0.3, 0.9), direct_db=3
        )
        audio = rooms.unit(rooms.microphone(audio, random, lowest_hertz=80, bumps_db=2))
        return audio + 10 ** (-random.uniform(25, 45) / 20) * rooms.hiss(random, length)
    talk = 0.0 if hushed else random.uniform(0.2, 0.7)
    audio = audio + talk * rooms.excerpt(random, sounds.talk, length, gap=7)
    decay, direct = random.uniform(0.6, 1.6), random.uniform(-7, 2)
    audio = rooms.reverberate(audio, random, decay_seconds=decay, direct_db=direct)
    audio = rooms.microphone(audio, random, lowest_hertz=random.uniform(150, 350), bumps_db=4)
    noise = rooms.hiss(random, length) + rooms.excerpt(random, sounds.noises, length, gap=0.1)
    noise_db = random.uniform(20, 26) if hushed else random.uniform(10, 16)
    return rooms.unit(audio) + 10 ** (-noise_db / 20) * rooms.unit(noise)


def make_case(
    job: tuple[int, str],
    sources: list[Path],
    out: Path,
    seed: int,
    sounds: rooms.Sounds,
    *,
    whole: bool,
) -> None:
    number, suite = job
    random = np.random.default_rng([seed, number, SUITES.index(suite)])
    score, performance = read_source(sources[number], random)
    kind, program = "take", 0
    if suite == "idle":  # another piece altogether
        performance = read_source(sources[number - len(sources) // 2], random)[1]
    take = Take(practising.excerpt(performance, 0, math.inf if whole else _SECONDS), {})
    if suite in ("practice", "rough"):
        kind = _PRACTICES[number % len(_PRACTICES)]
        take = _practise(performance, random, kind, rough=suite == "rough")
    elif suite == "rehearsal":
        slowly = practising.haltingly(performance, random, slower=random.uniform(1, 1.8))
        take = practising.rehearsed(slowly, random, _SECONDS)
    elif suite == "timbre":
        program = _TIMBRES[number % len(_TIMBRES)]
        kind = f"gm{program}"
    played = SILENCE.then(take.performance, pause_seconds=8 if suite == "room" else 2)
    cents = random.uniform(-50, 50) if suite == "room" else random.normal(0, 5)
    sampler = Sampler(str(random.choice(list(SOUNDFONTS))), program, cents, spread_cents=3)
    audio = record(
        sampler.render(played.keystrokes, random),
        random,
        sounds,
        live=suite in ("room", "hall") or (suite == "rough" and number % 2 == 0),
        hushed=suite == "hall",
    )

    case = out / suite / f"{kind}-{number:02}-{sources[number].stem[:40]}"
    case.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(score, case / "score.mxl")
    to_midi(played.keystrokes).save(case / "played.mid")
    write_audio(case / "audio.ogg", audio)
    write_truth(
        case / "truth.csv",
        read_score(score.read_bytes()),
        SILENCE if suite == "idle" else played,
        take.marks,
    )


def write_audio(path: Path, audio: Floats) -> None:
    samples = (audio * (20_000 / np.abs(audio).max())).astype(np.int16)
    frame = av.AudioFrame.from_ndarray(samples[None], format="s16", layout="mono")
    frame.rate, frame.pts = RATE, 0
    with av.open(path, "w") as container:
        stream = container.add_stream("flac", rate=RATE, layout="mono")
        assert isinstance(stream, av.AudioStream)
        container.mux([*stream.encode(frame), *stream.encode(None)])


def write_truth(path: Path, score: Score, played: Performance, marks: dict[int, str]) -> None:
    rows, last_bar = ["time,bar,offset,mark"], 1
    for index, (time, note_set) in enumerate(played.onsets):
        jumped = index and not 0 <= note_set.bar - last_bar <= 1
        mark = marks.get(index, "repeat" if jumped else "")
        rows.append(f"{time:.3f},{place(score, note_set)},{mark}")
        last_bar = note_set.bar
    path.write_text("\n".join(rows) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("sources", type=Path, nargs="+")
    parser.add_argument("--sounds", type=Path, required=True, help="measured rooms and noises")
    parser.add_argument("--suites", nargs="+", choices=SUITES, default=SUITES[:-2])
    parser.add_argument("--whole", action="store_true", help="play each piece to its end")
    parser.add_argument("--processes", type=int, help="one for each core, by default")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    sounds = rooms.Sounds.load(arguments.sounds)
    sources, out, seed = arguments.sources, arguments.out, arguments.seed
    jobs = [(number, suite) for suite in arguments.suites for number in range(len(sources))]
    make = partial(make_case, sources=sources, out=out, seed=seed, sounds=sounds)
    with multiprocessing.Pool(arguments.processes) as pool:
        pool.map(partial(make, whole=arguments.whole), jobs, 1)


if __name__ == "__main__":
    main()
