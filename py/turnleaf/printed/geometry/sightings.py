"""Places where five thin, evenly spaced lines cross a narrow upright band of the page.

This needs no idea of the staves' size or slope, and so it is what gives both.
"""

from dataclasses import dataclass

import numpy as np

from turnleaf.arrays import Floats, Ints
from turnleaf.printed.pixels import Bytes, Pixels, runs, spread

BAND_PIXELS = 8
THRESHOLDS = (24, 64, 128)  # of 255: faint lines pass the first, and blurred ones part at the last
UNEVENNESS = 0.14  # of a space, by which one gap may differ from the mean of the four
THICKEST_LINE = 0.6  # of a space
LEAST_SPACE_PIXELS = 3.5


@dataclass(frozen=True)
class Sightings:
    """In order of band, and then from the top."""

    bands: Ints
    middles: Floats
    spaces: Floats

    def __len__(self) -> int:
        return len(self.bands)


def banded(ink: Bytes) -> Pixels:
    """The mean ink across each band, as [y, band]."""
    stop = ink.shape[1] // BAND_PIXELS * BAND_PIXELS
    total = ink[:, 0:stop:BAND_PIXELS].astype(np.uint16)
    for column in range(1, BAND_PIXELS):
        total += ink[:, column:stop:BAND_PIXELS]
    return total * np.float32(1 / BAND_PIXELS)


def band_xs(count: int) -> Floats:
    return (np.arange(count) + 0.5) * BAND_PIXELS


def sight(bands: Pixels) -> Sightings:
    height = len(bands) + 1
    column = np.pad(bands.T, ((0, 0), (0, 1))).ravel()  # all the bands, end to end
    places, spaces = np.hstack([_fives(column, threshold) for threshold in THRESHOLDS])
    order = np.argsort(places)
    order = order[np.diff(places[order], prepend=-np.inf) > spaces[order] / 2]
    band, middles = np.divmod(places[order], height)
    whole = (middles > 2 * spaces[order]) & (middles < height - 2 * spaces[order])
    return Sightings(band.astype(np.intp)[whole], middles[whole], spaces[order][whole])


def _fives(column: Pixels, threshold: int) -> Floats:
    """The middles and the spaces, as two rows."""
    starts, stops = runs(column > threshold)
    if len(starts) < 5:
        return np.empty((2, 0))
    # Where the ink crosses the threshold, to a fraction of a pixel.
    first, last = column[starts], column[stops - 1]
    tops = starts - (first - threshold) / (first - column[starts - 1])
    bottoms = stops + (last - threshold) / (last - column[stops])
    centres, thicknesses = (tops + bottoms) / 2, stops - starts
    count = len(centres) - 4
    spaces = (centres[4:] - centres[:-4]) / 4
    gaps = np.diff(centres)
    good = spaces >= LEAST_SPACE_PIXELS
    for line in range(4):
        good &= np.abs(gaps[line : line + count] - spaces) < UNEVENNESS * spaces
    for line in range(5):
        good &= thicknesses[line : line + count] <= THICKEST_LINE * spaces
    # Nine or more are a striped cloth, hatching, or the grain of a table.
    found = np.flatnonzero(good & ~spread(spread(good, 2, np.minimum), 2))
    return np.array([centres[found[:, None] + np.arange(5)].mean(axis=1), spaces[found]])
