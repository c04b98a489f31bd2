"""Tables of outcomes."""

from collections.abc import Iterator, Sequence
from statistics import mean

import numpy as np

from training.tuning.loss import Outcome


def by_suite(suites: Sequence[str], *runs: Sequence[Outcome]) -> Iterator[str]:
    """Each run's figures side by side. `suites` has each trial's."""
    yield f"{'':24}trials" + "    loss  250ms late false" * len(runs)
    for suite in [*sorted(set(suites)), "all"]:
        chosen = [index for index, its in enumerate(suites) if suite in (its, "all")]
        figures = (_figures([run[index] for index in chosen]) for run in runs)
        yield f"{suite:24}{len(chosen):6}" + "".join(figures)


def change(before: Sequence[Outcome], after: Sequence[Outcome]) -> str:
    """Of the mean loss, with its standard error over the trials, and of the turns."""
    pairs = list(zip(before, after, strict=True))
    changes = np.array([new.loss - old.loss for old, new in pairs])
    late = sum(new.late_turns - old.late_turns for old, new in pairs)
    false = sum(new.false_turns - old.false_turns for old, new in pairs)
    error = changes.std() / np.sqrt(len(changes))
    return f"loss {changes.mean():+.3f} ± {error:.3f}, late turns {late:+}, false turns {false:+}"


def _figures(outcomes: Sequence[Outcome]) -> str:
    nears = [outcome.near for outcome in outcomes if outcome.near is not None]
    near = f"{mean(nears):.1f}" if nears else "-"
    late, false = sum(o.late_turns for o in outcomes), sum(o.false_turns for o in outcomes)
    return f"{mean(outcome.loss for outcome in outcomes):8.2f}{near:>7}{late:5}{false:6}"
