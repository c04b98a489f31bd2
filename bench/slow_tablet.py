"""Play to the real page in real time, with the whole browser free and then on part of one core.

Chromium's fake microphone is a timer inside the browser, which falls behind when that is confined,
as a real one does not. So it is kept running, for its cost, but the worklet is handed the
recording's samples in place of its own, as many as are due by the clock. What the worklet then
drops, it drops because Python is behind. A time is that of the main thread's finished frame.
"""

import argparse
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, Playwright, sync_playwright

from bench.chromium import CONFIG, SUB_PATH, launch, served_site
from bench.clips import Take
from bench.confinement import Processes
from bench.turns import VIEWS, show
from turnleaf.cli.files import load_score
from turnleaf.demo.performer import SILENCE, Manner, perform
from turnleaf.demo.piano import Piano
from turnleaf.hearing.resample import Resampler
from turnleaf.score import Score

RATE = 48_000  # as tablets have
_SYNTHESIS_RATE = 24_000
_HISS = 1e-3
CLOCKED_INPUT = """{
  const register = registerProcessor;
  globalThis.registerProcessor = (name, Capture) => register(name, class extends Capture {
    constructor(options) {
      super(options);
      this.sound = options.processorOptions.sound;
      this.quantum = new Float32Array(128);
      this.inputs = [[this.quantum]];
      this.fed = this.passed = 0;
      this.drops = [];
      this.port.addEventListener("message", ({ ports: [python] }) => {
        const post = python.postMessage.bind(python);
        python.postMessage = (samples, transfer) => {
          const lost = this.fed - samples.length - this.passed;
          if (lost) this.drops.push([this.fed / sampleRate, lost / sampleRate]);
          this.passed = this.fed;
          post(samples, transfer);
        };
        this.began = Date.now();
      });
    }
    process() {
      const due = ((Date.now() - this.began) / 1000) * sampleRate;
      while (this.fed + 128 <= Math.min(due, this.sound.length)) {
        for (let index = 0; index < 128; index++)
          this.quantum[index] = this.sound[this.fed++] / 32768;
        super.process(this.inputs);
      }
      if (!(due > this.sound.length)) return true;
      this.port.postMessage({ began: this.began, drops: this.drops });
      return false;
    }
  });
}
"""
WATCH = """async (sampleRate) => {
  window.AudioContext = class extends AudioContext {
    constructor(options) { super({ ...options, sampleRate }); }
  };
  const sound = new Int16Array(await (await fetch("sound")).arrayBuffer());
  const [turns, lights, { promise, resolve }] = [[], [], Promise.withResolvers()];
  let openings = 0;
  window.AudioWorkletNode = class extends AudioWorkletNode {
    constructor(context, name, options) {
      super(context, name, { ...options, processorOptions: { sound } });
      if (openings++) resolve({ error: "The page lost the microphone, and opened it again." });
      this.port.addEventListener("message", (event) => {
        if (!event.data.began) return;
        event.stopImmediatePropagation();
        resolve({ ...event.data, turns, lights });
      });
    }
  };
  window.outcome = promise;
  new MutationObserver((records) => {
    const lit = records.find(({ target }) => target.id && target.matches(".note.current"));
    const isTurn = records.some(({ attributeName }) => attributeName === "data-page");
    const page = Number(score.dataset.page);
    if (lit || isTurn) requestAnimationFrame(() => setTimeout(() => {
      if (lit) lights.push([lit.target.id, Date.now()]);
      if (isTurn) turns.push([page, Date.now()]);
    }));
  }).observe(score, { subtree: true, attributeFilter: ["class", "data-page"] });
}"""


@dataclass(frozen=True)
class Run:
    """Times are seconds into the take."""

    turns: list[tuple[int, float]]  # the page turned to
    lights: list[tuple[str, float]]  # the id of a note that was lit
    drops: list[tuple[float, float]]  # when sound was dropped, and how much
    core_share: float


def synthesized(score: Score, first_bar: int) -> Take:
    manner = Manner(pedal=True, wrong_notes=0.005, missed_notes=0.02)
    bars = score.route[score.route.index(first_bar) :]
    played = SILENCE.then(perform(score, bars, manner), pause_seconds=3)
    samples = Piano().render(played.keystrokes, _SYNTHESIS_RATE)
    samples += np.random.default_rng(0).normal(0, _HISS, len(samples))
    times, places = [t for t, _ in played.onsets], [score.place(s) for _, s in played.onsets]
    return Take(_SYNTHESIS_RATE, samples, times, places, [""] * len(times))


def write_sound(path: Path, take: Take, most_seconds: float) -> float:
    """As 16-bit samples. Gives their length in seconds."""
    clip, resampler = take.clip(0, most_seconds), Resampler(take.rate, RATE)
    with path.open("wb") as file:
        for start in range(0, len(clip), take.rate):
            samples = resampler.convert(clip[start : start + take.rate])
            file.write((samples.clip(-1, 1) * 32767).astype("<i2").tobytes())
    return len(clip) / take.rate


