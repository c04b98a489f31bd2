"""`turnleaf notes`."""

from pathlib import Path

from turnleaf.cli.files import decimal, load_score


def notes(score: Path) -> None:
    played = load_score(score).played()
    print("bar,offset,pitches")
    for _, note_set in played:
        print(note_set.bar, decimal(note_set.offset), " ".join(map(str, note_set.pitches)), sep=",")
