"""All that the page can ask of Python. Arguments and results are plain JSON values and bytes."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from turnleaf.arrays import Floats
from turnleaf.browser.arrangement import view_of
from turnleaf.browser.backlog import Backlog
from turnleaf.browser.edition import describe_edition
from turnleaf.browser.finding import Finder
from turnleaf.browser.headings import describe_headings
from turnleaf.browser.packed_score import unpack
from turnleaf.browser.piece import describe
from turnleaf.browser.takes import Reviewer
from turnleaf.demo import recital
from turnleaf.errors import TurnleafError
from turnleaf.following.follower import Position
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.hearing.calibration import Calibration, Calibrator, choose_prompts
from turnleaf.methods import DEFAULT_METHOD, METHODS
from turnleaf.paging.layout import Layout
from turnleaf.paging.stand import Showing, Stand
from turnleaf.paging.views import View
from turnleaf.score import list_pieces, read_score
from turnleaf.score.editions.edition import edition_of
from turnleaf.score.editions.pointing import Pointer

if TYPE_CHECKING:
    from turnleaf.browser.printed_piece import Assembler
    from turnleaf.browser.teacher import Teacher
    from turnleaf.harmony.analysis import Harmony


class Session:
    """`announce` is given an event's name and value (see js/python.js) whenever that changes.

    `take` is given each block of input. What it does with them is chosen by the latest call of
    `listen`, `listen_to_keys`, `calibrate`, `find` or `teach`.
    """

    def __init__(self, announce: Callable[[str, dict[str, object]], None]) -> None:
        self._announce = announce
        self._announced: dict[str, object] = {}
        self._shown: tuple[object, ...] = ()
        self._layout_count = 0
        self._backlog = Backlog()
        self._reviewers: dict[int, Reviewer] = {}
        self._assembler: Assembler | None = None
        self._teacher: Teacher | None = None
        self.take: Callable[[Floats], None] = lambda block: None

    def ping(self) -> None:
        """An answer shows that the worker is alive."""

    def pieces(self, content: bytes) -> list[str]:
        return list_pieces(content)

    def headings(self, content: bytes, pieces: Sequence[int]) -> list[dict[str, object] | None]:
        return describe_headings(content, pieces)

    def read(self, content: bytes, piece: int = 1) -> dict[str, object]:
        return describe(read_score(content, piece=piece, progress=self._progress))

    def assemble(
        self,
        pages: Sequence[str | None],
        corrections: Sequence[Mapping[str, Any]] = (),
        around: int | None = None,
    ) -> dict[str, object]:
        """What `read` gives, for a printed score. Nothing on the stand changes."""
        from turnleaf.browser.printed_piece import Assembler

        self._assembler = self._assembler or Assembler()
        return self._assembler.piece(pages, corrections, around)

    def open(self, content: bytes, packed: str, settings: Mapping[str, Any], bar: int) -> None:
        """Put a score on the stand. `content` and `packed` are as `read` gave them."""
        self._score = unpack(packed, content.decode())
        self._pointer = Pointer(self._score)
        self._harmonies: list[Harmony] | None = None
        self._view = View(Layout((1,), len(self._score.bars)))
        self._bar, self._layout_count = bar, -1  # nothing is shown until it has been laid out
        try:
            self._set_up(settings, screen=1)
        except TurnleafError:  # stored settings may be refused, and the score must open anyway
            self._set_up({}, screen=1)
            raise
        finally:
            self._stand.go_to_bar(bar)

    def reopen(self, packed: str, settings: Mapping[str, Any], bar: int, shift: int) -> None:
        """A printed score has been assembled again, and the player's bar is `shift` further on."""
        before = self._stand
        self.open(b"", packed, settings, bar)
        self._stand.carry_on(before, shift)

    def configure(self, settings: Mapping[str, Any]) -> None:
        """Change the settings, keeping the place. Settings that are refused change nothing."""
        screen = self._stand.screen
        self._set_up(settings, screen=screen)
        bars = self._view.bars_shown(screen)
        first = min(bars.start, len(self._score.bars))  # a closing screen of print may have no bars
        self._expect(self._bar if self._bar in bars else first)

    def show_parts(self, shown: Sequence[int] | None) -> None:
        """The cursor lights only these parts' notes, whichever are listened for."""
        self._pointer = Pointer(self._score, shown)
        self._shown = ()

    def lay_out(self, arrangement: Mapping[str, Any], screen: int, layout: int) -> None:
        self._layout_count = layout
        self._view = view_of(arrangement, len(self._score.bars))
        self._stand.lay_out(self._view, screen=screen)

    def turn_by_hand(self, screen: int, layout: int) -> None:
        self._layout_count = layout
        self._stand.turn_by_hand(screen)

    def go_to_bar(self, bar: int, layout: int) -> None:
        self._layout_count = layout
        self._expect(bar)

    def demonstrate(self, bar: int) -> tuple[dict[str, object], bytes]:
        """A synthesized performance that soon turns a page, for a player who is at this bar."""
        layout, cents = self._view.layout, self._instrument.cents
        return recital.demonstration(self._itinerary, layout, bar, cents=cents)

    def listen(self, rate: float) -> None:
        """Blocks are samples at this rate."""

        def take(block: Floats) -> None:
            self._backlog.note(len(block) / rate)
            self._follow(self._follower.hear(block, round(rate)))

        self._announced, self._backlog = {}, Backlog()
        self.take = take

    def listen_to_keys(self) -> None:
        """A block is the seconds since the last one, then the pitches that have been pressed."""
        self._announced, self._backlog = {}, Backlog()
        self.take = lambda block: self._follow(self._follower.press(block[0], map(int, block[1:])))

    def calibrate(self, rate: float) -> None:
        """Blocks are samples of the notes that "calibration" events ask for."""
        pitches = [pitch for step in self._itinerary.steps for pitch in step.note_set.pitches]
        calibrator = self._calibrator = Calibrator(choose_prompts(pitches), self._instrument.cents)

        def take(block: Floats) -> None:
            calibrator.hear(block, round(rate))
            result = calibrator.result()
            progress = {"prompts": calibrator.prompts, "done": calibrator.done}
            self._tell("calibration", {**progress, "result": result and result.to_json()})

        self._announced = {}
        self.take = take

    def skip_prompt(self) -> None:
        self._calibrator.skip()

    def catalogue(self, content: bytes, sizes: Sequence[int], settings: Mapping[str, Any]) -> None:
        self._finder = Finder(content, sizes, _instrument(settings))

    def find(self, rate: float | None = None) -> None:
        """Blocks are playing, of a score in the latest `catalogue`. A "found" event says which."""
        self.take = self._finder.taker(rate, lambda match: self._tell("found", match))

    def begin_teaching(self, began: int, page: int, settings: Mapping[str, Any]) -> None:
        from turnleaf.browser.teacher import Teacher

        self._teacher = Teacher(began, page, _instrument(settings))

    def teach(self, rate: float | None = None) -> None:
        """Blocks are playing that is to be learned. "teaching" events count its notes."""
        self.take = self._teaching().taker(rate, lambda heard: self._tell("teaching", heard))

    def teach_turn(self, page: int) -> None:
        self._teaching().turn(page)

    def lessons(self, *, with_last: bool) -> list[dict[str, object]]:
        return self._teaching().lessons(with_last=with_last)

    def begin_review(self, job: int) -> None:
        """`job` is any number, by which the calls below name this review."""
        self._reviewers[job] = Reviewer(self._itinerary, self._instrument, self._pointer)

    def hear_take(self, content: bytes, job: int) -> None:
        self._reviewers[job].hear(content)

    def look_back(self, job: int) -> float | None:
        return self._reviewers[job].look_back()

    def review(self, job: int) -> dict[str, object]:
        return self._reviewers[job].describe()

    def end_review(self, job: int) -> None:
        self._reviewers.pop(job, None)

    def edition(self, shown: Sequence[int]) -> dict[str, object]:
        return describe_edition(self._score, edition_of(self._score, shown))

    def chords(self, shown: Sequence[int] | None = None) -> dict[str, object]:
        from turnleaf.browser.chords import describe_chords
        from turnleaf.harmony.analysis import analyse

        self._harmonies = self._harmonies or analyse(self._score)
        return describe_chords(self._score, self._harmonies, edition_of(self._score, shown))

    def _teaching(self) -> "Teacher":
        if self._teacher is None:  # the worker has been started again since it began
            raise TurnleafError("The teaching was interrupted: teach the remaining pages again.")
        return self._teacher

    def _progress(self, done: float) -> None:
        self._tell("progress", {"done": round(done, 2)})

    def _set_up(self, settings: Mapping[str, Any], *, screen: int) -> None:
        instrument = _instrument(settings)
        itinerary = Itinerary(self._score, settings.get("parts"))
        method = METHODS.get(settings.get("method", ""), METHODS[DEFAULT_METHOD])
        self._instrument, self._itinerary = instrument, itinerary
        self._follower = method.follower(itinerary, instrument)
        self._stand = Stand(itinerary, self._follower, method.turner, self._view)
        self._stand.lay_out(self._view, screen=screen)

    def _follow(self, positions: Iterable[Position]) -> None:
        for showing in self._backlog.worth_drawing(map(self._stand.see, positions)):
            self._show(showing)

    def _expect(self, bar: int) -> None:
        note_set = self._stand.go_to_bar(bar)
        screen, key_note = self._stand.screen, self._stand.key_note.words
        self._show(Showing(0.0, note_set, 0.0, screen, "listening", key_note=key_note))

    def _show(self, showing: Showing) -> None:
        note_set, scene = showing.note_set, showing.scene
        shown = (
            self._layout_count,
            note_set,
            showing.screen,
            showing.status,
            scene,
            showing.finished,
            showing.key_note,
        )
        if shown == self._shown and self._announced:
            return
        self._shown = shown
        if note_set:
            self._bar = note_set.bar
        value: dict[str, object] = {
            "layout": self._layout_count,
            "bar": note_set and note_set.bar,
            "offset": note_set and note_set.offset,
            "notes": self._pointer.lit(note_set) if note_set else [],
            "screen": showing.screen,
            "status": showing.status,
            "scene": scene and asdict(scene),
            "finished": showing.finished,
            "key_note": showing.key_note,
            "behind": self._backlog.is_behind,
        }
        self._tell("showing", value)

    def _tell(self, event: str, value: dict[str, object]) -> None:
        if value != self._announced:
            self._announced = value
            self._announce(event, value)


def _instrument(settings: Mapping[str, Any]) -> Instrument:
    stored = settings.get("calibration")
    return Instrument(settings.get("a4", 440.0), stored and Calibration.from_json(stored))
