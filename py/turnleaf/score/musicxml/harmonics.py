"""Where a string is stopped and touched -> the harmonic that sounds."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from turnleaf.score.musicxml.timing import Timed

# By semitones up to the touched point, the semitones up to what sounds. The commonest are first.
_NODES = {5: 24, 7: 19, 12: 12, 4: 28, 3: 31, 9: 28, 16: 28, 19: 19, 24: 24}
# Open strings as they sound, from string 1.
_TUNINGS = {
    r"cello|violonc|\bvlc\b|\bvc\b": (57, 50, 43, 36),
    r"(double|string|upright)\W?bass|[ck]ontra-?ba(ss|j)(?!oon)|contrebasse": (43, 38, 33, 28),
    r"\bviol[ae]\b(?! d)|bratsche|\bvla\b": (69, 62, 55, 48),
    r"violin|violon|geige|fiddle|\bvln?\b": (76, 69, 62, 55),
    r"bass.?guitar|electric.?bass": (43, 38, 33, 28),
    r"guitar|gitarre|chitarra": (64, 59, 55, 50, 45, 40),
}
_MOST_NOTES = 12  # in a chord of harmonics


class Strings(NamedTuple):
    open_pitches: tuple[int, ...]
    are_bowed: bool


def strings_of(instrument: str) -> Strings:
    """From an instrument's names. It has no open pitches if it is not known to have strings."""
    for names, pitches in _TUNINGS.items():
        if re.search(names, instrument, re.IGNORECASE):
            return Strings(pitches, "guitar" not in names)
    return Strings((), False)


def is_harmonic(note: Timed) -> bool:
    return "harmonic" in note.inside or _head(note) == "diamond"


def sounding_pitches(
    chord: Sequence[Timed], pitches: Sequence[int], strings: Strings, *, is_keyboard: bool
) -> tuple[list[int | None], bool]:
    """What sounds for each notehead of a chord, if anything, and whether that is certain.

    Finale and Dorico say what each notehead is. Others only draw a diamond over the stopped note.
    """
    sounds: list[int | None] = list(pitches)
    is_marked = any("harmonic" in note.inside for note in chord)
    if len(chord) > _MOST_NOTES or (is_keyboard and not is_marked):
        return sounds, True
    rising = sorted(range(len(chord)), key=pitches.__getitem__)
    stated = [i for i in rising if "sounding-pitch" in chord[i].inside]
    touched = [i for i in rising if i not in stated and _is_touched(chord[i])]
    stopped = [i for i in rising if i not in stated + touched and _may_be_stopped(chord[i])]
    is_certain = bool(touched or stated) or not any("base-pitch" in n.inside for n in chord)
    for touch in touched:
        bases = (i for node in _NODES for i in stopped if pitches[touch] - pitches[i] == node)
        if (base := next(bases, None)) is not None:
            stopped.remove(base)
            sounds[touch] = None
            sounds[base] = pitches[base] + _NODES[pitches[touch] - pitches[base]]
            if stated:
                sounds[base] = pitches[stated.pop(0)]
        elif stated:
            sounds[touch] = pitches[stated.pop(0)]
        elif strings.are_bowed or "touching-pitch" in chord[touch].inside:
            found = _natural(chord[touch], pitches[touch], strings.open_pitches)
            sounds[touch] = found[0] if found else pitches[touch]
            is_certain &= len(found) == 1
    for base in stopped:
        if stated and "base-pitch" in chord[base].inside:
            sounds[base] = pitches[stated.pop(0)]
    return sounds, is_certain


def _natural(note: Timed, touched: int, open_pitches: tuple[int, ...]) -> list[int]:
    """What touching an open string here may sound, the likeliest first."""
    string = (note.inside["string"].text or "").strip() if "string" in note.inside else ""
    named = [pitch for number, pitch in enumerate(open_pitches, 1) if str(number) == string]
    found = [
        (node, pitch + rise)
        for node, rise in _NODES.items()
        for pitch in named or open_pitches
        if touched - pitch == node
    ]
    # Of points beyond the fifth, only the octave is in common enough use to raise a doubt.
    near = [sound for node, sound in found if node <= 7 or node == 12]
    return list(dict.fromkeys(near or [sound for _, sound in found]))


def _head(note: Timed) -> str:
    return (note.inside["notehead"].text or "").strip() if "notehead" in note.inside else "normal"


def _is_touched(note: Timed) -> bool:
    is_diamond = _head(note) == "diamond" and "base-pitch" not in note.inside
    return is_diamond or "touching-pitch" in note.inside


def _may_be_stopped(note: Timed) -> bool:
    """Shape-note hymns have diamonds too, but among other shapes."""
    return _head(note) == "normal" or "base-pitch" in note.inside
