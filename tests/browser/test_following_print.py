"""A PDF through the real path: pdf.js, the reader's Pyodide and network, and then real sound."""

import json
import shutil

from playwright.sync_api import expect

from tests.browser.app import upload
from tests.browser.test_following import wav_of
from tests.browser.test_offline import cached, kept_for_print
from tests.printing import sonatina

# The network repays optimising, as the rest of a test does not.
OPTIMISED = ["--js-flags=--wasm-tier-up"]
# Notes each page that the reader is given. Until a reload, the third never gets there.
_NOTE_READS = """{
  const isReloaded = "reads" in sessionStorage;
  window.reads = JSON.parse(sessionStorage.reads ?? "[]");
  const post = Worker.prototype.postMessage;
  Worker.prototype.postMessage = function (message, ...more) {
    if (message?.name === "read") {
      if (reads.length === 2 && !isReloaded) return void (window.isCutShort = true);
      reads.push(message.options.page);
      sessionStorage.reads = JSON.stringify(reads);
    }
    post.call(this, message, ...more);
  };
}"""
_READINGS = """async () => {
  const [library, { printedPages }, { readingsOf }] = await Promise.all(
    ["storage/library", "storage/printed", "printed/reading"].map((js) => import(`./js/${js}.js`)));
  const score = (await library.all("scores")).find(({ pages }) => pages);
  return (await readingsOf(printedPages(score))).map(({ text }) => text);
}"""


def test_a_pdf_is_read_once_across_a_reload_and_then_followed_with_no_site(
    visit, own_site, tmp_path
):
    folder, url = own_site
    printed = sonatina()
    last_bar = printed.first_bar(4) + 1
    wav = wav_of(tmp_path, printed.score, range(1, last_bar + 1), speed=2)
    app = cached(visit, url, microphone=wav, script=_NOTE_READS, arguments=OPTIMISED)
    assert kept_for_print(app) == set()

    app.add(upload("Sonatina.pdf", printed.pdf))
    app.wait_for_page(1)
    app.page.wait_for_function("window.isCutShort")
    expect(app.page.locator("#reading")).to_contain_text("2 of 4")
    expect(app.page.locator("html")).to_have_attribute("data-print-offline", "ready")
    shutil.rmtree(folder)
    app.page.context.new_cdp_session(app.page).send("Network.clearBrowserCache")
    app.page.context.set_offline(True)
    app.page.reload()
    app.page.wait_for_function("reads.length === 4")
    expect(app.page.locator("#reading")).to_have_count(0)

    app.page.keyboard.press("ArrowRight")
    app.wait_for_page(2)
    app.watch()
    app.listen()
    app.wait_for_bar(last_bar)
    app.screenshot("following-print")
    assert app.path("bar") == list(range(1, last_bar + 1))
    assert app.path("page") == [2, 3, 4]
    for page in (3, 4):
        turned_in = next(state["bar"] for state in app.seen() if state["page"] == page)
        assert printed.first_bar(page) - turned_in in (0, 1)
    assert app.page.evaluate("reads") == [1, 2, 3, 4]
    pages = [json.loads(text) for text in app.page.evaluate(_READINGS)]
    assert [len(page["lines"]) for page in pages] == [0, 2, 2, 2]
