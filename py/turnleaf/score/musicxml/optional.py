"""Noteheads that are not there to be played as they stand: an ossia's, and slashes."""

import re
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element

from turnleaf.score.musicxml.timing import SAME_TIME, Timed, TimedBar

OSSIA = "An ossia's notes may be played or left out."
SLASHES = "Slashes stand for no particular notes."

_OTHER_STAVES = ("ossia", "editorial", "cue", "alternate")  # an alternate one repeats its neighbour
_OSSIA_WORD = re.compile(r"\W*(ossia|oppure)\b", re.IGNORECASE)


def optional_notes(names: Sequence[str], timed: Sequence[Sequence[TimedBar]]) -> dict[Element, str]:
    """Each such <note>, and the remark that says why. A score with no others keeps them all."""
    found: dict[Element, str] = {}
    for name, bars in zip(names, timed, strict=True):
        found |= dict.fromkeys(_ossia_notes(name, bars), OSSIA)
        found |= dict.fromkeys(_slashes(bars), SLASHES)
    notes = (note for bars in timed for bar in bars for note in _notes(bar))
    return found if any(note.element not in found for note in notes) else {}


def _ossia_notes(name: str, bars: Sequence[TimedBar]) -> Iterator[Element]:
    """MuseScore and Sibelius give an ossia no staff type, so its name and words count too."""
    staves = _labelled_staves(bars)
    is_named = _OSSIA_WORD.match(name) is not None
    for bar in bars:
        for details in bar.measure.findall("attributes/staff-details[staff-type]"):
            is_other = details.findtext("staff-type", "").strip() in _OTHER_STAVES
            (staves.add if is_other else staves.discard)(details.get("number", "1").strip())
        if staves or is_named:
            yield from (note.element for note in _notes(bar) if is_named or _staff(note) in staves)


def _labelled_staves(bars: Sequence[TimedBar]) -> set[str]:
    """Those that are mostly empty, and say "ossia" where their notes begin."""
    labelled: dict[str, int] = {}  # and the first bar that says so
    for index, bar in enumerate(bars):
        for direction in bar.measure.findall("direction"):
            if any(_OSSIA_WORD.match(words.text or "") for words in direction.iter("words")):
                labelled.setdefault(direction.findtext("staff", "1").strip(), index)
    used: dict[str, list[int]] = {}
    for index, bar in enumerate(bars if labelled else ()):
        for staff in {_staff(note) for note in _notes(bar)}:
            used.setdefault(staff, []).append(index)
    return {
        staff
        for staff, first in labelled.items()
        if staff in used and used[staff][0] == first and len(used[staff]) <= len(bars) / 2
    }


def _slashes(bars: Sequence[TimedBar]) -> Iterator[Element]:
    """A slash is a notehead, or any note in a stretch that is drawn as slashes."""
    excepted: dict[str | None, set[str] | None] = {}  # voices, by staff; None after the stretch
    for bar in bars:
        events = bar.events
        if bar.measure.find("attributes/measure-style/slash") is not None:
            events = sorted(events, key=lambda event: event.onset + SAME_TIME * bool(event.inside))
        for event in events:
            if "pitch" in event.inside:
                if "notehead" in event.inside and event.inside["notehead"].text == "slash":
                    yield event.element
                elif excepted:
                    voices = excepted.get(_staff(event), excepted.get(None))
                    if voices is not None and event.element.findtext("voice") not in voices:
                        yield event.element
            elif event.element.tag == "attributes":
                _read_slash_styles(event.element, excepted)


def _read_slash_styles(attributes: Element, excepted: dict[str | None, set[str] | None]) -> None:
    for style in attributes.findall("measure-style"):
        for slash in style.findall("slash"):
            if (staff := style.get("number")) is None:
                excepted.clear()
            voices = {voice.text or "" for voice in slash.findall("except-voice")}
            excepted[staff] = voices if slash.get("type") == "start" else None


def _notes(bar: TimedBar) -> Iterator[Timed]:
    return (event for event in bar.events if "pitch" in event.inside)


def _staff(note: Timed) -> str:
    return (note.inside["staff"].text or "").strip() if "staff" in note.inside else "1"
