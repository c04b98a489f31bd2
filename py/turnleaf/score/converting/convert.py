"""The way in to the converters. Importing this imports music21, which takes seconds."""

from collections.abc import Callable
from xml.etree.ElementTree import Element

from music21.exceptions21 import Music21Exception

from turnleaf.errors import TurnleafError
from turnleaf.score.abc.reader import read_abc
from turnleaf.score.converting.export import export
from turnleaf.score.files import Format
from turnleaf.score.kern.reader import read_kern
from turnleaf.score.midi.reader import read_midi
from turnleaf.score.musicxml.ties import declare_only_starts
from turnleaf.score.remarks import Remarks
from turnleaf.score.text import to_utf8


def convert(
    kind: Format, content: bytes, remarks: Remarks, progress: Callable[[float], None]
) -> Element:
    drafted = 0.3 if kind is Format.MIDI else 0.0
    try:
        if kind is Format.MIDI:
            draft = read_midi(content, remarks, lambda done: progress(drafted * done))
        else:
            text = to_utf8(content, remarks).decode()
            draft = (read_abc if kind is Format.ABC else read_kern)(text, remarks)
        root = export(draft, lambda done: progress(drafted + (1 - drafted) * done))
    except Music21Exception as error:
        raise TurnleafError(
            f"This {kind.value} file has something that cannot be written as notation: "
            "open it in a notation program and export it as MusicXML."
        ) from error
    if kind is Format.ABC:
        declare_only_starts(root)
    return root
