"""A file -> the pieces in it: an ABC file may have many tunes, and an archive many files."""

from dataclasses import dataclass
from pathlib import PurePosixPath

from turnleaf.score.abc.tunes import split_tunes
from turnleaf.score.files import Format, score_files
from turnleaf.score.limits import MAX_CONVERTED_BYTES, MAX_PIECES, check_limit, check_size
from turnleaf.score.remarks import Remarks
from turnleaf.score.text import tidy, to_utf8


@dataclass(frozen=True)
class Piece:
    name: str
    format: Format
    content: bytes


def split_pieces(content: bytes, remarks: Remarks) -> list[Piece]:
    pieces = []
    for file in score_files(content):
        name = tidy(PurePosixPath(file.name).stem)
        if file.format is not Format.MUSICXML:
            check_size(len(file.content), MAX_CONVERTED_BYTES)
        if file.format is Format.ABC:
            tunes = split_tunes(to_utf8(file.content, remarks).decode())
            pieces += [Piece(title or name, file.format, text.encode()) for title, text in tunes]
        else:
            pieces.append(Piece(name, file.format, file.content))
        check_limit(len(pieces), MAX_PIECES, "pieces")
    return pieces
