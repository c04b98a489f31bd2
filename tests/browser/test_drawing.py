"""Drawing leaves a slow tablet little to do at a turn. bench/turns.py gives the times."""

import pytest

from bench.chromium import CONFIG
from tests.browser.app import PIANO
from tests.making import bundled

# A tablet so slow that a slice of time is over whenever the clock is read.
_CRAWL = """() => {
  const now = performance.now.bind(performance);
  let lost = 0;
  performance.now = () => now() + (lost += 100);
  window.barsByTask = [];
  new MutationObserver((records) => {
    const added = records.flatMap(({ addedNodes }) => [...addedNodes]);
    barsByTask.push(added.filter((node) => node.matches?.(".measure")).length);
  }).observe(score, { subtree: true, childList: true });
}"""
_UNTIL_IDLE = """async () => {
  for (let quietFrames = 0; quietFrames < 4; ) {
    const before = barsByTask.length;
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    quietFrames = barsByTask.length === before ? quietFrames + 1 : 0;
  }
}"""
_GLYPH_ERRORS = """async (outline) => {
  const glyphs = new (await import("./js/engraving/glyphs.js")).Glyphs();
  glyphs.learn(`<g id="E0A3-a1"><path transform="scale(1,-1)" d="${outline}"/></g>`);
  const use = '<use href="#E0A3-a1" transform="translate(30, -7) scale(0.54, 0.72)"/>';
  const written = new Path2D(glyphs.writeOut(use).match(/ d="(.*?)"/)[1]);
  const placed = new Path2D();
  placed.addPath(new Path2D(outline), new DOMMatrix().translate(30, -7).scale(0.54, -0.72));
  const canvas = new OffscreenCanvas(1, 1).getContext("2d");
  let [inside, wrong] = [0, 0];
  for (let x = 0.123; x < 300; x += 3) for (let y = -150.456; y < 150; y += 3) {
    inside += canvas.isPointInPath(placed, x, y);
    wrong += canvas.isPointInPath(placed, x, y) !== canvas.isPointInPath(written, x, y);
  }
  return [inside, wrong];
}"""
# Python says that it is behind. Notes what is drawn other than with a move of the cursor.
_BEHIND = """() => {
  const parse = JSON.parse;
  let isShowing = false;
  JSON.parse = (text) => {
    const message = parse(text);
    if (message?.event !== "showing") return message;
    message.value.behind = isShowing = true;
    queueMicrotask(() => (isShowing = false));
    return message;
  };
  window.apart = { moves: 0, meterGaps: [] };
  const scrollTo = Element.prototype.scrollTo;
  Element.prototype.scrollTo = function (place) {
    apart.moves += !isShowing;
    scrollTo.call(this, place);
  };
  let last = 0;
  Object.defineProperty(level, "value", { set() {
    const isFollowing = document.getElementById("status").textContent === "Following";
    if (isFollowing && !isShowing) apart.meterGaps.push(performance.now() - last);
    last = performance.now();
  } });
}"""


def prelude(visit, layout):
    app = visit(python=False)
    app.open("Prelude")
    app.view(layout)
    for _ in range(2):
        app.page.keyboard.press("+")
    app.settle()
    return app


@pytest.mark.parametrize("layout", ["Pages", "Half pages"])
def test_what_a_turn_shows_has_been_drawn_ahead_a_bar_at_a_time_and_is_let_go_after(visit, layout):
    app = prelude(visit, layout)
    app.page.evaluate(_CRAWL)
    app.page.evaluate(_UNTIL_IDLE)
    sights = [app.drawn_bars()]
    for key in ["PageDown"] * (10 if layout == "Half pages" else 5) + ["PageUp"] * 2:
        app.page.keyboard.press(key)
        sights.append(app.drawn_bars())
        app.page.evaluate(_UNTIL_IDLE)
        assert app.drawn_bars() == sights[-1] != sights[-2]
        app.page.wait_for_timeout(300)  # any sooner is a pedal's bounce
    assert max(app.page.evaluate("barsByTask")) == 1
    assert app.page.locator("#bar-1").count() == 0


def test_a_cursor_that_moves_or_doubts_leaves_the_rest_of_the_music_alone(visit):
    app = prelude(visit, "Pages")
    assert app.page.evaluate("getSelection().rangeCount") == 0  # a caret is sought in each frame
    app.menu("Go to a bar")
    app.answer("2")
    app.page.wait_for_function("() => score.dataset.bar === '2' && !getSelection().rangeCount")

    def colours():
        read = "(element) => getComputedStyle(element).getPropertyValue('--cursor')"
        return [app.score.locator(part).first.evaluate(read) for part in (".bar-band", ".note")]

    band, note = colours()
    app.score.evaluate("(score) => score.classList.add('unsure')")
    assert (colours()[0] == band, colours()[1] == note) == (False, True)


def test_a_glyph_written_out_in_place_has_the_shape_that_verovio_gave_it(visit):
    app = prelude(visit, "Pages")
    assert app.score.locator("use").count() == 0
    head = app.score.locator("#bar-1 .notehead").first.bounding_box()
    staff = app.score.locator("#bar-1 > .staff > path").first.bounding_box()
    assert 0 < staff["x"] < head["x"] < CONFIG["PORTRAIT"]["width"]
    ring = "M0 -40c0 90 100 170 200 170s110 -60 110 -90l-40.5 -150h-200zM90 -20v60h100l-2e1 -70z"
    inside, wrong = app.page.evaluate(_GLYPH_ERRORS, ring)
    assert inside > 1000
    assert wrong == 0


def test_while_hearing_is_behind_neither_a_glide_nor_the_meter_takes_frames_of_its_own(visit):
    app = visit(script=PIANO)
    app.open("Minuet")
    app.view("One line")
    app.wait_until_ready()
    app.settle()
    app.listen()
    app.page.evaluate(_BEHIND)
    app.press(bundled("minuet-in-g"), range(1, 6))
    app.page.wait_for_function("() => score.dataset.bar === '5'")
    apart = app.page.evaluate("apart")
    assert app.page.locator("#window").evaluate("(window) => window.scrollLeft") > 0
    assert apart["moves"] == 0
    assert all(gap > 1000 for gap in apart["meterGaps"])
