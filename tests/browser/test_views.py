"""The four views, zoom, themes, and turning by hand."""

import pytest
from playwright.sync_api import expect

from bench.chromium import CONFIG
from tests.browser.accessibility import expect_accessible
from tests.browser.app import PIANO, upload
from tests.making import END, bundled, musicxml, score_of, tune

MINUET = bundled("minuet-in-g")


def zoom(app, steps):
    for _ in range(abs(steps)):
        app.page.keyboard.press("+" if steps > 0 else "-")


def minuet(visit, layout, *, steps, viewport="PORTRAIT", **settings):
    app = visit(script=PIANO, viewport=viewport)
    app.open("Minuet")
    app.view(layout, **settings)
    zoom(app, steps)
    app.wait_until_ready()
    app.settle()
    return app


def play(app, bars, **options):
    app.watch()
    app.listen()
    app.press(MINUET, bars, **options)
    app.wait_for_bar(bars[-1])
    return [state for state in app.seen() if state["bar"]]


def test_a_whole_page_turns_as_early_as_asked_or_where_it_is_pinned(visit):
    app = minuet(visit, "Pages", steps=4, Turn="bar")
    last = app.drawn_bars()[-1]
    seen = play(app, range(1, last + 2))
    assert next(state["bar"] for state in seen if state["page"] == 2) == last
    expect(app.page.get_by_role("button", name="View")).to_be_hidden()  # only music shows

    app.tap("Stop")
    app.page.keyboard.press("Home")
    app.tap_bar(last - 2)
    app.tap("View")
    app.tap(f"Pin to bar {last - 2}")
    app.tap("Done")
    app.tap_bar(1)
    seen = play(app, range(1, last))
    assert next(state["bar"] for state in seen if state["page"] == 2) == last - 2


def test_a_half_page_shows_the_next_pages_top_and_hides_nothing_that_is_to_come(visit):
    app = minuet(visit, "Half pages", steps=3)
    last = app.drawn_bars()[-1]
    play(app, range(1, last))
    app.screenshot("half-page")
    app.press(MINUET, [last, last + 1])
    app.wait_for_page(2)
    first_page = [state for state in app.seen() if state["page"] == 1]
    assert all({state["bar"], state["bar"] + 1} <= set(state["sight"]) for state in first_page)
    assert 1 not in first_page[-1]["sight"]


def test_the_scroll_keeps_the_next_bar_in_sight_and_shows_where_a_repeat_leads(visit):
    app = minuet(visit, "Scroll", steps=3, viewport="LANDSCAPE")
    seen = play(app, range(1, 17), speed=2)
    assert [state for state in seen if state["bar"] not in state["sight"]] == []
    assert [s for s in seen if s["bar"] < 15 and s["bar"] + 1 not in s["sight"]] == []
    assert all(1 not in state["sight"] for state in seen if state["bar"] == 10)
    expect(app.page.locator("#insert")).to_contain_text("Next: bar 1")
    assert {1, 16} <= set(app.drawn_bars())
    app.screenshot("repeat-ahead")


def test_a_repeat_at_the_foot_of_a_page_shows_both_ways_on(visit):
    app, bars = visit(script=PIANO), tune(200, 1)
    app.add(upload("plain.musicxml", musicxml(bars)))
    app.wait_for_page(1)
    app.page.keyboard.press("PageDown")
    app.wait_for_page(2)
    last = app.drawn_bars()[-1]
    bars[last - 1] += END
    app.add(upload("repeated.musicxml", musicxml(bars)))
    app.wait_for_page(1)
    app.wait_until_ready()
    app.page.keyboard.press("PageDown")
    app.wait_for_page(2)
    app.tap_bar(last - 3)
    app.listen()
    app.press(score_of(bars), range(last - 3, last + 1))
    expect(app.page.locator("#insert")).to_contain_text(f"Next: bar 1 or {last + 1}")
    assert {1, last, last + 1} <= set(app.drawn_bars())
    app.screenshot("both-ways")
    caption = app.page.locator("#insert > span").bounding_box()
    beneath = app.page.locator("#insert [data-copy=bar-4]").bounding_box()
    assert caption["y"] + caption["height"] <= beneath["y"] + 1
    app.press(score_of(bars), [last + 1])
    app.wait_for_page(3)
    expect(app.page.locator("#insert")).to_be_hidden()


def test_the_endless_line_keeps_the_next_notes_in_view_at_the_largest_size(visit):
    app = minuet(visit, "One line", steps=8, Colours="contrast-dark")
    assert len(app.drawn_bars()) <= 1
    app.listen()
    app.page.evaluate("""() => {
      window.places = [];
      const lit = () => score.querySelector(".current");
      const look = () => {
        places.push(lit()?.getBoundingClientRect().x);
        requestAnimationFrame(look);
      };
      look();
    }""")
    app.press(MINUET, range(1, 6), speed=2.5)  # faster than the line can glide
    app.screenshot("largest-line")
    expect(app.score).to_have_attribute("data-bar", "5")
    places = [x for x in app.page.evaluate("places") if x is not None]
    assert len(set(places)) > 10
    assert 0 < min(places) < max(places) < 0.8 * CONFIG["PORTRAIT"]["width"]


