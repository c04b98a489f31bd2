"""The search for a filter's tuned numbers."""

from dataclasses import dataclass, fields

import mido
import numpy as np
import pytest

from tests.making import score_of, tune
from training.tuning.__main__ import SUBJECTS, main
from training.tuning.loss import Track, Truth, outcome
from training.tuning.pieces import piece_numbers
from training.tuning.search import search
from training.tuning.trials import OTHER_MUSIC, Trial, split
from turnleaf.demo.performer import Manner, perform
from turnleaf.hearing.spectrum import HOP_SECONDS


@dataclass(frozen=True)
class Knobs:
    width: float = 1.0
    slip_chance: float = 0.9
    idle: float = 3.0
    held: float = 1.0


def best_knobs(seed):
    def loss(knobs, trial):
        assert knobs.slip_chance < 1
        return 5 * abs(np.log(knobs.width / 2)) + 20 * (1 - knobs.slip_chance) + knobs.held + trial

    return search(Knobs(), loss, [0, 1], np.random.default_rng(seed), fixed=["held"], steps=1000)


def test_the_search_finds_the_best_numbers_and_leaves_those_that_make_no_difference():
    found = [best_knobs(seed) for seed in range(10)]
    assert [knobs.width for knobs in found] == pytest.approx([2] * 10, rel=0.1)
    assert all(0.95 < knobs.slip_chance < 1 and knobs.held == 1 for knobs in found)
    assert sum(knobs.idle == 3 for knobs in found) >= 7
    assert found[0] == best_knobs(0)


BAR_A_SECOND = Truth.of([(float(bar), bar, 0.0, "") for bar in range(1, 21)])


def shown(*, cursor_late=0.0, page_late=-0.5, glance=None):
    seconds = HOP_SECONDS * np.arange(1, 660)
    bars, leads = (np.clip(seconds - late, 1, 20).astype(int) for late in (cursor_late, page_late))
    pages = np.append(1, (leads - 1) // 8 + 1)
    if glance:
        pages[100:110] = glance
    return Track(bars, np.zeros(len(bars)), pages, np.ones(len(bars), bool))


def test_a_cursor_on_the_note_and_a_page_turned_early_cost_nothing():
    assert outcome(BAR_A_SECOND, shown()).loss == 0


def test_a_late_cursor_a_late_turn_and_a_wrong_page_each_cost():
    slow, late, wrong = (
        outcome(BAR_A_SECOND, track)
        for track in (shown(cursor_late=0.75), shown(page_late=0.2), shown(glance=3))
    )
    assert slow.near == pytest.approx(50, abs=5)
    assert (late.late_turns, late.false_turns) == (2, 0)
    assert (wrong.late_turns, wrong.false_turns) == (0, 1)
    assert min(slow.loss, late.loss, wrong.loss) > 1


def test_every_turn_by_other_music_is_false():
    assert outcome(Truth.of([]), shown()).false_turns == 2


def test_two_editions_are_one_piece():
    scores = [score_of(tune(12, 1)), score_of(tune(12, 2)), score_of(tune(12, 1) + tune(2, 3))]
    assert piece_numbers(scores) == [0, 1, 0]


def test_no_piece_that_is_held_out_is_tuned_on():
    trials = [Trial(s, piece, piece, [piece], BAR_A_SECOND) for s in "ab" for piece in range(12)]
    tuned, held = split(trials, np.random.default_rng(1))
    pieces = [{p for t in side for p in (t.itinerary, *t.frames)} for side in (tuned, held)]
    assert list(map(len, pieces)) == [8, 4]
    assert not pieces[0] & pieces[1]
    assert {t.itinerary == t.frames[0] for t in tuned + held if t.suite == OTHER_MUSIC} == {False}


@pytest.mark.parametrize("subject", SUBJECTS.values(), ids=SUBJECTS)
def test_a_subject_names_only_numbers_that_it_has(subject):
    named = set(subject.fixed).union(*subject.removals.values())
    assert named <= {field.name for field in fields(subject.parameters)}


def write_case(case, score):
    take = perform(score, score.route, Manner(speed=2))
    track, before = mido.MidiTrack(), 0
    for stroke in sorted(take.keystrokes, key=lambda stroke: stroke.start_seconds):
        tick = round(960 * stroke.start_seconds)
        track.append(mido.Message("note_on", note=stroke.pitch, time=tick - before))
        track.append(mido.Message("note_off", note=stroke.pitch))
        before = tick
    case.mkdir(parents=True)
    mido.MidiFile(tracks=[track]).save(case / "played.mid")
    (case / "score.mxl").write_text(score.musicxml)
    rows = (f"{time},{note_set.bar},{note_set.offset}," for time, note_set in take.onsets)
    (case / "truth.csv").write_text("\n".join(("time,bar,offset,mark", *rows)))


def test_the_real_filter_is_searched_and_both_sides_are_reported(tmp_path, capsys):
    for number in range(3):
        write_case(tmp_path / "takes/clean" / str(number), score_of(tune(10, number)))
    main(["search", "tempo", str(tmp_path / "takes"), f"--cache={tmp_path}/cache", "--steps=2"])
    rows = [line.split() for line in capsys.readouterr().out.splitlines()]
    tuned, held = (row for row in rows if row[:1] == ["takes/clean"])
    assert (tuned[1], held[1]) == ("2", "1")
    assert tuned[3:6] == held[3:6] == ["100.0", "0", "0"]
