"""What each view shows to a player whose place is known exactly."""

from itertools import pairwise

import pytest

from tests.making import END, START, ending, notes, score_of, tune, words
from turnleaf.following.follower import Position
from turnleaf.following.itinerary import Itinerary
from turnleaf.paging.layout import LAST_NOTE, Lead
from turnleaf.paging.scenes import Line
from turnleaf.paging.screens import HalfScreens, WholeScreens
from turnleaf.paging.stand import Showing, Stand
from turnleaf.paging.turners import CarefulTurner
from turnleaf.paging.views import EndlessLine, Scroll

BAR = notes("C4 D4 E4 F4")
PLAIN = score_of([BAR] * 24)
JUMPS = {
    "a repeat": score_of([BAR] * 2 + [START + BAR] + [BAR] * 10 + [BAR + END] + [BAR] * 10),
    "a second ending": score_of(
        [BAR] * 5 + [ending("1", BAR), BAR, BAR + END, ending("2", BAR)] + [BAR] * 15
    ),
    "a D.C.": score_of([BAR] * 3 + [BAR + words("Fine")] + [BAR] * 19 + [BAR + words("D.C.")]),
}
SCORES = {
    "no jumps": PLAIN,
    **JUMPS,
    "a short repeat": score_of([BAR] * 7 + [BAR + END] + [BAR] * 16),
}


class Deaf:
    def show(self, bars, *, by_hand):
        pass


def paged(bars_a_line=2, lines_a_page=4):
    height = 1 / lines_a_page
    return [
        Line(
            bar, height * (n % lines_a_page), height * (n % lines_a_page + 1), n // lines_a_page + 1
        )
        for n, bar in enumerate(range(1, 25, bars_a_line))
    ]


def scrolled(height):
    return [Line(bar, n * height, (n + 1) * height) for n, bar in enumerate(range(1, 25, 2))]


def play(score, view, *, stop=None, linger=0):
    """(the step, what is shown during it), twice for each note."""
    itinerary = Itinerary(score)
    stand, steps = Stand(itinerary, Deaf(), CarefulTurner, view), itinerary.steps
    for index, step in enumerate(steps[:stop]):
        following = index + 1 if index + 1 < len(steps) else None
        for late in (0, 0.3, *[linger] * bool(linger and step is steps[:stop][-1])):
            position = Position(step.seconds + late, index, 1.0, True, following, 0.5 - late)
            yield step, stand.see(position)


def first_turn(view, score=PLAIN):
    return next((s.note_set.bar, s.note_set.offset) for _, s in play(score, view) if s.screen == 2)


@pytest.mark.parametrize(
    ("lead", "place"),
    [
        (LAST_NOTE, (8, 3)),
        (Lead(), (8, 2)),
        (Lead(0, 1), (8, 0)),
        (Lead(0, 2), (7, 0)),
        (Lead(pins={8: 5}), (5, 0)),
        (Lead(pins={9: 5}), (8, 2)),  # pinned on a page that has since been laid out otherwise
    ],
)
def test_the_page_turns_as_early_as_the_player_asks_and_stays_turned(lead, place):
    view = WholeScreens(paged(), 24, lead)
    assert first_turn(view) == place
    pages = [showing.screen for _, showing in play(PLAIN, view)]
    assert pages == sorted(pages)


def test_a_screen_of_one_bar_is_not_turned_before_half_of_it_is_played():
    assert first_turn(WholeScreens(paged(1, 1), 24, Lead(0, 2))) == (1, 2)


def test_an_early_turn_waits_for_a_repeat_on_the_page():
    score = SCORES["a short repeat"]
    seen = play(score, WholeScreens(paged(), 24, Lead(0, 2)))
    assert next(step.visit for step, showing in seen if showing.screen == 2) == 14


def notes_to_turn(score, heard, then=range(64, 94)):
    """`heard` has a step, a confidence and whether there is playing, each eighth of a second."""
    stand = Stand(Itinerary(score), Deaf(), CarefulTurner, WholeScreens(paged(), 24, Lead()))
    heard = [*heard, *((step, 1.0, True) for step in then)]
    pages = [stand.see(Position(at / 8, *position)).screen for at, position in enumerate(heard)]
    return pages[-len(then) :].index(3)


VARIED = score_of(tune(24, 1))
OPENING = [(step, 1.0, True) for step in range(28)]


