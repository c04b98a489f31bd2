"""The page, as a musician uses it."""

from itertools import groupby

from playwright.sync_api import expect

from bench.chromium import CONFIG
from tests.making import ROOT

_WATCH = """() => {
  window.seen = [];
  const note = () => seen.push({
    bar: Number(score.dataset.bar),
    page: Number(score.dataset.page),
    status: document.getElementById("status").textContent,
    level: level.value,
    lit: score.querySelectorAll(".note.current").length,
  });
  new MutationObserver(note).observe(score, { attributeFilter: ["data-bar", "data-page"] });
}"""


def upload(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


def expect_one_sentence(app, words):
    expect(app.notice).to_contain_text(words)
    assert ". " not in app.notice.inner_text()


class App:
    def __init__(self, context, url):
        self.errors, self.requests = [], []
        context.on("request", lambda request: self.requests.append(request.url))
        self.page = context.new_page()
        self.page.on("pageerror", lambda error: self.errors.append(error))
        self.page.goto(url)
        self.score = self.page.locator("#score")
        self.status = self.page.locator("#status")
        self.notice = self.page.get_by_role("alert")

    def tap(self, name):
        self.page.get_by_role("button", name=name).tap()

    def add(self, *files):
        self.page.locator("input[type=file]").set_input_files(files)

    def choose(self, setting, value):
        self.tap("Settings")
        self.page.get_by_role("combobox", name=setting).select_option(value)
        self.tap("Done")

    def open(self, title):
        self.tap(title)
        self.wait_for_page(1)

    def wait_for_page(self, page):
        expect(self.score).to_have_attribute("data-page", str(page))

    def wait_until_ready(self):
        expect(self.status).to_have_text("Ready")

    def wait_for_bar(self, bar):
        self.page.wait_for_function("(bar) => seen.some((state) => state.bar === bar)", arg=bar)

    def drawn_bars(self):
        ids = self.score.locator(".measure").evaluate_all("(bars) => bars.map((bar) => bar.id)")
        return [int(name.removeprefix("bar-")) for name in ids]

    def tap_bar(self, bar):
        box = self.page.locator(f"#bar-{bar} > .staff").first.bounding_box()
        self.page.touchscreen.tap(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)

    def watch(self):
        self.page.evaluate(_WATCH)

    def seen(self):
        return self.page.evaluate("seen")

    def path(self, key):
        """The values that data-bar or data-page has taken, in order."""
        return [value for value, _ in groupby(state[key] for state in self.seen()) if value]

    def screenshot(self, name):
        self.page.screenshot(path=ROOT / CONFIG["SCREENSHOTS"] / f"{name}.png")
