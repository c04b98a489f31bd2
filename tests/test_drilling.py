"""Practice as it really is: going back with hardly a pause, and over one bar again and again."""

import itertools

import numpy as np
import pytest

from bench import practising
from tests.making import notes, score_of, tune
from tests.playing import place_of
from tests.test_playing_through import follow, pages, play
from turnleaf.demo.performer import SILENCE, Manner, perform
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.retries import Retries

# Each figure begins as the one before did, so going back sounds at first like going on.
FIGURES = [
    notes(f"C3+G3+C5 {end} C3+G3+C5 {other}", 0.5)
    for end, other in (("D5 E5 G5", "B4 E5 A5"), ("F5 E5 G4", "A4 E5 F4"), ("B5 E5 E4", "C6 E5 D4"))
]
STUDY = score_of([*tune(10, 1), *FIGURES, *tune(11, 2)])


def gone_over(score, before, bar, note_sets, times, *, gap=0.4):
    """The take, and when each new start is made. `note_sets` slices the bar."""
    take, starts = play(score, before), []
    whole = perform(score, [bar], Manner(speed=1.6))
    onsets = [time for time, _ in whole.onsets] + [whole.seconds]
    part = practising.excerpt(whole, onsets[note_sets.start], onsets[note_sets.stop])
    for _ in range(times):
        starts.append(take.onsets[-1][0] + gap)
        take = take.then(part, pause_seconds=starts[-1] - take.seconds)
    return take, starts


@pytest.mark.parametrize("gap", [0.3, 0.7])
@pytest.mark.parametrize("first", [0, 1], ids=["from the barline", "from the second beat"])
def test_goes_back_at_once_with_a_player_who_hardly_pauses(first, gap):
    take, [again] = gone_over(STUDY, range(1, 7), 6, slice(first, 4), 1, gap=gap)
    # In the middle of a bar, the first note alone may be a slip.
    assert follow(STUDY, take).accuracy(after=again + 0.45 * first) > 0.95


@pytest.mark.parametrize("first", [0, 4], ids=["from the barline", "from the middle"])
def test_the_cursor_does_not_run_on_while_half_a_bar_is_drilled(first):
    take, starts = gone_over(STUDY, range(1, 12), 11, slice(first, first + 4), 10)
    run = follow(STUDY, take)
    for start in starts[3:]:  # its first chord could be either
        lit = {place_of(showing) for showing in run.during(start + 0.3, start + 0.8)}
        assert lit == {(11, (first + note_set) / 2) for note_set in (1, 2, 3)}


def test_a_note_that_comes_sooner_than_a_hand_could_go_back_is_no_retry():
    retries = Retries(Parameters())
    retries.note_chord(100, 1.0)
    assert retries.chance(103) == 0 < retries.chance(110)


def test_goes_on_with_a_player_who_has_finished_drilling():
    take, _ = gone_over(STUDY, range(1, 12), 11, slice(0, 8), 6)
    run = follow(STUDY, take.then(perform(STUDY, range(12, 20), Manner(speed=1.6))))
    assert run.accuracy(after=take.seconds + 1) > 0.98
    assert pages(run) == [2, 3]


def test_the_page_does_not_flap_while_its_last_bar_is_drilled():
    score = score_of([*tune(7, 3), notes("C4 E4 G4 B4 D5 F5 A5 C6", 0.5), *tune(4, 4)])
    take, _ = gone_over(score, range(1, 9), 8, slice(0, 8), 5)
    assert pages(follow(score, take.then(perform(score, range(8, 12), Manner(speed=1.6))))) == [2]


def test_a_slow_tune_has_its_first_page_turned_in_time_wherever_it_is_begun():
    bars = ["C4 D4 E4 C4", "G4 G4 A4 G4", "F4 E4 D4 G4", "E4 A4 B4 C5"]
    bars += ["A4 F4 D4 B4", "G4 E4 C5 E4", "F4 A4 D4 E4", "D4 B3 G3 D4", "C4 E4 A3 C4"]
    score = score_of(list(map(notes, bars)))
    for first in (1, 4):
        take = SILENCE.then(perform(score, range(first, 10), Manner(speed=0.7)), pause_seconds=2)
        [turn] = follow(score, take).turns
        assert take.onsets[-8][0] < turn.seconds < take.onsets[-4][0]


def test_the_simulated_player_mostly_goes_back_within_a_moment_and_often_to_one_place():
    performance = perform(STUDY, STUDY.route, Manner())
    take = practising.rehearsed(performance, np.random.default_rng(1), 1500)
    onsets = take.performance.onsets
    retries = [index for index, mark in take.marks.items() if mark == "retry"]
    gaps = np.array([onsets[index][0] - onsets[index - 1][0] for index in retries])
    places = [onsets[index][1] for index in retries]
    assert 0.55 < np.mean(gaps < 0.7) < 0.8
    assert np.mean([a is b for a, b in itertools.pairwise(places)]) > 0.4
    assert 0.1 < np.mean([place.offset > 0 for place in places]) < 0.6
