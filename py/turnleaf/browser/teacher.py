"""Teaching by playing, as the page asks for it: js/printed/mending/teaching.js is the other end."""

from collections.abc import Callable

from turnleaf.arrays import Floats
from turnleaf.following.instrument import Instrument
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.striker import Striker
from turnleaf.printed import lesson
from turnleaf.printed.teaching import Teaching


class Teacher:
    def __init__(self, began_ms: int, page: int, instrument: Instrument) -> None:
        self._teaching, self._instrument = Teaching(began_ms, page), instrument

    def taker(
        self, rate: float | None, heard: Callable[[dict[str, object]], None]
    ) -> Callable[[Floats], None]:
        """Takes blocks of samples at this rate or, with none, of key presses."""
        striker = Striker(self._instrument, Parameters())

        def take(block: Floats) -> None:
            self._teaching.hear(striker.take(block, rate))
            heard({"notes": self._teaching.clear_notes})

        return take

    def turn(self, page: int) -> None:
        self._teaching.turn(page)

    def lessons(self, *, with_last: bool) -> list[dict[str, object]]:
        lessons = self._teaching.lessons(with_last=with_last)
        return [{"page": page, "lesson": lesson.to_json(lessons[page])} for page in sorted(lessons)]
