"""Microphones and digital pianos, when something else has them or they will not start."""

from playwright.sync_api import expect

from tests.browser.app import PIANO, expect_one_sentence
from tests.browser.test_recovery import MINUET
from tests.making import write_audio
from tests.playing import RATE, record
from turnleaf.demo.performer import Manner, perform

# A room in which `play` makes sound. A microphone that is open during a call gives zeros for good,
# after a click. `speakers` lists all that is connected to the speakers.
ROOM = """
  const [Context, { connect }] = [AudioContext, AudioNode.prototype];
  Object.assign(window, { microphones: [], speakers: [] });
  AudioNode.prototype.connect = function (target) {
    if (target instanceof AudioDestinationNode) speakers.push(this.constructor.name);
    return connect.call(this, target);
  };
  const sound = (buffer, target, loop = false) => {
    const source = new AudioBufferSourceNode(room, { buffer, loop });
    source.connect(target);
    source.start();
  };
  const noise = (length, size) => {
    const buffer = new AudioBuffer({ length, sampleRate: room.sampleRate });
    buffer.copyToChannel(Float32Array.from({ length }, () => size * (Math.random() - 0.5)), 0);
    return buffer;
  };
  navigator.mediaDevices.getUserMedia = async () => {
    if (!window.room) {
      window.room = new Context();
      window.air = new GainNode(room);
      sound(noise(48000, 6e-5), air, true); // one step of 16 bits: the quietest of rooms
    }
    const microphone = room.createMediaStreamDestination();
    if (window.inCall) sound(noise(200, 0.1), microphone);
    else air.connect(microphone);
    microphones.push(microphone);
    return microphone.stream;
  };
  window.play = async (bytes) =>
    sound(await room.decodeAudioData(new Uint8Array(bytes).buffer), air);
"""
WATCH_STATUS = """() => {
  const words = document.getElementById("status");
  window.statuses = [];
  new MutationObserver(() => statuses.push(words.textContent)).observe(words, { childList: true });
}"""


def play(app, tmp_path, bars):
    sound = record(perform(MINUET, bars, Manner()), noise=0)
    path = write_audio(tmp_path / "a.ogg", sound, RATE, codec="libopus")
    app.page.evaluate("(bytes) => play(bytes)", list(path.read_bytes()))


def test_a_call_takes_the_microphone_and_neither_the_place_nor_the_take_is_lost(visit, tmp_path):
    app = visit(script=ROOM)
    app.open("Minuet")
    app.wait_until_ready()
    app.page.evaluate(WATCH_STATUS)
    app.watch()
    app.menu("Takes")
    app.pick("Listen and record")
    expect(app.page.locator("#warning")).to_contain_text("muted or covered")
    assert "Waiting…" not in app.page.evaluate("statuses")  # a quiet room is not a call
    # Silence sent to the speakers would have Chromium move the sound onto a timer after 30 s.
    assert app.page.evaluate("speakers") == []
    play(app, tmp_path, range(1, 4))
    app.wait_for_bar(3)

    app.page.evaluate("inCall = true; air.disconnect()")
    expect(app.status).to_have_text("Waiting…")
    expect(app.page.locator("#warning")).to_contain_text("a call or another app")
    app.screenshot("call")
    app.page.wait_for_function("() => microphones.length > 1")
    app.page.evaluate("inCall = false")
    expect(app.status).not_to_have_text("Waiting…")
    expect(app.page.locator("#warning")).to_be_empty()
    play(app, tmp_path, range(3, 7))
    app.wait_for_bar(6)
    assert app.path("bar") == [1, 2, 3, 4, 5, 6]
    assert app.page.evaluate("statuses").count("Waiting…") == 1
    states = app.page.evaluate("microphones.map(({ stream }) => stream.active)")
    assert states == [False] * (len(states) - 1) + [True]

    app.tap("Stop")
    expect_one_sentence(app, "The take is saved")
    [take] = app.stored("takes")
    app.menu("Takes")
    app.pick(take["name"])
    expect(app.page.locator("#review")).to_be_visible()
    app.settle()
    for bar in (1, 5):  # from before the call, and after it
        app.tap_bar(bar)
        expect(app.page.locator("#review-play")).to_have_text("Pause")
        expect(app.notice).not_to_contain_text("not in this take")


def test_each_midi_failure_is_given_its_own_cause(visit):
    app = visit(script=PIANO, python=False)
    app.open("Minuet")
    refuse = "navigator.requestMIDIAccess = () => Promise.reject(new DOMException('', '{}'))".format
    for failure, words in (
        (
            "piano.open = () => Promise.reject(new DOMException('', 'InvalidAccessError'))",
            "other app",
        ),
        ("midi.inputs.clear()", "No digital piano was found"),
        (refuse("NotAllowedError"), "MIDI is blocked"),
        (refuse("InvalidStateError"), "MIDI system would not start"),
        (refuse("SecurityError"), "MIDI is blocked"),
        (refuse("NotSupportedError"), "does not support MIDI"),
        (refuse("AbortError"), "interrupted"),
        (refuse("UnknownError"), "MIDI would not start"),
        ("navigator.requestMIDIAccess = undefined", "This browser has no MIDI"),
    ):
        app.page.evaluate(f"() => {{ {failure}; }}")
        app.tap("Listen")
        expect_one_sentence(app, words)
        app.tap("OK")
