"""The default method, on short synthesized takes of everything that a practising musician does."""

from dataclasses import replace

import numpy as np
import pytest

from tests.making import bundled, note, notes, score_of
from tests.playing import RATE, Run, follow, place_of, record, set_up
from turnleaf.demo.performer import SILENCE, Manner, perform
from turnleaf.demo.piano import Piano
from turnleaf.following.instrument import Instrument

MINUET, PRELUDE, TWINKLE = map(bundled, ("minuet-in-g", "prelude-in-c", "twinkle"))


def play(score, bars, **manner):
    return SILENCE.then(perform(score, bars, Manner(**manner)), pause_seconds=0.5)


def restarted(score, first, second, *, pause=1.5, **manner):
    """The take, and when its second passage begins."""
    before = play(score, first, **manner)
    take = before.then(perform(score, second, Manner(**manner)), pause_seconds=pause)
    return take, before.seconds + pause


def pages(run):
    return [turn.screen for turn in run.turns]


@pytest.mark.parametrize("name", ["minuet-in-g", "fur-elise", "ode-to-joy", "twinkle"])
def test_follows_each_bundled_piece_through_its_repeats(name):
    score = bundled(name)
    assert follow(score, play(score, score.route, rubato=0.14)).accuracy() > 0.98


@pytest.mark.parametrize("speed", [1 / 3, 2])
def test_follows_from_a_third_to_twice_the_marked_tempo(speed):
    assert follow(MINUET, play(MINUET, range(1, 8), speed=speed)).accuracy() > 0.98


def test_follows_a_player_who_hesitates_and_fumbles():
    take = play(MINUET, range(1, 17), halting=0.12, wrong_notes=0.08, missed_notes=0.08)
    run = follow(MINUET, take)
    assert run.accuracy() > 0.92
    assert pages(run) == [2]


def test_follows_through_a_held_pedal():
    take = play(PRELUDE, range(1, 6), pedal=True, speed=1.3)
    assert follow(PRELUDE, take, audio=record(take, Piano(ring_seconds=4))).accuracy() > 0.98


@pytest.mark.parametrize("seed", range(4))
def test_counts_unevenly_repeated_notes_one_by_one(seed):
    score = score_of([notes("G4 G4 G4 G4")] * 3 + [notes("C5")])
    take = play(
        score, range(1, 5), unevenness=0.18, seed=seed
    )  # a gap twice as long is a missed note
    assert follow(score, take).accuracy(within=0.1) > 0.97


def test_does_not_run_ahead_of_a_beginner_who_hesitates_in_a_tune():
    take = play(TWINKLE, range(1, 9), staves=[0], halting=0.25)
    assert follow(TWINKLE, take).accuracy(within=0.1) > 0.95


def test_stays_put_during_a_fermata():
    held = note("E4+G4+C5", 2, notations="<fermata/>")
    score = score_of([notes("C4 D4 E4 F4"), notes("G4 A4") + held, notes("E4+G4+C5 B4 A4 G4")])
    assert follow(score, play(score, (1, 2, 3), fermata=5)).accuracy(within=0.1) > 0.98


def test_waits_through_a_long_stop_and_carries_on():
    take, resumed = restarted(MINUET, range(1, 7), range(7, 11), pause=40)
    run = follow(MINUET, take)
    waiting = run.during(resumed - 39, resumed)
    assert {(place_of(showing), showing.screen) for showing in waiting} == {((6, 2.5), 1)}
    assert waiting[-1].status == "listening"
    assert run.accuracy(after=resumed) > 0.95


@pytest.mark.parametrize(
    "ornamented",
    [
        note("D5", 4, notations="<ornaments><trill-mark/></ornaments>"),
        note("D5+G4", 4, notations="<ornaments><tremolo>3</tremolo></ornaments>"),
        note("C3+G3+E4+A4+D5", 4, notations="<arpeggiate/>"),
        note("A4", 0, "<grace/>") + note("B4", 0, "<grace/>") + note("D5", 4),
    ],
    ids=["trill", "tremolo", "rolled chord", "grace notes"],
)
def test_an_ornament_is_not_taken_for_the_notes_after_it(ornamented):
    score = score_of([notes("C4 E4 G4 C5"), ornamented, notes("E5 D5 E5 D5"), notes("C5 G4")])
    assert follow(score, play(score, range(1, 5))).accuracy() > 0.98


@pytest.mark.parametrize("staff", [0, 1], ids=["right", "left"])
def test_follows_one_hand_alone_and_turns_for_it(staff):
    take = play(MINUET, range(1, 13), staves=[staff])
    run = follow(MINUET, take)
    assert run.accuracy(after=3) > 0.95
    assert pages(run) == [2]
    assert run.turns[0].seconds < next(time for time, s in take.onsets if s.bar == 9)


def test_follows_only_the_parts_that_are_chosen():
    tune = [notes("C5 E5 G5 E5"), notes("D5 F5 A5 F5"), notes("E5 G5 B5 G5"), notes("C6 G5")]
    others = [
        [notes(f"{low} {high} " * 4, 0.5)] * 4
        for low, high in zip("CDEFGA", "EFGABC", strict=True)
        for low, high in [(f"{low}3", f"{high}4")]
    ]
    score = score_of(*others, tune)
    run = follow(score, play(score, range(1, 5), staves=[6]), parts=[6])
    assert run.accuracy(within=0.1) > 0.98
    assert {note.staff for showing in run.showings for note in showing.note_set.notes} == {6}