@pytest.mark.parametrize(
    ("other_music", "pause", "notes_needed"), [(0, 0, 5), (16, 0, 5), (480, 0, 20), (480, 40, 5)]
)
def test_after_other_music_a_few_matching_notes_do_not_turn_the_page(
    other_music, pause, notes_needed
):
    heard = OPENING + [(27, 0.0, True)] * other_music + [(27, 0.0, False)] * pause
    assert notes_to_turn(VARIED, heard) == notes_needed


def test_it_takes_more_notes_to_turn_to_a_far_page_if_none_of_the_score_has_been_played():
    assert notes_to_turn(VARIED, OPENING[:1]) == 12


def test_slow_notes_on_a_far_page_turn_to_it_later_if_the_cursor_has_leapt_about():
    slow = [step for step in range(64, 84) for _ in range(8)]
    leaping = [(step, 1.0, True) for step in (0, 40, 20, 50, 30, 44, 12, 36) * 2]
    pause = [(36, 0.0, False)] * 60
    at_once = notes_to_turn(VARIED, OPENING[:1] + pause, slow)
    assert at_once + 16 < notes_to_turn(VARIED, leaping + pause, slow) < 72


def test_a_figure_that_only_repeats_itself_is_slow_to_turn_to_a_far_page():
    assert notes_to_turn(score_of(tune(16, 1) + [notes("C4 G4 C4 G4")] * 8), OPENING) == 14


def test_a_scale_is_slow_to_turn_to_a_far_page():
    scale = [notes("C4 D4 E4 F4"), notes("G4 A4 B4 C5")]
    assert notes_to_turn(score_of(tune(16, 1) + scale + tune(6, 2)), OPENING) >= 9


def test_a_cursor_that_wavers_between_two_notes_has_followed_only_one():
    assert notes_to_turn(VARIED, OPENING, [64, 65] * 8 + [66, 67, 68, 69]) == 19


def test_a_turn_waits_longer_for_a_cursor_that_has_hopped_into_the_last_bar():
    def pages(steps):
        stand = Stand(Itinerary(VARIED), Deaf(), CarefulTurner, WholeScreens(paged(), 24, Lead(9)))
        heard = (Position(at / 10, s, 1.0, True, s + 1, 0.1) for at, s in enumerate(steps))
        return {stand.see(position).screen for position in heard}

    assert pages([*range(28), 28, 28, 28, 28]) == {1, 2}
    assert pages([*range(27), 28, 28, 28, 28, 27]) == {1}


def in_sight(view, lines, showing):
    """The bars that are on the screen and not covered."""
    scene = showing.scene
    if isinstance(view, Scroll):
        origin = lines[scene.top_line if scene else showing.screen - 1].top
        shown = [line for line in lines if origin <= line.top and line.bottom <= origin + 1.001]
    else:
        origin, shown = 0, [line for line in lines if line.screen == showing.screen]
    if insert := scene and scene.insert:
        laid = lines[insert.first_line : insert.first_line + insert.count]
        laid += [lines[insert.other_line]] if insert.other_line else []
        height = min(sum(line.height for line in laid), insert.room)
        low, high = (height, 1) if insert.edge == "top" else (0, 1 - height)
        shown = [
            n for n in shown if low - 1e-6 <= n.top - origin and n.bottom - origin <= high + 1e-6
        ]
        shown += laid
    return {line.first_bar + n for line in shown for n in (0, 1)}


VIEWS = {
    "half, four lines": lambda: (HalfScreens(paged(), 24, Lead(0, 2)), paged()),
    "half, two lines": lambda: (HalfScreens(paged(2, 2), 24, Lead(0, 2)), paged(2, 2)),
    "half, one line": lambda: (HalfScreens(paged(2, 1), 24, Lead(0, 2)), paged(2, 1)),
    "scroll, five lines": lambda: (Scroll(scrolled(0.2), 24), scrolled(0.2)),
    "scroll, two lines": lambda: (Scroll(scrolled(0.45), 24), scrolled(0.45)),
    "scroll, one line": lambda: (Scroll(scrolled(0.9), 24), scrolled(0.9)),
}


@pytest.mark.parametrize("score", SCORES.values(), ids=SCORES)
@pytest.mark.parametrize("make", VIEWS.values(), ids=VIEWS)
def test_the_next_note_is_never_hidden_in_the_half_page_and_the_scroll(make, score):
    view, lines = make()
    for (step, showing), (following, _) in pairwise(play(score, view)):
        is_open_repeat = following.note_set.bar < step.note_set.bar and lines[0].height > 0.5
        if following is not step and not is_open_repeat:
            assert following.note_set.bar in in_sight(view, lines, showing), step


