"""A MIDI file -> Draft (Smejkal, section 5.2): bars, hands, key, spelling and lengths."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np
from music21 import clef, expressions, instrument, key, meter, note, stream, tempo

from turnleaf.score.converting.draft import Draft, Event, Staff, Tone
from turnleaf.score.heading import Heading
from turnleaf.score.limits import MAX_CONVERTED_NOTES, MAX_STAVES, check_limit
from turnleaf.score.midi.bars import Bar, bars_of, grid_edges, readable
from turnleaf.score.midi.file import MidiFile, MidiNote, read_midi_file
from turnleaf.score.midi.first_barring import (
    describe_moves,
    first_places,
    on_first_beats,
    was_in_bass_clef,
)
from turnleaf.score.midi.hands import split_hands
from turnleaf.score.midi.playing import Playing
from turnleaf.score.midi.quantising import EXACT_SLACK, Chord, Grid, Sign, is_exact, keeps_to_grid
from turnleaf.score.remarks import Remarks

_KEYBOARDS = {*range(8), *range(16, 22), 46}  # General MIDI programs that take two staves
_CHORD_SECONDS = 0.045  # played notes this close are one chord
_ONE_HAND = (range(57, 128), range(64))  # music within either needs only one staff
_LONGEST_NOTE_QUARTERS = 64
_SIGNS = {Sign.TRILL: expressions.Trill, Sign.ROLL: expressions.ArpeggioMark}
_HIGHEST_BASS_PITCH = 62  # as a mean
_FIFTHS = "FCGDAEB"


def read_midi(content: bytes, remarks: Remarks, progress: Callable[[float], None]) -> Draft:
    file = read_midi_file(content, most_notes=MAX_CONVERTED_NOTES)
    remarks.add("MIDI holds no notation, so note lengths, spelling and hands are worked out.")
    if file.has_drums:
        remarks.add("The drums are left out.")
    if file.is_cut_short:
        remarks.add("The file is damaged or cut short, so some music may be missing.")
    starts = np.unique([played.start for played in file.notes])
    if is_exact(starts):
        bars = _clipped_bars(file)
        edges = grid_edges(bars)
        parts = [
            (
                name,
                [
                    Grid(edges, (n.start for n in hand), slack=EXACT_SLACK).chords(hand)
                    for hand in hands
                ],
            )
            for name, hands in _parts(file)
        ]
        return _draft(file, bars, parts, remarks)
    _gather_chords(file)
    if not (to_a_click := keeps_to_grid(starts)):
        remarks.add("This was played without a metronome, so its beats and barlines are guesses.")
    return _read_playing(file, remarks, progress, to_a_click=to_a_click)


def _read_playing(
    file: MidiFile, remarks: Remarks, progress: Callable[[float], None], *, to_a_click: bool
) -> Draft:
    # The hands are shared out as they first were, so that stored marks stay on their staves.
    first = file if to_a_click else on_first_beats(file)
    first_bars = _clipped_bars(first)
    indices = {id(played): index for index, played in enumerate(first.notes)}
    shares = [
        (name, [[indices[id(played)] for played in hand] for hand in hands])
        for name, hands in _parts(first)
    ]
    playing = Playing(
        file, [hand for _, hands in shares for hand in hands], progress, to_a_click=to_a_click
    )
    parts = [(name, list(map(playing.chords, hands))) for name, hands in shares]
    draft = _draft(playing.file, playing.bars, parts, remarks)
    moves = []
    for _, hands in shares:
        own = [index for hand in hands for index in hand]
        were = first_places([first.notes[index] for index in own], first_bars)
        for was, now in zip(were, map(playing.place, own), strict=True):
            moves += [] if now is None else [(was, now)]
    pitches = [[file.notes[i].pitch for i in hand] for _, hands in shares for hand in hands]
    draft.moves = describe_moves(first_bars, moves, _give_clefs(draft, pitches))
    return draft


def _give_clefs(draft: Draft, pitches: Sequence[Sequence[int]]) -> list[int]:
    """A left hand that lies around middle C is in the bass clef. Gives those that once were not."""
    changed = []
    staves = ((rank, staff) for part in draft.parts for rank, staff in enumerate(part))
    for number, ((rank, staff), own) in enumerate(zip(staves, pitches, strict=True)):
        was_low = was_in_bass_clef(own)
        is_low = was_low or (rank > 0 and np.mean(own) < _HIGHEST_BASS_PITCH)
        staff.bars[0].marks.insert(
            0, (Fraction(), clef.BassClef() if is_low else clef.TrebleClef())
        )
        changed += [number] * bool(is_low and not was_low)
    return changed


def _clipped_bars(file: MidiFile) -> list[Bar]:
    for played in file.notes:
        played.end = min(played.end, played.start + _LONGEST_NOTE_QUARTERS)
    return bars_of(file)


def _draft(
    file: MidiFile,
    bars: Sequence[Bar],
    parts: Sequence[tuple[str, Sequence[list[Chord]]]],
    remarks: Remarks,
) -> Draft:
    sharps = _key_signatures(file, bars, remarks)
    staves = [[_staff(name, hand, bars, sharps) for hand in hands] for name, hands in parts]
    draft = Draft(Heading(file.name), staves)
    _finish(draft, file, bars, sharps)
    return draft


def _gather_chords(file: MidiFile) -> None:
    first = file.notes[0].start
    for played in file.notes:
        if file.seconds(played.start) - file.seconds(first) > _CHORD_SECONDS:
            first = played.start
        played.start = first


def _key_signatures(file: MidiFile, bars: Sequence[Bar], remarks: Remarks) -> list[int]:
    """For each bar. Many programs write C major whatever the music is in."""
    if any(sharps for _, sharps in file.keys):
        times = [time for time, _ in file.keys]
        return [file.keys[max(bisect_left(times, bar.start + 0.5) - 1, 0)][1] for bar in bars]
    classes = [played.pitch % 12 for played in file.notes]
    if np.isin(classes, (1, 3, 6, 8, 10)).mean() < 0.04:
        return [0] * len(bars)
    lengths = np.bincount(classes, [min(n.end - n.start, 2) + 0.1 for n in file.notes], 12)
    profile: stream.Stream[note.Note] = stream.Stream()
    for pitch, share in enumerate(lengths / lengths.max()):
        profile.append(note.Note(60 + pitch, quarterLength=round(64 * share) / 16))
    remarks.add("The key signature is worked out from the notes.")
    return [(profile.analyze("key").sharps + 6) % 12 - 6] * len(bars)


def _parts(file: MidiFile) -> Iterator[tuple[str, Sequence[list[MidiNote]]]]:
    """Each part's name, and the notes of each of its staves."""
    lines: dict[tuple[int, int], list[MidiNote]] = defaultdict(list)
    for played in file.notes:
        lines[played.track, played.channel].append(played)
    check_limit(len(lines), MAX_STAVES, "staves")
    programs = {line: file.programs.get(line[1], 0) for line in sorted(lines)}
    for line, program in programs.items():
        name = instrument.instrumentFromMidiProgram(program).instrumentName or ""
        alike = [other for other in programs if programs[other] == program]
        pitches = {played.pitch for played in lines[line]}
        if program not in _KEYBOARDS or len(alike) > 2:
            own = file.track_names.get(line[0]) if line[0] else ""
            yield own or name, [lines[line]]
        elif len(alike) == 1:
            fits = any(pitches <= set(reach) for reach in _ONE_HAND)
            yield name, [lines[line]] if fits else list(filter(None, split_hands(lines[line])))
        elif line == alike[0]:
            hands = (lines[other] for other in alike)
            yield name, sorted(hands, key=lambda hand: -sum(n.pitch for n in hand) / len(hand))