@pytest.mark.parametrize(
    ("bars", "turns"),
    [([*range(11, 17), *range(1, 5)], [1]), (range(11, 21), [3])],
    ids=["taken", "skipped"],
)
def test_a_repeat_may_be_taken_or_skipped_with_no_wrong_turn(bars, turns):
    run = follow(MINUET, play(MINUET, bars), start_bar=11)
    assert run.accuracy() > 0.98
    assert pages(run) == turns


def test_finds_a_player_who_starts_anywhere():
    run = follow(MINUET, play(MINUET, range(25, 32)))
    assert run.accuracy(after=2.5) > 0.98
    assert pages(run) == [4]


@pytest.mark.parametrize("pause", [0.0, 2.0])
def test_goes_back_with_a_player_who_tries_again(pause):
    take, again = restarted(MINUET, range(17, 23), range(19, 24), pause=pause)
    assert follow(MINUET, take, start_bar=17).accuracy(after=again + 1.5) > 0.98


def test_keeps_to_its_place_when_an_identical_passage_is_elsewhere():
    take, _ = restarted(TWINKLE, range(13, 19), range(17, 25), speed=1.5)
    run = follow(TWINKLE, take, start_bar=13)
    assert run.accuracy() > 0.95
    assert pages(run) == [3]


@pytest.mark.parametrize("cents", [-50, -30, 20, 45, 50])
def test_finds_the_tuning_by_itself(cents):
    take = play(MINUET, range(1, 13))
    follower, stand = set_up(MINUET)
    run = Run([*map(stand.see, follower.hear(record(take, Piano(cents=cents)), RATE))], take.onsets)
    assert follower.cents == pytest.approx(cents, abs=9)
    assert run.accuracy(after=6) > 0.97


def test_follows_baroque_pitch_when_told_of_it():
    take = play(MINUET, range(1, 9))
    audio = record(take, Piano(cents=-120))
    assert follow(MINUET, take, audio=audio, instrument=Instrument(415)).accuracy() > 0.97


def test_follows_in_a_noisy_echoing_room():
    take, random = play(MINUET, range(1, 13)), np.random.default_rng(1)
    echo = random.normal(size=RATE) * np.exp(-6 * np.arange(RATE) / RATE)
    echo[0] = 0.7 * np.linalg.norm(echo)
    dry = record(take)
    size = len(dry) + RATE
    wet = np.fft.irfft(np.fft.rfft(dry, size) * np.fft.rfft(echo, size))[: len(dry)]
    run = follow(MINUET, take, audio=wet + random.normal(0, wet.std() / 3, len(wet)))
    assert run.accuracy() > 0.96
    assert pages(run) == [2]


@pytest.mark.parametrize("other", ["fur-elise", "prelude-in-c"])
def test_says_it_is_unsure_and_keeps_the_page_during_another_piece(other):
    run = follow(MINUET, play(bundled(other), range(1, 15), speed=1.3))
    assert run.turns == []
    assert np.mean([showing.status == "unsure" for showing in run.showings]) > 0.7


def test_a_page_turned_early_by_hand_is_left_alone():
    take = play(MINUET, range(1, 12))
    early = next(time for time, note_set in take.onsets if note_set.bar == 5)
    run = follow(MINUET, take, events={early: lambda stand: stand.turn_by_hand(2)})
    assert pages(run) == [2]
    assert run.accuracy() > 0.98


def test_a_page_turned_back_by_hand_is_not_turned_again_at_once():
    take = play(MINUET, range(1, 15))
    back = next(time for time, note_set in take.onsets if note_set.bar == 9) - 0.1
    run = follow(MINUET, take, events={back: lambda stand: stand.turn_by_hand(1)})
    assert pages(run) == [2, 1, 2]
    assert run.turns[-1].seconds > back + 3


def test_a_page_turned_by_hand_settles_which_of_two_twin_passages_is_meant():
    take = play(TWINKLE, range(17, 25))  # taken at first for bars 1 to 8, which are the same
    run = follow(TWINKLE, take, events={2.0: lambda stand: stand.turn_by_hand(3)})
    assert pages(run) == [3]
    assert run.accuracy(after=5.5) > 0.98


def test_a_tapped_last_bar_does_not_turn_the_page_until_it_is_played():
    take = SILENCE.then(perform(MINUET, range(8, 11), Manner()), pause_seconds=5)
    run = follow(MINUET, take, start_bar=8)
    assert pages(run) == [2]
    assert 5 < run.turns[0].seconds < next(time for time, s in take.onsets if s.bar == 9)


def test_midi_drives_the_same_filter_through_mistakes_and_a_retry():
    take, again = restarted(MINUET, range(1, 13), range(10, 16), wrong_notes=0.05, halting=0.05)
    follower, stand = set_up(MINUET)
    showings, now = [], 0.0
    for stroke in sorted(take.keystrokes, key=lambda stroke: stroke.start_seconds):
        showings += map(stand.see, follower.press(stroke.start_seconds - now, [stroke.pitch]))
        now = stroke.start_seconds
    run = Run(showings, take.onsets)
    assert run.accuracy() > 0.95
    assert run.accuracy(after=again + 1) > 0.98
    assert pages(run) == [2]


def test_a_forearm_on_the_keys_does_no_lasting_harm():
    take = play(MINUET, range(1, 9))
    crash = [replace(take.keystrokes[12], pitch=pitch) for pitch in range(40, 85)]
    take = replace(take, keystrokes=(*take.keystrokes, *crash))
    assert follow(MINUET, take).accuracy(after=crash[0].start_seconds + 2) > 0.98


def test_a_score_of_one_note_can_be_followed():
    score = score_of([note("A4")])
    assert "following" in {showing.status for showing in follow(score, play(score, [1])).showings}
