"""Notes and note sets. Offsets and lengths are in quarter notes; pitches are sounding MIDI ones."""

from dataclasses import dataclass
from enum import Enum


class Ornament(Enum):
    """A sign that adds notes which are not written out."""

    TRILL = "trill"
    TURN = "turn"  # also mordents: a few neighbours, soon over
    TREMOLO = "tremolo"


@dataclass(frozen=True)
class Note:
    """A notehead. Once struck, it lasts through all those that are tied to it."""

    id: str
    pitch: int
    quarters: float
    staff: int  # counted from 0 down the whole system
    fifths: int = 0  # its spelling, on the line of fifths: C is 0, G 1, F -1, and F sharp 6
    cue: bool = False  # it need not be played: also an ossia's note, or a slash
    hidden: bool = False  # played but not drawn: mostly an ornament, written out
    rolled: bool = False
    bar: int = 0  # of a grace note, whose main note may be in the next
    stroke: int = 0  # of a grace note: how many are struck before it in its voice's run
    times: tuple[int, ...] = ()  # it is played only on these visits to its bar, counted from 1
    tied_from: tuple[str, ...] = ()  # it is held if one of these ids has just been played,
    tied_times: tuple[int, ...] = ()  # ... but only on these visits
    ornament: Ornament | None = None


@dataclass(frozen=True)
class ChordSymbol:
    """It holds until the next one. Its player chooses the voicing and the rhythm."""

    offset: float
    pitch_classes: tuple[int, ...]  # C is 0, and the bass comes first; none for "no chord"


@dataclass(frozen=True)
class NoteSet:
    """The notes that start together (Lee, section 3.1.1), and the grace notes leading to them."""

    bar: int
    offset: float
    notes: tuple[Note, ...]
    graces: tuple[Note, ...] = ()
    fermata: bool = False
    stand_ins: tuple[str, ...] = ()  # the drawn notes before it, if none of its own is drawn

    @property
    def pitches(self) -> tuple[int, ...]:
        """The pitches that must be played, ascending. Empty where there are only cue notes."""
        return tuple(sorted({note.pitch for note in self.notes if not note.cue}))

    @property
    def drawn_ids(self) -> tuple[str, ...]:
        return tuple(note.id for note in self.notes if not note.hidden) or self.stand_ins
