"""The stand's budgets, in the real page: download, start-up and memory.

turns.py times turns, and slow_tablet.py the delay from sound to cursor.
"""

import argparse
import gzip
import shutil
import tempfile
import wave
from collections import Counter
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, BrowserContext, Page, sync_playwright

from bench.chromium import CONFIG, SUB_PATH, launch, launch_with_profile, served_site
from bench.clips import Take
from turnleaf.hearing.resample import Resampler
from turnleaf.site import runtime
from turnleaf.site.build import page_folder

_RATE = 48_000
_WATCH = """
  window.painted = () => new Promise((done) =>
    requestAnimationFrame(() => setTimeout(() => done(performance.now()))));
  window.times = {};
  new MutationObserver(() => {
    if (document.querySelector("#score[data-page] .note")) times.score ??= painted();
  }).observe(document, { subtree: true, childList: true });
  const post = MessagePort.prototype.postMessage;
  MessagePort.prototype.postMessage = function (message, ports) {
    if (message === "python" && window.feeds) window.feed = ports[0];
    else post.call(this, message, ports);
    // It is ready once Python is up and has the score's follower set up.
    const { id, name } = JSON.parse(message?.json ?? "{}");
    if (name === "open") this.addEventListener("message", ({ data }) => {
      if (JSON.parse(data.json).id === id) times.ready ??= performance.now();
    });
  };
"""
_BARE = """const { loadPyodide } = await import(`./${name}/pyodide.mjs`);
(await loadPyodide({ packages: ["numpy"] })).runPython("import numpy");
postMessage(0);"""
_START_BARE = """(name) => new Promise((done) => {
  new Worker("bare.js", { type: "module", name }).onmessage = () => done(performance.now());
})"""
_FEED = """async (seconds) => {
  window.sound ??= new Float32Array(await (await fetch("sound")).arrayBuffer());
  const block = 1536 * 8;
  for (let fed = 0; fed < seconds * 48000; fed += block) {
    window.at = (window.at ?? 0) + block < sound.length ? (window.at ?? 0) + block : 0;
    feed.postMessage(sound.slice(at, at + block));
    await new Promise((done) => { feed.onmessage = done; });
  }
}"""


def megabytes(browser: Browser) -> Counter[str]:
    """The proportional set size of each of Chromium's processes, on Linux."""
    processes = browser.new_browser_cdp_session().send("SystemInfo.getProcessInfo")["processInfo"]
    sizes: Counter[str] = Counter()
    for process in processes:
        text = Path(f"/proc/{process['id']}/smaps_rollup").read_text()
        sizes[f"{process['type']} {process['id']}"] = (
            int(text.split("\nPss:")[1].split()[0]) // 1000
        )
    return sizes


def app_page(context: BrowserContext) -> Page:
    page = context.new_page()
    page.set_default_timeout(3 * CONFIG["TIMEOUT_MS"])
    page.add_init_script(_WATCH)
    return page


def memory(context: BrowserContext, url: str, address: str, minutes: int) -> None:
    """A fresh browser opens the stored score, and is fed sound as fast as Python takes it."""
    assert context.browser
    page = app_page(context)
    page.goto(f"{url}notices.txt")
    print(f"memory of Chromium with no app: {megabytes(context.browser).total()} MB")
    page.goto(address)
    page.wait_for_function("() => times.ready")
    page.evaluate("window.feeds = true")
    page.get_by_role("button", name="Listen").click()
    page.wait_for_function("() => window.feed")
    for sixth in range(1, 7):
        page.evaluate(_FEED, 10 * minutes)
        sizes = megabytes(context.browser)
        print(
            f"after {sixth * minutes / 6:.0f} minutes,",
            f"in bar {page.get_attribute('#score', 'data-bar')}:",
            f"{sizes.total()} MB in all, {max(sizes.values())} MB in the app's process",
            flush=True,
        )


def first_follow(browser: Browser, url: str, site: Path) -> None:
    with browser.new_context(**CONFIG["CONTEXT"], service_workers="block") as context:
        fetched: set[str] = set()
        context.on("request", lambda request: fetched.add(request.url))
        page = context.new_page()
        page.goto(url)
        page.get_by_role("button", name="Try it").click()
        page.locator("#status", has_text="Following").wait_for(timeout=CONFIG["TIMEOUT_MS"])
    paths = {site / (address.removeprefix(url) or "index.html") for address in fetched}
    size = sum(len(gzip.compress(path.read_bytes(), 6)) for path in paths if path.is_file())
    print(f"fetched before the first follow, gzipped: {size / 1e6:.2f} MB")


def starts(page: Page, url: str, site: Path) -> None:
    """Bare Pyodide and numpy are timed as they are published, and as this site repacks them."""
    stock = shutil.copytree(runtime.node_modules(page_folder()) / "pyodide", site / "stock")
    shutil.copy(runtime.pyodide_wheels(["numpy"], stock, None)[0], stock)
    (site / "bare.js").write_text(_BARE)
    (site / "bare.html").write_text("<!doctype html><title>Bare</title>")
    address, rows = page.url, []
    for _ in range(5):
        row = []
        for folder in ("stock", "pyodide"):
            page.goto(f"{url}bare.html")
            row.append(page.evaluate(_START_BARE, folder))
        page.goto(address)
        page.wait_for_function("() => times.ready")
        rows.append([*row, page.evaluate("times.score"), page.evaluate("times.ready")])
    bare, repacked, shown, ready = np.median(rows, axis=0)
    print(f"warm start: score in {shown:.0f} ms; ready to listen in {ready:.0f} ms, which is")
    print(f"{ready / bare:.2f} of bare Pyodide's time, and {ready / repacked:.2f} of it repacked")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path, help="a folder with score.mxl, audio.ogg and truth.csv")
    parser.add_argument("--minutes", type=int, default=120, help="of audio, for the memory")
    arguments = parser.parse_args()
    take = Take.load(arguments.case)
    samples = Resampler(take.rate, _RATE).convert(take.samples)
    with (
        tempfile.TemporaryDirectory() as scratch,
        served_site(Path(scratch)) as url,
        sync_playwright() as playwright,
    ):
        site, wav = Path(scratch, SUB_PATH), Path(scratch, "take.wav")
        (site / "sound").write_bytes(samples.astype(np.float32).tobytes())
        with wave.open(str(wav), "wb") as file:
            file.setparams((1, 2, _RATE, 0, "NONE", ""))
            file.writeframes((samples[: 45 * _RATE].clip(-1, 1) * 32767).astype("<i2").tobytes())
        with launch(playwright) as browser:
            first_follow(browser, url, site)
        profile = Path(scratch, "profile")
        with launch_with_profile(playwright, profile, wav) as context:
            page = app_page(context)
            page.goto(url)
            page.locator("input[type=file]").set_input_files(arguments.case / "score.mxl")
            page.locator("html[data-offline] #score[aria-busy=false]").wait_for()
            address = page.url
            starts(page, url, site)
        with launch_with_profile(playwright, profile, wav) as context:
            memory(context, url, address, arguments.minutes)


if __name__ == "__main__":
    main()
