"""Chromium, made to lack what older browsers and Safari lack."""

import subprocess

import pytest
from playwright.sync_api import expect

from tests.browser.app import PIANO, expect_one_sentence
from tests.making import ROOT, bundled

SAFARI = "Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/605.1.15 Safari/605.1.15"
IPAD = """
  Object.defineProperty(navigator, "maxTouchPoints", { value: 5 });
  Object.defineProperty(navigator, "platform", { value: "MacIntel" });
"""
# Refuses any module with this opcode, as a browser from before it does.
WITHOUT_OPCODE = """
  WebAssembly.Module = new Proxy(WebAssembly.Module, { construct(Module, [bytes]) {
    if (bytes.includes(%d)) throw new WebAssembly.CompileError("invalid opcode");
    return new Module(bytes);
  } });
"""


def expect_turning_by_hand(app):
    app.open("Minuet")
    app.page.keyboard.press("ArrowRight")
    app.wait_for_page(2)


@pytest.mark.parametrize(
    "lack", ["delete Array.prototype.toSorted", "CSS.supports = () => false", "delete window.CSS"]
)
def test_a_browser_that_is_too_old_is_told_which_will_do_and_nothing_else(visit, lack):
    app = visit(script=lack)
    expect(app.notice).to_contain_text("too old for Turnleaf")
    assert app.page.locator("body").inner_text() == app.notice.inner_text()
    assert not any("pyodide" in url for url in app.requests)
    app.screenshot("too-old")


def test_a_browser_from_before_promise_with_resolvers_follows(visit):
    app = visit(script=f"delete Promise.withResolvers; {PIANO}")
    app.open("Minuet")
    app.watch()
    app.listen()
    app.press(bundled("minuet-in-g"), range(1, 3))
    app.wait_for_bar(2)


@pytest.mark.parametrize(
    ("lack", "words"),
    [("delete window.WebAssembly", "switched off"), (WITHOUT_OPCODE % 0x19, "cannot run")],
    ids=["absent", "no exceptions"],
)
def test_a_browser_that_cannot_compile_the_runtime_is_told_before_any_download(visit, lack, words):
    app = visit(script=lack)
    expect_one_sentence(app, words)
    app.tap("OK")
    app.tap("Minuet")
    expect_one_sentence(app, words)
    expect(app.status).to_have_text("Not loaded")
    assert not any("pyodide" in url or "verovio" in url for url in app.requests)


def test_where_only_listening_is_impossible_pages_still_turn_by_hand(visit):
    app = visit(script=WITHOUT_OPCODE % 0xD0, viewport="PHONE")
    expect_one_sentence(app, "turn only by hand")
    app.tap("OK")
    expect_turning_by_hand(app)
    expect(app.status).to_have_text("Not loaded")


def test_a_runtime_that_is_refused_only_when_compiled_is_reported_and_does_not_hang(visit):
    refused = {"body": b"\0asm\2\0\0\0", "content_type": "application/wasm"}
    app = visit(before=lambda c: c.route("**/*.wasm", lambda route: route.fulfill(**refused)))
    expect_one_sentence(app, "could not start the part that listens")


def test_pyodide_can_tell_in_its_worker_that_it_is_on_an_ipad(visit):
    def before(context):
        # Reports what Pyodide's guard finds, as its module is loaded.
        spy = "export const version = console.log(`touch points: ${navigator.maxTouchPoints}`);"
        script = {"body": spy, "content_type": "text/javascript"}
        context.route("**/pyodide.mjs", lambda route: route.fulfill(**script))
        context.on("console", lambda message: said.append(message.text))

    said = []
    app = visit(script=IPAD, before=before)
    expect(app.notice).to_be_visible()  # the spy is no Pyodide
    assert "touch points: 5" in said


def test_a_wake_lock_that_needs_a_touch_is_asked_for_again_at_the_next_one(visit):
    safari = """
      addEventListener("keydown", () => (window.touched = true), { capture: true });
      navigator.wakeLock.request = async () => {
        if (!window.touched) throw new DOMException("", "NotAllowedError");
        return (window.held = { released: false, release() {} });
      };
    """
    app = visit(script=safari, python=False)
    app.open("Minuet")
    assert not app.page.evaluate("window.held")
    app.page.keyboard.press("ArrowRight")
    app.page.wait_for_function("() => window.held")


def test_a_browser_with_no_audio_worklet_is_told_at_once_and_follows_a_digital_piano(visit):
    app = visit(script=f"delete window.AudioWorkletNode; {PIANO}")
    expect_one_sentence(app, "only a digital piano")
    app.open("Minuet")
    expect(app.status).to_have_text("MIDI only")
    app.menu("Try it without a piano")
    expect_one_sentence(app, "only a digital piano")
    app.listen()


def test_safari_is_asked_to_add_the_app_to_the_home_screen_until_that_is_dismissed(visit):
    app = visit(script=IPAD, device={"user_agent": SAFARI}, python=False)
    prompt = app.page.get_by_role("region", name="Keeping your scores")
    expect(prompt).to_contain_text("Tap Share, then Add to Home Screen", use_inner_text=True)
    expect(prompt).to_contain_text("Back up")
    app.screenshot("home-screen")
    app.open("Minuet")
    expect(prompt).to_be_hidden()
    app.tap("Library")
    app.tap("Dismiss")
    expect(prompt).to_be_hidden()
    app.page.reload()
    expect(app.titles().first).to_be_visible()
    expect(prompt).to_be_hidden()


@pytest.mark.parametrize(
    ("script", "device"),
    [(IPAD + "navigator.standalone = true", {"user_agent": SAFARI}), (None, {})],
    ids=["installed", "Chrome"],
)
def test_where_storage_is_kept_nobody_is_asked_to_install(visit, script, device):
    app = visit(script=script, device=device, python=False)
    expect(app.titles().first).to_be_visible()
    expect(app.page.locator("#home-screen")).to_be_hidden()


def test_the_check_itself_can_be_parsed_by_any_browser():
    acorn = ROOT / "node_modules/acorn/bin/acorn"
    subprocess.run(["node", acorn, "--ecma5", "--silent", ROOT / "js/start.js"], check=True)


def test_a_tap_outside_a_dialog_closes_it_where_the_browser_would_not(visit):
    safari = """
      delete HTMLDialogElement.prototype.closedBy;
      const show = HTMLDialogElement.prototype.showModal;
      HTMLDialogElement.prototype.showModal = function () {
        this.removeAttribute("closedby");
        show.call(this);
      };
    """
    app = visit(script=safari, python=False)
    app.tap("Backup and colours")
    app.page.get_by_role("heading", name="Library").tap()
    expect(app.page.get_by_role("dialog")).to_be_visible()
    app.page.touchscreen.tap(5, 5)
    expect(app.page.get_by_role("dialog")).to_be_hidden()
