import re

from playwright.sync_api import expect

from tests.browser.app import PIANO, expect_one_sentence
from tests.browser.test_following import wav_of
from tests.making import write_audio
from tests.playing import RATE, record
from tests.test_locating_and_review import MINUET, practice


def test_just_play_opens_the_piece_at_the_place_and_follows(visit, tmp_path):
    app = visit(microphone=wav_of(tmp_path, MINUET, [*range(17, 33), *range(17, 33)]))
    expect(app.page.locator("#runtime")).to_have_text("Ready.")
    app.watch()
    app.tap("Just play")
    expect(app.page.locator("#title")).to_have_text("Minuet in G")
    expect(app.status).to_have_text("Following")
    assert 18 <= app.path("bar")[0] <= 25


def test_a_take_is_reviewed_played_from_a_bar_and_deleted(visit, tmp_path):
    wav = write_audio(tmp_path / "Monday.wav", record(practice()), RATE)
    spy = "window.Audio = class extends Audio { constructor() { super(); window.player = this; } };"
    app = visit(microphone=wav, script=spy)
    app.open("Minuet")
    app.menu("Takes")
    with app.page.expect_file_chooser() as chooser:
        app.pick("Add a recording")
    chooser.value.set_files(wav)
    expect(app.page.locator("#review-summary")).to_contain_text("went back: 1")
    app.settle()
    troubles = app.score.locator(".trouble").evaluate_all(
        "(all) => all.map((g) => [g.dataset.of, g.textContent])"
    )
    assert dict(troubles) == {"4": "stopped", "5": "went back", "6": "slowed"}
    expect(app.page.locator("#tempo-curve .curve")).to_be_visible()
    starts = [time for time, s in practice().onsets if (s.bar, s.offset) == (7, 0)]
    for start in starts:  # a second tap plays the second try
        app.tap_bar(7)
        assert abs(app.page.evaluate("player.currentTime") - start) < 1
    app.screenshot("review")
    expect(app.score).to_have_attribute("data-bar", "8")
    app.tap("Delete")
    expect(app.notice).to_contain_text("Deleted")
    assert app.stored("takes") == []

    app.tap_bar(1)
    app.menu("Takes")
    app.pick("Listen and record")
    expect(app.score).to_have_attribute("data-bar", "4")
    app.tap("Stop")
    expect_one_sentence(app, "The take is saved")
    app.menu("Takes")
    app.pick(app.stored("takes")[0]["name"])
    expect(app.page.locator("#review")).to_be_visible()
    app.settle()
    app.tap_bar(3)
    app.page.wait_for_function("() => !player.paused && !player.seeking")
    assert 2.5 < app.page.evaluate("player.currentTime") < 6


def test_chords_are_drawn_lit_and_cached_and_wait_while_listening(visit):
    app = visit(script=PIANO)
    app.open("Minuet")
    app.listen()
    app.view(Chords="numerals")
    expect(app.notice).to_contain_text("when listening stops")
    app.tap("Stop")
    labels = app.score.locator(".harm")
    expect(labels.first).to_have_text("G: I")
    expect(labels.filter(has_text="D:").first).to_be_attached()
    assert (
        labels.first.bounding_box()["y"]
        > app.page.locator("#bar-1 .staff").last.bounding_box()["y"]
    )
    doubts = app.score.locator(".doubtful").all_text_contents()
    assert doubts == [text for text in labels.all_text_contents() if text.endswith("?")] != []
    app.listen()
    app.press(MINUET, range(1, 4))
    expect(app.page.locator("#bar-3 .sounding")).to_have_text(re.compile("^IV"))
    app.screenshot("chords")

    app.page.context.route("**/runtime.json", lambda route: None)  # so Python never starts
    app.page.reload()
    app.wait_for_page(1)
    app.tap("View")
    expect(app.page.get_by_text("These labels are automatic")).to_be_visible()
    app.tap("Done")
    app.view(Chords="symbols")
    expect(labels.first).to_have_text("G")
    assert (
        labels.first.bounding_box()["y"]
        < app.page.locator("#bar-1 .notehead").first.bounding_box()["y"]
    )
