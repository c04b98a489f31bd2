"""How soon after a first visit's tap on "Try it without a piano" a page turns, and turns back."""

import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from bench.chromium import CONFIG, launch, served_site

_SCREENS = {
    "phone": CONFIG["PHONE"],
    "portrait": CONFIG["PORTRAIT"],
    "spread": CONFIG["LANDSCAPE"],
    "desktop": {"width": 2560, "height": 1300},
}
_WATCH = """() => {
  window.times = {};
  addEventListener("click", () => (times.tap = performance.now()), true);
  const note = (name) => (times[name] ??= (performance.now() - times.tap) / 1000);
  new MutationObserver(() => {
    if (!times.tap) return;
    if (runtime.textContent === "Ready.") note("python");
    if (state.dataset.status === "listening") note("sound");
    if (score.dataset.page === "2") note("turn");
    if (score.dataset.page === "1" && times.turn) note("back");
  }).observe(document.body, { subtree: true, childList: true, attributeFilter: ["data-page"] });
}"""


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as scratch,
        served_site(Path(scratch)) as url,
        sync_playwright() as playwright,
    ):
        for name, viewport in _SCREENS.items():
            with launch(playwright) as browser:
                page = browser.new_page(viewport=viewport)
                page.goto(url)
                page.evaluate(_WATCH)
                page.get_by_role("button", name="Try it").click()
                page.wait_for_function("() => times.back", timeout=3 * CONFIG["TIMEOUT_MS"])
                times = page.evaluate("times")
            print(
                f"{name}: Python is up at {times['python']:.1f} s, the sound begins at",
                f"{times['sound']:.1f} s, the page turns at {times['turn']:.1f} s",
                f"and turns back at {times['back']:.1f} s",
                flush=True,
            )


if __name__ == "__main__":
    main()
