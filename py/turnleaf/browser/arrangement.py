"""The page's account of its lines (`describe` in js/views/arrangement.js) -> a View."""

from collections.abc import Mapping
from typing import Any

from turnleaf.paging.layout import Lead
from turnleaf.paging.scenes import Line
from turnleaf.paging.screens import HalfScreens, Spread, WholeScreens
from turnleaf.paging.views import EndlessLine, Scroll, View

_LEADS = {  # seconds, bars
    "note": (0.0, 0.0),
    "second": (1.0, 0.0),
    "half-bar": (0.0, 0.5),
    "bar": (0.0, 1.0),
    "two-bars": (0.0, 2.0),
}


def view_of(arrangement: Mapping[str, Any], bar_count: int) -> View:
    lines = [Line(*line) for line in arrangement["lines"]]
    if arrangement["view"] == "line":
        return EndlessLine(lines, bar_count)
    if arrangement["view"] == "scroll":
        return Scroll(lines, bar_count)
    if arrangement.get("isSpread"):
        return Spread(lines, bar_count)
    lead = Lead(*_LEADS.get(arrangement["lead"], _LEADS["second"]), dict(arrangement["pins"]))
    return (HalfScreens if arrangement["view"] == "half" else WholeScreens)(lines, bar_count, lead)
