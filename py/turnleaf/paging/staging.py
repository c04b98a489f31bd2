"""When a view's scenes are shown. Each change takes the player's eye, so they are kept apart."""

from dataclasses import replace

from turnleaf.following.follower import Position
from turnleaf.following.itinerary import Itinerary
from turnleaf.paging.scenes import Scene
from turnleaf.paging.screens import WholeScreens, exit_visit
from turnleaf.paging.views import View

CALM_SECONDS = 3.0
_TURN_SECONDS = 1.5  # before its screen's end, a turn may come: its lead, and a player's haste
_NOTICE_SECONDS = CALM_SECONDS + _TURN_SECONDS + 0.5  # of a jump, at the player's own tempo
_EARLY_BARS = 8  # a turn is never further ahead of the player than this


class Stager:
    """Shows each scene as soon as the view has it. `scene` is None until there is one."""

    def __init__(self, itinerary: Itinerary, view: View) -> None:
        self._itinerary, self._view = itinerary, view
        self.scene: Scene | None = None
        self._staged: tuple[int, int] | None = None  # the visit and screen that it is for

    def follow(self, position: Position, visit: int, screen: int, *, turned: bool) -> None:
        """The player is surely in this visit, or the screen has just been turned for them."""
        is_here = self._view.layout.screen_of(self._itinerary.visits[visit]) == screen
        if turned or (is_here and self._staged != (visit, screen)):
            self._staged = visit, screen
            self._stage(position, visit, screen, turned=turned)

    def turned_by_hand(self, visit: int, screen: int) -> None:
        """What the player has put up stays until the next bar."""
        self.scene, self._staged = None, (visit, screen)

    def _stage(self, position: Position, visit: int, screen: int, *, turned: bool) -> None:
        self.scene = self._view.scene(self._itinerary, visit, screen)


class CalmStager(Stager):
    """A change that would soon follow another is made with it, or waits, or is left out."""

    _view: WholeScreens

    def __init__(self, itinerary: Itinerary, view: WholeScreens) -> None:
        super().__init__(itinerary, view)
        self._changed_seconds = -CALM_SECONDS
        self._is_waiting = False

    def follow(self, position: Position, visit: int, screen: int, *, turned: bool) -> None:
        if self._is_waiting and self._is_calm(position):
            self._staged = None
        super().follow(position, visit, screen, turned=turned)

    def _stage(self, position: Position, visit: int, screen: int, *, turned: bool) -> None:
        view, held = self._view, self.scene or Scene()
        is_new = turned and not view.is_in_sight(screen, self.scene)
        if turned:
            visit = self._arrival(visit, screen)
        near, far = (
            view.foresee(self._itinerary, visit, screen, seconds / position.pace)
            for seconds in (_NOTICE_SECONDS, _NOTICE_SECONDS + CALM_SECONDS + _TURN_SECONDS)
        )
        wanted = replace(far if far.insert else near, beside=far.beside)
        self._is_waiting = False
        if turned and not is_new:  # the player has crossed a spread, and what was beside is theirs
            is_new, held = held.insert is not None, Scene()
        if not is_new and not self._must_change(held, visit, screen):
            suits = _suits(held, near) or _suits(held, wanted)
            self._is_waiting = not suits and not self._is_calm(position)
            if suits or self._is_waiting or self._can_do(held, wanted, position, visit, screen):
                self.scene = held if held.insert else replace(held, next_bar=near.next_bar)
                return
        self.scene, self._changed_seconds = wanted, position.seconds

    def _is_calm(self, position: Position) -> bool:
        """A new listening starts its clock again."""
        return not 0 <= position.seconds - self._changed_seconds < CALM_SECONDS + 0.1

    def _arrival(self, visit: int, screen: int) -> int:
        """The visit that an early turn was made for, unless that is one that skips a repeat."""
        bars = self._view.layout.bars_on(screen)
        for later, bar in enumerate(self._itinerary.visits[visit : visit + _EARLY_BARS], visit):
            if bar in bars:
                return later
            if self._itinerary.skips.get(later, 0) in bars:
                break
        return visit

    def _must_change(self, held: Scene, visit: int, screen: int) -> bool:
        """Whether this bar or the next is covered."""
        bars = self._itinerary.visits[visit : visit + 2]
        insert = held.insert
        return insert is not None and any(self._view.hides(insert, screen, bar) for bar in bars)

    def _can_do(
        self, held: Scene, wanted: Scene, position: Position, visit: int, screen: int
    ) -> bool:
        """Whether the screen will be left so soon that the player is better off with no change."""
        itinerary, times = self._itinerary, self._itinerary.visit_seconds
        leaving = exit_visit(itinerary, visit, self._view.layout.bars_on(screen))
        now = itinerary.steps[position.step or 0].seconds
        if leaving == len(itinerary.visits) or wanted.beside not in (None, held.beside):
            return False
        if (times[leaving] - now) * position.pace > CALM_SECONDS + _TURN_SECONDS:
            return False
        # At a repeat that may be skipped the turn waits to hear, so its lines are needed.
        is_open = any(later in itinerary.skips for later in range(visit, leaving))
        return not is_open or _lines(wanted) <= _lines(held)


def stager_for(itinerary: Itinerary, view: View) -> Stager:
    return (
        CalmStager(itinerary, view) if isinstance(view, WholeScreens) else Stager(itinerary, view)
    )


def _suits(held: Scene, wanted: Scene) -> bool:
    return _lines(held) == _lines(wanted) and wanted.beside in (None, held.beside)


def _lines(scene: Scene) -> set[int]:
    return set(scene.insert.lines if scene.insert else ())
