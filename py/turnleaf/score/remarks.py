"""What the reader had to guess or repair, for the musician to check."""

from collections.abc import Callable
from dataclasses import dataclass

_BARS_NAMED = 8

# Takes what happened, and the index from 0 of the bar that it happened in.
Remarker = Callable[[str, int], None]

# These leave the notes and their order as the file has them, so nobody is interrupted for them.
# Any remark that is not listed is taken to matter.
HARMLESS = frozenset(
    {
        "The file's text is not in the encoding that it should be, so words may be wrong.",
        "The file's text has characters that XML forbids, which were mended.",
        "Longer than the time signature, and played as written.",
        "Shorter than the time signature, and played as written.",
        "A repeat-bar sign is written out in notes.",
        "A tie leads to no note, and is ignored.",
        "An ossia's notes may be played or left out.",
        "Slashes stand for no particular notes.",
        "Cue notes may be played or left out.",
        "A note runs over the barline.",
        "MIDI holds no notation, so note lengths, spelling and hands are worked out.",
        "The key signature is worked out from the notes.",
    }
)


@dataclass(frozen=True)
class Remark:
    text: str
    bars: tuple[int, ...] = ()  # written bars; none if it holds for the whole score

    @property
    def may_change_notes(self) -> bool:
        return self.text not in HARMLESS

    def __str__(self) -> str:
        if not self.bars:
            return self.text
        named = ", ".join(map(str, self.bars[:_BARS_NAMED]))
        more = f" and {len(self.bars) - _BARS_NAMED} more" * (len(self.bars) > _BARS_NAMED)
        return f"Bar{'s' * (len(self.bars) > 1)} {named}{more}: {self.text}"


class Remarks:
    """Gathers each remark once, with all of its bars."""

    def __init__(self) -> None:
        self._bars: dict[str, set[int]] = {}

    def add(self, text: str, bar: int | None = None) -> None:
        self._bars.setdefault(text, set()).update([] if bar is None else [bar])

    def gathered(self) -> tuple[Remark, ...]:
        return tuple(Remark(text, tuple(sorted(bars))) for text, bars in self._bars.items())
