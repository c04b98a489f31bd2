"""The forward filter: strikes in, a position out, a frame at a time.

All of the probability is in one of four places: the beam (playing, at a known place), the scout
(playing, somewhere new), `stopped` (silent), or `astray` (sound that is not this score).
"""

import math

import numpy as np

from turnleaf.arrays import Floats, Ints
from turnleaf.following.follower import Position
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.tempo.beam import Beam
from turnleaf.following.tempo.chain import Chain
from turnleaf.following.tempo.course import Course
from turnleaf.following.tempo.cursor import Cursor
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.retries import Retries
from turnleaf.following.tempo.scout import Scout
from turnleaf.following.tempo.starts import OVERRULED, Starts, welcome_states
from turnleaf.following.tempo.strays import Strays
from turnleaf.following.tempo.strikes import NO_STRIKES, Strikes
from turnleaf.following.tempo.templates import Templates
from turnleaf.pitch import KEYS

_RESUMING_STEPS = 4  # a start this little way ahead is a going on, past notes that were not heard
# Once the next note is long overdue, updates are apart by this share of the silence.
_SILENCE_SHARE, _LONGEST_IDLE_FRAMES = 0.25, 100


class ForwardFilter:
    def __init__(
        self, itinerary: Itinerary, parameters: Parameters, response: Floats | None = None
    ) -> None:
        """`response` is a calibration's."""
        self._parameters = parameters
        self._chain = Chain(itinerary, parameters)
        templates = Templates(self._chain, parameters, response)
        self.chain, self.templates = self._chain, templates
        self._beam = Beam(self._chain, templates, parameters)
        self._scout = Scout(self._chain, templates, parameters)
        self._starts = Starts(self._chain, parameters)
        self._retries = Retries(parameters)
        self._strays = Strays(parameters)
        self._course = Course(self._chain, parameters)
        self._cursor = Cursor(self._chain, self._course, parameters)
        self._reach: range | None = None
        self._now = self._updated = self._struck = 0
        self._idle_frames: float = parameters.idle_frames
        self._chord = np.zeros(KEYS)  # the strikes of the chord being heard
        self._chord_began: int | None = None
        self._evidence = self._other_music = 0.0  # log likelihoods, against stray strikes alone
        self.start_at(0)

    @property
    def log_odds(self) -> float:
        """That all that has been heard was this score, against other music or none."""
        playing = math.log(max(1 - self._astray, 1e-12))
        return self._evidence + playing - max(self._other_music, 0.0)

    def start_at(self, step: int) -> None:
        self._beam.clear()
        self._scout.clear()
        self._retries.clear()
        self._cursor.put_before(self._chain.state_at(step))
        self._stopped, self._astray = 1.0, 0.0
        self._start_chance = self._parameters.start_chance  # as it stood before the chord began

    def take_over(self, before: "ForwardFilter", steps: Ints) -> bool:
        """See `Heir`. The scout begins afresh, which costs a chord or two of a search."""
        self._strays = before._strays
        states = self._chain.counterparts(before._chain, steps)
        was, _ = before._cursor.hypothesis
        if (state := states.item(was)) < 0:
            return False
        stretch = before._chain.bar_seconds(was) / self._chain.bar_seconds(state)
        self._beam.take_over(before._beam, states, stretch)
        self._course.take_over(before._course, states, stretch)
        self._cursor.take_over(before._cursor, states, stretch)
        self._retries.take_over(before._retries, steps)
        self._now, self._updated, self._struck = before._now, before._updated, before._struck
        self._chord, self._chord_began = before._chord, before._chord_began
        self._stopped, self._astray = before._stopped, before._astray
        self._start_chance, self._idle_frames = before._start_chance, before._idle_frames
        return True

    def show(self, bars: range, *, by_hand: bool) -> None:
        """A turn by hand is strong evidence against every place that gives no reason for it."""
        self._starts.show(bars)
        if not by_hand:
            return
        chain, welcome = self._chain, welcome_states(self._chain, bars)
        self._starts.invite(welcome, int(chain.lane[self._cursor.anchor]))
        self._cursor.keep_course_if(welcome)
        self._scout.clear()
        factors = np.where(welcome[self._beam.states], 1.0, OVERRULED)
        self._stopped += float(self._beam.chances.dot(1 - factors))
        self._beam.reweigh(factors)

    def keep_company(self, reach: range | None, crowd: float) -> None:
        """See `Company`. Starts are within `reach`, and the player is there or just before."""
        self._reach, self._strays.crowd = reach, crowd

    def step(self, strikes: Strikes) -> Position:
        parameters = self._parameters
        now = self._now = self._now + 1
        if self._chord_began is not None or strikes.size >= parameters.wake:
            chord_ends = self._chord_began == now - parameters.chord_frames + 1
            self._struck = now
            if len(strikes.keys) or chord_ends:
                self._update(strikes, chord_ends=chord_ends)
        elif now - self._updated >= self._idle_frames:
            self._update(NO_STRIKES, chord_ends=False)
        return self._cursor.position(now)

    def _update(self, strikes: Strikes, *, chord_ends: bool) -> None:
        parameters, cursor = self._parameters, self._cursor
        elapsed, self._updated = self._now - self._updated, self._now
        self._predict(strikes, elapsed)
        self._observe(strikes, elapsed)
        self._normalise(elapsed, self._search() if chord_ends else None)
        self._course.note_strikes(strikes.sure_total, self._astray)
        if cursor.update(self._beam, self._stopped, self._now, elapsed):
            self._arrive()
        frames = cursor.frames
        patience = math.inf if self._stopped > 0.9 else parameters.idle_share * frames
        self._idle_frames = max(
            min(max(patience, parameters.idle_frames), parameters.idle_most),
            min(_SILENCE_SHARE * (self._now - self._struck - frames), _LONGEST_IDLE_FRAMES),
        )

    def _predict(self, strikes: Strikes, elapsed: int) -> None:
        parameters = self._parameters
        straying = elapsed * parameters.astray_chance * (1 - self._astray)
        calming = elapsed * parameters.calm_chance * self._astray
        span = min(elapsed, parameters.idle_frames) if strikes.size else elapsed
        hush = min(max(1 - strikes.sure_total / parameters.hush_strikes, 0.0), 1.0)
        stopping = self._beam.advance(
            self._now,
            elapsed,
            span,
            usual_pace=self._cursor.usual_pace,
            hush=hush,
            trust=self._course.trust,
        )
        self._stopped += stopping + calming
        self._astray += straying - calming

    def _observe(self, strikes: Strikes, elapsed: int) -> None:
        if len(strikes.keys):
            if self._chord_began is None and strikes.total > self._parameters.least_chord / 2:
                self._chord_began = self._now
                if rejoinings := self._course.rejoinings(self._now):
                    self._beam.enter(*rejoinings, self._now, self._cursor.habits)
            self._beam.observe(self._now, strikes, self._strays.rates(strikes.keys))
            if self._chord_began is not None:
                self._chord[strikes.keys] += strikes.amounts
        ratio = self._strays.astray_ratio(strikes, elapsed)
        self._astray *= ratio
        self._other_music += math.log(ratio)
        self._strays.note_frames(strikes, elapsed)

    def _search(self) -> int | None:
        """Give the scout the chord that has just ended, and the beam whatever it finds.

        Returns the frame at which it began, unless it has come to nothing.
        """
        parameters = self._parameters
        chord, began = np.maximum(self._chord, 0.0), self._chord_began or 0
        self._chord[:], self._chord_began = 0, None
        keys = chord.nonzero()[0]
        total = float(chord.sum())
        if total < parameters.least_chord:
            return None
        self._course.note_chord(began)
        if (loyalty := self._course.loyalty(self._beam.states)) is not None:
            self._beam.reweigh(loyalty)
        self._scout_chord(began, keys, chord[keys], self._cursor.habits.audibility(parameters))
        self._strays.note_chord(chord, total)
        return began

    def _scout_chord(self, began: int, keys: Ints, amounts: Floats, audibility: float) -> None:
        predicted = self._scout.predict()
        self._add_starts(predicted, began)
        if (reach := self._reach) is not None:
            steps = self._chain.step
            predicted *= (steps >= reach.start) & (steps < reach.stop)
            held = steps[self._beam.states]
            self._beam.reweigh((held >= reach.start - 1) & (held < reach.stop))
        predicted *= self._scout.likelihoods(keys, amounts, self._strays.rates(keys), audibility)
        states, weights = self._scout.hand_over(predicted)
        if len(states):
            habits = self._cursor.habits.hedged(self._parameters, self._course.trust)
            ahead = self._chain.step[states] - self._chain.step.item(self._cursor.anchor)
            self._beam.add(states, weights, began, habits, (ahead < 0) | (ahead > _RESUMING_STEPS))

    def _add_starts(self, predicted: Floats, began: int) -> None:
        starts, anchor = self._starts, self._cursor.anchor
        starts.add_to(predicted, self._start_chance, anchor, begun=self._cursor.begun)
        retry = self._course.faith * self._retries.chance(began)
        origins = self._retries.origins(self._chain.step.item(anchor))
        starts.add_retries(predicted, retry * (1 - sum(origins.values())), anchor)
        for step, share in origins.items():
            starts.add_at(predicted, share * (retry + self._start_chance), step, anchor)

    def _arrive(self) -> None:
        """The place is sure."""
        self._starts.arrive(self._cursor.anchor)
        if (step := self._cursor.origin) is not None:
            self._beam.count_restarts()
            self._course.note_start(step)
            self._retries.note_start(self._starts.likeliest_origin(step))

    def _normalise(self, elapsed: int, chord_began: int | None) -> None:
        parameters = self._parameters
        playing = self._beam.normalise(self._stopped + self._astray)
        factor = 1 / (playing + self._stopped + self._astray)
        self._evidence -= math.log(factor)
        if chord_began is not None:
            self._retries.note_chord(chord_began, playing)
        self._retries.rescale(factor)
        self._scout.rescale(factor * math.exp(-elapsed / parameters.scout_frames))
        self._stopped *= factor
        self._astray *= factor
        self._start_chance *= factor
        if self._chord_began is None:
            self._start_chance = (
                parameters.start_chance * self._stopped + parameters.recover_chance * self._astray
            )
