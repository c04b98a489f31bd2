"""Each mishap gets one sentence, and the app goes on working."""

import pytest
from playwright.sync_api import expect

from tests.browser.app import expect_one_sentence, upload
from tests.making import bundled_path, musicxml, notes


def expect_turning_by_hand(app):
    app.open("Prelude in C")
    app.tap("Next page")
    app.wait_for_page(2)
    app.page.keyboard.press("PageUp")
    app.wait_for_page(1)


def test_files_that_are_not_what_they_should_be(visit):
    app = visit()
    app.add(upload("holiday.musicxml", b"\xff\xd8\xff\xe0 a photo"))
    expect_one_sentence(app, "holiday.musicxml: This picture is damaged")
    app.screenshot("refusal-portrait")

    app.add(upload("empty.xml", b""), upload("Scale.xml", musicxml([notes("C4 D4 E4 F4")])))
    expect_one_sentence(app, "empty.xml: This file is empty")
    app.open("Scale")
    with app.page.expect_file_chooser() as chooser:
        app.menu("Play a recording")
    chooser.value.set_files(bundled_path("twinkle"))
    expect_one_sentence(app, "twinkle.musicxml is not a recording")

    markup = "&lt;img src=x onerror=alert(1)&gt;"
    lyric = f"<lyric><text>{markup}</text></lyric></note>"
    header = f"<work><work-title>{markup}</work-title></work>"
    app.add(upload("a.xml", musicxml([notes("C4").replace("</note>", lyric)], header=header)))
    expect(app.page.locator("#title")).to_have_text("<img src=x onerror=alert(1)>")
    expect(app.score).to_contain_text("<img")
    expect(app.page.locator("img[src=x]")).to_have_count(0)


# Chromium has no switch that hides a machine's real microphones.
NO_MICROPHONE = """navigator.mediaDevices.getUserMedia = () =>
  Promise.reject(new DOMException("Requested device not found", "NotFoundError"));"""


@pytest.mark.parametrize(
    ("script", "words"),
    [("", "microphone is blocked"), (NO_MICROPHONE, "No microphone")],
    ids=["refused", "missing"],
)
def test_a_microphone_that_cannot_be_had(visit, script, words):
    app = visit(
        arguments=["--use-fake-device-for-media-stream", "--deny-permission-prompts"],
        script=script,
    )
    app.open("Twinkle")
    app.tap("Listen")
    expect_one_sentence(app, words)
    app.menu("Try it without a piano")
    expect(app.status).to_have_text("Following")
    expect(app.notice).to_be_hidden()


def test_a_page_opened_over_plain_http(visit, site_url):
    app = visit(
        url=site_url.replace("127.0.0.1", "laptop.test"),
        arguments=["--host-resolver-rules=MAP laptop.test 127.0.0.1", "--no-proxy-server"],
    )
    expect_one_sentence(app, "https://")
    app.tap("OK")
    expect_turning_by_hand(app)
    app.tap("Listen")
    expect_one_sentence(app, "https://")


@pytest.mark.parametrize(
    ("file", "response"),
    [("pyodide.asm.wasm", {"status": 404}), ("turnleaf.zip", {"body": "not a zip"})],
    ids=["missing", "damaged"],
)
def test_a_python_runtime_that_fails_to_load(visit, file, response):
    app = visit(before=lambda c: c.route(f"**/{file}", lambda route: route.fulfill(**response)))
    expect_one_sentence(app, "could not load the part that listens")
    app.tap("OK")
    expect_turning_by_hand(app)
    expect(app.status).to_have_text("Not loaded")


def test_an_engraver_that_fails_to_load_is_tried_again(visit):
    app = visit(
        before=lambda context: context.route("**/verovio/*", lambda route: route.abort()),
        python=False,
    )
    app.tap("Twinkle")
    expect_one_sentence(app, "could not load the part that draws")
    app.page.context.unroute("**/verovio/*")
    app.tap("Library")
    expect_turning_by_hand(app)


def test_the_screen_stays_awake_while_a_score_is_open(visit):
    spy = """
      window.locks = [];
      const request = navigator.wakeLock.request.bind(navigator.wakeLock);
      navigator.wakeLock.request = async (type) => locks[locks.push(await request(type)) - 1];
    """

    def before(context):
        context.grant_permissions(["screen-wake-lock"])
        context.add_init_script(spy)

    app = visit(before=before, python=False)
    app.open("Twinkle")
    app.page.wait_for_function("() => locks.some((lock) => !lock.released)")
    app.page.evaluate("locks[0].release()")  # as the browser does when the page is hidden
    app.page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    app.page.wait_for_function("() => locks.some((lock) => !lock.released)")
    app.tap("Library")
    app.page.wait_for_function("() => locks.every((lock) => lock.released)")
