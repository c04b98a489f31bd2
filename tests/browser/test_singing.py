"""A voice through the real path: AudioWorklet, Pyodide, Verovio."""

from playwright.sync_api import expect

from tests.making import musicxml, write_audio
from tests.playing import RATE
from tests.singing import melody, sing
from turnleaf.demo.performer import SILENCE, Manner, perform
from turnleaf.score import read_score


def test_follows_a_man_who_sings_the_tune_an_octave_and_a_tone_down(visit, tmp_path):
    path = tmp_path / "song.musicxml"
    path.write_bytes(musicxml(melody(12, 1)))
    sung = perform(read_score(path.read_bytes()), range(1, 7), Manner(speed=1.6))
    audio = sing(SILENCE.then(sung, pause_seconds=1.5), key=-14)
    app = visit(microphone=write_audio(tmp_path / "take.wav", audio, RATE))
    app.add(path)
    app.wait_for_page(1)
    app.wait_until_ready()
    app.watch()
    app.tap("Listen")
    app.wait_for_bar(6)
    expect(app.page.locator("#key-note")).to_have_text("Sounds an octave and a tone lower")
    app.screenshot("singing")
    assert app.path("bar")[-4:] == [3, 4, 5, 6]
