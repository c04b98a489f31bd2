"""The following methods, by the names that `--method` and the page use."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from turnleaf.following.follower import Follower
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.lee import LeeFollower
from turnleaf.following.smejkal.follower import SmejkalFollower
from turnleaf.following.soto.follower import SotoFollower
from turnleaf.following.tempo.follower import TempoFollower
from turnleaf.paging.layout import Layout
from turnleaf.paging.stand import Stand
from turnleaf.paging.turners import CarefulTurner, LastNoteTurner, Turner
from turnleaf.paging.views import View


@dataclass(frozen=True)
class Method:
    follower: Callable[[Itinerary, Instrument], Follower]
    turner: Callable[[Itinerary, Layout], Turner]

    def stand(self, itinerary: Itinerary, follower: Follower, bars_per_page: int) -> Stand:
        """For following with no engraving, on pages that all have as many bars."""
        view = View(Layout.even(itinerary.score, bars_per_page))
        return Stand(itinerary, follower, self.turner, view)


METHODS = {
    "tempo": Method(TempoFollower, CarefulTurner),
    "lee": Method(LeeFollower, LastNoteTurner),
    "smejkal": Method(SmejkalFollower, CarefulTurner),
    "soto": Method(SotoFollower, CarefulTurner),
    "soto-monte-carlo": Method(partial(SotoFollower, monte_carlo=True), CarefulTurner),
}
DEFAULT_METHOD = "tempo"
