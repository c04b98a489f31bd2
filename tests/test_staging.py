"""The Pages view keeps its changes apart, and a spread turns one side at a time."""

from itertools import groupby, pairwise

import pytest

from tests.making import END, START, ending, score_of, words
from tests.test_views import BAR, PLAIN, Deaf, paged
from turnleaf.following.follower import Position
from turnleaf.following.itinerary import Itinerary
from turnleaf.paging.layout import Lead
from turnleaf.paging.screens import Spread, WholeScreens
from turnleaf.paging.stand import Stand
from turnleaf.paging.turners import CarefulTurner

SCORES = {
    "a repeat just after a turn": [BAR] * 12 + [BAR + END] + [BAR] * 11,
    "a repeat at a screen's end": [BAR] * 15 + [BAR + END] + [BAR] * 8,
    "a short one there": [BAR] * 12 + [START + BAR, BAR, BAR, BAR + END] + [BAR] * 8,
    "endings": [BAR] * 15 + [ending("1", BAR + END), ending("2", BAR)] + [BAR] * 7,
    "a D.C.": [BAR] * 5 + [BAR + words("Fine")] + [BAR] * 17 + [BAR + words("D.C.")],
}


def follow(score, view, pace):
    """(the bar being played, what is shown), ten times a note."""
    itinerary = Itinerary(score)
    stand, steps = Stand(itinerary, Deaf(), CarefulTurner, view), itinerary.steps
    for index, step in enumerate(steps[:-1]):
        for tenth in range(10):
            seconds, left = (step.seconds + tenth / 20) * pace, (0.5 - tenth / 20) * pace
            position = Position(seconds, index, 1.0, True, index + 1, left, pace, momentum=1.0)
            yield step.note_set.bar, stand.see(position)


def spreads(score, pace=1.0):
    """(the bar being played, the two screens in sight, what is shown)"""
    sides = {1, 2}
    for bar, showing in follow(score, Spread(paged(2, 2), 24), pace):
        assert showing.screen in sides  # the player's side is there before they are
        if showing.scene and showing.scene.beside:
            sides = {showing.screen, showing.scene.beside}
        yield bar, sides, showing


def laid_over(showing):
    return showing.scene.insert.lines if showing.scene and showing.scene.insert else ()


@pytest.mark.parametrize("pace", [0.5, 0.7, 1.0])
@pytest.mark.parametrize("bars", SCORES.values(), ids=SCORES)
def test_the_screen_never_changes_twice_within_three_seconds(bars, pace):
    seen = (
        showing for _, showing in follow(score_of(bars), WholeScreens(paged(), 24, Lead()), pace)
    )
    times = [next(run).seconds for _, run in groupby(seen, lambda s: (s.screen, laid_over(s)))]
    assert len(times) > 2
    assert min(later - time for time, later in pairwise(times[1:])) >= 3


def test_where_a_repeat_follows_a_turn_closely_its_start_comes_with_the_turn():
    seen = follow(
        score_of(SCORES["a repeat just after a turn"]), WholeScreens(paged(), 24, Lead()), 0.5
    )
    assert laid_over(next(showing for _, showing in seen if showing.screen == 2)) == (0,)


def test_a_spread_changes_the_side_that_has_been_played_and_never_the_players():
    seen = list(spreads(PLAIN))
    assert [sides for sides, _ in groupby(sides for _, sides, _ in seen)] == [
        {screen, screen + 1} for screen in range(1, 6)
    ]
    assert all({(bar - 1) // 4 + 1, min(bar // 4 + 1, 6)} <= sides for bar, sides, _ in seen)


def test_the_side_just_left_stays_a_while_if_there_is_time():
    sights = {bar: sides for bar, sides, _ in spreads(PLAIN, pace=3)}
    assert (sights[6], sights[7]) == ({1, 2}, {2, 3})


def test_a_spread_puts_up_where_a_repeat_leads_and_lays_over_the_way_on():
    seen = spreads(score_of(SCORES["a repeat at a screen's end"]))
    sides, showing = next((sides, showing) for bar, sides, showing in seen if bar == 16)
    assert (sides, laid_over(showing), showing.scene.skip_bar) == ({4, 1}, (8,), 17)
