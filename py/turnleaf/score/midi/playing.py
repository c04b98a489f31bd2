"""MIDI that somebody played -> the simplest rhythm that fits it."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

import numpy as np

from turnleaf.arrays import Floats
from turnleaf.score.midi.accents import accents_of, find_bars
from turnleaf.score.midi.bars import bars_of, grid_edges
from turnleaf.score.midi.file import MidiFile, MidiNote
from turnleaf.score.midi.lengths import Stroke, choose_lengths
from turnleaf.score.midi.ornaments import find_trills, gather_onsets, part_graces
from turnleaf.score.midi.pulse import find_pulse
from turnleaf.score.midi.quantising import Chord, Grid, Sign

_SLACK_QUARTERS = 0.085  # from a click; higher gives plainer rhythms, and loses fast ones
_ROLL_SECONDS = 0.09  # a chord that is spread over less is only uneven


@dataclass(frozen=True)
class _Timeline:
    """Seconds and quarters at the same moments, both rising."""

    seconds: Floats
    quarters: Floats

    def quarters_at(self, seconds: float) -> float:
        return float(np.interp(seconds, self.seconds, self.quarters))


class Playing:
    """`hands` share out the file's notes, by their indices."""

    def __init__(
        self,
        file: MidiFile,
        hands: Sequence[Sequence[int]],
        progress: Callable[[float], None],
        *,
        to_a_click: bool,
    ) -> None:
        self._progress = progress
        self._notes = [
            replace(
                note,
                start=file.seconds(note.start),
                end=file.seconds(note.end),
                pedalled_until=file.seconds(note.pedalled_until),
            )
            for note in file.notes
        ]
        self._trilled: set[int] = set()  # by the id of a note, as are the swallowed and the places
        self._swallowed: set[int] = set()
        gaps = np.diff(np.unique([note.start for note in self._notes]))
        usual_seconds = float(np.quantile(gaps, 0.6)) if len(gaps) else 0.0
        self._take_out_trills(hands, usual_seconds)
        onsets = gather_onsets(
            [note for note in self._notes if id(note) not in self._swallowed], usual_seconds
        )
        seconds = np.array([(chord[0].start + chord[-1].start) / 2 for chord in onsets])
        if to_a_click:
            self.file, places = file, self._place_on_grid(file, seconds)
        else:
            self.file, places = self._place_freely(file, onsets, seconds)
        self._places = {id(n): at for chord, at in zip(onsets, places, strict=True) for n in chord}
        self.bars = bars_of(self.file)

    def place(self, index: int) -> Fraction | None:
        """Where a note is written, in quarters. None if it has become part of a trill's sign."""
        return self._places.get(id(self._notes[index]))

    def chords(self, hand: Sequence[int]) -> list[Chord]:
        at: dict[Fraction, list[MidiNote]] = defaultdict(list)
        for index in hand:
            if (place := self.place(index)) is not None:
                at[place].append(self._notes[index])
        return choose_lengths([self._stroke(place, at[place]) for place in sorted(at)], self.bars)

    def _stroke(self, place: Fraction, notes: Sequence[MidiNote]) -> Stroke:
        graces, struck = part_graces(notes)
        is_rolled = len(struck) > 2 and struck[-1].start - struck[0].start > _ROLL_SECONDS
        is_trilled = any(id(note) in self._trilled for note in struck)
        sign = Sign.TRILL if is_trilled else Sign.ROLL if is_rolled else None
        released = {note.pitch: self._timeline.quarters_at(note.end) for note in struck}
        chord = Chord(place, place, sorted(released), False, [n.pitch for n in graces], sign)
        silent = self._timeline.quarters_at(max(note.pedalled_until for note in struck))
        return Stroke(chord, released, silent)

    def _take_out_trills(self, hands: Sequence[Sequence[int]], usual_seconds: float) -> None:
        """Each leaves its lower note, for as long as the trill lasted."""
        for hand in hands:
            for run in find_trills([self._notes[index] for index in hand], usual_seconds):
                run[0].pitch, run[0].end = min(run[0].pitch, run[1].pitch), run[-1].end
                self._trilled.add(id(run[0]))
                self._swallowed.update(map(id, run[1:]))

    def _place_on_grid(self, file: MidiFile, seconds: Floats) -> list[Fraction]:
        edges = grid_edges(bars_of(file))
        quarters = np.array(edges, dtype=np.float64)
        self._timeline = _Timeline(np.array([file.seconds(q) for q in quarters.tolist()]), quarters)
        starts = np.interp(seconds, self._timeline.seconds, quarters).tolist()
        return list(map(Grid(edges, starts, slack=_SLACK_QUARTERS).snap, starts))

    def _place_freely(
        self, file: MidiFile, onsets: Sequence[Sequence[MidiNote]], seconds: Floats
    ) -> tuple[MidiFile, list[Fraction]]:
        accents = accents_of(onsets)
        pulse = find_pulse(seconds, accents, self._progress)
        barlines = find_bars(
            onsets, pulse.beats, accents, (2, 3, 4) if pulse.is_compound else (3, 4)
        )
        beat = Fraction(3, 2) if pulse.is_compound else Fraction(1)
        places = [(whole - barlines[0]) * beat for whole in pulse.beats]

        # At either end, the timeline goes on at the usual pace.
        quarters, firsts = np.unique(np.array(places, dtype=np.float64), return_index=True)
        pace = pulse.beat_seconds / float(beat)
        before, after = quarters[0] + 1, 16
        self._timeline = line = _Timeline(
            np.r_[seconds[0] - before * pace, seconds[firsts], seconds[firsts[-1]] + after * pace],
            np.r_[-1, quarters, quarters[-1] + after],
        )
        paces = np.diff(line.seconds) / np.diff(line.quarters)
        notes = [
            replace(note, start=line.quarters_at(note.start), end=line.quarters_at(note.end))
            for note in self._notes
        ]
        metres = [
            (float((start - barlines[0]) * beat), int((stop - start) * beat * unit / 4), unit)
            for start, stop in pairwise(barlines)
            for unit in [8 if pulse.is_compound else 4]
        ]
        tempi = zip(line.quarters.tolist(), line.seconds.tolist(), paces.tolist(), strict=False)
        keys = [(0.0, sharps) for _, sharps in file.keys[:1]]
        return replace(file, notes=notes, tempi=list(tempi), metres=metres, keys=keys), places
