"""Engraves a scrap of a page at random, knowing where every symbol is.

A real engraver has one house style. This one draws its weights, spacing and shapes afresh for each
plate, so the network meets more kinds of print than there are publishers.
"""

from collections.abc import Sequence
from itertools import accumulate
from random import Random

from training.printed import directions, signatures
from training.printed.plate import Plate, Stave, Style
from training.printed.voices import Filler
from turnleaf.printed.page import Kind

PLATE_SPACES = 64
_STAVES = 4
_BARLINES = {
    "|": 30,
    "||": 2,
    "|I": 1,
    ":|I": 1.5,
    "I|:": 1.5,
    ":|I|:": 0.6,
    ":II:": 0.6,
    ":||": 0.2,
}


def engrave(random: Random, style: Style) -> tuple[Plate, list[Stave]]:
    gaps = [random.triangular(4, 14, 7) for _ in range(_STAVES - 1)]
    ys = list(accumulate((gap + 4 for gap in gaps), initial=12.0))
    plate = Plate(random, PLATE_SPACES, ys[-1] + 10, style)
    shares = [random.uniform(0.2, 0.8) for _ in gaps]
    over = [7.0, *(share * (gap - 1.5) for share, gap in zip(shares, gaps, strict=True))]
    under = [*((1 - share) * (gap - 1.5) for share, gap in zip(shares, gaps, strict=True)), 5.5]
    staves = [
        Stave(plate, y, -4 - int(2 * min(below, 5.5)), 4 + int(2 * min(above, 7)))
        for y, above, below in zip(ys, over, under, strict=True)
    ]
    first = 0
    for count in random.choice(((2, 2), (2, 2), (2, 2), (1, 2, 1), (1, 1, 1, 1), (1, 3), (4,))):
        _engrave_line(staves[first : first + count], is_melody=count != 2 and plate.chance(0.7))
        first += count
    return plate, staves


def _engrave_line(staves: Sequence[Stave], *, is_melody: bool) -> None:
    plate, random = staves[0].plate, staves[0].plate.random
    left = random.uniform(0.5, 4) if plate.chance(0.55) else -random.uniform(0, 12)
    right = PLATE_SPACES + (-random.uniform(1, 6) if plate.chance(0.4) else 6)
    joined = plate.chance(0.3 if is_melody else 0.95)
    for stave in staves:
        for step in range(-4, 5, 2):
            y = stave.y_of(step) + random.gauss(0, plate.wobble / 2)
            plate.level(left, right, y, plate.staff_line * random.uniform(0.85, 1.15))
    start, clefs = _engrave_opening(staves, left)
    fillers = [Filler(stave, is_melody=is_melody) for stave in staves]
    bars, x = [], start
    while x < right - 3:
        strokes = random.choices(list(_BARLINES), list(_BARLINES.values()))[0]
        end = x + random.uniform(7, 30)
        if end > right - 9:
            end = right - (0.62 * len(strokes) - 0.45) - plate.chance(0.12) * 2.9
        for stave, filler in zip(staves, fillers, strict=True):
            if plate.chance(0.15 if is_melody else 0.04):
                _engrave_empty_bar(stave, x, end)
            else:
                filler.fill(x, end)
        bars.append((x, end, strokes))
        for stave in staves:
            if plate.signposts(0.06):  # a clef that touches the barline
                signatures.engrave_clef(
                    stave, end - random.uniform(0.8, 2), random.uniform(0.6, 0.8)
                )
        x = signatures.engrave_barline(staves, end, strokes, joined=joined)
        if x < right - 18 and plate.chance(0.6 if strokes == "||" else 0.02):
            x = _engrave_keys(staves, clefs, x + 0.6, is_change=True)
        if x < right - 2.4 and (x > right - 3 or plate.chance(0.05)):
            x = signatures.engrave_metre(staves, x + 0.5)
    if plate.chance(0.1):  # the edge of a photographed page
        plate.upright(right + random.uniform(1.5, 3), 0, staves[-1].y + 9, random.uniform(0.2, 2))
    for filler in fillers:
        filler.finish(right)
    _engrave_directions(staves, bars, is_melody=is_melody)


def _engrave_opening(staves: Sequence[Stave], left: float) -> tuple[float, list[signatures.Clef]]:
    plate, random = staves[0].plate, staves[0].plate.random
    top, bottom = staves[0].y - 2, staves[-1].y + 2
    if len(staves) > 1 or plate.chance(0.3):
        plate.upright(left, top, bottom, plate.barline)
    if len(staves) == 2:
        scale = (random.uniform(1, 1.8), bottom - top) / plate.size("brace")
        plate.sign("brace", left - 1.1, (top + bottom) / 2, tuple(scale), centred=True)
    elif len(staves) > 2:
        plate.upright(left - 0.7, top - 0.3, bottom + 0.3, 0.5)
    x = left + random.uniform(0.3, 1.2)
    ends, clefs = zip(*(signatures.engrave_clef(stave, x) for stave in staves), strict=True)
    x = _engrave_keys(staves, clefs, max(ends) + random.uniform(-0.1, 1.1), is_change=False)
    if plate.chance(0.25):
        x = signatures.engrave_metre(staves, x + random.uniform(0.3, 1))
    if plate.chance(0.08):
        x = signatures.engrave_barline(staves, x + 0.8, "I|:", joined=True)
    return x + random.uniform(0.1, 1.2), list(clefs)


