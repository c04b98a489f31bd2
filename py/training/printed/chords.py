"""Engraves chords: their heads, accidentals, stems, beams, ties and small signs."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from training.printed.plate import Stave
from turnleaf.printed.page import VALUES, Kind

_TOUCHES = ("dot", "dot", "dot", "wedge", "wedge", "accent", "tenuto", "marcato")
_RARER = ("trill", "trill", "fermata", "turn", "mordent", "down_bow", "up_bow", "harmonic")


@dataclass
class Chord:
    steps: list[int]  # ascending
    value: int  # an index of VALUES, or 6 for a 64th
    is_up: bool
    scale: float = 1.0
    is_dotted: bool = False
    is_tremolo: bool = False
    tremolo_beams: int = 0
    accidentals: dict[int, str] = field(default_factory=dict)
    tied_in: set[int] = field(default_factory=set)
    tied_out: set[int] = field(default_factory=set)
    x: float = 0.0  # of the heads on the usual side of the stem

    @property
    def head(self) -> str:
        return ("whole", "half", "black")[min(self.value, 2)]

    @property
    def side(self) -> int:
        """The way that y runs along its stem."""
        return -1 if self.is_up else 1

    @property
    def beams(self) -> int:
        return max(self.value - 2, self.tremolo_beams)

    def displaced(self) -> set[int]:
        """Of two heads a second apart, one is across the stem."""
        across: set[int] = set()
        for near, far in pairwise(self.steps if self.is_up else self.steps[::-1]):
            if abs(far - near) == 1 and near not in across:
                across.add(far)
        return across


def head_width(stave: Stave, chord: Chord) -> float:
    return float(stave.plate.size(chord.head)[0]) * chord.scale


def engrave_accidentals(stave: Stave, chords: Sequence[Chord], x: float) -> float:
    """Stacks them to the right of `x`. Gives where the heads may begin."""
    plate, scale = stave.plate, chords[0].scale * stave.plate.accidental_scale
    signs = sorted({s: a for c in chords for s, a in c.accidentals.items()}.items(), reverse=True)
    clearance = plate.random.choice((3, 4, 5, 5))
    columns: list[list[tuple[int, str]]] = []
    for step, sign in signs[:1] + signs[:0:-1]:
        free = next((c for c in columns if all(abs(step - s) > clearance for s, _ in c)), None)
        if free is None:
            columns.append(free := [])
        free.append((step, sign))
    for column in reversed(columns):
        width = max(plate.size(sign)[0] for _, sign in column) * scale
        for step, sign in column:
            plate.sign(sign, x + width / 2, stave.y_of(step), scale)
            stave.label(Kind.ACCIDENTAL, x + width / 2, step, sign)
        x += width + plate.random.uniform(-0.2, 0.2)
    return x + bool(columns) * plate.random.uniform(0.05, 0.25)


def engrave_roll(stave: Stave, chord: Chord, x: float) -> float:
    plate, between = stave.plate, stave.plate.random.uniform
    top = stave.y_of(chord.steps[-1]) - between(0.3, 1) - plate.chance(0.25) * between(0, 8)
    bottom = stave.y_of(chord.steps[0]) + between(0.3, 1) + plate.chance(0.25) * between(0, 8)
    swing, ys = between(0.2, 0.5), np.arange(top, bottom, between(0.28, 0.55))
    plate.stroke([(x + swing * (n % 2), y) for n, y in enumerate(ys)], between(0.12, 0.33))
    return x + swing + between(0.25, 0.7)


def engrave_group(stave: Stave, group: Sequence[Chord]) -> None:
    """One chord, or several under a beam."""
    plate, first = stave.plate, group[0]
    side, scale = first.side, first.scale
    xs = [c.x - c.side * (head_width(stave, c) - plate.stem) / 2 for c in group]
    outer = np.array([stave.y_of(c.steps[-1 if c.is_up else 0]) for c in group])
    beams = max(c.beams for c in group)
    length = (plate.random.uniform(2.4, 3.7) + 0.6 * max(beams - 1.5, 0)) * scale
    length += 0.6 * (len(group) == 1 and beams > 0)
    length += plate.chance(0.03) * plate.random.uniform(1, 5)  # as to a beam between the staves
    slope = (outer[-1] - outer[0]) / max(xs[-1] - xs[0], 1) * plate.random.uniform(0.2, 0.9)
    rise = np.clip(slope, -0.55, 0.55) * (np.array(xs) - xs[0])
    tips = side * np.max(side * (outer - rise)) + side * length + rise
    if scale == 1 and plate.chance(0.8):
        tips += side * max(np.min(side * (stave.y - tips)), 0)  # stems reach the middle line
    for chord, x, tip in zip(group, xs, tips, strict=True):
        _engrave_heads(stave, chord)
        root = stave.y_of(chord.steps[0 if chord.is_up else -1])
        if chord.value:
            plate.upright(x, root + side * 0.15, tip, plate.stem * (1 + scale) / 2)
        for n in range(plate.random.randint(1, 3) * (chord.is_tremolo and not chord.beams)):
            y, middle = tip - side * (0.7 + 0.65 * n), x if chord.value else chord.x
            plate.slab((middle - 0.6, y + 0.2), (middle + 0.6, y - 0.2), 0.38)
        ends = (root - side * 0.5, tip)
        stave.extents.append((chord.x, min(ends), max(ends)))
    if len(group) > 1:
        _engrave_beams(stave, group, xs, list(tips))
    elif beams:
        flag = f"flag_{'up' if first.is_up else 'down'}{min(beams, 3)}"
        plate.sign(flag, xs[0] + plate.size(flag)[0] * scale / 2, tips[0], scale)
        if scale < 1 and plate.chance(0.6):
            y = tips[0] - side * 1.1
            plate.stroke([(xs[0] - 0.5, y - side * 0.5), (xs[0] + 0.9, y + side * 0.5)], 0.1)


def _engrave_heads(stave: Stave, chord: Chord) -> None:
    plate, width, across = stave.plate, head_width(stave, chord), chord.displaced()
    flags = {
        "dotted": chord.is_dotted,
        "small": chord.scale < 1,
        "stem_up": chord.is_up and chord.value > 0,
        "tremolo": chord.is_tremolo,
    }
    dots_x = (
        chord.x + width * (0.5 + (bool(across) and chord.is_up)) + plate.random.uniform(0.4, 0.8)
    )
    for step in chord.steps:
        x = chord.x - chord.side * (step in across) * (width - plate.stem)
        plate.sign(chord.head, x, stave.y_of(step), chord.scale, centred=True)
        reach = width / 2 + plate.ledger_reach * chord.scale
        for line in range(6, abs(step) + 1, 2):
            plate.level(x - reach, x + reach, stave.y_of(np.sign(step) * line), plate.ledger)
        if chord.is_dotted:
            plate.dot(dots_x, stave.y_of(step + 1 - step % 2))
        held = {"tie_in": step in chord.tied_in, "tie_out": step in chord.tied_out}
        traits = [name for name, has in (flags | held).items() if has]
        accidental = chord.accidentals.get(step, "plain")
        stave.label(Kind.NOTE, x, step, accidental, VALUES[min(chord.value, 5)], *traits)


def _engrave_beams(
    stave: Stave, group: Sequence[Chord], xs: list[float], tips: list[float]
) -> None:
    plate, side, scale = stave.plate, group[0].side, group[0].scale
    for level in range(max(c.beams for c in group)):
        inward = -side * (plate.beam / 2 + level * plate.beam_spacing) * scale
        has = [False, *(c.beams > level for c in group), False]
        for i in range(len(group)):
            if has[i + 1] and has[i + 2]:
                end = xs[i + 1]
            elif has[i + 1] and not has[i]:
                end = xs[i] + (-1.1 if i else 1.1)
            else:
                continue
            end_y = float(np.interp(end, xs, tips))
            plate.slab((xs[i], tips[i] + inward), (end, end_y + inward), plate.beam * scale)


def engrave_ties(stave: Stave, steps: Sequence[int], left: float, right: float, side: int) -> None:
    """Between heads at these places. `side` is the way that a lone tie bows."""
    between = stave.plate.random.uniform
    inset, lift = (between(0.1, 0.4), 0.65) if stave.plate.chance(0.4) else (between(0.6, 0.9), 0.3)
    inset = min(inset, (right - left) * 0.28)
    rise = min(0.3 + 0.08 * (right - left), 1.3) * between(0.7, 1.3)
    for rank, step in enumerate(steps):
        bow = side if len(steps) == 1 else 1 if rank < len(steps) / 2 else -1
        y = stave.y_of(step) + bow * lift
        stave.plate.arc((left + inset, y), (right - inset, y), -bow * rise)


def engrave_slur(stave: Stave, chords: Sequence[Chord]) -> None:
    plate, first, last = stave.plate, chords[0], chords[-1]
    if len(chords) == 2 and set(first.steps) & set(last.steps):
        return  # it would be a tie
    side = -first.side if plate.chance(0.75) else first.side
    lift = plate.random.uniform(0.2, 0.8)
    ys = [stave.clear_of(c.x + 0.9, c.x - 0.9, side) + side * lift for c in (first, last)]
    if side != first.side:
        ys = [stave.y_of(c.steps[-(side < 0)]) + side * (0.5 + lift) for c in (first, last)]
    rise = min(0.4 + 0.12 * (last.x - first.x), 3.5) * plate.random.uniform(0.6, 1.5)
    plate.arc((first.x, ys[0]), (last.x, ys[1]), -side * rise)


def engrave_touches(stave: Stave, chord: Chord, touched: float, fingered: float) -> None:
    """Articulation, fingering and ornaments, each with about the chance given."""
    plate, random, x = stave.plate, stave.plate.random, chord.x
    side = -chord.side
    y = stave.y_of(chord.steps[-(side < 0)]) + side * random.uniform(1.0, 1.4)
    if plate.chance(touched):
        touch = random.choice(_TOUCHES)
        if touch == "dot":
            plate.dot(x, y)
        elif touch == "tenuto":
            plate.level(x - 0.6, x + 0.6, y, 0.16)
        else:
            plate.sign(touch, x, y + side * 0.3, (1, -side), centred=True)
        y += side * 1.2
    if plate.chance(fingered):
        if plate.chance(0.5):
            side = random.choice((-1, 1))
            y = stave.clear_of(x, x, side) + side * 0.8
        em = random.uniform(1.4, 2.0)
        for n in range(random.randint(1, len(chord.steps))):
            plate.words(random.choice("12345"), x, y + side * (0.2 + n * em * 0.78), em)
    if plate.chance(0.03):
        sign, y = random.choice(_RARER), stave.clear_of(x, x, -1) - random.uniform(1, 1.8)
        if sign == "harmonic":
            plate.words("o", x, y, 1.6)
        else:
            plate.sign(sign, x, y, centred=True)
        if sign in ("trill", "fermata"):
            stave.label_at(Kind(sign), x, y)
        if sign == "trill" and plate.chance(0.4):
            waves = range(random.randint(6, 30))
            plate.stroke([(x + 1.3 + 0.4 * n, y + 0.35 * (n % 2)) for n in waves], 0.2)
        elif sign in ("turn", "mordent") and plate.chance(0.3):
            plate.sign(random.choice(("sharp", "flat", "natural")), x, y - 1.5, 0.6)
