"""Tunes a filter's numbers on two thirds of the pieces, and reports on the other third too.

`search` prints the numbers that it chose, to be copied into the filter's parameters. `ablate`
switches off one mechanism at a time. `measure` only reports. The same seed gives the same result.
"""

import argparse
import gc
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from training.tuning import report
from training.tuning.following import follow
from training.tuning.loss import Outcome
from training.tuning.melody import MELODY
from training.tuning.search import search, searched
from training.tuning.subject import Subject
from training.tuning.tempo import TEMPO
from training.tuning.trials import Trial, read_trials, split

SUBJECTS: dict[str, Subject[Any, Any]] = {"tempo": TEMPO, "melody": MELODY}


def main(words: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m training.tuning", description=__doc__)
    parser.add_argument("job", choices=("search", "ablate", "measure"))
    parser.add_argument("subject", choices=SUBJECTS)
    parser.add_argument("folders", type=Path, nargs="+", help="with cases, as bench.material makes")
    parser.add_argument(
        "--cache", type=Path, required=True, help="empty it when the ear or a score reader changes"
    )
    parser.add_argument("--steps", type=int, default=2000, help="each follows one take twice")
    parser.add_argument("--mechanisms", nargs="+", help="to ablate; all, by default")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args(words)
    subject, random = SUBJECTS[arguments.subject], np.random.default_rng(arguments.seed)
    if unknown := set(arguments.mechanisms or ()) - subject.removals.keys():
        parser.error(f"no mechanism {min(unknown)!r}: choose from {', '.join(subject.removals)}")
    if arguments.steps < 1:
        parser.error("--steps must be at least 1")
    cache = arguments.cache / arguments.subject
    if not (trials := read_trials(arguments.folders, subject.hear, cache, random)):
        parser.error("these folders have no case with a truth.csv")
    tuned, held = split(trials, random)
    del trials
    gc.freeze()  # or every collection would walk through all of the scores
    runs = [subject.parameters]
    before = _outcomes(subject, subject.parameters, tuned)
    if arguments.job == "ablate":
        for name in arguments.mechanisms or subject.removals:
            after = _outcomes(subject, replace(subject.parameters, **subject.removals[name]), tuned)
            print(f"without {name}: {report.change(before, after)}", flush=True)
        return
    if arguments.job == "search":
        runs.append(_search(subject, tuned, before, random, arguments.steps))
    _report("Tuned on", tuned, [before, *(_outcomes(subject, run, tuned) for run in runs[1:])])
    _report("Held out", held, [_outcomes(subject, run, held) for run in runs])


def _search(
    subject: Subject[Any, Any],
    trials: Sequence[Trial[Any]],
    before: Sequence[Outcome],
    random: np.random.Generator,
    steps: int,
) -> object:
    start = subject.parameters
    found = search(
        start,
        lambda parameters, index: follow(subject, parameters, trials[index]).loss,
        [outcome.loss for outcome in before],
        random,
        fixed=subject.fixed,
        steps=steps,
    )
    names = searched(start, subject.fixed)
    chosen = [name for name in names if getattr(found, name) != getattr(start, name)]
    print(f"Chose {len(chosen)} of {len(names)} numbers. The others moved no more than by chance.")
    for name in chosen:
        print(f"    {name} = {getattr(found, name)}  # from {getattr(start, name)}", flush=True)
    return found


def _outcomes(
    subject: Subject[Any, Any], parameters: object, trials: Sequence[Trial[Any]]
) -> list[Outcome]:
    return [follow(subject, parameters, trial) for trial in trials]


def _report(title: str, trials: Sequence[Trial[Any]], runs: Sequence[Sequence[Outcome]]) -> None:
    if not trials:
        print(f"\n{title}: nothing, as there are too few pieces")
        return
    print(f"\n{title}" + (f", before and after: {report.change(*runs)}" if runs[1:] else ""))
    print(*report.by_suite([trial.suite for trial in trials], *runs), sep="\n", flush=True)


if __name__ == "__main__":
    main()
