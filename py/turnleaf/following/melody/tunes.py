"""The staves that one voice could sing, and what each of their states should sound like."""

import math
from collections import Counter

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.melody.parameters import MelodyParameters
from turnleaf.following.tempo.chain import Chain
from turnleaf.following.tempo.choirs import choir_staves
from turnleaf.hearing.spectrum import HOP_SECONDS

_SINGLE_SHARE = 0.7  # of a tune's note sets have one note; the others are followed by their top
_MOST_TUNES = 8
_LEAST_REST_SECONDS = 1.0  # a shorter rest is a breath, and nobody else's turn


def tune_staves(itinerary: Itinerary) -> list[frozenset[int]]:
    """As lanes. A keyboard's two staves are left out, even under a voice in one printed system."""
    if itinerary.score.is_taught:
        return []
    sets, single = Counter[int](), Counter[int]()
    for step in itinerary.steps:
        for staff, notes in Counter(n.staff for n in step.note_set.notes if not n.cue).items():
            sets[staff] += 1
            single[staff] += notes == 1
    staves = [
        staff
        for part in itinerary.parts
        for staff in (part.staves[:-2] if len(part.staves) in (2, 3) else part.staves)
        if single[staff] > _SINGLE_SHARE * sets[staff]
    ]
    if len(hymn := choir_staves(itinerary.score)) == 2:  # two voices a staff: the upper ones
        staves = sorted(hymn.intersection(sets))
    return [frozenset([staff]) for staff in staves[:_MOST_TUNES]]


class Tunes:
    """By state. A cue note may be anything, and so is a rest from its first frame."""

    def __init__(self, chain: Chain) -> None:
        steps = chain.itinerary.steps
        pitches, held = [], []
        states = zip(chain.step.tolist(), chain.lane.tolist(), chain.frames[0], strict=True)
        for index, lane, frames in states:
            step = steps[index]
            notes = [note for note in step.note_set.notes if note.staff in chain.lanes[lane]]
            note = max(notes, key=lambda note: (not note.cue, note.pitch))
            seconds = note.quarters * step.seconds_per_quarter
            has_rest = frames * HOP_SECONDS - seconds > _LEAST_REST_SECONDS
            pitches.append(note.pitch)
            held.append(0.0 if note.cue else seconds / HOP_SECONDS if has_rest else math.inf)
        self.pitch: Floats = np.array(pitches, dtype=np.float64)
        self.frames_to_rest: Floats = np.array(held)  # at the marked tempo


def in_tune(parameters: MelodyParameters, errors: Floats, variance: Floats | float) -> Floats:
    """The odds that a pitch so far from a note is meant for it, against its being any pitch."""
    scale = (1 - parameters.wrong_share) * 12 / math.sqrt(math.tau)
    odds: Floats = np.exp(errors * errors * (-0.5 / variance)) * (scale / np.sqrt(variance))
    return odds
