"""Engraves clefs, keys, time signatures and barlines. Each gives the x at which it ends."""

from collections.abc import Sequence

from training.printed.plate import Stave
from turnleaf.printed.page import Kind

Clef = tuple[Kind, int]

_SHARPS, _FLATS = (4, 1, 5, 2, -1, 3, 0), (0, 3, -1, 2, -2, 1, -3)  # under a treble clef
_TENOR_SHARPS = (-2, 2, -1, 3, 0, 4, 1)
_TENOR = (Kind.C_CLEF, 2)
_KEY_SHIFTS = {(Kind.G_CLEF, -2): 0, (Kind.F_CLEF, 2): -2, (Kind.C_CLEF, 0): -1, _TENOR: 1}
_KEY_SHIFTS[Kind.C_CLEF, -4] = 2
_METRES = (
    *("2/4", "3/4", "4/4", "6/8", "3/8", "2/2", "9/8", "12/8", "3/2", "6/4", "5/4", "7/8"),
    *("9/16", "common", "common", "common", "cut", "cut"),
)


def engrave_clef(stave: Stave, x: float, scale: float = 1.0) -> tuple[float, Clef]:
    plate = stave.plate
    kind, step = clef = plate.random.choices(list(_KEY_SHIFTS), (10, 10, 2, 1.5, 0.3))[0]
    width, height = plate.size(kind) * scale
    middle = x + width / 2
    plate.sign(kind, middle, stave.y_of(step), scale)
    is_low = kind is Kind.G_CLEF and plate.chance(0.08)
    if is_low:
        plate.words("8", middle, stave.y_of(step) + 0.38 * height + 0.5, 1.6, plate.italic)
    stave.label(kind, middle, step, *["octave_down"] * is_low)
    return x + width, clef


def engrave_key(stave: Stave, x: float, clef: Clef, sharps: int, *, cancels: bool = False) -> float:
    plate, sign = stave.plate, "natural" if cancels else "sharp" if sharps > 0 else "flat"
    steps = [step + _KEY_SHIFTS[clef] for step in (_SHARPS if sharps > 0 else _FLATS)]
    width = float(plate.size(sign)[0])
    advance = width + plate.random.uniform(-0.12, 0.3)
    for step in (_TENOR_SHARPS if clef == _TENOR and sharps > 0 else steps)[: abs(sharps)]:
        plate.sign(sign, x + width / 2, stave.y_of(step))
        stave.label(Kind(f"key_{sign}"), x + width / 2, step)
        x += advance
    return x


def engrave_metre(staves: Sequence[Stave], x: float) -> float:
    metre = staves[0].plate.random.choice(_METRES)
    rows = metre.split("/")
    half = 1.6 if len(metre) == 4 else 0.9
    for stave in staves:
        if len(rows) == 1:
            engrave_figures(stave, rows, x + half, 0)
        else:
            engrave_figures(stave, rows[0], x + half, 2)
            engrave_figures(stave, rows[1], x + half, -2)
    return x + 2 * half


def engrave_figures(stave: Stave, figures: Sequence[str], middle: float, step: float) -> None:
    plate = stave.plate
    face = plate.roman if plate.chance(0.25) else ""
    for rank, figure in enumerate(figures):
        x = middle + 1.5 * (rank - (len(figures) - 1) / 2)
        if face and figure.isdigit():
            plate.words(figure, x, stave.y_of(step), 2.8, face)
        else:
            scale = 2 / plate.size(figure)[1] if figure.isdigit() else 1
            plate.sign(figure, x, stave.y_of(step), scale, centred=True)
        stave.label(Kind.FIGURE, x, step, figure)


def engrave_barline(staves: Sequence[Stave], x: float, strokes: str, *, joined: bool) -> float:
    """`strokes` spells it from the left: `:` for dots, `|` for a thin line and `I` for a thick."""
    plate, between, lines = staves[0].plate, staves[0].plate.random.uniform, []
    gap, thick = between(0.25, 0.55), between(0.4, 0.7)
    for stroke in strokes:
        width = {":": 2 * plate.dot_radius, "|": plate.barline, "I": thick}[stroke]
        x += width / 2
        for stave in staves:
            if stroke == ":":
                for step in (-1, 1):
                    plate.dot(x, stave.y_of(step))
            else:
                plate.upright(x, stave.y - 2, (staves[-1] if joined else stave).y + 2, width)
        lines += [x] * (stroke != ":")
        x += width / 2 + gap
    traits = ["heavy" if "I" in strokes else "double" if len(lines) > 1 else "single"]
    traits += ["repeat_end"] * (strokes[0] == ":") + ["repeat_start"] * (strokes[-1] == ":")
    for stave in staves:
        stave.label(Kind.BARLINE, (lines[0] + lines[-1]) / 2, 0, *traits)
    return x - gap
