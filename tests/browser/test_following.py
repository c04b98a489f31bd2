"""Real sound through the real path: AudioWorklet, Pyodide, Verovio."""

import csv
import json
from urllib.parse import urlsplit

import numpy as np
from playwright.sync_api import expect

from bench.chromium import launch, run_in_pyodide
from tests.making import SHARED, bundled, bundled_path, needs_shared, write_audio
from tests.playing import RATE, record
from turnleaf.cli.recording import read_audio
from turnleaf.demo.performer import SILENCE, Manner, perform


def wav_of(folder, score, bars, **manner):
    performance = SILENCE.then(perform(score, bars, Manner(**manner)), pause_seconds=1.5)
    return write_audio(folder / "take.wav", record(performance), RATE)


def assert_the_next_bar_is_always_in_sight(app, last_bar):
    """The left side of the spread changes while the right is still being played."""
    seen = [state for state in app.seen() if 0 < state["bar"] <= last_bar]
    assert seen[-1]["page"] == 2
    assert [s for s in seen if not {s["bar"], s["bar"] + 1} <= set(s["sight"])] == []


def test_adds_a_score_listens_follows_and_turns_the_page_asking_no_other_host(
    visit, tmp_path, site_url
):
    wav = wav_of(tmp_path, bundled("prelude-in-c"), range(1, 12), speed=1.8, wrong_notes=0.02)
    app = visit(microphone=wav, viewport="SMALL_LANDSCAPE")
    app.add(bundled_path("prelude-in-c"))
    app.wait_for_page(1)
    last_bar = app.drawn_bars()[-1]
    assert 4 <= last_bar < 11
    app.wait_until_ready()
    app.watch()
    app.tap("Listen")
    app.wait_for_bar(3)
    app.screenshot("following-landscape")
    app.wait_for_bar(11)

    assert app.path("bar") == list(range(1, 12))
    assert app.path("page")[:2] == [1, 2]
    assert app.path("page") == sorted(app.path("page"))
    assert_the_next_bar_is_always_in_sight(app, last_bar)
    playing = [state for state in app.seen() if 1 < state["bar"] < last_bar]
    assert all(s["status"] == "Following" and s["level"] > 0.3 and s["lit"] for s in playing)

    assert app.page.evaluate("crossOriginIsolated") is False
    fetched = [url for url in app.requests if urlsplit(url).scheme not in ("blob", "data")]
    assert any(url.endswith("_wasm32.whl") for url in fetched)  # workers' requests are seen too
    assert [url for url in fetched if not url.startswith(site_url)] == []

    app.tap("Stop")
    app.wait_until_ready()


@needs_shared
def test_follows_a_real_pianist_playing_mozart(visit, tmp_path):
    case = SHARED / "corpus/recorded/mozart-k265-var1"
    rate, blocks = read_audio(case / "audio.ogg")
    samples = np.concatenate([np.zeros(rate), *blocks])
    app = visit(
        microphone=write_audio(tmp_path / "take.wav", samples, rate), viewport="SMALL_LANDSCAPE"
    )
    app.add(case / "score.mxl")
    app.wait_for_page(1)
    last_bar = app.drawn_bars()[-1]
    with (case / "truth.csv").open() as file:
        bars = sorted({int(row["bar"]) for row in csv.DictReader(file)})
    app.wait_until_ready()
    app.watch()
    app.tap("Listen")
    app.wait_for_bar(bars[-1])
    assert app.path("bar") == bars
    assert app.path("page") == list(range(1, len(app.path("page")) + 1))
    assert_the_next_bar_is_always_in_sight(app, last_bar)


def test_a_recording_is_followed_from_a_tapped_bar_that_has_a_twin(visit, tmp_path):
    app = visit()
    app.open("Twinkle")
    app.tap_bar(17)  # bars 17 to 24 are the same as 1 to 8
    expect(app.score).to_have_attribute("data-bar", "17")
    expect(app.score.locator(".note.current")).to_have_count(2)
    app.watch()
    with app.page.expect_file_chooser() as chooser:
        app.menu("Play a recording")
    chooser.value.set_files(wav_of(tmp_path, bundled("twinkle"), range(17, 22), speed=1.5))
    app.wait_for_bar(21)
    app.wait_until_ready()  # it stops by itself at the end
    assert app.path("bar") == [17, 18, 19, 20, 21]


def test_lees_method_follows_in_the_page_too(visit, tmp_path):
    app = visit()
    app.open("Minuet")
    app.choose("Method", "lee")
    app.tap_bar(17)
    app.watch()
    with app.page.expect_file_chooser() as chooser:
        app.menu("Play a recording")
    chooser.value.set_files(wav_of(tmp_path, bundled("minuet-in-g"), range(17, 23)))
    app.wait_for_bar(21)
    assert {17, 18, 19, 20, 21} <= set(app.path("bar"))
    assert any(state["bar"] == 0 for state in app.seen())  # only Lee's method says "unknown"


POSITIONS = """
import json
from pathlib import Path
import numpy as np
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.methods import METHODS
from turnleaf.score import read_score

itinerary = Itinerary(read_score(Path("score").read_bytes()))
samples = np.fromfile("samples")
report = json.dumps({
    name: [
        (position.seconds, position.step, position.confidence)
        for position in METHODS[name].follower(itinerary, Instrument()).hear(samples, 16000)
    ]
    for name in ("tempo", "lee", "smejkal")  # those that the page offers
})
report
"""


def test_cpython_and_pyodide_report_the_same_positions(
    playwright, site_root, site_url, tmp_path, monkeypatch
):
    score, manner = bundled("minuet-in-g"), Manner(wrong_notes=0.05)
    performance = perform(score, range(1, 9), manner).then(
        perform(score, range(21, 29), manner), pause_seconds=2
    )
    files = {
        "score": bundled_path("minuet-in-g").read_bytes(),
        "samples": record(performance).tobytes(),
    }
    with launch(playwright) as browser:
        in_pyodide = run_in_pyodide(browser, site_root, site_url, POSITIONS, files)
    monkeypatch.chdir(tmp_path)
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    names = {}
    exec(POSITIONS, names)
    in_cpython = json.loads(names["report"])
    assert len(in_cpython) == 3
    for method, positions in in_cpython.items():
        assert len({step for _, step, _ in positions}) > 25
        assert [row[:2] for row in in_pyodide[method]] == [row[:2] for row in positions]
        confidences = [[row[2] for row in rows] for rows in (in_pyodide[method], positions)]
        np.testing.assert_allclose(*confidences, atol=1e-6)
