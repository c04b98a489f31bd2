"""A pedal, and Turnleaf's own turns, between them turn each page once."""

import time

from playwright.sync_api import expect

from tests.browser.app import PIANO
from tests.making import bundled

MINUET = bundled("minuet-in-g")
FORWARD, BACK = "PageDown", "PageUp"


def enlarge(app, steps):
    for _ in range(steps):
        app.page.keyboard.press("+")
    app.settle()


def page_of(app):
    return int(app.score.get_attribute("data-page"))


def play_from(app, bar, bars):
    """Gives a time just after the screen's latest move."""
    app.page.keyboard.press("g")
    app.answer(str(bar))
    expect(app.score).to_have_attribute("data-bar", str(bar))
    app.watch()
    app.press(MINUET, bars)
    app.wait_for_bar(bars[-1])
    states = app.seen()
    return next(s["seconds"] for s in states if s["page"] == states[-1]["page"]) + 0.4


def test_a_bouncing_or_held_pedal_turns_once_but_quick_leafing_counts(visit):
    app = visit(python=False)
    app.open("Prelude")
    enlarge(app, 4)
    now = time.time()
    for after in (0, 0.03, 0.09, 0.2):
        app.hand.pedal(FORWARD, at=now + after, held=0.01)
        app.page.wait_for_timeout(200)  # as when drawing holds up the events
    assert page_of(app) == 2
    app.hand.pedal(FORWARD, at=now + 1, held=2, repeats=True)
    app.hand.pedal(FORWARD, at=now + 3.02)  # it bounces as it comes up
    assert page_of(app) == 3
    for after in (4, 4.22, 4.44):
        app.hand.pedal(FORWARD, at=now + after, held=0.1)
    assert page_of(app) == 6


def test_a_turn_by_hand_just_after_turnleafs_own_is_the_same_turn_in_every_view(visit):
    app = visit(script=PIANO)
    app.open("Minuet")
    enlarge(app, 4)
    app.wait_until_ready()
    app.listen()
    last = app.drawn_bars()[-1]
    run_up = range(last - 2, last + 2)

    soon = play_from(app, run_up[0], run_up)
    app.hand.pedal(FORWARD, at=soon)
    assert page_of(app) == 2
    app.hand.pedal(FORWARD, at=soon + 0.3)  # a second press is meant
    assert page_of(app) == 3

    app.hand.touch((700, 600), at=play_from(app, run_up[0], run_up))
    assert page_of(app) == 2

    soon = play_from(app, 14, [14, 15, 16, 1, 2, 3])  # the repeat turns back
    assert page_of(app) == 1
    app.hand.pedal(FORWARD, at=soon)  # which is undone, however far it went
    assert 16 in app.drawn_bars()

    app.view("Half pages")
    app.settle()
    play_from(app, 1, range(1, last))
    expect(app.page.locator("#insert")).to_be_visible()
    half_turned = next(s["seconds"] for s in app.seen() if last + 1 in s["sight"])
    app.hand.pedal(FORWARD, at=half_turned + 0.4)
    assert {last, last + 1} <= set(app.drawn_bars())

    sight = app.page.locator("#window")
    for layout in ("Scroll", "One line"):
        app.view(layout)
        app.settle()
        play_from(app, 1, range(1, 6))
        moved = next(s["seconds"] for s in app.seen() if s["bar"] == 4)
        before = sight.get_attribute("aria-label")
        app.hand.pedal(FORWARD, at=moved)
        assert sight.get_attribute("aria-label") == before, layout
        app.hand.pedal(FORWARD, at=moved + 0.3)
        assert sight.get_attribute("aria-label") != before, layout


def test_a_pedal_as_a_setlist_runs_on_skips_no_page_and_no_piece(visit):
    app = visit(script=PIANO)
    app.make_setlist("Minuet", "Twinkle", "Ode")
    app.open("Minuet")
    app.wait_until_ready()
    app.listen()
    title = app.page.locator("#title")
    for key, piece in ((BACK, "Minuet"), (FORWARD, "Twinkle")):
        play_from(app, 29, range(29, 33))
        expect(title).to_contain_text("Twinkle")
        app.wait_for_page(1)
        app.hand.pedal(key, at=app.seen()[-1]["seconds"] + 0.4)
        app.settle()
        expect(title).to_contain_text(piece)
