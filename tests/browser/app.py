"""The page, as a musician uses it."""

import re
from itertools import groupby

import numpy as np
from playwright.sync_api import expect

from bench.chromium import CONFIG
from tests.browser.hand import Hand
from tests.making import ROOT
from turnleaf.demo.performer import Manner, perform

_IN_SIGHT = """() => {
  const screen = score.getBoundingClientRect();
  const cover = insert.hidden ? null : insert.getBoundingClientRect();
  const bars = [...score.querySelectorAll(".measure")].filter((bar) => {
    const lines = [...bar.querySelectorAll(":scope > .staff > path")];
    const [first, last] = [lines[0], lines.at(-1)].map((line) => line.getBoundingClientRect());
    const isCovered = cover && bar.id && first.top < cover.bottom && last.bottom > cover.top
      && first.left < cover.right && first.right > cover.left;
    return !isCovered && first.left >= screen.left - 1 && first.right <= screen.right + 1
      && first.top >= screen.top && last.bottom <= screen.bottom;
  });
  return bars.map((bar) => Number((bar.id || bar.dataset.copy).slice(4))).sort((a, b) => a - b);
}"""
_WATCH = """() => {
  window.seen = [];
  const note = () => seen.push({
    bar: Number(score.dataset.bar ?? 0),
    page: Number(score.dataset.page ?? 0),
    status: document.getElementById("status").textContent,
    seconds: (performance.timeOrigin + performance.now()) / 1000,
    level: level.value,
    sight: (IN_SIGHT)(),
    lit: score.querySelectorAll(".note.current").length,
  });
  note();
  new MutationObserver(note).observe(score, { attributeFilter: ["data-bar", "data-page"] });
}""".replace("IN_SIGHT", _IN_SIGHT)
_CLOSING = """(field) => {
  const [closing, dialog] = [{}, field.closest("dialog")];
  dialog.addEventListener("close", () => (closing.isDone = !dialog.open));
  return closing;
}"""
_PRESS = """(strokes) => Promise.all(strokes.map(([seconds, pitch]) => new Promise((done) =>
  setTimeout(() => done(piano.onmidimessage({ data: [0x90, pitch, 80] })), 1000 * seconds))))"""
# Chromium has no fake MIDI device.
PIANO = """
  window.piano = { state: "connected" };
  window.midi = { inputs: new Map([["piano", piano]]) };
  navigator.requestMIDIAccess = async () => midi;
  localStorage["turnleaf.settings"] ??= '{"version": 1, "input": "midi"}';
"""


