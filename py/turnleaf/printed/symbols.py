"""The network's maps of one strip -> the symbols on it, placed in the strip's own pixels."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from turnleaf.printed.network import CELL_PIXELS, KINDS, TRAITS, Maps
from turnleaf.printed.page import CHOICES, FLAGS, Kind, Symbol
from turnleaf.printed.strips import MIDDLE_Y

MIDDLE_ROW = int(MIDDLE_Y // CELL_PIXELS)
RUNS = (Kind.ENDING_LINE, Kind.OCTAVE_LINE)
# These stand on a line or a space. The rest may fall between two rows.
ON_A_STEP = (
    *(Kind.NOTE, Kind.ACCIDENTAL, Kind.G_CLEF, Kind.F_CLEF, Kind.C_CLEF),
    *(Kind.KEY_SHARP, Kind.KEY_FLAT, Kind.KEY_NATURAL, Kind.BARLINE),
)

_FAINTEST = 0.12  # fainter symbols are almost all false, and would only fill the cache
_SLIGHTEST_TRAIT = 0.02
_EDGE_PIXELS = 12  # training gives the network no guidance so near the ends of a strip
_RUN_CHANCE = 0.35
_RUN_GAP_CELLS = 4  # as where a slur or a fingering crosses it
_SHORTEST_RUN_CELLS = 5


def find_symbols(maps: Maps) -> list[Symbol]:
    symbols: list[Symbol] = []
    for kind, logits in zip(KINDS, maps, strict=False):
        if logits.max() > np.log(_FAINTEST / (1 - _FAINTEST)):
            chances = np.pad(_sigmoid(logits), 1)
            symbols += _runs(kind, chances) if kind in RUNS else _peaks(kind, chances, maps)
    end = maps.shape[2] * CELL_PIXELS - _EDGE_PIXELS
    symbols = [s for s in symbols if s.kind in RUNS or _EDGE_PIXELS <= s.x <= end]
    return sorted(symbols, key=lambda symbol: symbol.x)


def _peaks(kind: Kind, chances: Maps, maps: Maps) -> Iterator[Symbol]:
    """`chances` has a border of one cell."""
    for row, column in np.argwhere(chances > _FAINTEST).tolist():
        around = chances[row - 1 : row + 2, column - 1 : column + 2]
        if around.argmax() != 4:
            continue
        left, peak, right = around[1].tolist()
        x = (column - 0.5 + (right - left) / (left + peak + right)) * CELL_PIXELS
        # Doubt about its step is no doubt that it is there.
        chance = min(float(around[:, 1].sum()), 1.0) if kind in ON_A_STEP else peak
        traits = _traits(kind, maps[len(KINDS) :, row - 1, column - 1])
        yield Symbol(kind, x, MIDDLE_ROW - (row - 1), round(chance, 2), traits)


def _traits(kind: Kind, logits: NDArray[np.float32]) -> dict[str, float]:
    chances: dict[str, float] = {}
    for choice, kinds in CHOICES.items():
        if kind in kinds:
            own = logits[TRAITS.index(choice[0]) :][: len(choice)]
            odds = np.exp(own - own.max())
            chances |= zip(choice, (odds / odds.sum()).tolist(), strict=True)
    flags = zip(FLAGS.items(), _sigmoid(logits[-len(FLAGS) :]).tolist(), strict=True)
    chances |= {flag: chance for (flag, kinds), chance in flags if kind in kinds}
    return {trait: round(c, 2) for trait, c in chances.items() if c >= _SLIGHTEST_TRAIT}


def _runs(kind: Kind, chances: Maps) -> Iterator[Symbol]:
    for rows in (range(1, MIDDLE_ROW + 1), range(MIDDLE_ROW + 1, len(chances))):
        side = chances[rows.start : rows.stop]
        best = side.max(axis=0)
        columns = np.flatnonzero(best > _RUN_CHANCE)
        for run in np.split(columns, np.flatnonzero(np.diff(columns) > _RUN_GAP_CELLS) + 1):
            if len(run) >= _SHORTEST_RUN_CELLS:
                row = rows[int(side[:, run].sum(axis=1).argmax())]
                x, width = float(run[0] - 1) * CELL_PIXELS, float(np.ptp(run) + 1) * CELL_PIXELS
                chance = round(float(best[run].mean()), 2)
                yield Symbol(kind, x, MIDDLE_ROW - (row - 1), chance, width=width)


def _sigmoid(logits: NDArray[np.float32]) -> NDArray[np.float32]:
    return (0.5 + 0.5 * np.tanh(logits / 2)).astype(np.float32)
