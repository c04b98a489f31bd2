"""Taps, palms and Android's Back."""

from playwright.sync_api import expect

from tests.browser.app import PIANO
from tests.browser.hand import FINGER, PALM

STROKE = [(300, 300), (330, 320), (360, 300)]


def test_the_turning_zones_are_wide_their_bars_can_be_held_and_a_palm_turns_nothing(visit):
    app = visit(python=False)
    app.open("Prelude")
    app.hand.touch((650, 600))
    app.wait_for_page(2)
    app.hand.touch((150, 600))
    app.wait_for_page(1)

    app.hand.touch((750, 600), radius=PALM)
    app.hand.touch((750, 600), (400, 600), radius=PALM)
    app.hand.touch((750, 600), seconds=4)
    app.hand.put("palm", (750, 600))
    app.hand.cancel()
    expect(app.score).to_have_attribute("data-page", "1")
    expect(app.score).to_have_attribute("data-bar", "1")

    line = app.page.locator("#bar-1 > .staff").first.bounding_box()
    app.hand.touch((750, line["y"] + line["height"] / 2), seconds=0.7)
    expect(app.score).not_to_have_attribute("data-bar", "1")
    expect(app.score).to_have_attribute("data-page", "1")

    app.hand.put("palm", (400, 1000), PALM)
    app.hand.touch((750, 600))
    app.wait_for_page(2)


def test_a_touch_that_wakes_the_controls_does_nothing_else(visit):
    app = visit(python=False, script=PIANO)
    app.open("Minuet")
    library = app.page.get_by_role("button", name="Library").bounding_box()
    app.tap("Listen")
    stand = app.page.locator("#stand")
    expect(app.page.locator("#back")).to_be_hidden()
    app.page.touchscreen.tap(library["x"] + 20, library["y"] + 20)
    expect(stand).not_to_contain_class("playing")
    expect(stand).to_contain_class("playing")
    expect(stand).to_be_visible()
    bar = app.middle_bar()
    app.tap_bar(bar)
    expect(stand).not_to_contain_class("playing")
    expect(app.score).to_have_attribute("data-bar", "1")
    app.tap("Stop")
    app.tap_bar(bar)
    expect(app.score).to_have_attribute("data-bar", str(bar))


def test_a_palm_neither_draws_nor_erases_nor_cancels_the_pen(visit):
    app = visit(python=False)
    app.open("Minuet")
    app.tap("Pencil")
    hand, marks = app.hand, app.page.locator(".marks > *")

    hand.touch(*STROKE, radius=PALM)
    hand.put("palm", STROKE[0])  # it lands lightly, and then spreads
    hand.put("palm", STROKE[1], PALM)
    hand.lift("palm")
    assert marks.count() == 0
    hand.put("palm", (600, 700))
    hand.touch(*STROKE)  # a finger draws, even beside a hand that seems small
    hand.lift("palm")
    assert marks.count() == 1

    app.page.get_by_role("radio", name="Eraser").check()
    hand.touch(STROKE[0], radius=PALM)
    hand.put("palm", STROKE[0])
    hand.cancel()
    assert marks.count() == 1
    app.page.get_by_role("radio", name="Draw").check()

    done = app.page.get_by_role("button", name="Done").bounding_box()
    hand.put("palm", (600, 700))  # before the pen
    hand.put("palm", (630, 700))
    hand.pen("down", (300, 500))
    hand.pen("move", (330, 520))
    hand.cancel()  # during its stroke
    hand.touch((done["x"] + 20, done["y"] + 20))
    hand.pen("move", (400, 500))
    hand.pen("up", (400, 500))
    hand.touch((600, 700), (640, 700), radius=FINGER)  # and after it
    assert marks.count() == 2
    assert sorted(round(mark.bounding_box()["width"], -1) for mark in marks.all()) == [60, 100]
    expect(app.page.locator("#pencil-bar")).to_be_visible()


def go_back(app, times):
    """Each is undone before the next, with nothing added to the history meanwhile."""
    address, length = app.page.url, app.page.evaluate("history.length")
    state = app.page.evaluate("history.state")
    for _ in range(times):
        app.page.go_back()
        app.page.wait_for_function("(state) => history.state === state", arg=state)
    assert (app.page.url, app.page.evaluate("history.length")) == (address, length)


def test_back_does_not_close_a_score_that_is_listening_or_locked(visit):
    app = visit(python=False, script=PIANO)
    app.make_setlist("Minuet", "Ode")
    app.open("Minuet")
    title, stop = app.page.locator("#title"), app.page.get_by_role("button", name="Stop")
    app.tap("Listen")
    go_back(app, 6)
    app.page.keyboard.press("PageDown")
    expect(title).to_have_text("Ode to Joy")
    app.page.evaluate("history.go(-history.state)")  # as several in a rush would
    app.page.wait_for_function("() => history.state > 1 && location.hash.includes('ode')")
    expect(stop).to_be_visible()
    app.tap("Library")
    expect(app.titles().first).to_be_visible()

    app.open("Minuet")
    address = app.page.url
    for arrive in (
        app.page.reload,
        lambda: (app.page.goto(f"{app.url}notices.txt"), app.page.goto(address)),
    ):
        arrive()
        app.wait_for_page(1)
        app.menu("Lock")
        go_back(app, 2)
        expect(app.page.get_by_role("button", name="Hold to unlock")).to_be_visible()
    app.page.get_by_role("button", name="Hold to unlock").click(delay=1000)
    app.page.go_back()
    expect(app.titles().first).to_be_visible()


def test_androids_back_is_taken_again_and_again_while_listening_but_still_closes_a_dialog(visit):
    """Escape is to a desktop's close watchers what Back is to Android's."""
    count = """window.taken = 0;
      window.CloseWatcher = class extends CloseWatcher {
        constructor() {
          super();
          window.made = taken + 1;
          this.addEventListener("close", () => taken++);
        }
      };"""
    app = visit(python=False, script=PIANO + count)
    app.open("Minuet")
    app.tap("Listen")
    for times in range(1, 5):
        app.page.keyboard.press("Escape")
        app.page.wait_for_function(f"() => taken === {times} && made > taken")
    app.tap("More")
    app.page.keyboard.press("Escape")
    expect(app.page.get_by_role("dialog")).to_be_hidden()
    app.tap("Stop")
    before = app.page.evaluate("taken")
    app.page.keyboard.press("Escape")
    assert app.page.evaluate("taken") == before
