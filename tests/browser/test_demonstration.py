"""The demonstration, in the page. tests/test_recital.py has what is played."""

from playwright.sync_api import expect

from bench.chromium import CONFIG


def test_a_newcomer_on_a_large_screen_sees_a_turn_a_stop_and_the_place_found_again(visit):
    app = visit()
    app.page.set_viewport_size({"width": 2560, "height": 1300})
    app.options("Prelude", "Delete")
    app.page.get_by_role("combobox", name="Show").select_option("deleted")
    app.options("Prelude", "Delete for good")
    expect(app.titles()).to_have_count(4)
    library = app.stored("scores")
    app.watch()
    app.tap("Try it without a piano")
    app.wait_for_page(2)
    expect(app.status).to_have_text("Following")
    expect(app.page.locator("#caption")).to_contain_text("goes back")
    app.wait_for_page(1)
    app.screenshot("demonstration")
    first, *others = app.path("bar")[1:]
    assert others[:2] == [first + 1, first + 2]  # so the turn came within two bars
    assert others[-1] <= first

    app.page.set_viewport_size(CONFIG["PORTRAIT"])
    app.settle()
    assert int(app.score.get_attribute("data-bar")) in app.drawn_bars()
    expect(app.status).to_have_text("Following")
    app.tap("Library")
    assert app.stored("scores") == library
    assert app.page.evaluate("localStorage['turnleaf.settings']") is None


def test_on_a_short_score_it_turns_a_page_and_leaves_the_size_and_the_place_as_they_were(visit):
    app = visit()
    app.open("Minuet")
    app.tap_bar(22)
    app.wait_until_stored(lambda score: score["place"] == 22 and score["opened"])
    library = app.stored("scores")
    expect(app.page.locator("#page-number")).to_have_text("1 / 1")
    app.menu("Try it without a piano")
    app.wait_for_page(2)
    expect(app.status).to_have_text("Following")
    assert app.stored("scores") == library
    app.tap("Stop")
    expect(app.page.locator("#page-number")).to_have_text("1 / 1")
    expect(app.score).to_have_attribute("data-bar", "22")
