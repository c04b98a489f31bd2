"""A MIDI file as a take: its key presses, in time."""

from pathlib import Path

from turnleaf.cli.files import read_start
from turnleaf.errors import TurnleafError
from turnleaf.score.limits import MAX_BYTES
from turnleaf.score.midi.file import read_midi_file

_TAIL_SECONDS = 0.1  # so that the last notes' frame is completed
_MOST_NOTES = 1_000_000


def read_presses(path: Path) -> list[tuple[float, list[int]]]:
    """(seconds since the one before, pitches pressed)."""
    content = read_start(path, MAX_BYTES)
    try:
        file = read_midi_file(content, most_notes=_MOST_NOTES)
    except TurnleafError as error:
        raise TurnleafError(f"{path}: {error}") from error
    if file.is_cut_short:
        raise TurnleafError(f"{path} is a damaged MIDI file: export it again.")
    presses, before = [], 0.0
    for note in file.notes:
        now = file.seconds(note.start)
        presses.append((now - before, [note.pitch]))
        before = now
    return [*presses, (_TAIL_SECONDS, [])]