def _staff(name: str, chords: list[Chord], bars: Sequence[Bar], sharps: Sequence[int]) -> Staff:
    staff, starts = Staff(name), [bar.start for bar in bars]

    def write(chord: Chord, *, hidden: bool = False) -> None:
        first = bisect_right(starts, chord.start) - 1
        spelled = [_spell(pitch, sharps[first]) for pitch in chord.pitches]
        for pitch in chord.graces:
            offset, tone = chord.start - starts[first], _spell(pitch, sharps[first])
            shape = Fraction(1, 4 if len(chord.graces) > 1 else 2)
            staff.bar(first).events.append(Event(offset, shape, [tone], chord.is_held, grace=True))
        for index in range(first, bisect_left(starts, chord.end)):
            bar = bars[index]
            for start, end in readable(max(chord.start, bar.start), min(chord.end, bar.end), bar):
                tied_to, tied_from = start > chord.start, end < chord.end
                tones = [replace(tone, tied_to=tied_to, tied_from=tied_from) for tone in spelled]
                event = Event(start - bar.start, end - start, tones, chord.is_held, hidden=hidden)
                event.signs = [_SIGNS[chord.sign]()] if chord.sign and not tied_to else []
                staff.bar(index).events.append(event)

    time = Fraction()
    for chord in chords:
        if chord.start > time:
            write(Chord(time, chord.start, []))
        write(chord)
        time = max(time, chord.end)
    write(Chord(time, bars[bisect_left(starts, time) - 1].end, []))
    for written in staff.bars:
        _put_higher_line_first(written.events)
    return staff


def _put_higher_line_first(events: Sequence[Event]) -> None:
    """The first voice's stems go up."""
    heights: tuple[list[int], list[int]] = [], []
    for event in events:
        heights[event.voice].extend(7 * t.octave + "CDEFGAB".index(t.letter) for t in event.tones)
    if heights[1] and (not heights[0] or np.mean(heights[1]) > np.mean(heights[0])):
        for event in events:
            event.voice = 1 - event.voice


def _spell(pitch: int, sharps: int) -> Tone:
    """As near to the key as can be on the line of fifths, on which F is 0."""
    lowest = sharps - 2
    fifths = lowest + (7 * pitch + 1 - lowest) % 12
    alter = fifths // 7
    return Tone(_FIFTHS[fifths % 7], alter, max((pitch - alter) // 12 - 1, -1))


def _finish(draft: Draft, file: MidiFile, bars: Sequence[Bar], sharps: Sequence[int]) -> None:
    staves = [staff for part in draft.parts for staff in part]
    for index, bar in enumerate(bars[: max(len(staff.bars) for staff in staves)]):
        for staff in staves:
            marks = staff.bar(index).marks
            if not index or sharps[index] != sharps[index - 1]:
                marks.append((Fraction(), key.KeySignature(sharps[index])))
            if not index or bar.metre != bars[index - 1].metre:
                marks.append((Fraction(), meter.TimeSignature("{}/{}".format(*bar.metre))))
        seconds = file.seconds(float(bar.end)) - file.seconds(float(bar.start))
        speed = staves[0].bars[index].quarters_per_minute = (
            60 * float(bar.end - bar.start) / seconds
        )
        if not index and 10 <= speed <= 600:
            staves[0].bars[0].marks.append((Fraction(), tempo.MetronomeMark(number=round(speed))))
    staves[0].bars[-1].style = "light-heavy"
