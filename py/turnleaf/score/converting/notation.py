"""One voice's events in a bar -> music21's notes, with shapes, ties and beams."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import groupby

from music21 import articulations, chord, duration, note, pitch, tie

from turnleaf.errors import TurnleafError
from turnleaf.score.converting.draft import Event, Tone

_SHORTEST, _LONGEST = Fraction(1, 256), Fraction(256)
_TIES = {(True, True): "continue", (True, False): "stop", (False, True): "start"}

Placed = tuple[Fraction, note.GeneralNote, list[str]]  # an offset, a note and its slur marks


def notate(events: Sequence[Event], beat: Fraction, early: Fraction) -> list[Placed]:
    """Beams join the notes of a `beat`. A pickup bar lacks its first `early` quarters."""
    placed: list[Placed] = []
    time = Fraction()
    for event in sorted(events, key=lambda event: (event.offset, not event.grace)):
        if event.offset > time:
            placed += _pieces(Event(time, event.offset - time, [], hidden=True))
        placed += _pieces(event)
        time = event.offset + event.quarters * (not event.grace)

    def beam(item: Placed) -> Fraction | None:
        offset, written, _ = item
        is_short = duration.typeToDuration[written.duration.type] < 1
        return Fraction((offset + early) // beat) if is_short and not written.isRest else None

    for key, group in groupby((item for item in placed if not item[1].duration.isGrace), beam):
        notes = [written for _, written, _ in group if isinstance(written, note.NotRest)]
        if key is not None and len(notes) > 1:
            kinds = ["start", *["continue"] * (len(notes) - 2), "stop"]
            for written, kind in zip(notes, kinds, strict=True):
                written.beams.append(kind)  # Verovio works out the inner beams
    return placed


def _pieces(event: Event) -> Iterator[Placed]:
    """A length that no one shape has is several notes, tied."""
    actual, normal = event.tuplet or (1, 1)
    if (odd := _odd_part((event.quarters * actual / normal).denominator)) > 1:
        odd = _odd_part(event.quarters.denominator)
        actual, normal = odd, 1 << (odd.bit_length() - 1)
    shapes = _shapes(event.quarters * actual / normal)
    offset = event.offset
    for index, shape in enumerate(shapes[:1] if event.grace else shapes):
        is_last = event.grace or index == len(shapes) - 1
        notes = [_note(t, t.tied_to or index > 0, t.tied_from or not is_last) for t in event.tones]
        written = chord.Chord(notes) if len(notes) > 1 else notes[0] if notes else note.Rest()
        written.duration = duration.Duration(durationTuple=shape)
        if isinstance(written, note.Rest):
            written.fullMeasure = False  # or music21 searches for the metre
        if event.grace:
            written.duration = written.duration.getGraceDuration()
        elif actual != normal:
            tuplet = duration.Tuplet(actual, normal, shape.type, shape.type)
            written.duration.appendTuplet(tuplet)
        if event.hidden:
            written.style.hideObjectOnPrint = True
        if not index:
            _decorate(written, event)
        yield offset, written, [] if index else event.slurs
        offset += Fraction(shape.quarterLength) * normal / actual


@lru_cache(maxsize=512)
def _shapes(quarters: Fraction) -> tuple[duration.DurationTuple, ...]:
    if not 0 < quarters <= _LONGEST or quarters % _SHORTEST:
        raise TurnleafError(
            f"This score has a length that cannot be written ({quarters} quarter notes): "
            "mend it and try again."
        )
    shapes = []
    while quarters:
        plain = Fraction(16)
        while plain > quarters:
            plain /= 2
        dots = 2 if quarters == plain * Fraction(7, 4) else int(quarters >= plain * Fraction(3, 2))
        name = duration.convertQuarterLengthToType(float(plain))
        shapes.append(duration.durationTupleFromTypeDots(name, dots))
        quarters -= plain * (2 - Fraction(1, 2**dots))
    return tuple(shapes)


def _odd_part(number: int) -> int:
    return number // (number & -number)


def _note(tone: Tone, tied_to: bool, tied_from: bool) -> note.Note:
    spelled = pitch.Pitch(step=tone.letter, octave=tone.octave)  # type: ignore[arg-type]
    if tone.alter or tone.shows_accidental:
        spelled.accidental = pitch.Accidental(tone.alter)
        # Those that the key and the bar make necessary are added later: see musicxml/shapes.py.
        spelled.accidental.displayStatus = tone.shows_accidental and not tied_to
    written = note.Note(spelled)
    if tied_to or tied_from:
        written.tie = tie.Tie(_TIES[tied_to, tied_from])
    return written


def _decorate(written: note.GeneralNote, event: Event) -> None:
    for sign in event.signs:
        if isinstance(sign, articulations.Articulation):
            written.articulations.append(sign)
        else:
            written.expressions.append(sign)  # type: ignore[arg-type]
    for verse, syllable in enumerate(event.lyrics, 1):
        if syllable:
            written.addLyric(syllable, verse)
