"""A guitarist who reads chord symbols: their fingerings, and what the right hand does with them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from turnleaf.demo.piano import Keystroke
from turnleaf.score import Score

_STRINGS = (40, 45, 50, 55, 59, 64)
_REACH_FRETS = 3
# A beat's strokes: down, up, the bass string, another low string, one of the top three, or none.
_PATTERNS = (
    ("D",),
    ("DU",),
    ("D", "DU"),
    ("D", "DU", "-U", "DU"),
    ("D", "D", "DU", "DU"),
    ("B", "D", "A", "DU"),
    ("B3", "21", "A3", "21"),
    ("D", "-"),
    ("D", "D-DU", "DUD-", "D-DU"),
)
_COMPOUND_PATTERNS = (("D-U",), ("DUD", "D-U"), ("B32", "123"), ("B-D",), ("D",))


def fingering(pitch_classes: Sequence[int], fret: int) -> list[int | None]:
    """Each string's pitch, with the hand at a fret. Those under the bass are not sounded."""
    pitches: list[int | None] = []
    for string in _STRINGS:
        wanted = pitch_classes if any(pitches) else pitch_classes[:1]
        reached = range(string + fret, string + fret + _REACH_FRETS + 2)
        found = [pitch for pitch in reached if pitch % 12 in wanted]
        missing = [p for p in found if all(p % 12 != (other or -1) % 12 for other in pitches)]
        pitches.append(next(iter(missing or found), None))
    return pitches


def strum(
    score: Score, clock: Callable[[float], float], random: Generator, style: int
) -> list[Keystroke]:
    """Along the route. `clock` gives the seconds for so many quarters from the beginning."""
    fret = int(random.choice((0, 0, 0, 3, 5)))
    strings: list[list[Keystroke]] = [[] for _ in _STRINGS]
    sweep_seconds = random.uniform(0.004, 0.016)  # from one string to the next
    start, chord = 0.0, tuple[int, ...]()
    for bar in map(score.bar, score.route):
        count, unit = bar.metre or (4, 4)
        is_compound = unit == 8 and count % 3 == 0
        beat = 1.5 if is_compound else 1.0
        patterns = _COMPOUND_PATTERNS if is_compound else _PATTERNS
        pattern, symbols = patterns[style % len(patterns)], list(bar.chord_symbols)
        for index in range(int(bar.quarters / beat + 1e-6)):
            strokes = pattern[index % len(pattern)]
            for rank, stroke in enumerate(strokes):
                offset = beat * (index + rank / len(strokes))
                while symbols and symbols[0].offset <= offset + 1e-6:
                    chord = symbols.pop(0).pitch_classes
                    stroke = "D" if stroke == "-" else stroke
                pitches = fingering(chord, fret)
                if rank and index == bar.quarters / beat - 1 and random.random() < 0.2:
                    pitches = list(_STRINGS)  # the hand has left for the next chord
                time = clock(start + offset) + random.normal(0, 0.012) - sweep_seconds
                for order, string in enumerate(_swept(stroke, pitches, random)):
                    velocity = round(random.normal(60 if rank else 80, 7))
                    begins = time + order * sweep_seconds
                    strings[string].append(Keystroke(begins, 1.5, pitches[string] or 0, velocity))
        chord = symbols[-1].pitch_classes if symbols else chord
        start += bar.quarters
    return [
        replace(a, seconds=float(np.clip(b.start_seconds - a.start_seconds - 0.01, 0.02, 1.5)))
        for string in strings
        for a, b in pairwise(string)
    ]


def _swept(stroke: str, pitches: Sequence[int | None], random: Generator) -> list[int]:
    sounding = [string for string, pitch in enumerate(pitches) if pitch]
    if stroke in "123":
        return sounding[-int(stroke) :][:1]
    return {
        "D": sounding[random.integers(2) :],
        "U": sounding[::-1][: random.integers(2, 5)],
        "B": sounding[:1],
        "A": sounding[1:2],
        "-": [],
    }[stroke]
