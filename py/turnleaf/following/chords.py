"""Which chord symbols are in force, along a way through a score."""

from collections.abc import Sequence
from dataclasses import replace

from turnleaf.score import ChordSymbol, Score

_NEIGHBOURLY_BARS = 4  # a symbol further than this from any other is likelier a rehearsal letter
_LONGEST_BARS = 8  # that one holds for: a part may have them only for a solo


def chords_along(score: Score, bars: Sequence[int]) -> dict[int, tuple[ChordSymbol, ...]]:
    """By index into `bars`, for those that have a chord. One that goes on is restated."""
    counts = [len(bar.chord_symbols) for bar in score.bars]
    chords: dict[int, tuple[ChordSymbol, ...]] = {}
    held, until = ChordSymbol(0.0, ()), 0
    for visit, number in enumerate(bars if any(counts) else ()):
        near = counts[max(number - 1 - _NEIGHBOURLY_BARS, 0) : number + _NEIGHBOURLY_BARS]
        symbols = own = score.bar(number).chord_symbols if sum(near) > 1 else ()
        if visit < until and not (own and own[0].offset == 0):
            symbols = (replace(held, offset=0.0), *own)
        if own:
            held, until = own[-1], visit + _LONGEST_BARS
        if any(symbol.pitch_classes for symbol in symbols):
            chords[visit] = symbols
    return chords