def upload(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


def expect_one_sentence(app, words):
    expect(app.notice).to_contain_text(words)
    assert ". " not in app.notice.inner_text()


def starting(words):
    return re.compile(f"^{re.escape(words)}")


def box_of(locator):
    """What is found may be drawn afresh before it is measured."""
    while not (box := locator.bounding_box()):
        expect(locator).to_be_visible()
    return box


def centre(locator):
    box = box_of(locator)
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


class App:
    def __init__(self, context, url):
        self.url, self.errors, self.requests = url, [], []
        context.on("request", lambda request: self.requests.append(request.url))
        self.page = context.new_page()
        self.page.on("pageerror", lambda error: self.errors.append(error))
        self.page.goto(url)
        self.hand = Hand(self.page)
        self.score = self.page.locator("#score")
        self.status = self.page.locator("#status")
        self.notice = self.page.get_by_role("alert")

    def tap(self, name):
        """As a finger does: the first touch on the bar brings back controls that have faded."""
        if self.page.locator("#stand.playing:not(.locked)").count():
            self.page.touchscreen.tap(70, self.page.viewport_size["height"] - 20)
        self.page.get_by_role("button", name=starting(name)).first.tap()

    def menu(self, entry):
        self.tap("More")
        self.pick(entry)

    def pick(self, entry):
        self.page.get_by_role("dialog").get_by_role("button", name=starting(entry)).first.tap()

    def answer(self, text):
        """The app acts on the dialog's `close`, which comes only with a later frame."""
        field = self.page.get_by_role("dialog").get_by_role("textbox")
        field.fill(text)
        closing = field.evaluate_handle(_CLOSING)
        self.page.keyboard.press("Enter")
        self.page.wait_for_function("(closing) => closing.isDone", arg=closing)

    def add(self, *files):
        self.page.locator("input[type=file]").set_input_files(files)

    def choose(self, setting, value):
        self.menu("Listening settings")
        for folded in self.page.locator("#settings details:not([open]) summary").all():
            folded.click()
        self.page.get_by_role("combobox", name=setting).select_option(value)
        self.tap("Done")

    def view(self, layout=None, **settings):
        self.tap("View")
        if layout:
            self.page.get_by_role("radio", name=layout, exact=True).check()
        for name, value in settings.items():
            self.page.get_by_role("combobox", name=name).select_option(value)
        self.tap("Done")

    def open(self, title):
        self.tap(title)
        expect(self.score).to_have_attribute("data-page", re.compile(r"\d"))
        expect(self.score).not_to_have_attribute("aria-busy", "true")

    def titles(self):
        return self.page.locator("#pieces strong")

    def options(self, title, entry):
        self.page.locator("#pieces li", has_text=title).get_by_role("button", name="Options").tap()
        self.pick(entry)

    def make_setlist(self, first, *others):
        """It is named Concert, and is left showing."""
        self.options(first, "Add to a setlist")
        self.pick("New setlist")
        self.answer("Concert")
        for title in others:
            self.options(title, "Add to a setlist")
            self.pick("Concert")
        self.page.get_by_role("combobox", name="Show").select_option(label="Concert")
        expect(self.titles()).to_have_count(1 + len(others))

    def listen(self):
        self.tap("Listen")
        expect(self.status).to_have_text("Listening")

    def press(self, score, bars, speed=3.0, semitones=0):
        """Play the mock digital piano."""
        strokes = perform(score, bars, Manner(speed=speed, rubato=0)).keystrokes
        self.page.evaluate(_PRESS, [(s.start_seconds, s.pitch + semitones) for s in strokes])

    def stored(self, store):
        return self.page.evaluate(
            "async (store) => (await import('./js/storage/library.js')).all(store)", store
        )

    def wait_until_stored(self, holds, store="scores"):
        for _ in range(CONFIG["TIMEOUT_MS"] // 100):
            if any(map(holds, self.stored(store))):
                return
            self.page.wait_for_timeout(100)
        raise AssertionError(f"It never came to be among the stored {store}.")

    def wait_for_page(self, page):
        expect(self.score).to_have_attribute("data-page", str(page))
        expect(self.score).not_to_have_attribute("aria-busy", "true")

    def wait_until_ready(self):
        expect(self.status).to_have_text("Ready")

    def wait_for_bar(self, bar):
        self.page.wait_for_function("(bar) => seen.some((state) => state.bar === bar)", arg=bar)

    def drawn_bars(self):
        """Those that are wholly on the screen and not covered, in order."""
        return self.page.evaluate(_IN_SIGHT)

    def wait_for_sight(self, bar):
        self.page.wait_for_function(f"(bar) => ({_IN_SIGHT})().includes(bar)", arg=bar)

    def tap_bar(self, bar):
        """It is held, if it lies where a tap would turn the page."""
        x, y = centre(self.page.locator(f"#bar-{bar} > .staff").first)
        is_aside = abs(x / self.page.viewport_size["width"] - 0.5) > 0.24
        self.hand.touch((x, y), seconds=0.7 if is_aside else 0.05)

    def middle_bar(self):
        """One that is far enough from the sides for a tap not to turn the page."""
        middle = self.page.viewport_size["width"] / 2

        def distance(bar):
            return abs(centre(self.page.locator(f"#bar-{bar} > .staff").first)[0] - middle)

        return min(self.drawn_bars()[1:], key=distance)

    def drag(self, first, *others):
        self.page.mouse.move(*first)
        self.page.mouse.down()
        for point in others:
            self.page.mouse.move(*point, steps=3)
        self.page.mouse.up()

    def settle(self):
        """Wait until the music is laid out for the latest size and settings."""
        self.page.wait_for_timeout(400)  # the app waits out a run of resizes
        expect(self.score).not_to_have_attribute("aria-busy", "true")

    def watch(self):
        self.page.evaluate(_WATCH)

    def seen(self):
        return self.page.evaluate("seen")

    def path(self, key):
        """The values that data-bar or data-page has taken, in order."""
        return [value for value, _ in groupby(state[key] for state in self.seen()) if value]

    def screenshot(self, name):
        self.page.screenshot(path=ROOT / CONFIG["SCREENSHOTS"] / f"{name}.png")
