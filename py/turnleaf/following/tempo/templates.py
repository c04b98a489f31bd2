"""Which strikes each state leads one to expect, and when."""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from turnleaf.arrays import Floats, Ints
from turnleaf.following.itinerary import CHORDS
from turnleaf.following.tempo import choirs, strums
from turnleaf.following.tempo.chain import Chain
from turnleaf.following.tempo.lanes import SUNG
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.pitch import KEYS, LOWEST_KEY, on_keyboard
from turnleaf.score import Note, Ornament

OLDEST_AGE = 25  # frames: no note of a chord comes later than this
_LEAST_GAP_FRAMES = 0.3
_FAINT_RESPONSE = 0.3  # a calibration's chances are scaled up, but not from lower than this
_STRUMMED = range(36, 88)  # the pitches that a chord symbol may be played on

_NEIGHBOURS = {
    Ornament.TRILL: (-1, 0, 1, 2),
    Ornament.TURN: (-2, -1, 0, 1, 2),
    Ornament.TREMOLO: (0,),
}


class Templates:
    """States that expect the same share a row, so the table stays small however long the score.

    `table[chord[state]]` is the strikes expected on each key as the state begins, and
    `table[ornament[state]]` the strikes a frame on keys that may be struck while it lasts.
    """

    def __init__(self, chain: Chain, parameters: Parameters, response: Floats | None) -> None:
        notes, graces = [], []
        for step, lane in zip(chain.music, chain.lane.tolist(), strict=True):
            note_set, staves = step.note_set, chain.lanes[lane]
            staves = frozenset() if CHORDS in staves or SUNG in staves else staves  # added below
            notes.append([note for note in note_set.notes if note.staff in staves])
            graces.append(frozenset(n.pitch for n in note_set.graces if n.staff in staves))
        pitches = [frozenset(note.pitch for note in chord) for chord in notes]
        counts = [len({note.pitch for note in chord if not note.cue}) for chord in notes]
        lasting, brief = _ornament_pitches(chain, notes, graces)
        free = list(zip(lasting, brief, strict=True))

        self.chord, chords = _share(list(zip(pitches, graces, counts, strict=True)))
        ornament, ornaments = _share(free)
        self.ornament = ornament + len(chords)
        heard_as = _heard_as(parameters, response)
        self.chords = _expect([pitches[state] for state in chords], heard_as)
        self.chords += parameters.grace_share * _expect(
            [graces[s] - pitches[s] for s in chords], heard_as
        )
        trills = parameters.trill_rate * _expect([lasting[state] for state in ornaments], heard_as)
        trills += parameters.turn_rate * _expect(
            [brief[s] - lasting[s] for s in ornaments], heard_as
        )
        self.table = np.concatenate((self.chords, trills))

        # Costs are log odds against hearing nothing. Cue notes are optional, and cost nothing.
        self.notes: Floats = np.array(counts, dtype=np.float64)
        cost = parameters.note_cost * self.notes
        self.chord_cost: Floats = cost[chords]
        gap = np.minimum(chain.frames[0], chain.frames[0, chain.previous]) + _LEAST_GAP_FRAMES
        self.distinctness: Floats = (self.notes > 0) * gap / (gap + parameters.blur_frames)
        self.cost: Floats = cost * self.distinctness
        self.ornament_cost: Floats = parameters.ornament_cost * np.array(list(map(bool, lasting)))

        # Row 0 is for plain chords and row 1 for rolled ones: the share of strikes at each age.
        self.rolled: Ints = np.array(
            [any(note.rolled for note in chord) for chord in notes], np.intp
        )
        shares = np.array([[parameters.straggle_share], [parameters.rolled_share]])
        self.timing = (1 - shares) * _decay(parameters.attack_frames)
        self.timing += shares * _decay(parameters.straggle_frames)
        if chain.strums:
            self._add_strums(chain, heard_as)
        for lane, staves in enumerate(chain.lanes):
            if SUNG in staves:
                self._add_choir(chain, np.flatnonzero(chain.lane == lane).tolist(), heard_as)

    def _add_strums(self, chain: Chain, heard_as: Floats) -> None:
        """Any voicing fits. No note is owed, so strums leave what is known of the clarity alone."""
        steps, strumming = chain.itinerary.steps, strums.STRUMMING
        states, stresses = list(chain.strums), [s.stress for s in chain.strums.values()]
        sounds = [
            (s.pitch_classes, bool(s.stress), steps[s.step].note_set.pitches if s.is_step else ())
            for s in chain.strums.values()
        ]
        rows, examples = _share(sounds)
        chords, is_struck, tunes = zip(*(sounds[index] for index in examples), strict=True)
        tones = _expect([[p for p in _STRUMMED if p % 12 in chord] for chord in chords], heard_as)
        struck = strumming.tone_share * tones * np.array(is_struck)[:, None]
        struck += strumming.tune_share * _expect(tunes, heard_as)
        self._add_rows(states, rows, struck, strumming.between_rate * tones, strumming.scout_cost)
        self.cost[states] = strumming.strum_cost * np.minimum(stresses, 1)
        self.distinctness[states] = np.take(strumming.distinctness, stresses)
        self.ornament_cost[states] = strumming.frame_cost

    def _add_choir(self, chain: Chain, states: list[int], heard_as: Floats) -> None:
        """A piano or an organ that plays with the voices is struck as usual."""
        steps, choir = [chain.music[state] for state in states], choirs.CHOIR
        staves = choirs.choir_staves(chain.itinerary.score)
        sounds = [
            (
                frozenset(note.pitch for note in step.note_set.notes if note.staff in staves),
                frozenset(note.pitch for note in step.note_set.notes if note.staff not in staves),
                held,
            )
            for step, held in zip(steps, choirs.held_pitches(steps, staves), strict=True)
        ]
        rows, examples = _share(sounds)
        begun, played, lasting = zip(*(sounds[index] for index in examples), strict=True)
        shares = {-1: choir.flat_share, 0: 1.0, 1: choir.sharp_share}
        shares |= {12: choir.octave_share, 19: choir.twelfth_share}
        sung_as = np.sum([share * np.eye(KEYS, k=step) for step, share in shares.items()], axis=0)
        struck = choir.onset_share * (_expect(begun, sung_as) + _expect(played, heard_as))
        rates = choir.held_rate * _expect(lasting, sung_as)
        self._add_rows(states, rows, struck, rates, choir.scout_cost)
        self.cost[states], self.distinctness[states] = choir.onset_cost, choir.distinctness
        self.ornament_cost[states] = choir.frame_cost

    def _add_rows(
        self, states: list[int], rows: Ints, struck: Floats, lasting: Floats, scout_cost: float
    ) -> None:
        """Each state expects its row of `struck` as it begins, and of `lasting` in every frame."""
        written, ornaments = np.split(self.table, [len(self.chords)])
        self.chord[states] = len(written) + rows
        self.ornament += len(struck)
        self.ornament[states] = len(self.table) + len(struck) + rows
        self.chords = np.concatenate((written, struck))
        self.table = np.concatenate((self.chords, ornaments, lasting))
        self.chord_cost = np.append(self.chord_cost, np.full(len(struck), scout_cost))


