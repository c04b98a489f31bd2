"""`turnleaf follow`."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from turnleaf.cli.files import decimal, load_score, read_start
from turnleaf.cli.recording import read_audio
from turnleaf.following.itinerary import Itinerary
from turnleaf.methods import METHODS
from turnleaf.paging.layout import Layout
from turnleaf.paging.stand import Showing, Stand


def follow(score: Path, take: Path, *, method: str, bars_per_page: int) -> None:
    itinerary = Itinerary(load_score(score))
    read_start(take, 4)
    rate, blocks = read_audio(take)
    follower = METHODS[method].follower(itinerary)
    layout = Layout.even(len(itinerary.score.bars), bars_per_page)
    stand = Stand(itinerary, follower, METHODS[method].turner, layout)
    positions = (position for block in blocks for position in follower.hear(block, rate))
    for row in csv_rows(map(stand.see, positions)):
        print(row)


def csv_rows(showings: Iterable[Showing]) -> Iterator[str]:
    """A row whenever the place, the page or the status changes."""
    yield "time,bar,offset,confidence,page"
    last = None
    for showing in showings:
        note_set = showing.note_set
        place = f"{note_set.bar},{decimal(note_set.offset)}" if note_set else ","
        if (now := (place, showing.page, showing.status)) != last:
            last = now
            yield f"{showing.seconds:.3f},{place},{showing.confidence:.3f},{showing.page}"
