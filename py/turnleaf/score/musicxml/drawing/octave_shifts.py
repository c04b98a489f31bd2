"""Verovio takes an 8va to cover the notes that follow it in the file, and not in time.

A second voice on the staff is then drawn an octave out, unless the staff is written in time order.
"""

from collections.abc import Sequence

from turnleaf.score.musicxml.drawing.elements import staff_of, voice_of
from turnleaf.score.musicxml.timing import SAME_TIME, Timed


def staves_upset_by_shifts(events: Sequence[Timed]) -> set[int]:
    """Those on which a note of this bar is on the wrong side of an 8va's start or end."""
    if not any(_is_shift(event) for event in events if not event.inside):
        return set()
    homes = {(voice_of(event), staff_of(event)) for event in events if event.inside}
    if len(homes) > len(dict(homes)):
        return set()  # a voice that crosses staves must stay in one piece
    upset, notes_until, shifts_until = set(), dict[int, float](), dict[int, float]()
    for event in events:
        staff = staff_of(event)
        if _is_shift(event):
            shifts_until[staff] = max(shifts_until.get(staff, 0.0), event.onset)
            if notes_until.get(staff, -1.0) > event.onset - SAME_TIME:
                upset.add(staff)
        elif event.quarters and "pitch" in event.inside:
            notes_until[staff] = max(notes_until.get(staff, 0.0), event.onset)
            if shifts_until.get(staff, 0.0) > event.onset + SAME_TIME:
                upset.add(staff)
    return upset


def in_order_of_time(events: list[Timed], staves: set[int]) -> list[Timed]:
    """On these staves. The others keep their order."""

    def place(event: Timed) -> tuple[int, float, bool]:
        if event.element.tag == "attributes" and not event.onset:
            return 0, 0.0, False
        if (staff := staff_of(event)) not in staves:
            return staff, 0.0, False
        return staff, round(event.onset, 4), not _is_shift(event)

    return sorted(events, key=place) if staves else events


def _is_shift(event: Timed) -> bool:
    return event.element.tag == "direction" and event.element.find("*/octave-shift") is not None