def test_zooming_to_one_bar_and_rotating_keep_the_place(visit):
    app = visit(python=False)
    app.open("Minuet")
    app.menu("Go to a bar")
    app.answer("21")
    zoom(app, 8)
    app.page.set_viewport_size(CONFIG["LANDSCAPE"])
    app.settle()
    assert app.drawn_bars() == [21]
    app.screenshot("largest-page")
    zoom(app, -8)
    app.settle()
    assert 21 in app.drawn_bars()
    expect(app.page.locator("#window")).to_have_attribute("data-columns", "2")
    app.menu("Go to a bar")
    app.answer("99")
    expect(app.notice).to_contain_text("no bar 99")
    app.page.wait_for_function("() => score.style.scale")
    music = app.score.bounding_box()
    assert music["y"] + music["height"] <= app.page.locator("#notice").bounding_box()["y"] + 0.5


def test_the_bar_gone_to_is_lit_though_the_page_turns_before_python_answers(visit):
    app = minuet(visit, "Pages", steps=4)
    app.page.evaluate(
        "for (const key of ['End', 'PageUp']) dispatchEvent(new KeyboardEvent('keydown', { key }))"
    )
    assert 32 not in app.drawn_bars()
    expect(app.page.locator("#bar-32 .note.current").first).to_be_attached()
    assert 32 not in app.drawn_bars()


def test_taps_swipes_pedals_and_the_lock(visit):
    app = visit(python=False)
    app.open("Prelude")
    zoom(app, 3)
    app.settle()
    app.page.touchscreen.tap(780, 600)
    app.wait_for_page(2)
    app.page.touchscreen.tap(20, 600)
    app.wait_for_page(1)
    app.drag((600, 600), (300, 620))
    app.wait_for_page(2)
    app.tap("Next page")  # it keeps the focus, but a pedal's Space is still one turn
    for page, key in enumerate(("Space", "Enter", "ArrowDown", "ArrowRight"), 4):
        app.page.keyboard.press(key)
        app.wait_for_page(page)
    app.page.keyboard.down("ArrowUp")
    app.page.keyboard.down("ArrowUp")  # held down
    app.wait_for_page(6)

    app.menu("Lock")
    app.page.touchscreen.tap(780, 600)
    app.tap("Hold to unlock")
    app.drag((600, 600), (300, 620))
    app.page.keyboard.press("PageUp")
    app.wait_for_page(5)
    app.page.get_by_role("button", name="Hold to unlock").click(delay=1000)
    app.page.touchscreen.tap(780, 600)
    app.wait_for_page(6)
    app.menu("Full screen")
    app.page.wait_for_function("() => document.fullscreenElement")


def test_a_pedals_space_does_not_press_a_button_that_still_looks_pressed(visit):
    app = visit(python=False)
    app.open("Prelude")
    zoom(app, 3)
    app.settle()
    app.page.get_by_role("button", name="Next page").hover()
    app.page.mouse.down()  # a tap leaves it so for a moment
    app.page.keyboard.press("Space")
    assert app.score.get_attribute("data-page") == "2"


def test_the_cursor_is_notes_or_a_bar_or_nothing(visit):
    app = visit()
    app.open("Twinkle")
    app.tap_bar(3)
    note, plain = (
        app.score.locator(".current").first,
        app.score.locator(".note:not(.current)").first,
    )
    expect(note).to_be_attached()
    for cursor, lit, banded in (("note", True, False), ("bar", False, True), ("off", False, False)):
        app.view(Cursor=cursor)
        colours = {n.evaluate("(note) => getComputedStyle(note).fill") for n in (note, plain)}
        assert (len(colours) == 2, app.score.locator(".bar-band").is_visible()) == (lit, banded)


@pytest.mark.parametrize(
    ("theme", "viewport"), [("light", "PORTRAIT"), ("dark", "LANDSCAPE"), ("contrast", "PHONE")]
)
def test_axe_finds_nothing_serious_and_nothing_overflows(visit, theme, viewport):
    app = visit(viewport=viewport, python=False)
    app.open("Minuet")
    app.view(Colours=theme)

    def check(name):
        expect_accessible(app, f"{name}-{theme}")

    check("stand")
    for opener in (lambda: app.tap("View"), lambda: app.menu("Listening"), lambda: app.tap("More")):
        opener()
        check(app.page.locator("dialog[open]").get_attribute("id"))
        app.page.keyboard.press("Escape")
    app.menu("Pencil")
    check("pencil")
    app.tap("Done")
    app.tap("Library")
    expect(app.titles()).to_have_count(5)
    check("library")
