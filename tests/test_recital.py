"""The performance behind "Try it without a piano"."""

import pytest

from tests.making import bundled, notes, score_of
from tests.playing import follow
from turnleaf.demo.recital import RATE, demonstration, plan
from turnleaf.following.itinerary import Itinerary
from turnleaf.paging.layout import Layout

PRELUDE = bundled("prelude-in-c")


def planned(score, bars_per_page, bar=1):
    return plan(Itinerary(score), Layout.even(score, bars_per_page), bar)


@pytest.mark.parametrize(
    ("name", "bars_per_page", "bar"),
    [
        ("prelude-in-c", 27, 1),  # the bars before the turn have twins
        ("prelude-in-c", 18, 30),  # from the last page
        ("minuet-in-g", 16, 1),  # the page ends in a repeat sign
        ("ode-to-joy", 10, 1),
    ],
)
def test_the_page_soon_turns_and_turns_back_when_the_pianist_starts_again(name, bars_per_page, bar):
    score = bundled(name)
    recital = planned(score, bars_per_page, bar)
    run = follow(
        score, recital.performance, start_bar=recital.first_bar, bars_per_page=bars_per_page
    )
    over, back, again = run.turns[:3]
    assert [over.screen, back.screen, again.screen] == [2, 1, 2]
    assert over.seconds < min(11, recital.stop_seconds)
    assert recital.restart_seconds < back.seconds < recital.restart_seconds + 7
    assert run.accuracy(after=back.seconds) > 0.97


def test_it_begins_at_the_players_bar_when_a_turn_is_near():
    assert planned(bundled("minuet-in-g"), 20, bar=17).first_bar == 17


def test_a_very_slow_bar_does_not_keep_the_turn_waiting():
    metre = "<attributes><time><beats>8</beats><beat-type>1</beat-type></time></attributes>"
    score = score_of([metre + notes("C4 D4 E4 F4 G4 A4 B4 C5", 4)] * 4)
    onsets = planned(score, 2).performance.onsets
    assert max(time for time, note_set in onsets[:8] if note_set.bar == 2) < 12


def test_a_single_note_is_played_twice():
    score = score_of([notes("C4")])
    assert len(planned(score, 8).performance.onsets) == 2


def test_the_sound_to_wait_for_is_under_a_minute_long():
    _, samples = demonstration(Itinerary(PRELUDE), Layout.even(PRELUDE, 12), 1, cents=0)
    assert 30 < len(samples) / 4 / RATE < 60
