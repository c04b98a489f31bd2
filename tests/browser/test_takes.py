"""Recordings of every kind and length, as takes and played aloud."""

import base64
import json
import struct

import numpy as np
import pytest
from playwright.sync_api import Error, expect

from bench.chromium import SUB_PATH
from tests.browser.app import expect_one_sentence, upload
from tests.playing import RATE, record
from tests.recordings import FORMATS, encoded, noise, untidy_mp3s
from tests.test_locating_and_review import MINUET, practice
from turnleaf.demo.performer import Manner, perform

# Notes how long each decoded sound is, and the type of each Blob that is given an address.
SPY = """
  window.decoded = [];
  const { decodeAudioData } = BaseAudioContext.prototype;
  BaseAudioContext.prototype.decodeAudioData = async function (bytes) {
    const sound = await decodeAudioData.call(this, bytes);
    decoded.push(sound.duration);
    return sound;
  };
  window.types = [];
  const { createObjectURL } = URL;
  URL.createObjectURL = (blob) => types.push(blob.type) && createObjectURL(blob);
"""
_DECODE = """async (content) => {
  const { openRecording } = await import("./js/recordings/recording.js");
  const { decode } = await import("./js/recordings/decoding.js");
  const recording = await openRecording("take", new Blob([Uint8Array.fromBase64(content)]));
  const blocks = await Array.fromAsync(decode(recording), ({ samples }) => samples);
  return new Uint8Array(await new Blob(blocks).arrayBuffer()).toBase64();
}"""


def decoded_in_page(app, content):
    reply = app.page.evaluate(_DECODE, base64.b64encode(content).decode())
    return np.frombuffer(base64.b64decode(reply), np.float32)


def beeps(seconds):
    """Half a second of A at the start of each second."""
    times = np.arange(seconds * RATE) / RATE
    return 0.3 * np.sin(2 * np.pi * 440 * times) * (times % 1 < 0.5)


def beep_times(samples):
    loud = np.flatnonzero(np.abs(samples) > 0.1)
    return loud[np.diff(loud, prepend=-RATE) > RATE / 100] / RATE


def add_take(app, file):
    app.menu("Takes")
    with app.page.expect_file_chooser() as chooser:
        app.pick("Add a recording")
    chooser.value.set_files(file)


def test_every_format_is_decoded_a_little_at_a_time_with_nothing_lost_at_the_joins(visit):
    app = visit(python=False, script=SPY)
    sound = np.roll(beeps(32), RATE * 3 // 4)[RATE // 2 :]  # so that the joins fall within beeps
    sound = np.concatenate((np.zeros(RATE // 2), sound))
    for ending in FORMATS:
        heard = beep_times(decoded_in_page(app, encoded(sound, ending)))
        assert heard == pytest.approx(beep_times(sound), abs=0.03), ending
    assert max(app.page.evaluate("decoded")) < 20


def test_the_reader_of_recordings_is_fetched_in_the_background(site_root, site_url):
    listing = (site_root / SUB_PATH / "service-worker.js").read_text().partition(";\n")[0]
    assert "mediabunny/index.js" in json.loads(listing.removeprefix("const SITE = "))["extras"]


def test_the_page_reads_whole_the_mp3s_that_the_command_line_does(visit):
    app = visit(python=False)
    for name, content in untidy_mp3s(beeps(4)).items():
        heard = beep_times(decoded_in_page(app, content))
        assert heard == pytest.approx(range(4), abs=0.15), name


def test_joined_oggs_and_an_unfinished_wav_are_read_whole_and_damage_is_named(visit):
    app = visit(python=False)
    wav = encoded(beeps(4), "wav")
    size_at = wav.index(b"data") + 4
    for content in (2 * encoded(beeps(2), "ogg"), wav[:size_at] + bytes(4) + wav[size_at + 4 :]):
        assert beep_times(decoded_in_page(app, content)) == pytest.approx(range(4), abs=0.1)
    flac = bytearray(encoded(beeps(8), "flac"))
    flac[len(flac) // 2 : len(flac) * 3 // 4] = noise(len(flac) // 4)
    with pytest.raises(Error, match=r"take is damaged after [34] s"):
        decoded_in_page(app, flac)


def silent_wav(path, seconds):
    size = 8000 * seconds
    layout = struct.pack("<IHHIIHH", 16, 1, 1, 8000, 8000, 1, 8)
    with path.open("wb") as file:
        file.write(b"RIFF%bWAVEfmt %bdata" % (struct.pack("<I", size + 36), layout))
        file.write(struct.pack("<I", size))
        file.truncate(size + 44)
    return path


def test_a_take_of_over_an_hour_is_refused_without_being_decoded(visit, tmp_path):
    app = visit(python=False, script=SPY)
    app.open("Minuet")
    minute = encoded(np.zeros(60 * RATE), "mp3", rate=8000, layout="mono")
    # The joined MP3's header says that it lasts a minute.
    for file in (upload("joined.mp3", 61 * minute), silent_wav(tmp_path / "a.wav", 3660)):
        add_take(app, file)
        expect_one_sentence(app, "lasts over an hour")
        app.tap("OK")
    add_take(app, upload("notes.mp3", b"ID3 is all that this has of an MP3"))
    expect_one_sentence(app, "notes.mp3 is not a recording")
    assert app.page.evaluate("decoded") == app.stored("takes") == []


def test_two_mp3s_joined_are_reviewed_and_played_across_the_join(visit):
    take = practice()
    sound, join_seconds = record(take), 9
    start, rest = np.split(sound, [join_seconds * RATE])
    joined = encoded(start, "mp3") + encoded(rest, "mp3", rate=22_050, layout="mono")
    app = visit(script=SPY)
    app.open("Minuet")
    add_take(app, upload("joined", joined))
    expect(app.page.locator("#review-summary")).to_contain_text("went back: 1")
    app.settle()
    app.watch()
    app.tap_bar(4)
    app.wait_for_bar(5)
    assert max(time for time, s in take.onsets if s.bar == 4) < join_seconds
    assert app.path("bar")[-2:] == [4, 5]
    assert app.page.evaluate("types.slice(-2)") == ["audio/mpeg"] * 2  # or Safari would not play


def test_a_recording_is_played_and_followed_without_being_decoded_first(visit):
    sound = record(perform(MINUET, range(1, 5), Manner(speed=1.5)))
    start, rest = np.array_split(sound, 2)
    app = visit(script=SPY)
    app.open("Minuet")
    app.wait_until_ready()
    for content in (
        encoded(sound, "m4a"),
        encoded(start, "mp3") + encoded(rest, "mp3", rate=32_000),
    ):
        app.page.keyboard.press("Home")
        expect(app.score).to_have_attribute("data-bar", "1")
        app.watch()
        with app.page.expect_file_chooser() as chooser:
            app.menu("Play a recording")
        chooser.value.set_files(upload("minuet", content))
        app.wait_for_bar(4)
        app.wait_until_ready()
    assert app.page.evaluate("decoded") == []
