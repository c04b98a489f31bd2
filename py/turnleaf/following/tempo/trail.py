"""What a filter keeps so that its likeliest path can be traced back from the end of a take."""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from turnleaf.following.follower import Position
from turnleaf.following.tempo.beam import Hypothesis, Parents
from turnleaf.following.tempo.chain import Chain
from turnleaf.hearing.spectrum import HOP_SECONDS

PAUSE_FRAMES = 25
_FALSE_NOTES = 3
_SURE_CONFIDENCE = 0.7
_SPARE_PARENTS = 20_000  # that may gather before the useless ones are forgotten


@dataclass(frozen=True)
class Onset:
    seconds: float
    step: int


class Trail:
    """The beam fills in `parents`. `living` gives the hypotheses that it still has."""

    def __init__(self, chain: Chain, living: Callable[[], Iterable[Hypothesis]]) -> None:
        self._chain, self._living = chain, living
        self.parents: Parents = {}
        self._most_parents = _SPARE_PARENTS
        self._sure: list[tuple[int, Hypothesis]] = []

    def note(self, now: int, position: Position, cursor: Hypothesis) -> None:
        is_sure = position.playing and position.confidence > _SURE_CONFIDENCE
        if is_sure and (not self._sure or self._sure[-1][1] != cursor):
            self._sure.append((now, cursor))
        if len(self.parents) > self._most_parents:
            self._forget_dead_ends(cursor)

    def path(self) -> list[Onset]:
        """A new start has no parent: before it comes the last place that was sure."""
        path: list[Hypothesis] = []
        frames = [frame for frame, _ in self._sure]
        index = len(frames)
        while index:
            run = [self._sure[index - 1][1]]
            while run[-1] in self.parents:
                run.append(self.parents[run[-1]])
            path += self._without_false_start(run)
            index = min(bisect_left(frames, path[-1][1]), index - 1)
        steps = self._chain.step
        path = [(state, began) for state, began in path if self._chain.begins_step[state]]
        return [Onset((began - 1) * HOP_SECONDS, int(steps[state])) for state, began in path[::-1]]

    def _forget_dead_ends(self, cursor: Hypothesis) -> None:
        """A path can end only at a hypothesis that has been sure, or that still may be."""
        kept: Parents = {}
        for hypothesis in (*(sure for _, sure in self._sure), cursor, *self._living()):
            while hypothesis not in kept and hypothesis in self.parents:
                kept[hypothesis] = self.parents[hypothesis]
                hypothesis = kept[hypothesis]
        self.parents.clear()
        self.parents.update(kept)
        self._most_parents = len(kept) * 3 // 2 + _SPARE_PARENTS

    def _without_false_start(self, run: list[Hypothesis]) -> list[Hypothesis]:
        """A sound before a pause may pass for the first note after it. `run` is latest first."""
        for later in range(max(len(run) - 1 - _FALSE_NOTES, 0), len(run) - 1):
            state, began = run[later + 1]
            if run[later][1] - began > 2 * PAUSE_FRAMES + 2 * self._chain.frames[0, state]:
                return run[: later + 1]
        return run
