"""When a player moves on: the duration model, stopping, and the tempo update.

Times are in frames. A *pace* is the log of the frames taken for each frame at the marked tempo.
An array is (hypotheses,), or (edges, hypotheses) if it differs between the ways to move on.
"""

from typing import NamedTuple, Protocol

import numpy as np

from turnleaf.arrays import Floats, Ints
from turnleaf.hearing.spectrum import HOP_SECONDS

_LOGISTIC_SCALE = 0.5513  # of a logistic distribution with unit variance


class Timing(Protocol):
    """The tuned numbers that these functions read. `Parameters` says what each trades off."""

    @property
    def jitter_frames(self) -> float: ...
    @property
    def timing_spread(self) -> float: ...
    @property
    def rubato_spread(self) -> float: ...
    @property
    def rubato_stretch(self) -> float: ...
    @property
    def tempo_drift(self) -> float: ...
    @property
    def tempo_upset(self) -> float: ...
    @property
    def stop_frames(self) -> float: ...


class Durations(NamedTuple):
    """How each edge's duration stands at a hypothesis's age. All are (edges, hypotheses)."""

    left: Floats  # the chance that the edge is still to be taken: its survival
    density: Floats  # the chance a frame that it is taken now
    in_time: Floats  # the part of that which keeps the tempo
    error: Floats  # the log of the age over the duration expected
    slope: Floats  # of the log duration against the pace
    variance: Floats  # of the pace, once it has drifted for that long
    gain: Floats  # Kalman's, for a duration that keeps the tempo


def duration_model(
    timing: Timing,
    expected: Floats,
    chances: Floats,
    age: Floats,
    variance: Floats,
    rubato_share: Floats | float,
) -> Durations:
    """Durations are log-logistic: near what the tempo predicts, or else rubato and far from it.

    `expected` is each edge's duration at the hypothesis's pace, and `chances` that it is taken.
    """
    jittered, jittered_age = expected + timing.jitter_frames, age + timing.jitter_frames
    error = np.log(jittered_age / jittered)
    slope = expected / jittered
    drifted = variance + (timing.tempo_drift * HOP_SECONDS) * expected
    shared = slope * drifted
    spread = slope * shared + timing.timing_spread**2
    scale = _LOGISTIC_SCALE * np.sqrt(spread)
    rubato_scale = _LOGISTIC_SCALE * timing.rubato_spread
    in_time_left = 1 / (1 + np.exp(np.minimum(error / scale, 50.0)))
    rubato_left = 1 / (1 + np.exp((error - timing.rubato_stretch) / rubato_scale))
    rubato = chances * rubato_share
    in_time = (chances - rubato) * in_time_left
    rubato *= rubato_left
    in_time_density = in_time * (1 - in_time_left) / (scale * jittered_age)
    density = in_time_density + rubato * (1 - rubato_left) / (rubato_scale * jittered_age)
    return Durations(
        in_time + rubato, density, in_time_density, error, slope, drifted, shared / spread
    )


def stopping(
    timing: Timing, expected: Floats, chances: Floats, age: Floats, elapsed: int
) -> tuple[Floats, Floats]:
    """A stop comes to light gradually, once the next note is later than `expected`.

    Of each hypothesis's `chances` of a stop: what is still hidden, and what came to light in the
    last `elapsed` frames.
    """
    overdue = (expected - age) / timing.stop_frames
    hidden = chances * np.exp(np.minimum(overdue, 0.0))
    before = chances * np.exp(np.minimum(overdue + elapsed / timing.stop_frames, 0.0))
    return hidden, before - hidden


def tempo_update(
    timing: Timing, durations: Durations, moves: Ints
) -> tuple[Floats, Floats, Floats]:
    """A Kalman step for each of `moves`, which are flat indices into (edges, hypotheses).

    Gives the change of pace, its new variance, and the chance that the duration was rubato. Such
    a duration says nothing of the tempo, but that it may have changed.
    """
    in_time = durations.in_time.take(moves) / durations.density.take(moves)
    gain, rubato = in_time * durations.gain.take(moves), 1 - in_time
    variance = durations.variance.take(moves) * (1 - gain * durations.slope.take(moves))
    return gain * durations.error.take(moves), variance + timing.tempo_upset * rubato, rubato