def set_up(page: Page, path: Path, arguments: argparse.Namespace) -> None:
    page.locator("input[type=file]").set_input_files(path)
    page.locator("#score[data-page][aria-busy=false]").wait_for()
    show(page, arguments.view, "PORTRAIT")
    page.keyboard.press("g")
    page.get_by_role("dialog").get_by_role("textbox").fill(str(arguments.from_bar))
    page.keyboard.press("Enter")
    page.get_by_text("Ready", exact=True).wait_for()


def play(
    playwright: Playwright, url: str, arguments: argparse.Namespace, share: float | None
) -> Run:
    with launch(playwright, arguments=CONFIG["FAKE_MICROPHONE"]) as browser:
        page = browser.new_page(**CONFIG["CONTEXT"], service_workers="block")
        page.set_default_timeout(3 * CONFIG["TIMEOUT_MS"])
        page.goto(url)
        set_up(page, arguments.score, arguments)
        page.evaluate(WATCH, RATE)
        processes = Processes(browser)
        with processes.confined(share) if share else nullcontext("nothing") as means:
            print(f"playing, confined by {means}", flush=True)
            began, cpu_seconds = time.monotonic(), processes.cpu_seconds()
            page.get_by_role("button", name="Listen").tap()
            outcome = page.evaluate("outcome")
            used = (processes.cpu_seconds() - cpu_seconds) / (time.monotonic() - began)
    if "error" in outcome:
        sys.exit(outcome["error"])
    turns, lights = (
        [(what, (ms - outcome["began"]) / 1000) for what, ms in outcome[kind]]
        for kind in ("turns", "lights")
    )
    return Run(turns, lights, outcome["drops"], used)


def delays(lights: list[tuple[str, float]], references: list[tuple[str, float]]) -> list[float]:
    """How long after the nearest reference to the same note each one was lit."""
    times = defaultdict(list)
    for note, seconds in references:
        times[note].append(seconds)
    return [min((at - t for t in times[note]), key=abs) for note, at in lights if note in times]


def spread(seconds: list[float]) -> str:
    middle, high, most = 1000 * np.percentile(seconds, [50, 95, 100])
    return f"median {middle:.0f} ms, 95% within {high:.0f}, most {most:.0f}"


def compare(score: Score, take: Take, free: Run, confined: Run) -> bool:
    """Whether the confined browser kept up."""
    ids = {
        (s.bar, round(score.place(s)[1], 2)): s.drawn_ids
        for bar in score.bars
        for s in bar.note_sets
    }
    struck = [
        (note, seconds)
        for (bar, offset), seconds in zip(take.places, take.times, strict=True)
        for note in ids.get((bar, round(offset, 2)), ())
    ]
    for name, run in (("free", free), ("confined", confined)):
        print(
            f"{name}: {100 * run.core_share:.1f}% of a core, {len(run.turns)} turns,",
            f"{sum(lost for _, lost in run.drops):.2f} s of sound dropped,",
            f"sound to cursor {1000 * np.median(delays(run.lights, struck)):.0f} ms at the median",
        )
        if run.drops:
            print("  dropped at seconds", *sorted({round(at) for at, _ in run.drops}))
    print(f"the cursor comes later by: {spread(delays(confined.lights, free.lights))}")
    pages = [[page for page, _ in run.turns] for run in (free, confined)]
    if pages[0] != pages[1]:
        print(f"the turns differ: {pages[0]} when free, {pages[1]} when confined")
    elif free.turns:
        later = [b - a for (_, a), (_, b) in zip(free.turns, confined.turns, strict=True)]
        print(f"the turns are the same, and come later by: {spread(later)}")
    return pages[0] == pages[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("score", type=Path, help="the synthetic pianist plays all of it")
    parser.add_argument("--recorded", action="store_true", help="play the audio.ogg beside it")
    parser.add_argument("--from-bar", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=3600, help="stop after so long")
    parser.add_argument("--view", choices=VIEWS, default="page")
    parser.add_argument("--slowdown", type=float, default=6, help="6 is a sixth of a core")
    arguments = parser.parse_args()
    score = load_score(arguments.score, quietly=True)
    take = (
        Take.load(arguments.score.parent)
        if arguments.recorded
        else synthesized(score, arguments.from_bar)
    )
    with (
        tempfile.TemporaryDirectory() as scratch,
        served_site(Path(scratch)) as url,
        sync_playwright() as playwright,
    ):
        site = Path(scratch, SUB_PATH)
        print(f"{write_sound(site / 'sound', take, arguments.seconds):.0f} s of sound")
        worklet = site / "js" / "audio-worklet.js"
        worklet.write_text(CLOCKED_INPUT + worklet.read_text())
        free, confined = (
            play(playwright, url, arguments, share) for share in (None, 1 / arguments.slowdown)
        )
    sys.exit(not compare(score, take, free, confined))


if __name__ == "__main__":
    main()