def test_the_top_of_the_next_page_comes_once_the_top_of_this_one_is_played():
    view, lines = VIEWS["half, four lines"]()
    sights = {s.note_set.bar: in_sight(view, lines, s) for _, s in play(PLAIN, view)}
    assert sights[4] == set(range(1, 9))
    assert sights[5] == sights[7] == set(range(5, 13))
    assert sights[9] == set(range(9, 17))


@pytest.mark.parametrize("score", JUMPS.values(), ids=JUMPS)
@pytest.mark.parametrize("name", ["whole", "half, four lines", "scroll, five lines"])
def test_a_jump_is_in_sight_two_bars_before_it_comes(name, score):
    view, lines = (
        VIEWS[name]() if name in VIEWS else (WholeScreens(paged(), 24, LAST_NOTE), paged())
    )
    route, checked = score.route, 0
    for step, showing in play(score, view):
        coming = route[step.visit : step.visit + 3]
        if len(coming) == 3 and coming[2] != coming[1] + 1 and step.note_set.offset < 3:
            assert showing.scene.next_bar == coming[2]
            assert set(coming) <= in_sight(view, lines, showing)
            checked += 1
    assert checked


SKIPS = {  # the score, the bar after which the ways part, and where each goes
    "from another page": (score_of([BAR] * 15 + [BAR + END] + [BAR] * 8), 16, {1, 17}),
    "from this page": (
        score_of([BAR] * 12 + [START + BAR, BAR, BAR, BAR + END] + [BAR] * 8),
        16,
        {13, 17},
    ),
    "over a first ending": (
        score_of([BAR] * 15 + [ending("1", BAR + END), ending("2", BAR)] + [BAR] * 7),
        15,
        {16, 17},
    ),
}


@pytest.mark.parametrize("half", [False, True], ids=["whole", "half"])
@pytest.mark.parametrize(("score", "fork", "ways"), SKIPS.values(), ids=SKIPS)
def test_both_ways_on_are_in_sight_where_skipping_a_repeat_leaves_the_page(score, fork, ways, half):
    view = (HalfScreens if half else WholeScreens)(paged(), 24, Lead())
    seen = [showing for step, showing in play(score, view) if step.visit == fork - 1]
    assert len(seen) == 8
    assert all({fork, *ways} <= in_sight(view, paged(), showing) for showing in seen)
    assert not any(s.scene.skip_bar for step, s in play(score, view) if step.visit > 16)


def test_a_page_that_is_turned_for_a_skip_still_shows_the_repeat():
    view = WholeScreens(paged(), 24, Lead())
    scene = view.scene(Itinerary(SKIPS["from another page"][0]), 15, 3)
    assert {1, 17} <= in_sight(view, paged(), Showing(0, None, 1, 3, "following", scene))


@pytest.mark.parametrize(("blink", "page"), [(1, 1), (5, 2)])
def test_a_blink_of_the_cursor_into_the_last_bar_turns_nothing(blink, page):
    stand = Stand(Itinerary(PLAIN), Deaf(), CarefulTurner, WholeScreens(paged(), 24, Lead(0, 1)))
    for frame, step in enumerate([27] * 30 + [28] * blink + [27] * 3):
        stand.see(Position(0.032 * frame, step, 1.0, True, step + 1, 0.1))
    assert stand.screen == page


def test_the_endless_line_keeps_to_the_bar_being_played_and_points_at_a_jump():
    lines = [Line(n + 1, 0.4, 0.6, left=n / 4, right=(n + 1) / 4) for n in range(24)]
    seen = list(play(JUMPS["a repeat"], EndlessLine(lines, 24)))
    assert all(showing.screen == step.note_set.bar for step, showing in seen)
    assert {s.scene.next_bar for step, s in seen if step.visit in (12, 13)} == {3}
    assert {s.scene.insert.first_line for step, s in seen if step.visit in (12, 13)} == {2}


def test_a_piece_is_over_only_after_its_last_note_has_had_its_time():
    view = WholeScreens(paged(), 24, Lead())
    assert [s.finished for _, s in play(PLAIN, view, linger=3)][-3:] == [False, False, True]
    assert not any(s.finished for _, s in play(PLAIN, view, stop=-1, linger=30))
