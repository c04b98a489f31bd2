"""The page's account of its screen (`describe` in js/stand/arrangement.js) -> a View."""

from collections.abc import Mapping
from typing import Any

from turnleaf.paging.layout import Lead
from turnleaf.paging.views import EndlessLine, HalfPages, Line, Scroll, View, WholePages

_LEADS = {  # seconds, bars
    "note": (0.0, 0.0),
    "second": (1.0, 0.0),
    "half-bar": (0.0, 0.5),
    "bar": (0.0, 1.0),
    "two-bars": (0.0, 2.0),
}


def view_of(screen: Mapping[str, Any], bar_count: int) -> View:
    if screen["view"] == "line":
        return EndlessLine(bar_count, screen["barsInSight"])
    lines = [Line(*line) for line in screen["lines"]]
    if screen["view"] == "scroll":
        return Scroll(lines, bar_count)
    lead = Lead(*_LEADS.get(screen["lead"], _LEADS["second"]), dict(screen["pins"]))
    return (HalfPages if screen["view"] == "half" else WholePages)(lines, bar_count, lead)
