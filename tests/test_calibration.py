"""Learning an instrument from prompted notes."""

import json

import numpy as np
import pytest

from tests.making import bundled
from tests.playing import RATE, follow, press, record, set_up
from turnleaf.demo.performer import SILENCE, Manner, Performance, perform
from turnleaf.demo.piano import Keystroke, Piano
from turnleaf.errors import TurnleafError
from turnleaf.following.instrument import Instrument
from turnleaf.hearing.calibration import PROMPTS, Calibration, Calibrator, choose_prompts
from turnleaf.pitch import LOWEST_KEY

MINUET = bundled("minuet-in-g")
ASKED = choose_prompts([pitch for _, note_set in MINUET.played() for pitch in note_set.pitches])


def lesson(pitches):
    strokes = tuple(Keystroke(0.5 + 1.5 * i, 0.9, pitch, 70) for i, pitch in enumerate(pitches))
    return Performance(strokes, (), 1.5 * len(pitches) + 0.5)


def with_ranks(performance, *intervals):
    """As an organ whose stops sound at these intervals from each key."""
    strokes = tuple(
        Keystroke(s.start_seconds, s.seconds, s.pitch + interval, s.velocity)
        for s in performance.keystrokes
        for interval in intervals
    )
    return Performance(strokes, performance.onsets, performance.seconds)


def calibrator_after(performance, piano=None):
    calibrator = Calibrator(ASKED, 0.0)
    calibrator.hear(record(performance, piano), RATE)
    return calibrator


def test_asks_only_for_a_few_notes_that_the_music_has():
    written = {pitch for _, note_set in MINUET.played() for pitch in note_set.pitches}
    assert 5 <= len(ASKED) <= PROMPTS
    assert set(ASKED) <= written
    assert choose_prompts([72, 72]) == [72]


def test_learns_the_tuning():
    assert calibrator_after(lesson(ASKED), Piano(cents=-30)).result().cents == pytest.approx(
        -30, abs=9
    )


def test_waits_while_the_wrong_note_is_played():
    assert calibrator_after(lesson([ASKED[0] + 1, ASKED[0] - 2, ASKED[0] + 5])).done == 0
    assert calibrator_after(lesson([ASKED[0] + 1, ASKED[0], ASKED[0]])).done == 1


def test_learns_nothing_from_noise():
    calibrator = Calibrator(ASKED, 0.0)
    bursts = np.repeat([0.001, 0.1] * 8, RATE // 2)
    calibrator.hear(np.random.default_rng(0).normal(0, bursts), RATE)
    assert (calibrator.done, calibrator.result()) == (0, None)


def test_an_organ_stop_that_sounds_the_twelfth_is_followed_once_learned():
    ranks = (19,)
    learned = calibrator_after(with_ranks(lesson(ASKED), *ranks)).result()
    take = SILENCE.then(perform(MINUET, range(1, 17), Manner()), pause_seconds=0.5)
    take = with_ranks(take, *ranks)
    assert follow(MINUET, take, instrument=Instrument(calibration=learned)).accuracy() > 0.97
    # Unlearned, it is taken for playing in another key.
    for calibration, semitones in ((learned, 0), (None, 19)):
        follower, _ = set_up(MINUET, instrument=Instrument(calibration=calibration))
        *_, last = follower.hear(record(take), RATE)
        assert round(last.semitones) == semitones


def test_what_was_learned_of_a_register_goes_with_the_sound_into_another_key():
    def as_heard(pitch):  # only the lower octaves have the twelfth for their loudest partial
        return {19: 0.9} if pitch < 66 else {0: 0.9}

    learned = Calibration(0.0, {pitch: as_heard(pitch) for pitch in range(30, 100, 3)})
    follower, _ = set_up(MINUET, instrument=Instrument(calibration=learned))

    def twelfth_of_first_note():
        templates = follower.filter.templates
        return templates.chords[templates.chord[0], 74 + 19 - LOWEST_KEY]

    before = twelfth_of_first_note()
    run = press(follower, perform(MINUET, range(1, 17), Manner()), -24)
    assert twelfth_of_first_note() > 0.5 > 10 * before
    assert (run[-1].semitones, run[-1].confidence > 0.9) == (-24, True)


def test_notes_may_be_skipped_but_not_all_of_them():
    some, none = calibrator_after(lesson(ASKED[:2])), Calibrator([60], 0.0)
    for _ in ASKED[2:]:
        some.skip()
    assert list(some.result().heard) == ASKED[:2]
    with pytest.raises(TurnleafError, match="No note was heard"):
        none.skip()


def test_a_calibration_survives_being_stored():
    learned = calibrator_after(lesson(ASKED)).result()
    assert Calibration.from_json(json.loads(json.dumps(learned.to_json()))) == learned


@pytest.mark.parametrize(
    "stored", [{}, [], {"cents": 0, "heard": []}, {"cents": 0, "heard": [[60, [[0, 7]]]]}]
)
def test_a_damaged_calibration_is_refused(stored):
    with pytest.raises(TurnleafError, match="calibrate again"):
        Calibration.from_json(stored)
