"""After a rotation or a zoom, how soon are the player's bars readable, and does following go on?

A synthesized pianist plays a mock digital piano throughout. Every size is new to the cache, and
Verovio has been let go before each change. "Own" is when the bar being played is painted at the new
width, and "all" when the whole score is set. "Late" is the longest that the cursor took to reach a
bar, in the 8 s after the change, beside the same for the 8 s before it.
"""

import argparse
from pathlib import Path

from playwright.sync_api import Page

from bench.chromium import CONFIG, site_in_chromium
from turnleaf.cli.files import load_score
from turnleaf.demo.performer import Manner, perform
from turnleaf.score import Score

_IDLE_SECONDS, _WATCHED_SECONDS = 17, 8  # the engraver's worker goes after 15
_PIANO = """
  window.piano = { state: "connected" };
  navigator.requestMIDIAccess = async () => ({ inputs: new Map([["piano", piano]]) });
  localStorage["turnleaf.settings"] = '{"version": 1, "input": "midi"}';
"""
_PLAY = """({ strokes, bars }) => {
  const began = performance.now();
  for (const [seconds, pitch] of strokes)
    setTimeout(() => piano.onmidimessage({ data: [0x90, pitch, 80] }), 1000 * seconds);
  window.arrivals = [];
  new MutationObserver(() => {
    const due = began + 1000 * bars[score.dataset.bar];
    arrivals.push([due, performance.now() - due]);
  }).observe(score, { attributeFilter: ["data-bar"] });
}"""
_WATCH = """() => {
  const widths = new Set(Array.from(paper.children, (line) => line.viewBox.baseVal.width));
  window.times = {};
  for (const kind of ["resize", "keydown"])
    addEventListener(kind, () => (times.began ??= performance.now()), true);
  const look = () => {
    const line = document.getElementById(`bar-${score.dataset.bar}`)?.closest("svg");
    if (times.isDrawn) times.own ??= performance.now();
    times.isDrawn = line && !widths.has(line.viewBox.baseVal.width);
    if (times.own && score.ariaBusy === "false") times.all = performance.now();
    else requestAnimationFrame(look);
  };
  look();
}"""
_REPORT = """(watched) => {
  const latest = (from) => Math.max(0, ...arrivals
    .filter(([due]) => due >= from && due < from + watched).map(([, late]) => late));
  const { began, own, all } = times;
  return [own - began, all - began, latest(began), latest(began - watched)];
}"""


def play(page: Page, score: Score, first_bar: int) -> None:
    performance = perform(score, range(first_bar, len(score.bars) + 1), Manner(rubato=0))
    strokes = [(stroke.start_seconds, stroke.pitch) for stroke in performance.keystrokes]
    bars = {score.place(note_set)[0]: time for time, note_set in reversed(performance.onsets)}
    page.keyboard.press("g")
    page.get_by_role("dialog").get_by_role("textbox").fill(score.bar(first_bar).label)
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Listen", exact=True).tap()
    page.locator("#status", has_text="Listening").wait_for()
    page.evaluate(_PLAY, {"strokes": strokes, "bars": bars})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("score", type=Path, help="of four minutes or more, with no repeats")
    parser.add_argument("--bar", type=int, default=90, help="to start playing from")
    arguments = parser.parse_args()
    with (
        site_in_chromium() as (browser, _, url),
        browser.new_context(**CONFIG["CONTEXT"]) as context,
    ):
        context.add_init_script(_PIANO)
        page = context.new_page()
        page.set_default_timeout(3 * CONFIG["TIMEOUT_MS"])
        page.goto(url)
        page.locator("input[type=file]").set_input_files(arguments.score)
        page.locator("#score[aria-busy=false]").wait_for()
        play(page, load_score(arguments.score), arguments.bar)
        print("change,own ms,all ms,late ms,late before ms")
        for change in ("LANDSCAPE", "+", "PORTRAIT", "+"):
            page.wait_for_timeout(1000 * _IDLE_SECONDS)
            page.evaluate(_WATCH)
            if change in CONFIG:
                page.set_viewport_size(CONFIG[change])
            else:
                page.keyboard.press(change)
            page.wait_for_timeout(1000 * _WATCHED_SECONDS)
            page.wait_for_function("() => times.all")
            figures = page.evaluate(_REPORT, 1000 * _WATCHED_SECONDS)
            print(change.lower(), *(f"{ms:.0f}" for ms in figures), sep=",", flush=True)


if __name__ == "__main__":
    main()
