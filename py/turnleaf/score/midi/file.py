"""A standard MIDI file -> its notes and signatures.

mido and music21 both refuse files that sequencers play: ones that are cut short, timed in frames,
or have an odd key signature or a chunk of their own.
"""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field

from turnleaf.errors import NoNotesError, TurnleafError
from turnleaf.score.text import tidy

_DRUMS = 9  # General MIDI's channel 10
_PEDAL = 64  # the controller for sustain
_DAMAGED = "This MIDI file is damaged: export or download it again."
_LONGEST_SECONDS = 24 * 3600


@dataclass(slots=True)
class MidiNote:
    start: float  # in quarter notes
    end: float
    pitch: int
    velocity: int
    track: int
    channel: int
    pedalled_until: float = 0.0


@dataclass
class MidiFile:
    """Drums are left out. Each list is in order of time."""

    notes: list[MidiNote] = field(default_factory=list)
    tempi: list[tuple[float, float, float]] = field(
        default_factory=list
    )  # quarters, s, s a quarter
    metres: list[tuple[float, int, int]] = field(default_factory=list)
    keys: list[tuple[float, int]] = field(default_factory=list)  # sharps
    programs: dict[int, int] = field(default_factory=dict)  # each channel's first
    track_names: dict[int, str] = field(default_factory=dict)
    has_drums: bool = False
    is_cut_short: bool = False

    @property
    def name(self) -> str:
        """The first track's, unless that is only one instrument among several."""
        tracks = {note.track for note in self.notes}
        return self.track_names.get(0, "") * (tracks == {0} or 0 not in tracks)

    def tempo_at(self, quarters: float) -> tuple[float, float, float]:
        return self.tempi[bisect_right(self.tempi, quarters, key=lambda tempo: tempo[0]) - 1]

    def seconds(self, quarters: float) -> float:
        start, seconds, pace = self.tempo_at(quarters)
        return seconds + (quarters - start) * pace


def read_midi_file(content: bytes, *, most_notes: int) -> MidiFile:
    content = content[max(content.find(b"MThd"), 0) :]
    kind, division = int.from_bytes(content[8:10]), int.from_bytes(content[12:14])
    in_frames = division >= 0x8000
    ticks = (256 - (division >> 8)) * (division & 255) / 2 if in_frames else division
    if len(content) < 14 or not ticks or kind > 2:
        raise TurnleafError(_DAMAGED)
    if kind == 2:
        raise TurnleafError("This MIDI file is of format 2: save it as format 0 or 1.")
    file = MidiFile()
    paces: list[tuple[float, float]] = []
    place, track = 8 + int.from_bytes(content[4:8]), 0
    while (place := content.find(b"MTrk", place)) >= 0:
        end = place + 8 + int.from_bytes(content[place + 4 : place + 8])
        _read_track(file, content[place + 8 : end], track, ticks, paces, most_notes)
        place, track = end, track + 1
    file.notes.sort(key=lambda note: note.start)
    file.metres.sort(key=lambda metre: metre[0])
    file.keys.sort(key=lambda key: key[0])
    file.tempi.append((0.0, 0.0, 0.5))
    for quarters, pace in [] if in_frames else sorted(paces, key=lambda pair: pair[0]):
        file.tempi.append((quarters, file.seconds(quarters), pace))
    if not file.notes:
        raise TurnleafError(_DAMAGED) if file.is_cut_short or not track else NoNotesError()
    if file.seconds(file.notes[-1].start) > _LONGEST_SECONDS:
        raise TurnleafError("This MIDI file lasts over a day: save it in smaller sections.")
    return file


def _read_track(
    file: MidiFile,
    content: bytes,
    track: int,
    ticks: float,
    paces: list[tuple[float, float]],
    most_notes: int,
) -> None:
    sounding: dict[tuple[int, int], MidiNote] = {}
    pedalled: dict[int, list[MidiNote]] = {}  # by each channel whose pedal is down
    now = 0.0
    try:
        for tick, status, body in _events(content):
            now, channel, kind = tick / ticks, status & 15, status >> 4
            if kind in (8, 9):
                before = sounding.get((channel, body[0]))
                # A repeated note's release may be written just after its next start.
                if before and ((kind == 9 and body[1]) or before.start < now):
                    sounding.pop((channel, body[0])).end = now
                    pedalled.get(channel, []).append(before)
                if kind == 9 and body[1] and channel == _DRUMS:
                    file.has_drums = True
                elif kind == 9 and body[1]:
                    file.notes.append(MidiNote(now, now, body[0], body[1], track, channel))
                    sounding[channel, body[0]] = file.notes[-1]
                    if len(file.notes) > most_notes:
                        raise TurnleafError(
                            f"This MIDI file has over {most_notes:,} notes: save it in sections."
                        )
            elif kind == 11 and body[0] == _PEDAL and body[1] >= 64:
                pedalled.setdefault(channel, [])
            elif kind == 11 and body[0] == _PEDAL:
                for note in pedalled.pop(channel, ()):
                    note.pedalled_until = now
            elif kind == 12:
                file.programs.setdefault(channel, body[0])
            elif status == 0x151 and (microseconds := int.from_bytes(body[:3])):
                paces.append((now, microseconds / 1e6))
            elif status == 0x158 and len(body) >= 2 and 0 < body[0] <= 64 and body[1] <= 5:
                file.metres.append((now, body[0], 2 ** body[1]))
            elif status == 0x159 and abs(sharps := int.from_bytes(body[:1], signed=True)) <= 7:
                file.keys.append((now, sharps))
            elif status == 0x103:
                file.track_names.setdefault(track, tidy(body.decode(errors="replace")))
    except IndexError:
        file.is_cut_short = True
    for note in sounding.values():
        note.end = min(now, note.start + 1)


def _events(content: bytes) -> Iterator[tuple[int, int, bytes]]:
    """(tick, status, body). A meta event's status is 0x100 plus its type. IndexError on a fault."""
    place = tick = running = 0

    def number() -> int:
        nonlocal place
        value = 0
        for _ in range(4):
            value, place = value << 7 | content[place] & 127, place + 1
            if content[place - 1] < 128:
                break
        return value

    while place < len(content):
        tick += number()
        status = content[place] if content[place] >= 128 else running
        place += content[place] >= 128
        if status == 0xFF:
            status, place = 0x100 + content[place], place + 1
        if status == 0x12F:
            return
        if status < 0xF0:
            running = status
        length = number() if status >= 0xF0 else 1 if status >> 4 in (12, 13) else 2
        body, place = content[place : place + length], place + length
        if not status or len(body) < length or (status < 0xF0 and max(body) > 127):
            raise IndexError(place)
        yield tick, status, body
