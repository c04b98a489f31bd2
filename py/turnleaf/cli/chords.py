"""`turnleaf chords`."""

import sys
from pathlib import Path

from turnleaf.cli.files import decimal, load_score
from turnleaf.errors import NoNotesError, TurnleafError
from turnleaf.harmony.analysis import analyse
from turnleaf.harmony.writing import roman_text, with_harmony

_HEADER = "bar,offset,key,numeral,symbol"
_ROMAN_TEXT, _MUSICXML = (".rntxt", ".txt", ".romantext", ".rntext"), (".musicxml", ".xml")


def chords(score: Path, *, method: str, output: Path | None, piece: int | None) -> None:
    if output and output.suffix.lower() not in (*_ROMAN_TEXT, *_MUSICXML):
        raise TurnleafError(f"Cannot write {output}: end its name in .rntxt, .txt or .musicxml.")
    if output and output.exists() and score.exists() and output.samefile(score):
        raise TurnleafError(f"{output} is the score itself: name a new file.")
    try:
        music = load_score(score, piece)
    except NoNotesError:
        print(f"{score} has no pitched notes, and so no chords.", file=sys.stderr)
        print(_HEADER)
        return
    if output and music.is_printed:
        raise TurnleafError(
            f"Cannot write {output}, as a printed score's rhythms are only guessed: leave out -o."
        )
    harmonies = analyse(music, method)
    if output:
        is_text = output.suffix.lower() in _ROMAN_TEXT
        text = roman_text(music, harmonies) if is_text else with_harmony(music, harmonies, "file")
        output.write_text(text, "utf-8")
    print(_HEADER)
    for harmony in harmonies:
        bar = music.bar(harmony.bar)
        place = f"{bar.written},{decimal(bar.start + harmony.offset)}"
        print(place, harmony.key, harmony.numeral, harmony.symbol, sep=",")
