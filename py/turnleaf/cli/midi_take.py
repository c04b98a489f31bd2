"""A MIDI file as a take: its key presses, in time."""

from pathlib import Path

import mido

from turnleaf.errors import TurnleafError

_DRUMS = 9  # General MIDI's channel 10
_TAIL_SECONDS = 0.1  # so that the last notes' frame is completed
_LONGEST_SECONDS = 24 * 3600


def read_presses(path: Path) -> list[tuple[float, list[int]]]:
    """(seconds since the one before, pitches pressed)."""
    presses: list[tuple[float, list[int]]] = []
    waited = 0.0
    try:
        for message in mido.MidiFile(path, clip=True):
            waited += message.time
            if message.type == "note_on" and message.velocity and message.channel != _DRUMS:
                presses.append((waited, [message.note]))
                waited = 0.0
    except Exception as error:  # mido has no exception of its own for a bad file
        raise TurnleafError(
            f"{path} is a damaged or unusual MIDI file: export it again."
        ) from error
    if not presses:
        raise TurnleafError(f"{path} has no notes: choose a MIDI file that has.")
    if not 0 <= sum(seconds for seconds, _ in presses) < _LONGEST_SECONDS:
        raise TurnleafError(f"{path} has impossible timing: export it again with ticks per beat.")
    return [*presses, (_TAIL_SECONDS, [])]
