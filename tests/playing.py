"""Plays a synthesized performance to a follower on a stand, and says how it did."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from turnleaf.demo.piano import Piano
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.methods import METHODS
from turnleaf.paging.layout import Layout
from turnleaf.paging.stand import Stand
from turnleaf.paging.views import View

RATE = 16_000


@dataclass
class Run:
    showings: list
    onsets: tuple

    def accuracy(self, *, after=0.0, within=0.25):
        """The share of playing time for which the player was lately, or is soon, at the cursor."""
        spans = {}
        for (start, note_set), (end, _) in pairwise([*self.onsets, (np.inf, None)]):
            spans.setdefault((note_set.bar, note_set.offset), []).append((start, end))
        first, last = max(after, self.onsets[0][0]), self.onsets[-1][0]
        hits = [
            any(
                start - within <= showing.seconds <= end + within
                for start, end in spans.get(place_of(showing), ())
            )
            for showing in self.showings
            if first <= showing.seconds <= last
        ]
        return sum(hits) / len(hits)

    def during(self, start, end):
        return [showing for showing in self.showings if start <= showing.seconds <= end]

    @property
    def turns(self):
        return [after for before, after in pairwise(self.showings) if after.screen != before.screen]


def place_of(showing):
    return showing.note_set and (showing.note_set.bar, showing.note_set.offset)


def record(performance, piano=None, *, noise=0.002):
    audio = (piano or Piano()).render(performance.keystrokes, RATE)
    audio = np.pad(audio, (0, max(0, int(performance.seconds * RATE) - len(audio))))
    return audio + np.random.default_rng(0).normal(0, noise, len(audio))


def transposed(performance, semitones):
    strokes = (replace(stroke, pitch=stroke.pitch + semitones) for stroke in performance.keystrokes)
    return replace(performance, keystrokes=tuple(strokes))


def press(follower, performance, semitones=0, *, see=lambda position: position):
    """Plays it as MIDI. Gives what `see` makes of each position."""
    strokes = sorted((s.start_seconds, s.pitch + semitones) for s in performance.keystrokes)
    presses = [(max(b - a, 0), [pitch]) for (a, _), (b, pitch) in pairwise([(0, 0), *strokes])]
    return [see(it) for keys in [*presses, (0.1, [])] for it in follower.press(*keys)]


def set_up(score, *, method="tempo", bars_per_page=8, parts=None, instrument=None, view=None):
    itinerary = Itinerary(score, parts)
    follower = METHODS[method].follower(itinerary, instrument or Instrument())
    layout = Layout.even(score, bars_per_page)
    return follower, Stand(itinerary, follower, METHODS[method].turner, view or View(layout))


def follow(score, performance, *, audio=None, start_bar=None, events=None, **options):
    """`events` maps seconds to something that the player does to the stand."""
    follower, stand = set_up(score, **options)
    if start_bar:
        stand.go_to_bar(start_bar)
    waiting, showings = sorted((events or {}).items()), []
    for position in follower.hear(record(performance) if audio is None else audio, RATE):
        if waiting and position.seconds >= waiting[0][0]:
            waiting.pop(0)[1](stand)
        else:
            showings.append(stand.see(position))
    return Run(showings, performance.onsets)
