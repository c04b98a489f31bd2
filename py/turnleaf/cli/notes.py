"""`turnleaf notes` and `turnleaf pieces`."""

from pathlib import Path

from turnleaf.cli.files import load_score, place, read_start, text_cell
from turnleaf.errors import TurnleafError
from turnleaf.score import list_pieces
from turnleaf.score.limits import MAX_BYTES


def notes(score: Path, *, piece: int | None) -> None:
    music = load_score(score, piece)
    print("bar,offset,pitches")
    for _, note_set in music.played():
        print(place(music, note_set), " ".join(map(str, note_set.pitches)), sep=",")


def pieces(file: Path) -> None:
    content = read_start(file, MAX_BYTES + 1)
    try:
        names = list_pieces(content)
    except TurnleafError as error:
        raise TurnleafError(f"{file}: {error}") from error
    print("piece,name")
    for number, name in enumerate(names, 1):
        print(number, text_cell(name or file.stem), sep=",")
