"""MIDI that somebody played is written in the simplest rhythm that fits."""

import random
import re
from itertools import pairwise

import pytest

from tests.making import played
from tests.test_midi_scores import midi
from turnleaf.score import Ornament, read_score

# (beat, beats, pitch): a tune over a broken chord, in four bars of four.
TUNE = [(0, 1.5, 76), (1.5, 0.5, 77), (2, 1, 79), (3, 0.25, 81), (3.25, 0.25, 79), (3.5, 0.5, 77)]
STUDY = [
    (4 * bar + beat, beats, pitch)
    for bar, root in enumerate((48, 45, 41, 43))
    for beat, beats, pitch in TUNE
    + [(n / 2, 0.5, root + (0, 7, 4, 7, 12, 7, 4, 7)[n]) for n in range(8)]
]


def freely(notes, *, beat_seconds=0.7, held=1.0):
    """With rubato and uneven fingers, as a file of two quarters a second that ignores the beat."""
    chance = random.Random(1)

    def when(beat):
        return 2 * (0.37 + beat_seconds * (beat + 0.008 * beat * (16 - beat)))

    strokes = [
        (when(beat) + chance.gauss(0, 0.016), held * (when(beat + beats) - when(beat)), pitch)
        for beat, beats, pitch in notes
    ]
    return midi(strokes)


JIG = freely(
    [(n / 3, 1 / 3, 86 if n == 31 else 72 + (0, 4, 7, 5, 2, 4)[n % 6]) for n in range(48)]
    + [(n, 1, (43, 50, 41, 48)[n % 4]) for n in range(16)],
    beat_seconds=0.65,
)


def starts(score):
    return [start for start, _ in score.played()]


@pytest.mark.parametrize("held", [0.4, 1.0, 1.25], ids=["staccato", "even", "overlapping"])
def test_free_playing_gets_its_rhythm_and_its_bars_whatever_the_touch(held):
    score = read_score(freely(STUDY, held=held))
    assert starts(score) == sorted({beat for beat, *_ in STUDY})
    assert {bar.metre for bar in score.bars} == {(4, 4)}
    assert "<tie " not in score.musicxml
    assert not re.search("<type>(32nd|64th)", score.musicxml)


def test_a_jig_is_in_compound_time():
    score = read_score(JIG)
    assert score.bar(1).metre == (6, 8)
    assert {after - before for before, after in pairwise(starts(score))} == {0.5}


def test_a_spread_chord_a_grace_note_and_a_trill_are_written_as_signs():
    roll = [(16 + n / 11, 2 - n / 11, pitch) for n, pitch in enumerate((72, 76, 79))]
    grace = [(17.91, 0.07, 83), (18, 2, 84)]
    trill = [(20 + n / 8, 1 / 8, 76 - 2 * (n % 2)) for n in range(16)]
    bass = [(n, 1, 48) for n in range(16, 24)]
    score = read_score(freely(STUDY + roll + grace + trill + bass))
    assert [pitches for *_, pitches in played(score)][-8:-3] == [
        (48, 72, 76, 79),
        (48,),
        (48, 84),
        (48,),
        (48, 74),
    ]
    rolled, _, graced, _, trilled = [note_set for _, note_set in score.played()][-8:-3]
    assert any(note.rolled for note in rolled.notes)
    assert [note.pitch for note in graced.graces] == [83]
    assert [(n.pitch, n.quarters) for n in trilled.notes if n.ornament is Ornament.TRILL] == [
        (74, 2)
    ]


def test_a_chord_spread_to_a_click_stays_in_the_files_bars():
    notes = [(n + 0.02 * (n % 3 + 1), 0.6, 60 + n) for n in range(8)]
    roll = [(7.87 + 0.13 * n, 2, pitch) for n, pitch in enumerate((72, 76, 79))]
    assert played(read_score(midi(notes + roll)))[-2:] == [(2, 3, (67,)), (3, 0, (72, 76, 79))]


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_few_notes_are_enough(count):
    notes = [(0.37 + 0.83 * n, 0.01, 60) for n in range(count)]
    assert len(played(read_score(midi(notes)))) == count


def test_a_left_hand_around_middle_c_is_in_the_bass_clef_and_its_marks_are_told():
    bass = [(n, 1, (48, 60, 55, 60)[n % 4]) for n in range(16)]
    score = read_score(freely(bass + [(n, 1, 79) for n in range(16)]))
    assert re.findall("<sign>(.)", score.musicxml) == ["G", "F"]
    assert ";1</miscellaneous-field>" in score.musicxml
