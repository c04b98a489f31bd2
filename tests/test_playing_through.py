"""A performance that goes straight on: twins, slips, soft passages, cadenzas and endings."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

from tests.making import END, SCALE, SHARED, needs_shared, note, notes, score_of, tune, words
from tests.playing import Run, set_up
from turnleaf.cli.recording import read_audio
from turnleaf.demo.performer import SILENCE, Manner, perform
from turnleaf.following.follower import Position
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.tempo.beam import Habits
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.paging.ending import Ending
from turnleaf.score import Ornament, read_score

TRILL = "<ornaments><trill-mark/></ornaments>"


def play(score, bars, **manner):
    return SILENCE.then(perform(score, bars, Manner(speed=1.6, **manner)), pause_seconds=0.5)


def follow(score, take, *, linger=0.0, **options):
    """From a digital piano."""
    follower, stand = set_up(score, **options)
    showings, now = [], 0.0
    for stroke in sorted(take.keystrokes, key=lambda stroke: stroke.start_seconds):
        showings += map(stand.see, follower.press(stroke.start_seconds - now, [stroke.pitch]))
        now = stroke.start_seconds
    showings += map(stand.see, follower.press(linger + 0.1, []))
    return Run(showings, take.onsets)


def pages(run):
    return [turn.screen for turn in run.turns]


def reached(take, bar):
    return next(time for time, note_set in take.onsets if note_set.bar == bar)


def in_time(run, take, bars_per_page=8):
    """Each page was turned once, in the last bar of the one before."""
    firsts = range(1 + bars_per_page, take.onsets[-1][1].bar + 1, bars_per_page)
    return len(run.turns) == len(firsts) and all(
        reached(take, bar - 1) <= turn.seconds <= reached(take, bar)
        for turn, bar in zip(run.turns, firsts, strict=True)
    )


# Bars 5 to 12 come again as 37 to 44, and the bars that lead to them differ.
THEME = tune(8, 1)
SONATA = score_of(tune(4, 2) + THEME + tune(24, 3) + THEME + tune(8, 4))


@pytest.mark.parametrize("pause", [0.0, 0.8], ids=["at once", "after a breath"])
@pytest.mark.parametrize(
    "slip",
    [[*range(1, 36), 4], [*range(1, 35), 3, 4], [*range(1, 37), 4]],
    ids=["one bar", "two bars", "an extra bar"],
)
def test_a_slip_into_the_exposition_does_not_take_the_page_there(slip, pause):
    rest = perform(SONATA, range(37, 53), Manner(speed=1.6))
    take = play(SONATA, slip).then(rest, pause_seconds=pause)
    run = follow(SONATA, take)
    assert pages(run) == [2, 3, 4, 5, 6, 7]
    assert run.accuracy(after=reached(take, 39)) > 0.98


@pytest.mark.parametrize(
    "wait",
    [note("C3+E5", 4, notations="<fermata/>"), note("C3+E5", 1) + note("rest", 3)],
    ids=["fermata", "rest"],
)
def test_a_phrase_that_comes_again_after_a_long_wait_is_not_taken_for_a_retry(wait):
    phrase = [*tune(1, 5), wait]
    score = score_of(tune(28, 6) + phrase * 3 + tune(6, 7))
    take = play(score, range(1, 31), fermata=3)
    take = take.then(perform(score, range(31, 41), Manner(speed=1.6)), pause_seconds=1.5)
    run = follow(score, take)
    assert in_time(run, take)
    assert run.accuracy() > 0.98


def test_no_twin_wins_after_a_skipped_repeat():
    close = tune(3, 8)
    score = score_of(tune(25, 9) + close + [tune(1, 10)[0] + END] + close + tune(10, 11))
    take = play(score, range(1, 43))
    run = follow(score, take)
    assert in_time(run, take)
    assert run.accuracy() > 0.98


def test_a_performer_who_really_goes_back_is_followed_and_the_page_too():
    take = play(SONATA, [*range(1, 31), *range(14, 20)])
    run = follow(SONATA, take)
    back = take.onsets[30 * 4][0]
    assert run.accuracy(after=back + 1.5) > 0.98
    assert pages(run) == [2, 3, 4, 2, 3]
    assert run.turns[3].seconds < back + 5


def seconds_to_turn_back(score, again):
    """For a player who stops after bar 30, and then plays these bars of page 2."""
    before = play(score, range(1, 31))
    run = follow(score, before.then(perform(score, again, Manner(speed=1.6)), pause_seconds=3))
    assert pages(run)[3] == 2
    return run.turns[3].seconds - (before.seconds + 3)


def test_one_who_stops_first_has_the_page_back_within_a_few_notes():
    assert seconds_to_turn_back(SONATA, range(14, 17)) < 3


def test_a_restart_that_begins_as_the_sequel_would_is_no_slip():
    bars = tune(40, 25)
    bars[30] = bars[13]
    assert seconds_to_turn_back(score_of(bars), range(14, 19)) < 5


def test_the_page_is_turned_through_a_passage_that_is_barely_heard():
    take, random = play(SONATA, range(1, 37)), Random(0)
    start, end = reached(take, 29), reached(take, 35)
    heard = (
        s for s in take.keystrokes if not start < s.start_seconds < end or random.random() < 0.5
    )
    run = follow(SONATA, replace(take, keystrokes=tuple(heard)))
    assert in_time(run, take)
    assert run.accuracy(within=1) > 0.98


@pytest.mark.parametrize("then", ["silence", "an improvisation"])
def test_the_page_stays_when_a_long_run_breaks_off(then):
    take = play(SONATA, range(1, 31))
    if then != "silence":
        take = take.then(perform(score_of(tune(20, 12)), range(1, 21), Manner(speed=1.6)))
    assert pages(follow(SONATA, take, linger=10)) == [2, 3, 4]


@pytest.mark.parametrize(("trust", "least", "most"), [(0, 0.7, 1.0), (1, 0.3, 0.3)])
def test_a_new_start_doubts_a_poor_clarity_unless_the_run_is_trusted(trust, least, most):
    habits = Habits(0.0, clarity=0.3, notes=150).hedged(Parameters(), trust)
    assert least <= habits.clarity <= most


def test_a_tie_that_the_file_has_lost_does_not_make_the_turn_late():
    held = note("C3+G3+E4+C5", 4)
    upbeat = note("C3+G3+E4+C5", 3.75) + note("D5", 0.25)
    score = score_of([*tune(6, 13), held, upbeat, *tune(2, 14)])
    take = play(score, range(1, 11))
    again = reached(take, 8)
    strokes = tuple(s for s in take.keystrokes if abs(s.start_seconds - again) > 0.1)
    assert in_time(follow(score, replace(take, keystrokes=strokes)), take)


def wavy(kind):
    return f'<ornaments><wavy-line type="{kind}"/></ornaments>'


@pytest.mark.parametrize(
    ("signs", "trilled"),
    [
        ([wavy("start"), "", "", wavy("stop"), ""], [0, 1, 2, 3]),
        ([wavy("start") + wavy("stop"), "", "", wavy("stop"), ""], [0, 3]),
        ([wavy("start"), "", "", "", ""], [0]),
        ([wavy("start"), "", wavy("stop") + wavy("start"), "", wavy("stop")], [0, 1, 2, 3, 4]),
    ],
    ids=["a line", "a short line", "a line with no end", "two lines"],
)
def test_every_note_under_a_wavy_line_is_trilled(signs, trilled):
    score = score_of([note(name, 4, notations=s) for name, s in zip(SCALE, signs, strict=False)])
    ornaments = [note_set.notes[0].ornament for _, note_set in score.played()]
    assert [i for i, ornament in enumerate(ornaments) if ornament is Ornament.TRILL] == trilled


def test_a_trill_that_begins_on_a_tied_note_is_not_lost():
    first, second = note("D5", 4, '<tie type="start"/>'), note("D5", 4, '<tie type="stop"/>', TRILL)
    [(_, note_set)] = score_of([first, second]).played()
    assert note_set.notes[0].ornament is Ornament.TRILL


def test_a_trill_that_lasts_far_longer_than_written_keeps_the_place():
    trill = note("D5", 4, notations=TRILL + "<fermata/>")
    score = score_of([*tune(5, 15), trill, *tune(2, 16), notes("D5 E5 " * 8, 0.25), *tune(2, 17)])
    take = play(score, range(1, 12), fermata=8)
    run = follow(score, take)
    assert in_time(run, take)
    assert run.accuracy() > 0.98


def small(count):
    random = Random(count)
    return "".join(note(random.choice(SCALE), 0, "<grace/>") for _ in range(count))


PAUSE = note("G2+G4", 4, notations="<fermata/>")


def test_a_cadenza_at_the_foot_of_a_page_is_played_before_the_turn():
    score = score_of([*tune(7, 18), PAUSE + small(70), *tune(3, 19)])
    take = play(score, range(1, 12))
    run = follow(score, take)
    assert pages(run) == [2]
    assert 0 < reached(take, 9) - run.turns[0].seconds < 1.5
    lit = {showing.note_set.drawn_ids for showing in run.showings if showing.note_set.bar == 8}
    assert len(lit) > 60


def test_a_cadenza_at_the_top_of_a_page_is_in_sight_from_its_first_note():
    score = score_of([*tune(7, 18), PAUSE, small(70) + tune(1, 20)[0], *tune(2, 19)])
    take = play(score, range(1, 12))
    run = follow(score, take)
    assert pages(run) == [2]
    assert run.turns[0].seconds < reached(take, 9) - 70 * 0.07
    assert all(s.status == "following" for s in run.during(reached(take, 9) - 4, take.seconds - 1))


def test_a_cadenza_may_be_left_out():
    bars = [*tune(5, 18), PAUSE, *tune(5, 19)]
    score = score_of([*bars[:5], PAUSE + small(70), *bars[6:]])
    take = play(score_of(bars), range(1, 12))
    run = follow(score, take)
    assert in_time(run, take)
    assert run.accuracy(after=reached(take, 8)) > 0.98


def test_a_cadenza_in_two_voices_is_struck_together_and_its_chords_too():
    def voice(number, pitches):
        return note(pitches, 0, f"<grace/><voice>{number}</voice>") * 9

    score = score_of([notes("C4") + voice(1, "C5+E5") + voice(2, "C3") + notes("D4")])
    heard = [step.note_set.pitches for step in Itinerary(score).steps]
    assert heard == [(60,), *[(48, 72, 76)] * 9, (62,)]


def over_at(score, heard):
    """The second at which the piece is over, given (step, confidence) for each half second."""
    itinerary, ending = Itinerary(score), Ending(Itinerary(score))
    for index, (step, confidence) in enumerate(heard):
        following = step + 1 if step + 1 < len(itinerary.steps) else None
        if ending.is_over(Position(index / 2, step, confidence, True, following)):
            return index / 2
    return None


def sure(steps):
    return [(step, 1.0) for step in steps]


SHORT = score_of([*tune(3, 21), note("C3+C5", 4)])


@pytest.mark.parametrize(
    "after",
    [sure([11, 12] * 20), sure([2, 12] * 20), [(12, 0.1)] * 40, [(5, 0.5)] * 40, sure([5] * 40)],
    ids=["wavering", "flickering", "applause", "lost", "one chord that is found elsewhere"],
)
def test_a_piece_ends_whatever_the_cursor_does_as_the_last_chord_dies(after):
    plain = over_at(SHORT, sure([*range(13), *[12] * 40]))
    assert plain is not None
    assert over_at(SHORT, sure(range(13)) + after) == plain


def test_a_piece_does_not_end_for_a_player_who_begins_it_again():
    assert over_at(SHORT, sure([*range(13), *range(9), *[8] * 40])) is None


def test_a_piece_does_not_end_in_a_long_wait_before_its_last_chord():
    assert over_at(SHORT, sure([*range(12), *[11] * 60])) is None


def test_the_last_chord_alone_is_no_ending():
    assert over_at(SHORT, sure([0, *[12] * 40])) is None


def test_a_breath_at_the_fine_is_not_the_end_until_after_the_da_capo():
    first, second = tune(4, 22), tune(4, 23)
    score = score_of([*first[:3], first[3] + words("Fine"), *second[:3], second[3] + words("D.C.")])
    rest = perform(score, score.route[4:], Manner(speed=1.6))
    take = play(score, score.route[:4]).then(rest, pause_seconds=5)
    finished = [s.seconds for s in follow(score, take, linger=4).showings if s.finished]
    assert take.seconds < finished[0] < take.seconds + 2.5


def test_a_piece_ends_when_its_last_repeat_is_skipped():
    bars = tune(4, 24)
    score = score_of([*bars[:3], bars[3] + END])
    assert follow(score, play(score, range(1, 5)), linger=5).showings[-1].finished


@needs_shared
@pytest.mark.parametrize("late_samples", [0, 500, 1000])  # the flicker depends on the framing
def test_a_recorded_prelude_ends_after_its_last_chord(late_samples):
    case = SHARED / "corpus/recorded/chopin-prelude-4"
    follower, stand = set_up(read_score((case / "score.mxl").read_bytes()))
    stand.go_to_bar(21)
    rate, blocks = read_audio(case / "audio.ogg")
    close = np.concatenate([*blocks, np.zeros(10 * rate)])[72 * rate + late_samples :]
    finished = [p.seconds for p in follower.hear(close, rate) if stand.see(p).finished]
    assert 94 < 72 + finished[0] < 103
