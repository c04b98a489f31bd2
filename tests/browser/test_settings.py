"""Digital pianos, parts, calibration, and what is stored of them."""

import json

from playwright.sync_api import expect

from tests.browser.app import PIANO, upload
from tests.making import ROOT, musicxml, notes, score_of, write_audio
from tests.playing import RATE, record
from tests.test_calibration import ASKED, lesson
from turnleaf.demo.piano import Piano


def stored(app):
    return json.loads(app.page.evaluate("localStorage['turnleaf.settings']"))


def test_only_the_chosen_part_is_followed_and_the_score_remembers_it(visit):
    app = visit(script=PIANO)
    duet = musicxml([notes("C5 D5 E5 F5")] * 2, [notes("C3 G3", 2)] * 2)
    app.add(upload("Duet.xml", duet))
    app.wait_for_page(1)
    app.menu("Listening settings")
    app.page.get_by_label("Player 1").uncheck()
    expect(app.page.get_by_label("Player 2")).to_be_disabled()  # one part must stay
    app.screenshot("settings")
    app.tap("Done")
    app.listen()
    app.press(score_of([notes("C3 G3 C3", 2)]), [1], speed=1.3)
    expect(app.score).to_have_attribute("data-bar", "2")
    expect(app.score.locator(".note.current")).to_have_count(1)
    assert [s["settings"]["parts"] for s in app.stored("scores") if s["title"] == "Duet"] == [[1]]


def test_calibration_hears_the_prompted_notes_and_is_remembered(visit, tmp_path):
    audio = record(lesson([0, *ASKED[:-1]]), Piano(cents=25))  # the first is too low to hear
    app = visit(microphone=write_audio(tmp_path / "notes.wav", audio, RATE))
    app.open("Minuet")
    app.wait_until_ready()
    app.menu("Listening settings")
    app.tap("Calibrate")
    progress = app.page.get_by_label("Notes heard")
    expect(progress).to_have_js_property("value", (len(ASKED) - 1) / len(ASKED))
    app.screenshot("calibration")
    app.tap("Skip this note")
    expect(app.notice).to_contain_text("has learned this instrument")
    calibration = stored(app)["calibration"]
    assert [pitch for pitch, _ in calibration["heard"]] == ASKED[:-1]
    assert 15 < calibration["cents"] < 35


def test_settings_stored_in_format_1_open_whole(visit):
    text = (ROOT / "tests/fixtures/settings-1.json").read_text()
    script = f"localStorage['turnleaf.settings'] ??= {json.dumps(text)}"
    app = visit(script=script)
    app.open("Twinkle")
    app.choose("Method", "tempo")
    app.page.wait_for_function("() => localStorage['turnleaf.settings'].includes('tempo')")
    assert stored(app) == json.loads(text) | {"method": "tempo"}


def test_resizing_one_score_leaves_alone_every_other_that_has_been_opened(visit):
    app = visit(python=False)

    def size_of(title):
        app.open(title)
        app.tap("View")
        size = app.page.locator("#zoom").inner_text()
        app.tap("Done")
        app.tap("Library")
        return size

    assert size_of("Twinkle") == "100%"
    as_the_first_release_left_it = """async () => (await import('./js/storage/library.js'))
        .noteUse('bundled-ode-to-joy', { opened: 5 })"""
    app.page.evaluate(as_the_first_release_left_it)
    app.open("Minuet")
    app.tap("View")
    app.tap("Larger")
    app.tap("Done")
    app.page.wait_for_function("() => localStorage['turnleaf.settings']?.includes('1.2')")
    app.tap("Library")
    titles = ("Twinkle", "Ode", "Minuet", "Prelude")
    assert [size_of(title) for title in titles] == ["100%", "100%", "120%", "120%"]
    assert [s["id"] for s in app.stored("scores") if s["changed"]] == ["bundled-minuet-in-g"]
