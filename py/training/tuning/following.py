"""Plays a trial to the real filter and the real turner."""

from typing import Any

import numpy as np

from training.tuning.loss import BARS_A_PAGE, Outcome, Track, outcome
from training.tuning.subject import Frame, Numbers, Subject
from training.tuning.trials import Trial
from turnleaf.paging.layout import Layout
from turnleaf.paging.turners import CarefulTurner

_SURE_CONFIDENCE = 0.8


def follow(subject: Subject[Numbers, Frame], parameters: Numbers, trial: Trial[Frame]) -> Outcome:
    itinerary, score = trial.itinerary, trial.itinerary.score
    layout = Layout.even(score, BARS_A_PAGE)
    follower, turner = subject.make_filter(itinerary, parameters), CarefulTurner(itinerary, layout)
    pages, step = [layout.screen_of(trial.first_bar)], itinerary.step_at_bar(trial.first_bar)
    follower.start_at(step)
    follower.show(layout.bars_on(pages[0]), by_hand=False)
    shown: list[tuple[Any, ...]] = []
    for position in map(follower.step, trial.frames):
        pages.append(turner.screen_for(position, pages[-1]))
        if pages[-1] != pages[-2]:
            follower.show(layout.bars_on(pages[-1]), by_hand=False)
        step = step if position.step is None else position.step
        is_sure = position.playing and position.confidence > _SURE_CONFIDENCE
        shown.append((*score.place(itinerary.steps[step].note_set), is_sure))
    bars, offsets, sure = map(np.array, zip(*shown, strict=True))
    return outcome(trial.truth, Track(bars, offsets, np.array(pages), sure))
