"""`turnleaf follow`."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from turnleaf.cli.files import decimal, load_score, read_start
from turnleaf.cli.midi_take import read_presses
from turnleaf.cli.recording import read_audio
from turnleaf.errors import TurnleafError
from turnleaf.following.follower import Follower, Position
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.methods import METHODS
from turnleaf.paging.layout import Layout
from turnleaf.paging.stand import Showing, Stand
from turnleaf.score import Score


def follow(
    score: Path,
    take: Path,
    *,
    method: str,
    bars_per_page: int,
    a4: float,
    parts: Sequence[int] | None,
) -> None:
    music = load_score(score)
    itinerary = Itinerary(music, parts and _part_indices(music, parts))
    follower = METHODS[method].follower(itinerary, Instrument(a4))
    layout = Layout.even(len(music.bars), bars_per_page)
    stand = Stand(itinerary, follower, METHODS[method].turner, layout)
    for row in csv_rows(map(stand.see, _positions(follower, take))):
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
