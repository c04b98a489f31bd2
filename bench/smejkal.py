"""Smejkal's Table 6.1 and the sweeps of section 6.2, by the thesis's protocol, for two methods.

Scores are synthesized at their marked tempo. The error is the distance between the follower's place
and the true one, in the audio's own seconds.
"""

import argparse
import multiprocessing
from pathlib import Path

import numpy as np

from training.instruments import Sampler
from turnleaf.arrays import Floats
from turnleaf.cli.files import load_score
from turnleaf.demo.piano import Keystroke
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.hearing.spectrum import RATE
from turnleaf.methods import DEFAULT_METHOD, METHODS

_SECONDS = 40  # of each score
_LIMITS = (0.05, 0.1, 0.25, 0.5, 1.0)
_METHODS = ("smejkal", DEFAULT_METHOD)
# Speed; noise, as a share of the peak; and how far after the cursor the player starts, in seconds.
_CONDITIONS = {"plain": (1.0, 0.0, 0), "5% noise": (1.0, 0.05, 0), "half speed": (0.5, 0.0, 0)}
_CONDITIONS |= {f"speed {speed}": (speed, 0.0, 0) for speed in (0.75, 1.25, 1.5)}
_CONDITIONS |= {f"start {late:+} s": (1.0, 0.0, late) for late in (-2, -1, 1, 2)}


def errors(path: Path) -> dict[tuple[str, str], Floats]:
    itinerary, random = Itinerary(load_score(path, quietly=True)), np.random.default_rng(0)
    steps, found = itinerary.steps, {}
    for condition, (speed, noise, late) in _CONDITIONS.items():
        first = next(step.seconds for step in steps if step.seconds >= steps[0].seconds + late)
        strokes = [
            Keystroke(
                (s.seconds - first) / speed,
                0.97 * n.quarters * s.seconds_per_quarter / speed,
                n.pitch,
                80,
            )
            for s in steps
            if first <= s.seconds < first + _SECONDS
            for n in s.note_set.notes
            if not n.cue
        ]
        audio = Sampler("FluidR3_GM.sf2", 0).render(strokes, random)[
            : int(strokes[-1].start_seconds * RATE)
        ]
        audio = audio / np.abs(audio).max() + random.uniform(-noise, noise, len(audio))
        for method in _METHODS:
            follower = METHODS[method].follower(itinerary, Instrument())
            follower.start_at(
                next(i for i, s in enumerate(steps) if s.seconds >= steps[0].seconds - late)
            )
            gaps = []
            for position in follower.hear(audio, RATE):
                here = steps[position.step or 0]
                following = steps[position.next_step or position.step or 0]
                into = following.seconds - here.seconds - position.seconds_to_next / position.pace
                # The same note set on another pass is the same place.
                passes = (s.seconds for s in steps if s.note_set is here.note_set)
                true = first + position.seconds * speed
                gaps.append(min(abs(time + max(into, 0) - true) for time in passes) / speed)
            found[condition, method] = np.array(gaps)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scores", type=Path, nargs="+")
    with multiprocessing.Pool() as pool:
        results = pool.map(errors, parser.parse_args().scores, 1)
    print("% of frames within", *_LIMITS, "s; mean error")
    for key in results[0]:
        hits = (
            100 * np.mean([(result[key] < limit).mean() for result in results]) for limit in _LIMITS
        )
        mean = np.mean([result[key].mean() for result in results])
        print(f"{key[0]:12}{key[1]:8}", *(f"{hit:6.1f}" for hit in hits), f"{mean:6.2f}")


if __name__ == "__main__":
    main()