def _engrave_keys(
    staves: Sequence[Stave], clefs: Sequence[signatures.Clef], x: float, *, is_change: bool
) -> float:
    plate = staves[0].plate
    for cancels in (True, False)[not (is_change and plate.chance(0.6)) :]:
        sharps = round(plate.random.triangular(-7.4, 7.4))
        pairs = zip(staves, clefs, strict=True)
        x = (
            max(signatures.engrave_key(s, x, clef, sharps, cancels=cancels) for s, clef in pairs)
            + 0.3
        )
    return x


def _engrave_empty_bar(stave: Stave, left: float, right: float) -> None:
    plate, random, middle = stave.plate, stave.plate.random, (left + right) / 2
    kind = random.choice((Kind.REST, Kind.REST, Kind.LONG_REST, Kind.LONG_REST, Kind.BAR_REPEAT))
    if plate.chance(0.1):  # slashes, for a player who improvises
        for slash in range(int(left) + 2, int(right) - 2, random.randint(3, 5)):
            plate.slab((slash, stave.y + 0.7), (slash + 1.4, stave.y - 0.7), 0.7)
        return
    if kind is Kind.REST:
        plate.sign("rest0", middle, stave.y - 0.72, centred=True)
        stave.label_at(kind, middle, stave.y - 0.72, "whole")
        return
    stave.label(kind, middle, 0)
    if kind is Kind.BAR_REPEAT:
        plate.sign(kind, middle, stave.y, centred=True)
        return
    count = random.choice((random.randint(2, 9), random.randint(2, 9), random.randint(10, 79)))
    signatures.engrave_figures(stave, str(count), middle, random.uniform(6.5, 9))
    if count < 10 and plate.chance(0.3):  # spelt out in longas and breves
        depths = [2] * (count // 4) + [1] * (count % 4 // 2) + [0.5] * (count % 2)
        for rank, depth in enumerate(depths):
            x = middle + 1.8 * (rank - (len(depths) - 1) / 2)
            plate.upright(x, stave.y - 1, stave.y - 1 + depth, 0.55 if depth >= 1 else 1.2)
        return
    half = max((right - left) / 2 - random.uniform(1, 3), 1.5)
    plate.level(middle - half, middle + half, stave.y, random.uniform(0.5, 1))
    for x in (middle - half, middle + half):
        plate.upright(x, stave.y - 1, stave.y + 1, 0.15)


def _engrave_directions(
    staves: Sequence[Stave], bars: Sequence[tuple[float, float, str]], *, is_melody: bool
) -> None:
    plate, random, top = staves[0].plate, staves[0].plate.random, staves[0]
    start, end = bars[0][0], bars[-1][1]
    has_room = top.highest > 9
    follows_repeat = False
    for left, right, strokes in bars:
        if has_room and plate.chance(0.7 if follows_repeat or strokes[0] == ":" else 0.08):
            number = (
                ("2" if follows_repeat else "1") if plate.chance(0.8) else random.choice("1234")
            )
            directions.engrave_ending(top, left, right, number)
        follows_repeat = strokes[0] == ":"
    for stave in staves:
        if plate.chance(0.22) or plate.crowds(0.15):
            side, left = random.choice((-1, -1, -1, 1)), random.uniform(start, end - 8)
            if (stave.highest if side < 0 else -stave.lowest) > 9:
                directions.engrave_octave(stave, left, min(left + random.uniform(5, 45), end), side)
        if stave in (top, staves[-1]) and plate.chance(0.2):
            directions.engrave_steering(stave, random.choice(bars)[1] - random.uniform(0, 4))
        for left, right, _ in bars:
            if stave in (top, staves[-1]) and plate.signposts(0.6):
                directions.engrave_steering(
                    stave, right - random.uniform(0, 6), -1 if stave is top else 1
                )
            if plate.signposts(0.15):
                directions.engrave_fermata(stave, random.uniform(left, right))
        for side in (-1, 1):
            if is_melody and plate.chance(0.25):
                directions.engrave_text_row(stave, start, end, side)
            if plate.chance(0.2):
                left = random.uniform(start - 10, end - 10)
                directions.engrave_phrase(stave, left, left + random.uniform(12, 50), side)
        if is_melody and stave.highest > 12 and plate.chance(0.15):
            directions.engrave_frame(stave, random.uniform(start, end))
        for _ in range(random.randint(0, 3)):
            directions.engrave_aside(stave, random.uniform(start, end))
