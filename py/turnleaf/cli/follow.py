"""`turnleaf follow`."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from turnleaf.cli.files import load_score, place, read_start
from turnleaf.cli.midi_take import read_presses
from turnleaf.cli.recording import read_audio
from turnleaf.errors import TurnleafError
from turnleaf.following.follower import Follower, Position
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.methods import METHODS
from turnleaf.paging.layout import Layout
from turnleaf.paging.stand import Showing, Stand
from turnleaf.paging.views import View
from turnleaf.score import Score


def follow(
    score: Path,
    take: Path,
    *,
    method: str,
    bars_per_page: int,
    a4: float,
    parts: Sequence[int] | None,
    piece: int | None,
) -> None:
    music = load_score(score, piece)
    itinerary = Itinerary(music, parts and _part_indices(music, parts))
    follower = METHODS[method].follower(itinerary, Instrument(a4))
    layout = Layout.even(music, bars_per_page)
    stand = Stand(itinerary, follower, METHODS[method].turner, View(layout))
    for row in csv_rows(music, map(stand.see, _positions(follower, take))):
        print(row)


def _part_indices(score: Score, numbers: Sequence[int]) -> list[int]:
    if max(numbers) > len(score.parts):
        names = ", ".join(f"{n} ({part.name})" for n, part in enumerate(score.parts, 1))
        raise TurnleafError(f"This score has no part {max(numbers)}: choose from {names}.")
    return [number - 1 for number in numbers]


def _positions(follower: Follower, take: Path) -> Iterator[Position]:
    """A take that cannot be followed at all is refused here, before anything is printed."""
    if read_start(take, 4) == b"MThd":
        presses = read_presses(take)
        follower.press(0.0, ())
        return (position for press in presses for position in follower.press(*press))
    rate, blocks = read_audio(take)
    return (position for block in blocks for position in follower.hear(block, rate))


def csv_rows(score: Score, showings: Iterable[Showing]) -> Iterator[str]:
    """A row whenever the place, the page or the status changes."""
    yield "time,bar,offset,confidence,page"
    last = None
    for showing in showings:
        note_set = showing.note_set
        where = place(score, note_set) if note_set else ","
        if (now := (where, showing.page, showing.status)) != last:
            last = now
            yield f"{showing.seconds:.3f},{where},{showing.confidence:.3f},{showing.page}"
