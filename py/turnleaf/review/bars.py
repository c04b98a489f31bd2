"""An aligned take -> one entry for each time that a bar is played."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from turnleaf.errors import TurnleafError
from turnleaf.following.itinerary import Itinerary, Step
from turnleaf.following.tempo.trail import Onset

_STOP_SECONDS, _STOP_RATIO = 0.7, 2.0  # a note this much too long, by both measures, is a stop
_USUAL_GAPS = 8  # on each side, that set the pace a note is measured against
_SLOW_RATIO = 1.3  # of the take's own median pace
_CONVINCING_RUN = 12  # note sets: other music may match a few by chance
_LEAST_RUN = 3  # note sets: a shorter stretch between two restarts is a mishearing or a slip


@dataclass(frozen=True)
class PlayedBar:
    seconds: float
    bar: int
    quarters_per_minute: float | None  # without its stops; None if too little of it was played
    stopped_seconds: float
    is_restart: bool  # the player came to it by going back or jumping, not as written
    is_slow: bool


def review(itinerary: Itinerary, onsets: Sequence[Onset]) -> list[PlayedBar]:
    runs = _runs(itinerary, onsets)
    if max(map(len, runs), default=0) < min(_CONVINCING_RUN, len(itinerary.steps) / 2):
        raise TurnleafError("No playing of this score was heard: check that it is the right take.")
    steps = itinerary.steps
    rows: list[_Tally] = []
    for run, following in zip(runs, [*runs[1:], []], strict=True):
        gaps = [
            (b.seconds - a.seconds, itinerary.seconds_between(a.step, b.step))
            for a, b in pairwise(run)
        ]
        paces = [played / written for played, written in gaps]
        for index, onset in enumerate(run):
            step = steps[onset.step]
            if not index or step.visit != steps[run[index - 1].step].visit:
                rows.append(_Tally(onset.seconds, step.note_set.bar, not index and bool(rows)))
            usual = median(paces[max(index - _USUAL_GAPS, 0) : index + _USUAL_GAPS] or [1.0])
            if index < len(gaps):
                rows[-1].add(*gaps[index], usual, step)
            elif following:
                own = max(note.quarters for note in step.note_set.notes) * step.seconds_per_quarter
                pause = following[0].seconds - onset.seconds - own * usual
                rows[-1].stopped += pause * (pause > _STOP_SECONDS)
    typical = median([row.played / row.written for row in rows if row.written] or [1.0])
    return [
        PlayedBar(
            row.seconds,
            row.bar,
            60 * row.quarters / row.played if row.played else None,
            row.stopped,
            row.is_restart,
            row.played > _SLOW_RATIO * typical * row.written,
        )
        for row in rows
    ]


@dataclass
class _Tally:
    seconds: float
    bar: int
    is_restart: bool
    played: float = 0.0
    written: float = 0.0
    quarters: float = 0.0
    stopped: float = 0.0

    def add(self, played: float, written: float, usual: float, step: Step) -> None:
        expected = written * usual
        if step.note_set.fermata:
            return
        if played > max(expected + _STOP_SECONDS, _STOP_RATIO * expected):
            self.stopped += played - expected
            played = expected
        self.played += played
        self.written += written
        self.quarters += written / step.seconds_per_quarter


def _runs(itinerary: Itinerary, onsets: Sequence[Onset]) -> list[list[Onset]]:
    """The stretches that were played as written."""

    def split(some: Sequence[Onset]) -> list[list[Onset]]:
        runs: list[list[Onset]] = []
        for onset in some:
            before = runs[-1][-1] if runs else None
            if before is None or itinerary.is_restart(before.step, onset.step):
                runs.append([onset])
            elif (
                itinerary.seconds_between(before.step, onset.step) > 0
                and onset.seconds > before.seconds
            ):
                runs[-1].append(onset)
        return runs

    least = min(_LEAST_RUN, len(itinerary.steps))
    return split([onset for run in split(onsets) if len(run) >= least for onset in run])
