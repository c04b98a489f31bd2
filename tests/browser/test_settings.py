"""Digital pianos, parts, calibration, and what is stored of them."""

import json

from playwright.sync_api import expect

from tests.browser.app import expect_one_sentence, upload
from tests.making import ROOT, bundled, musicxml, notes, write_audio
from tests.playing import RATE, record
from tests.test_calibration import ASKED, lesson
from turnleaf.demo.performer import Manner, perform
from turnleaf.demo.piano import Piano

# Chromium has no fake MIDI device.
PIANO = """
  window.piano = { state: "connected" };
  window.midi = { inputs: new Map([["piano", piano]]) };
  navigator.requestMIDIAccess = async () => midi;
"""
PLAY = """(strokes) => Promise.all(strokes.map(([seconds, pitch]) => new Promise((done) =>
  setTimeout(() => done(piano.onmidimessage({ data: [0x90, pitch, 80] })), 1000 * seconds))))"""


def play_keys(app, strokes):
    app.tap("Listen")
    expect(app.status).to_have_text("Listening")
    app.page.evaluate(PLAY, strokes)


def stored(app):
    return json.loads(app.page.evaluate("localStorage['turnleaf.settings']"))


def test_a_digital_piano_is_followed_until_it_is_unplugged(visit):
    app = visit(before=lambda context: context.add_init_script(PIANO))
    app.open("Minuet")
    app.choose("Input", "midi")
    app.watch()
    played = perform(bundled("minuet-in-g"), range(1, 7), Manner(speed=1.4))
    play_keys(app, [(stroke.start_seconds, stroke.pitch) for stroke in played.keystrokes])
    app.wait_for_bar(6)
    assert app.path("bar") == [1, 2, 3, 4, 5, 6]
    app.page.evaluate("piano.state = 'disconnected'; midi.onstatechange()")
    expect_one_sentence(app, "disconnected")


def test_only_the_chosen_part_is_followed(visit):
    app = visit(before=lambda context: context.add_init_script(PIANO))
    app.add(upload("Duet.xml", musicxml([notes("C5 D5 E5 F5")] * 2, [notes("C3 G3", 2)] * 2)))
    app.wait_for_page(1)
    app.choose("Input", "midi")
    app.tap("Settings")
    app.page.get_by_label("Player 1").uncheck()
    expect(app.page.get_by_label("Player 2")).to_be_disabled()  # one part must stay
    app.screenshot("settings")
    app.tap("Done")
    play_keys(app, [(0, 48), (1, 55), (2, 48)])
    expect(app.score).to_have_attribute("data-bar", "2")
    expect(app.score.locator(".note.current")).to_have_count(1)


def test_calibration_hears_the_prompted_notes_and_is_remembered(visit, tmp_path):
    audio = record(lesson([0, *ASKED[:-1]]), Piano(cents=25))  # the first is too low to hear
    app = visit(microphone=write_audio(tmp_path / "notes.wav", audio, RATE))
    app.open("Minuet")
    app.wait_until_ready()
    app.tap("Settings")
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
    app = visit(before=lambda context: context.add_init_script(script))
    app.open("Twinkle")
    app.choose("Method", "tempo")
    app.page.wait_for_function("() => localStorage['turnleaf.settings'].includes('tempo')")
    assert stored(app) == json.loads(text) | {"method": "tempo"}
