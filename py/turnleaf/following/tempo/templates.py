"""Which strikes each state leads one to expect, and when."""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from turnleaf.arrays import Floats, Ints
from turnleaf.following.tempo.chain import Chain
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.pitch import KEYS, LOWEST_KEY, on_keyboard
from turnleaf.score import Note, Ornament

OLDEST_AGE = 40  # frames: no note of a chord comes later than this

_NEIGHBOURS = {
    Ornament.TRILL: (-1, 0, 1, 2),
    Ornament.TURN: (-2, -1, 0, 1, 2),
    Ornament.TREMOLO: (0,),
}


class Templates:
    """States that expect the same share a row, so the tables stay small however long the score.

    `chords[chord[state]]` is the strikes expected on each key as the state begins, and
    `ornaments[ornament[state]]` the keys that may be struck at any time while it lasts.
    """

    def __init__(self, chain: Chain, parameters: Parameters) -> None:
        steps = chain.itinerary.steps
        notes, graces = [], []
        for index, lane in zip(chain.step.tolist(), chain.lane.tolist(), strict=True):
            note_set, staves = steps[index].note_set, chain.lanes[lane]
            notes.append([note for note in note_set.notes if note.staff in staves])
            graces.append(frozenset(n.pitch for n in note_set.graces if n.staff in staves))

        pitches = [frozenset(note.pitch for note in chord) for chord in notes]
        self.chord, chords = _share(list(zip(pitches, graces, strict=True)))
        main = _piano_roll([pitches[state] for state in chords])
        leading = parameters.grace_share * _piano_roll([graces[state] for state in chords])
        self.chords = _with_ghosts(np.maximum(main, leading), parameters)

        free = _ornament_pitches(chain, notes, graces)
        self.ornament, ornaments = _share(free)
        self.ornaments = parameters.ornament_rate * _piano_roll([free[state] for state in ornaments])

        counts = np.array([len({note.pitch for note in chord if not note.cue}) for chord in notes])
        self.cost: Floats = np.where(counts, parameters.silence_cost + parameters.note_cost * counts, 0)
        # Row 0 is for plain chords and row 1 for rolled ones: the share of strikes at each age.
        self.rolled: Ints = np.array([any(note.rolled for note in chord) for chord in notes], np.intp)
        shares = np.array([[parameters.straggle_share], [parameters.rolled_share]])
        self.timing = (1 - shares) * _decay(parameters.attack_frames)
        self.timing += shares * _decay(parameters.straggle_frames)


def _ornament_pitches(
    chain: Chain, notes: Sequence[Sequence[Note]], graces: Sequence[frozenset[int]]
) -> list[frozenset[int]]:
    steps, following = chain.itinerary.steps, chain.targets[:, 0].tolist()
    free = [graces[target] | graces[state] for state, target in enumerate(following)]
    for state, chord in enumerate(notes):
        for note in chord:
            if note.ornament is None:
                continue
            pitches = {note.pitch + step for step in _NEIGHBOURS[note.ornament]}
            start = steps[chain.step[state]]
            end = start.seconds + note.quarters * start.seconds_per_quarter - 1e-6
            if note.ornament is Ornament.TREMOLO:  # it may alternate with the next chord
                partners = (n for n in notes[following[state]] if n.ornament is Ornament.TREMOLO)
                pitches |= {partner.pitch for partner in partners}
                end += (end - start.seconds) * (len(pitches) > 1)
            during = state
            while steps[chain.step[during]].seconds < end:
                free[during] |= pitches
                if following[during] == during:
                    break
                during = following[during]
    return free


def _share(values: Sequence[Hashable]) -> tuple[Ints, list[int]]:
    """Each value's row among the distinct values, and an index at which each of those occurs."""
    examples = {value: index for index, value in enumerate(values)}
    rows = {value: row for row, value in enumerate(examples)}
    return np.array([rows[value] for value in values]), list(examples.values())


def _piano_roll(chords: Sequence[Iterable[int]]) -> Floats:
    roll = np.zeros((len(chords), KEYS))
    for row, pitches in zip(roll, chords, strict=True):
        row[[pitch - LOWEST_KEY for pitch in pitches if on_keyboard(pitch)]] = 1
    return roll


def _with_ghosts(roll: Floats, parameters: Parameters) -> Floats:
    ghosts = dict.fromkeys((-12, 12), parameters.octave_ghost)
    ghosts |= dict.fromkeys((19, 24), parameters.overtone_ghost)
    ghosts |= dict.fromkeys((-2, -1, 1, 2), parameters.neighbour_ghost)
    expected = roll.copy()
    for step, share in ghosts.items():
        source = roll[:, max(0, -step) : KEYS - max(0, step)]
        expected[:, max(0, step) : KEYS - max(0, -step)] += share * source
    return expected


def _decay(frames: float) -> Floats:
    shares = np.exp(-np.arange(OLDEST_AGE + 1) / frames)
    shares[-1] = 0
    return shares / float(shares.sum())
