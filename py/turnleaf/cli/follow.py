"""`turnleaf follow`."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from turnleaf.cli.files import load_with_pages, place, read_start
from turnleaf.cli.midi_take import read_presses
from turnleaf.cli.recording import read_audio
from turnleaf.errors import TurnleafError
from turnleaf.following.follower import Follower, Position
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.tempo.hindsight import Aligner, replay
from turnleaf.following.tempo.trail import Onset
from turnleaf.methods import DEFAULT_METHOD, METHODS
from turnleaf.paging.layout import Layout
from turnleaf.paging.stand import Showing, Stand
from turnleaf.paging.views import View
from turnleaf.score import Score

_BARS_PER_PAGE = 16


def follow(
    score: Path,
    take: Path,
    *,
    method: str,
    bars_per_page: int | None,
    a4: float,
    parts: Sequence[int] | None,
    piece: int | None,
    hindsight: bool,
) -> None:
    music, printed = load_with_pages(score, piece)
    itinerary = itinerary_of(music, parts)
    if hindsight and method != DEFAULT_METHOD:
        raise TurnleafError(
            f"--hindsight works only with --method {DEFAULT_METHOD}: leave one out."
        )
    follower = METHODS[method].follower(itinerary, Instrument(a4))
    if printed and not bars_per_page:
        pages, view = printed.page_numbers, View(Layout(printed.first_bars, len(music.bars)))
        stand = Stand(itinerary, follower, METHODS[method].turner, view)
    else:
        pages, stand = (
            (),
            METHODS[method].stand(itinerary, follower, bars_per_page or _BARS_PER_PAGE),
        )
    positions = (
        replay(itinerary, align(itinerary, take, a4)) if hindsight else positions_in(follower, take)
    )
    for row in csv_rows(music, map(stand.see, positions), pages):
        print(row)


def itinerary_of(score: Score, parts: Sequence[int] | None) -> Itinerary:
    if parts and max(parts) > len(score.parts):
        names = ", ".join(f"{n} ({part.name})" for n, part in enumerate(score.parts, 1))
        raise TurnleafError(f"This score has no part {max(parts)}: choose from {names}.")
    return Itinerary(score, parts and [number - 1 for number in parts])


def align(itinerary: Itinerary, take: Path, a4: float) -> list[Onset]:
    aligner = Aligner(itinerary, Instrument(a4))
    for _ in positions_in(aligner, take):
        pass
    return aligner.onsets()


def positions_in(follower: Follower, take: Path) -> Iterator[Position]:
    """A take that cannot be followed at all is refused here, before anything is printed."""
    if read_start(take, 4) == b"MThd":
        presses = read_presses(take)
        follower.press(0.0, ())
        return (position for press in presses for position in follower.press(*press))
    rate, blocks = read_audio(take)
    return (position for block in blocks for position in follower.hear(block, rate))


def csv_rows(score: Score, showings: Iterable[Showing], pages: Sequence[int] = ()) -> Iterator[str]:
    """A row whenever the place, the page or the status changes. `pages` numbers the screens."""
    yield "time,bar,offset,confidence,page"
    last = None
    for showing in showings:
        note_set = showing.note_set
        where = place(score, note_set) if note_set else ","
        if (now := (where, showing.screen, showing.status)) != last:
            last = now
            page = pages[showing.screen - 1] if pages else showing.screen
            yield f"{showing.seconds:.3f},{where},{showing.confidence:.3f},{page}"
