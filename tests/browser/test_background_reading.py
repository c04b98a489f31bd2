"""Which pages are read, and when. A mock stands in for the reader, and the app is not started."""

import json

import pytest

from bench.chromium import blank_page

# A file's text says what its second page does to the reader.
_MOCK_READER = """
import { Refusal, serve } from "../serving.js";
const log = new BroadcastChannel("log");
serve({
  load() {},
  async read({ file, page }) {
    log.postMessage(`${file.name}${page}`);
    const nature = page === 2 && (await file.blob.text());
    if (nature === "damaged") throw new Refusal("Damaged.");
    if (nature === "fatal") await new Promise(() => setTimeout(() => { throw new Error("Dead"); }));
    return { text: "{}", page: { lines: ["a line"] } };
  },
});
"""
_BEGIN = """async () => {
  [window.library, window.printed, window.reading] = await Promise.all(
    ["storage/library", "storage/printed", "printed/reading"].map((js) => import(`./js/${js}.js`)));
  Object.assign(window, { given: [], finished: [], isListening: false });
  new BroadcastChannel("log").onmessage = ({ data }) => given.push(data);
  window.pages = (file, length) => Array.from({ length }, (_, at) => ({ file, page: at + 1 }));
  window.add = (id, count, nature = "") => library.put({
    files: [{ id, name: id, bytes: new Blob([nature]) }],
    scores: [printed.newPrintedScore(pages(id, count), { title: id })],
  });
  reading.whenScoreRead(({ title }) => finished.push(title));
  window.start = () => reading.start(() => isListening);
}"""


@pytest.fixture
def page(plain_browser, site_root, site_url):
    with blank_page(plain_browser, site_root, site_url) as blank:
        blank.route(
            "**/printed/reader/worker.js",
            lambda route: route.fulfill(body=_MOCK_READER, content_type="text/javascript"),
        )
        begin(blank, reader="first")
        yield blank


def begin(page, reader):
    runtime = json.dumps({"groups": {}, "reader": reader})
    page.route("**/runtime.json", lambda route: route.fulfill(body=runtime))
    page.reload()
    page.evaluate(_BEGIN)


def given(page, count):
    page.wait_for_function(f"given.length >= {count}")
    return " ".join(page.evaluate("given.splice(0)"))


def test_the_nearest_pages_come_first_and_only_they_are_read_while_listening(page):
    page.evaluate("add('b', 2).then(() => add('a', 9))")
    page.evaluate("isListening = true; reading.lookAt(pages('a', 9), 3); start()")
    assert given(page, 5) == "a4 a5 a6 a3 a7"
    page.evaluate("reading.lookAt(pages('a', 9), 0)")
    assert given(page, 2) == "a1 a2"
    page.evaluate("isListening = false")
    assert given(page, 4) == "a8 a9 b1 b2"
    page.wait_for_function("finished.join() === 'a,b'")

    # A piece out of the same book is ready at once.
    page.evaluate("library.put({ scores: [printed.newPrintedScore(pages('a', 2), {title: 'c'})] })")
    page.wait_for_function("finished.includes('c')")
    assert page.evaluate("given") == []


def test_a_page_that_cannot_be_read_stops_no_other_and_is_not_tried_again(page):
    page.evaluate("add('a', 3, 'fatal').then(() => add('b', 3, 'damaged')).then(() => add('c', 3))")
    page.evaluate("""localStorage["turnleaf.page-being-read"] = '{"name": "c 1", "tries": 2}'""")
    page.evaluate("reading.lookAt(pages('c', 3), 0); start()")
    page.wait_for_function("finished.length === 3")
    assert " ".join(sorted(given(page, 9).split())) == "a1 a2 a2 a3 b1 b2 b3 c2 c3"
    failures = (
        "(file) => reading.readingsOf(pages(file, 3)).then((all) => all.map((r) => r.failed))"
    )
    assert [page.evaluate(failures, file).index(True) for file in "abc"] == [1, 1, 0]

    begin(page, reader="first")
    page.evaluate("start()")
    page.wait_for_function("finished.length === 3")
    assert page.evaluate("given") == []


def test_an_older_reading_serves_until_a_newer_reader_has_done_the_unread_pages(page):
    readers = "reading.readingsOf(pages('a', 2)).then((all) => all.map((r) => r.reader))"
    page.evaluate("add('a', 2).then(start)")
    page.wait_for_function("finished.length")
    begin(page, reader="second")
    assert page.evaluate(readers) == ["first", "first"]
    page.evaluate("reading.lookAt(pages('a', 2), 0); add('b', 1).then(start)")
    assert given(page, 3) == "b1 a1 a2"
    page.wait_for_function("finished.filter((title) => title === 'a').length === 2")
    assert page.evaluate(readers) == ["second", "second"]


def test_a_reader_that_cannot_be_fetched_says_so_and_blames_no_page(page):
    def refuse(route):
        route.abort()

    page.route("**/printed/reader/worker.js", refuse)
    page.evaluate("reading.watchProblem((words) => (window.said = words)); add('a', 2).then(start)")
    assert "check your connection" in page.wait_for_function("window.said").json_value()
    assert page.evaluate("reading.readingsOf(pages('a', 2))") == [None, None]
    page.unroute("**/printed/reader/worker.js", refuse)
    page.evaluate("dispatchEvent(new Event('online'))")
    page.wait_for_function("finished.length && !said")
