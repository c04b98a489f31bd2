"""Turning the tablet on its side, while playing."""

from playwright.sync_api import expect

from bench.chromium import CONFIG
from tests.browser.app import PIANO, upload
from tests.making import musicxml, score_of, tune

BARS = tune(140, 3)
# The engraver is given the whole score only when the test lets it.
HOLD_BACK = """
  const post = Worker.prototype.postMessage;
  Worker.prototype.postMessage = function (message, ...others) {
    const send = () => post.call(this, message, ...others);
    if (window.isHeld && message?.plan && !message.plan.only) window.letGo = send;
    else send();
  };
"""


def place_of(app, bar):
    box = app.page.locator(f"#bar-{bar} > .staff").first.bounding_box()
    return round(box["x"]), round(box["y"])


def test_the_players_lines_come_first_and_then_the_spread_turns_a_side_at_a_time(visit):
    app, score = visit(script=PIANO + HOLD_BACK), score_of(BARS)
    app.add(upload("long.musicxml", musicxml(BARS)))
    app.wait_for_page(1)
    app.wait_until_ready()
    app.menu("Go to a bar")
    app.answer("40")
    app.listen()
    app.page.evaluate("window.isHeld = true")
    app.page.set_viewport_size(CONFIG["LANDSCAPE"])
    app.page.wait_for_function("() => window.letGo")
    app.press(score, [40, 41])
    expect(app.score).to_have_attribute("data-bar", "41")
    expect(app.score).to_have_attribute("aria-busy", "true")
    early = app.drawn_bars()
    assert {40, 41} <= set(early)
    app.page.evaluate("letGo()")
    app.settle()
    shown = app.drawn_bars()
    assert shown[0] == early[0]

    page = int(app.score.get_attribute("data-page"))
    right = [bar for bar in shown if place_of(app, bar)[0] > CONFIG["LANDSCAPE"]["width"] / 2]
    before = [place_of(app, bar) for bar in right]
    app.tap("Stop")
    app.tap_bar(right[-4])
    app.listen()
    app.press(score, right[-4:-1])
    app.wait_for_page(page + 1)
    app.screenshot("spread")
    assert [place_of(app, bar) for bar in right] == before
    assert app.drawn_bars()[0] == right[0]
    assert place_of(app, right[-1] + 1)[0] < before[0][0] / 2

    app.tap("Stop")
    left = place_of(app, right[-1] + 1)
    app.tap_bar(right[-1])
    app.page.keyboard.press("PageDown")
    app.wait_for_page(page + 2)
    assert (app.drawn_bars()[0], place_of(app, right[-1] + 1)) == (right[-1] + 1, left)
    app.page.keyboard.press("PageUp")
    app.wait_for_page(page + 1)
    assert [place_of(app, bar) for bar in right] == before


def test_a_pinned_turn_keeps_its_place_though_the_breaks_are_chosen_afresh(visit):
    app = visit()
    app.add(upload("long.musicxml", musicxml(BARS[:60])))
    app.wait_for_page(1)
    last = app.drawn_bars()[-1] - 5
    app.page.evaluate(
        """async (pins) => {
          const { update } = await import("./js/storage/library.js");
          const id = new URLSearchParams(location.hash.slice(1)).get("score");
          await update("scores", id, ({ settings }) => ({ settings: { ...settings, pins } }));
        }""",
        [[last, last - 1]],
    )
    app.page.reload()
    app.wait_for_page(1)
    assert app.drawn_bars()[-1] == last
