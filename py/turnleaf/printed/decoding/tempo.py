"""A first guess at the tempo of each section, since no tempo mark is read."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from statistics import median

from turnleaf.score import Bar

_USUAL_GAP_SECONDS = 0.22  # between note sets
_QUARTER_SECONDS = (0.35, 1.5)  # the least and the most
_LEAST_SECTION_BARS = 8  # a metre that lasts for fewer keeps the tempo


def with_tempo(bars: Sequence[Bar]) -> list[Bar]:
    """For the bars that have none. A new metre is likely to bring a new tempo."""
    sections: list[list[Bar]] = []
    for _, run in groupby(bars, key=lambda bar: bar.metre):
        same = list(run)
        if sections and min(len(same), len(sections[-1])) < _LEAST_SECTION_BARS:
            sections[-1] += same
        else:
            sections.append(same)
    timed = []
    for section in sections:
        tempo = _guess([bar for bar in section if not bar.quarters_per_minute])
        timed += [
            b if b.quarters_per_minute else replace(b, quarters_per_minute=tempo) for b in section
        ]
    return timed


def _guess(bars: Sequence[Bar]) -> float:
    times = ([*(s.offset for s in bar.noteheads if s.pitches), bar.quarters] for bar in bars)
    gaps = [later - time for own in times for time, later in pairwise(own) if later > time]
    least, most = _QUARTER_SECONDS
    return round(60 / min(max(_USUAL_GAP_SECONDS / median(gaps or [1.0]), least), most), 1)
