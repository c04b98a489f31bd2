"""Pages of symbols, as the network might find them, written in a shorthand.

A staff is words from left to right, each three staff spaces after the last:

    G F C C2        a clef; "C2" is a C clef on step 2
    ### bb nn       a key signature, or naturals, placed for the clef that was last written
    3/4             a time signature
    0 -2,0,2 #3     a note by its step, a chord, and an accidental (#, b or n)
    r               a rest
    | || |] :| |:   barlines
    _               nothing

A word may end in traits, as in "0:half:dotted", and then in a chance, as in "F?0.2". Any other word
is a symbol's kind, as in "segno"; "figure@6:3" is at step 6, and "octave_line@9~4" four words wide.
Words that are joined by "+" are in one place, and ">" moves one aside by the width of a notehead.
"""

import re

from turnleaf.printed.assembling import assemble
from turnleaf.printed.corrections import Place
from turnleaf.printed.page import VALUES, Kind, Line, Page, Staff, Symbol

SPACE, LEFT, HEIGHT = 0.008, 0.05, 1.4
_WORD, _STAFF_GAP = 3 * SPACE, 11 * SPACE
_CLEFS = {
    "G": (Kind.G_CLEF, -2),
    "F": (Kind.F_CLEF, 2),
    "C": (Kind.C_CLEF, 0),
    "C2": (Kind.C_CLEF, 2),
}
_KEY_DROPS = {"G": 0, "F": -2, "C": -1, "C2": 1}
_SHARPS, _FLATS = (4, 1, 5, 2, -1, 3, 0), (0, 3, -1, 2, -2, 1, -3)
_KEY_SIGNS = {"#": Kind.KEY_SHARP, "b": Kind.KEY_FLAT, "n": Kind.KEY_NATURAL}
_ACCIDENTALS = {"": "plain", "#": "sharp", "b": "flat", "n": "natural"}
_BARLINES = {
    "|": ["single"],
    "||": ["double"],
    "|]": ["heavy"],
    ":|": ["heavy", "repeat_end"],
    "|:": ["heavy", "repeat_start"],
}


def page(*lines, slant=0.0, stated_slant=None):
    """Each line is a staff's shorthand, or a list of them."""
    made, y = [], 0.1
    for line in lines:
        staves = []
        for index, text in enumerate([line] if isinstance(line, str) else line):
            left = LEFT + slant * index * _STAFF_GAP
            right = left + _WORD * (len(text.split()) - 0.5)
            slants = (slant if stated_slant is None else stated_slant,) * 2
            staves.append(Staff(left, right, (y, y), (SPACE,) * 2, slants, _symbols(text, left)))
            y += _STAFF_GAP
        made.append(Line(tuple(staves), 3, 3))
    return Page(0, HEIGHT, tuple(made), (0, 0, 1, HEIGHT))


def spot(word, staff=0, page=1):
    """The place of a word, from 0, on a staff that is counted down the whole page."""
    return Place(page, LEFT + _WORD * (word + 0.5), 0.1 + staff * _STAFF_GAP)


def read(*lines, corrections=(), **options):
    return assemble([page(*lines, **options)], corrections).score


def pitches(score):
    """By bar, with a chord as a tuple."""
    return [
        [s.pitches[0] if len(s.pitches) == 1 else s.pitches for s in bar.note_sets if s.pitches]
        for bar in score.bars
    ]


def _symbols(text, left):
    symbols, clef = [], "G"
    for index, words in enumerate(text.split()):
        for word in words.split("+"):
            word, _, chance = word.partition("?")
            x = left + _WORD * (index + 0.5) + 1.2 * SPACE * word.startswith(">")
            name, *traits = [word] if word in _BARLINES else word.lstrip(">").split(":")
            clef = name if name in _CLEFS else clef
            for kind, spaces, step, own, width in _parse(name, clef):
                has_value = kind not in (Kind.NOTE, Kind.REST) or set(traits) & set(VALUES)
                every = dict.fromkeys([*own, *traits, *([] if has_value else ["quarter"])], 1.0)
                symbols.append(
                    Symbol(kind, x + spaces * SPACE, step, float(chance or 1), every, width)
                )
    return tuple(sorted(symbols, key=lambda symbol: symbol.x))


def _parse(name, clef):
    if name in _CLEFS:
        yield _CLEFS[name][0], 0, _CLEFS[name][1], [], 0
    elif name in _BARLINES:
        yield Kind.BARLINE, 0, 0, _BARLINES[name], 0
    elif re.fullmatch("#+|b+|n+", name):
        for index, step in enumerate((_FLATS if name[0] == "b" else _SHARPS)[: len(name)]):
            yield _KEY_SIGNS[name[0]], 0.6 * index - 1, step + _KEY_DROPS[clef], [], 0
    elif "/" in name:
        yield from (
            (Kind.FIGURE, 0, step, [n], 0) for step, n in zip((2, -2), name.split("/"), strict=True)
        )
    elif re.match(r"[#bn]?-?\d", name):
        for sign, step in re.findall(r"([#bn]?)(-?\d+)", name):
            yield Kind.NOTE, 0, int(step), [_ACCIDENTALS[sign]], 0
    elif name == "r":
        yield Kind.REST, 0, 0, [], 0
    elif name != "_":
        kind, step, words = re.fullmatch(r"(\w+)(?:@(-?\d+))?(?:~(\d+))?", name).groups()
        yield Kind(kind), 0, int(step or 0), [], _WORD * int(words or 0)