def _ornament_pitches(
    chain: Chain, notes: Sequence[Sequence[Note]], graces: Sequence[frozenset[int]]
) -> tuple[list[frozenset[int]], list[frozenset[int]]]:
    """For each state, the pitches of trills and tremolos, and those of turns and grace notes."""
    steps, following = chain.music, chain.targets[0].tolist()
    brief = [graces[target] | graces[state] for state, target in enumerate(following)]
    lasting = [frozenset[int]()] * chain.size
    for state, chord in enumerate(notes):
        for note in chord:
            if note.ornament is None:
                continue
            pitches = {note.pitch + step for step in _NEIGHBOURS[note.ornament]}
            start = steps[state]
            end = start.seconds + note.quarters * start.seconds_per_quarter - 1e-6
            if note.ornament is Ornament.TREMOLO:  # it may alternate with the next chord
                partners = (n for n in notes[following[state]] if n.ornament is Ornament.TREMOLO)
                pitches |= {partner.pitch for partner in partners}
                end += (end - start.seconds) * (len(pitches) > 1)
            during, free = state, brief if note.ornament is Ornament.TURN else lasting
            while steps[during].seconds < end:
                free[during] |= pitches
                if following[during] == during:
                    break
                during = following[during]
    return lasting, brief


def _share(values: Sequence[Hashable]) -> tuple[Ints, list[int]]:
    """Each value's row among the distinct values, and an index at which each of those occurs."""
    examples = {value: index for index, value in enumerate(values)}
    rows = {value: row for row, value in enumerate(examples)}
    return np.array([rows[value] for value in values]), list(examples.values())


def _expect(chords: Sequence[Iterable[int]], heard_as: Floats) -> Floats:
    expected = np.zeros((len(chords), KEYS))
    for row, pitches in zip(expected, chords, strict=True):
        for pitch in sorted(filter(on_keyboard, pitches)):
            row += heard_as[pitch - LOWEST_KEY]
    return expected


def _heard_as(parameters: Parameters, response: Floats | None) -> Floats:
    """(KEYS, KEYS): the strikes expected on each key when one is played. 1 on the key itself."""
    ghosts = dict.fromkeys((-12, 12), parameters.octave_ghost)
    ghosts |= dict.fromkeys((-2, -1, 1, 2), parameters.neighbour_ghost)
    heard_as: Floats = sum(
        (share * np.eye(KEYS, k=step) for step, share in ghosts.items()), np.eye(KEYS)
    )
    if response is not None:
        # Other keys stand in for the one played only as far as that one goes unheard. Counting
        # them in full makes any thick chord match everything.
        shares = response / response.max(axis=1, keepdims=True).clip(_FAINT_RESPONSE)
        needed = 1 - (1 - parameters.learned_ghost) * shares.diagonal()[:, None]
        heard_as = np.maximum(heard_as, needed * shares**2)
    return heard_as


def _decay(frames: float) -> Floats:
    shares = np.exp(-np.arange(OLDEST_AGE + 1) / frames)
    shares[-1] = 0
    return shares / float(shares.sum())
