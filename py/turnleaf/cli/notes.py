"""`turnleaf notes` and `turnleaf pieces`."""

from pathlib import Path

from turnleaf.cli.documents.opening import open_document
from turnleaf.cli.files import load_with_pages, naming, place, read_start, text_cell
from turnleaf.score import list_pieces
from turnleaf.score.limits import MAX_BYTES


def notes(score: Path, *, piece: int | None) -> None:
    music, printed = load_with_pages(score, piece)
    print("bar,offset,pitches" + ",page,line" * bool(printed))
    for _, note_set in music.played():
        where = (printed.page_of(note_set.bar), printed.line_of(note_set.bar)) if printed else ()
        print(place(music, note_set), " ".join(map(str, note_set.pitches)), *where, sep=",")


def pieces(file: Path) -> None:
    content = read_start(file, MAX_BYTES + 1)
    with naming(file):
        document = open_document(file)
        names = [each.name for each in document.sections()] if document else list_pieces(content)
    print("piece,name")
    for number, name in enumerate(names, 1):
        print(number, text_cell(name or file.stem), sep=",")
