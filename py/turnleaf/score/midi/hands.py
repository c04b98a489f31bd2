"""Shares a keyboard's notes between two hands (Smejkal, section 5.2)."""

from collections.abc import Sequence
from itertools import groupby

from turnleaf.score.midi.file import MidiNote

_OCTAVE = 12
_FIRST_HIGH, _FIRST_LOW = 72, 47  # so that, until more is known, middle C is the right hand's
_LOOK_AHEAD = 24


def split_hands(notes: Sequence[MidiNote]) -> tuple[list[MidiNote], list[MidiNote]]:
    """Right and left. Each note joins the nearer of two notes that one hand could not span."""
    hands: tuple[list[MidiNote], list[MidiNote]] = [], []
    known = _FIRST_LOW, _FIRST_HIGH
    sounding: dict[int, float] = {}  # when each pitch ends
    done = 0
    for start, group in groupby(notes, lambda note: note.start):
        chord = list(group)
        done += len(chord)
        exact = min(note.pitch for note in chord), max(note.pitch for note in chord)
        sounding = {pitch: end for pitch, end in sounding.items() if end > start}
        sounding |= {note.pitch: note.end for note in chord}
        for note in chord:
            coming = (n.pitch for n in notes[done : done + _LOOK_AHEAD] if n.start < note.end)
            during = [*sounding, *coming]
            spans = exact, (min(during), max(during))
            far = (s for s in spans if max(s[1] - note.pitch, note.pitch - s[0]) > _OCTAVE)
            wide = (s for s in spans if s[1] - s[0] > _OCTAVE)
            low, high = next(far, None) or next(wide, known)
            hands[high - note.pitch > note.pitch - low].append(note)
            if spans[1][1] - spans[1][0] > _OCTAVE:
                known = spans[1]
    return hands
