"""Playing that sounds higher or lower than the score."""

from playwright.sync_api import expect

from tests.browser.accessibility import expect_accessible
from tests.browser.app import PIANO, box_of
from tests.browser.test_recovery import MINUET


def test_a_transposed_keyboard_is_followed_and_the_bar_says_so_clear_of_the_music(visit):
    app = visit(script=PIANO)
    app.open("Minuet")
    app.listen()
    note = app.page.locator("#key-note")
    app.press(MINUET, range(1, 11), semitones=-2)
    expect(note).to_have_text("Sounds a tone lower")
    expect(app.score).to_have_attribute("data-bar", "10")
    expect(app.page.locator("#title")).to_be_hidden()
    expect(note).to_be_visible()
    expect(note).to_have_css("opacity", "1")
    music = box_of(app.score)
    assert box_of(note)["y"] >= music["y"] + music["height"]
    expect_accessible(app, "another-key")
    app.tap("Stop")
    expect(note).to_be_empty()
