"""Listening goes on through whatever happens to a tablet."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.app import PIANO
from tests.making import bundled, write_audio
from tests.playing import RATE, record
from turnleaf.demo.performer import Manner, perform

MINUET = bundled("minuet-in-g")
# Keeps hold of what the app opens, and can make the microphone go missing.
SPY = """
  window.streams = [];
  const open = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
  navigator.mediaDevices.getUserMedia = async (wanted) => {
    if (window.unplugged) throw new DOMException("", "NotFoundError");
    return streams[streams.push(await open(wanted)) - 1];
  };
  window.AudioContext = class extends AudioContext {
    constructor() { super(); window.audio = this; }
    resume() { return window.interrupted ? new Promise(() => {}) : super.resume(); }
  };
"""
HIDE = """(hidden) => {
  Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
  document.dispatchEvent(new Event("visibilitychange"));
}"""


@pytest.fixture
def playing(visit, tmp_path):
    """The fake microphone starts the piece again each time that it is opened."""
    wav = write_audio(tmp_path / "a.wav", record(perform(MINUET, MINUET.route, Manner())), RATE)
    app = visit(microphone=wav, script=SPY)
    app.open("Minuet")
    app.wait_until_ready()
    app.tap("Listen")
    expect(app.status).to_have_text("Following")
    return app


def expect_to_move_on(app):
    expect(app.status).to_have_text("Following")
    app.watch()
    app.page.wait_for_function("() => new Set(seen.map((state) => state.bar)).size > 1")


def python_worker(app):
    return next(worker for worker in app.page.workers if worker.url.startswith("blob:"))


def test_an_unplugged_microphone_a_phone_call_and_a_hidden_tab(playing):
    app = playing
    app.page.evaluate(
        "unplugged = true; streams[0].getTracks()[0].dispatchEvent(new Event('ended'))"
    )
    expect(app.page.locator("#warning")).to_contain_text("microphone has stopped")
    app.screenshot("reconnecting")
    app.page.wait_for_timeout(2000)
    app.page.evaluate("unplugged = false")
    expect_to_move_on(app)

    app.page.evaluate("audio.suspend()")  # a short interruption, which is simply resumed
    app.page.wait_for_function("() => audio.state === 'running'")
    assert app.page.evaluate("streams.length") == 2

    # In Safari, a call mutes the track.
    app.page.evaluate("Object.defineProperty(streams[1].getTracks()[0], 'muted', { value: true })")
    expect(app.status).to_have_text("Waiting…")
    expect_to_move_on(app)
    assert app.page.evaluate("streams.length") == 3

    app.page.evaluate(HIDE, True)  # a call: the tab is hidden, and the sound will not resume
    app.page.evaluate("interrupted = true; audio.suspend()")
    expect(app.status).to_have_text("Waiting…")
    app.page.evaluate("interrupted = false")
    app.page.evaluate(HIDE, False)
    expect_to_move_on(app)
    expect(app.page.locator("#warning")).to_be_empty()


def test_a_dead_worker_is_replaced(playing):
    python_worker(playing).evaluate("setTimeout(() => { for (;;); })")
    expect(playing.status).to_have_text("Loading…")
    expect_to_move_on(playing)


def test_no_queue_builds_up_while_python_is_behind(playing):
    worker = python_worker(playing)
    taken = worker.evaluate("""async () => {
      const data = Object.getOwnPropertyDescriptor(MessageEvent.prototype, "data");
      const blocks = new Set();
      Object.defineProperty(MessageEvent.prototype, "data", { get() {
        const value = data.get.call(this);
        if (value instanceof Float32Array) blocks.add(value);
        return value;
      } });
      for (const end = performance.now() + 4000; performance.now() < end; );
      while (blocks.size < 8) await new Promise((done) => setTimeout(done, 10));
      return [...blocks].map((block) => block.length);
    }""")
    # Four seconds went by, but only the newest dozen blocks were kept, and they came in one piece.
    assert 4 * min(taken) < max(taken) <= 12 * min(taken)
    expect_to_move_on(playing)


def test_silence_and_clipping_are_warned_of(visit, tmp_path):
    loud = np.sign(np.sin(np.arange(3 * RATE) / 9)) * (np.arange(3 * RATE) < 2 * RATE)
    app = visit(microphone=write_audio(tmp_path / "a.wav", loud, RATE))
    app.open("Minuet")
    app.wait_until_ready()
    app.tap("Listen")
    expect(app.page.locator("#warning")).to_contain_text("Too loud")
    expect(app.page.locator("#warning")).to_contain_text("No sound")


def test_a_digital_piano_is_followed_again_when_it_is_plugged_back_in(visit):
    app = visit(script=PIANO)
    app.open("Minuet")
    app.watch()
    app.listen()
    app.press(MINUET, range(1, 4))
    app.page.evaluate("piano.state = 'disconnected'; midi.onstatechange()")
    expect(app.page.locator("#warning")).to_contain_text("disconnected")
    app.page.evaluate("piano.state = 'connected'")
    expect(app.page.locator("#warning")).to_be_empty()
    app.press(MINUET, range(4, 7))
    app.wait_for_bar(6)
    assert app.path("bar") == [1, 2, 3, 4, 5, 6]
