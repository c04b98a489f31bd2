"""Playing that sounds in another key or octave than the score's."""

from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest

from tests.making import bundled, notes, score_of, tune
from tests.playing import RATE, Run, press, record, set_up, transposed
from turnleaf.demo.performer import SILENCE, Manner, Performance, perform
from turnleaf.demo.piano import Keystroke, Piano
from turnleaf.following.follower import Position
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.tempo.hindsight import Aligner
from turnleaf.paging.key_note import KeyNote

MINUET, ODE, PRELUDE = map(bundled, ("minuet-in-g", "ode-to-joy", "prelude-in-c"))


def play(score, bars, semitones=0, **manner):
    take = SILENCE.then(perform(score, bars, Manner(**manner)), pause_seconds=0.5)
    return transposed(take, semitones)


def keys_and_run(score, take, *, start_bar=None):
    """Each key that was taken up, and how the take was followed, from MIDI."""
    follower, stand = set_up(score)
    if start_bar:
        stand.go_to_bar(start_bar)
    seen = press(follower, take, see=lambda position: (position.semitones, stand.see(position)))
    keys = [0]
    for semitones, _ in seen:
        keys += [semitones] * (semitones != keys[-1])
    return keys[1:], Run([showing for _, showing in seen], take.onsets)


@pytest.mark.parametrize("semitones", [-24, -12, -7, -2, -1, 1, 5, 12, 24])
def test_finds_any_key_within_a_few_notes_and_turns_the_first_page(semitones):
    take = play(MINUET, range(1, 11), semitones)
    keys, run = keys_and_run(MINUET, take)
    assert keys == [semitones]
    assert run.accuracy(after=take.onsets[6][0]) > 0.98
    assert [(turn.screen, turn.note_set.bar) for turn in run.turns] == [(2, 8)]


def test_finds_the_key_of_a_tune_alone_within_ten_notes():
    take = play(ODE, range(1, 9), -2, staves=[0])
    keys, run = keys_and_run(ODE, take)
    assert keys == [-2]
    assert run.accuracy(after=take.onsets[10][0]) > 0.98


@pytest.mark.parametrize(("start_bar", "notes_needed"), [(19, 7), (None, 14)])
def test_finds_the_key_and_the_place_together_sooner_from_a_tapped_bar(start_bar, notes_needed):
    take = play(MINUET, range(19, 27), 3)
    keys, run = keys_and_run(MINUET, take, start_bar=start_bar)
    assert keys == [3]
    assert run.accuracy(after=take.onsets[notes_needed][0]) > 0.98


def test_follows_a_capo_that_is_moved_between_verses_and_then_taken_off():
    take = play(MINUET, range(1, 17), 2)
    for semitones in (4, 0):
        take = take.then(play(MINUET, range(1, 17), semitones), pause_seconds=3)
    keys, run = keys_and_run(MINUET, take)
    assert keys == [2, 4, 0]
    assert run.accuracy() > 0.8


@pytest.mark.parametrize("capo", [0, 2, 5])
def test_finds_a_capo_from_strums_of_the_chord_symbols(capo):
    roots = ["C", "F", "G", "C", "Bb", "Eb", "D", "G", "E", "A", "D", "G", "C", "F", "G", "C"]
    pitches = [{"C": 48, "D": 50, "E": 52, "F": 53, "G": 43, "A": 45, "B": 47}[r[0]] for r in roots]
    symbol = (
        "<harmony><root><root-step>{}</root-step><root-alter>{}</root-alter></root>"
        "<kind>major</kind></harmony>"
    )
    score = score_of([symbol.format(r[0], -r.count("b")) + notes("B5 A5", 2) for r in roots])
    strokes = [
        Keystroke(1 + 2 * bar + beat / 2, 0.4, pitch - root.count("b") + interval + capo, 70)
        for bar, (root, pitch) in enumerate(zip(roots[:12], pitches, strict=False))
        for beat in range(4)
        for interval in (0, 7, 12, 16)
    ]
    keys, run = keys_and_run(score, Performance(tuple(strokes), (), 25))
    assert keys == [capo] * bool(capo)
    assert [run.during(2 * bar, 99)[0].note_set.bar for bar in range(7, 13)] == [*range(7, 13)]


def test_a_wrong_guess_is_undone_and_the_cursor_goes_back_to_where_it_waited():
    take = play(MINUET, range(1, 4), 5).then(play(PRELUDE, range(1, 3)))
    follower, _ = set_up(MINUET)
    positions = press(follower, take)
    guessed = [index for index, position in enumerate(positions) if position.semitones == 5]
    undone = positions[guessed[-1] + 1]
    assert (undone.semitones, Itinerary(MINUET).steps[undone.step].note_set.bar) == (0, 1)
    assert undone.seconds < take.seconds - 3


def test_a_key_that_only_a_few_notes_and_a_repeated_one_bear_out_waits_for_a_turn_by_hand():
    score = score_of([notes("C4 G4 A#4 D4"), *[notes("D4 D4 D4 D4")] * 19])
    follower, stand = set_up(score)
    showings = press(follower, play(score, range(1, 11), 4), see=stand.see)
    assert (follower.cents, showings[-1].note_set.bar, stand.screen) == (400, 10, 1)
    stand.turn_by_hand(2)
    press(follower, perform(score, range(11, 19), Manner()), 4, see=stand.see)
    assert stand.screen == 3


def test_a_few_bars_in_another_key_do_not_move_a_player_who_has_long_been_followed():
    slip = transposed(perform(MINUET, range(17, 19), Manner()), 2)
    assert keys_and_run(MINUET, SILENCE.then(slip, pause_seconds=1), start_bar=17)[0] == [2]
    take = play(MINUET, [*range(1, 17), *range(1, 17)]).then(slip)
    assert keys_and_run(MINUET, take.then(perform(MINUET, range(19, 23), Manner())))[0] == []


