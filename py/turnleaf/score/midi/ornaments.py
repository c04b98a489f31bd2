"""What a player adds, and an edition gives as a sign: trills, spread chords and grace notes.

Notes are timed in seconds, and are in order.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from turnleaf.score.midi.file import MidiNote

_TRILL_SECONDS = 0.125  # at most, from one of its notes to the next
_TRILL_NOTES = 6
_SPREAD_SECONDS = 0.09  # at most, from one note of a spread chord to the next
_WHOLE_SPREAD_SECONDS = 0.35
_CRUSH_SECONDS = 0.07  # from a lone grace note to its main note
_OVERLAP_SECONDS = 0.05  # a note that is let go within this of the next was not held with it


def find_trills(notes: Sequence[MidiNote], usual_seconds: float) -> list[list[MidiNote]]:
    """Two neighbours in turn, faster than the piece's usual note."""
    runs: list[list[MidiNote]] = []
    latest: dict[int, list[MidiNote]] = {}  # by pitch: the run that last had it
    for note in notes:
        neighbours = (latest.get(note.pitch + step) for step in (1, -1, 2, -2))
        run = next((run for run in neighbours if run and _goes_on(run, note)), None)
        if run is None:
            runs.append(run := [])
        run.append(note)
        latest[note.pitch] = run
    return [
        run
        for run in runs
        if len(run) >= _TRILL_NOTES
        and run[-1].start - run[0].start < 0.8 * usual_seconds * (len(run) - 1)
    ]


def _goes_on(run: Sequence[MidiNote], note: MidiNote) -> bool:
    alternates = run[-2].pitch == note.pitch if len(run) > 1 else True
    return alternates and 0 < note.start - run[-1].start <= _TRILL_SECONDS


def gather_onsets(notes: Sequence[MidiNote], usual_seconds: float) -> list[list[MidiNote]]:
    """A spread chord is one onset, and so is a note with one crushed before it."""
    onsets: list[list[MidiNote]] = []
    chords = [list(chord) for _, chord in groupby(notes, lambda note: note.start)]
    for flurry in _flurries(chords, min(_SPREAD_SECONDS, usual_seconds / 2)):
        together = [note for chord in flurry for note in chord]
        seconds = together[-1].start - together[0].start
        is_spread = seconds <= _WHOLE_SPREAD_SECONDS and all(
            note.end > together[-1].start + _OVERLAP_SECONDS for note in together
        )
        onsets += [together] if is_spread or seconds <= _CRUSH_SECONDS else flurry
    return onsets


def _flurries(
    chords: Sequence[list[MidiNote]], gap_seconds: float
) -> Iterator[list[list[MidiNote]]]:
    flurry = [chords[0]]
    for before, chord in pairwise(chords):
        if chord[0].start - before[0].start > gap_seconds:
            yield flurry
            flurry = []
        flurry.append(chord)
    yield flurry


def part_graces(notes: Sequence[MidiNote]) -> tuple[list[MidiNote], list[MidiNote]]:
    """One hand's notes at one place -> the grace notes, and the chord that they lead to."""
    graces: list[MidiNote] = []
    chord: dict[int, MidiNote] = {}
    for note in reversed(notes):
        near = (chord.get(note.pitch + step) for step in range(-4, 5))
        leads = any(
            main and main.start > note.start and note.end < notes[-1].start + _OVERLAP_SECONDS
            for main in near
        )
        if leads or (note.pitch in chord and chord[note.pitch].start > note.start):
            graces.append(note)
        else:
            chord.setdefault(note.pitch, note)
    return graces[::-1], list(chord.values())[::-1]