def test_a_theme_that_comes_back_in_another_key_is_found_there_and_is_no_transposition():
    theme = [notes("C4 E4 G4 D4"), notes("A4 F4 D4 G4"), notes("E4 C5 B4 F4"), notes("A4 D4 G4 C4")]
    again = [
        notes("G4 B4 D5 A4"),
        notes("E5 C5 A4 D5"),
        notes("B4 G5 F#5 C5"),
        notes("E5 A4 D5 G4"),
    ]
    score = score_of([*theme, *tune(40, seed=1), *again])
    take = play(score, range(45, 49))
    keys, run = keys_and_run(score, take)
    assert keys == []
    assert run.accuracy(after=take.onsets[8][0]) > 0.98


@pytest.mark.parametrize("staff", [0, 1])
def test_a_hand_practised_alone_from_the_middle_is_in_no_other_key(staff):
    assert keys_and_run(MINUET, play(MINUET, range(19, 31), staves=[staff]))[0] == []


@pytest.mark.parametrize("name", ["fur-elise", "prelude-in-c", "ode-to-joy"])
def test_another_piece_leaves_the_key_and_the_page_as_they_were(name):
    keys, run = keys_and_run(MINUET, play(bundled(name), bundled(name).route[:16], 3))
    assert (keys, run.turns) == ([], [])


@pytest.mark.parametrize("cents", [-101, -170])
def test_hears_baroque_pitch_and_a_flat_flute_without_being_told(cents):
    take = play(MINUET, range(1, 8))
    follower, stand = set_up(MINUET)
    positions = list(follower.hear(record(take, Piano(cents=cents)), RATE))
    assert positions[-1].semitones == pytest.approx(cents / 100, abs=0.1)
    assert Run([*map(stand.see, positions)], take.onsets).accuracy(after=4) > 0.97


def test_keeps_with_an_ensemble_that_sinks_by_more_than_a_semitone():
    take = play(MINUET, [*range(1, 17), *range(1, 17)], speed=1.2)
    sound = record(take)
    speeds = 2 ** (np.linspace(0, -1.3, len(sound)) / 12)
    places = np.cumsum(speeds)
    onsets = [(np.searchsorted(places, t * RATE) / RATE, note_set) for t, note_set in take.onsets]
    follower, stand = set_up(MINUET)
    positions = list(follower.hear(np.interp(places, np.arange(len(sound)), sound), RATE))
    assert positions[-1].semitones == pytest.approx(-1.3, abs=0.35)
    run = Run([*map(stand.see, positions)], [o for o in onsets if o[0] < positions[-1].seconds])
    assert run.accuracy() > 0.95


@pytest.mark.parametrize("keys", [(-3, -3), (0, 2), (-12, 0)])
def test_hindsight_aligns_each_key_from_its_first_note(keys):
    first, second = (play(MINUET, range(1, 13), semitones) for semitones in keys)
    take, itinerary = first.then(second, pause_seconds=2), Itinerary(MINUET)
    aligner = Aligner(itinerary, Instrument())
    press(aligner, take)
    onsets = aligner.onsets()
    places = [MINUET.place(itinerary.steps[onset.step].note_set) for onset in onsets]
    assert places == [MINUET.place(note_set) for _, note_set in take.onsets]
    assert [o.seconds for o in onsets] == pytest.approx([t for t, _ in take.onsets], abs=0.1)


def test_notes_that_the_key_puts_off_the_keyboard_are_let_go():
    take = play(MINUET, range(1, 9), 24)
    thump = replace(take.keystrokes[-1], pitch=22, start_seconds=take.seconds)
    assert keys_and_run(MINUET, replace(take, keystrokes=(*take.keystrokes, thump)))[0] == [24]


@pytest.mark.parametrize(
    ("semitones", "words"),
    [
        (0, ""),
        (1, "Sounds a semitone higher"),
        (-2, "Sounds a tone lower"),
        (7, "Sounds a fifth higher"),
        (-12, "Sounds an octave lower"),
        (-21, "Sounds an octave and a major sixth lower"),
        (24, "Sounds two octaves higher"),
    ],
)
def test_the_stand_names_the_interval(semitones, words):
    _, run = keys_and_run(MINUET, play(MINUET, range(1, 9), semitones))
    assert {showing.key_note for showing in run.showings} == {"", words}
    assert run.showings[-1].key_note == words


def said(semitones, **doubts):
    """Each thing that is said in turn, for a distance in every tenth of a second."""
    note, words = KeyNote(), []
    for tenth, distance in enumerate(semitones):
        position = Position(tenth / 10, 0, 1.0, semitones=distance)
        note.see(replace(position, **doubts) if tenth >= 50 else position)
        words.append(note.words)
    return [words for words, _ in groupby(words)]


def test_the_words_hold_still_while_a_singer_wavers_and_sinks():
    wavering = 0.3 * np.sin(np.arange(900) / 6)
    assert said(wavering - 0.45) == [""]
    sinking = said(wavering - np.linspace(0, 2, 900))
    assert sinking == ["", "Sounds a semitone lower", "Sounds a tone lower"]


@pytest.mark.parametrize("doubts", [{"confidence": 0.5}, {"tentative": True}, {"playing": False}])
def test_a_key_that_is_not_surely_followed_is_not_named_and_the_old_one_goes(doubts):
    assert said([-2] * 150, **doubts) == ["", "Sounds a tone lower"]
    assert said([-2] * 50 + [5] * 100, **doubts) == ["", "Sounds a tone lower", ""]
