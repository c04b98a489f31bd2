"""The built site in real Chromium, for benchmarks and browser tests."""

import json
import runpy
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from playwright.sync_api import (
    Browser,
    BrowserContext,
    Page,
    Playwright,
    sync_playwright,
)

from turnleaf.site.build import write_site

CONFIG = runpy.run_path(str(Path(__file__).parents[1] / "playwright.config.py"))
SUB_PATH = "music/turnleaf"

_BLANK = """<!doctype html><meta name="turnleaf-maker" content="">
<p id="notice"><p id="notice-text"><p id="notice-action"><p id="dismiss">
<p id="busy"><p id="busy-label"><p id="busy-bar">"""
_WORKER = """
import { loadPyodide } from "./pyodide/pyodide.mjs";
self.onmessage = async ({ data: { code, names } }) => {
  try {
    const pyodide = await loadPyodide({ packages: ["numpy"] });
    const read = async (path) => new Uint8Array(await (await fetch(path)).arrayBuffer());
    pyodide.unpackArchive(await read("python/turnleaf.zip"), "zip");
    for (const name of names) pyodide.FS.writeFile(name, await read(`inputs/${name}`));
    self.postMessage({ result: await pyodide.runPythonAsync(code) });
  } catch (error) {
    self.postMessage({ error: String(error) });
  }
};
"""
_RUN = """(request) => new Promise((resolve) => {
  const worker = new Worker("probe.js", { type: "module" });
  worker.onmessage = (event) => resolve(event.data);
  worker.onerror = (event) => resolve({ error: String(event.message) });
  worker.postMessage(request);
})"""


class _Quiet(SimpleHTTPRequestHandler):
    def log_message(self, format: str, *args: Any) -> None:
        """Keeps test output readable."""


class _Server(ThreadingHTTPServer):
    def handle_error(self, request: Any, client_address: Any) -> None:
        """A page that is closed in mid-download is no fault."""
        if not isinstance(sys.exception(), ConnectionError):
            super().handle_error(request, client_address)


@contextmanager
def served_site(root: Path) -> Iterator[str]:
    """The URL of a build under a sub-path of `root`, served by Python's stock server."""
    (root / SUB_PATH).mkdir(parents=True)
    write_site(root / SUB_PATH, None)
    with _Server(("127.0.0.1", 0), partial(_Quiet, directory=root)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{SUB_PATH}/"
        server.shutdown()


@contextmanager
def device_with_disk(playwright: Playwright, **options: Any) -> Iterator[BrowserContext]:
    """A browser with a profile. Without one, what is stored stays in memory."""
    with (
        tempfile.TemporaryDirectory() as profile,
        playwright.chromium.launch_persistent_context(
            profile,
            executable_path=CONFIG["CHROMIUM"],
            **{"args": CONFIG["ARGUMENTS"]} | CONFIG["CONTEXT"] | options,
        ) as context,
    ):
        yield context


def launch(
    playwright: Playwright, *, microphone: Path | None = None, arguments: Sequence[str] = ()
) -> Browser:
    flags = [*_flags(microphone), *arguments]
    return playwright.chromium.launch(executable_path=CONFIG["CHROMIUM"], args=flags)


@contextmanager
def site_in_chromium() -> Iterator[tuple[Browser, Path, str]]:
    """A browser, and the root and URL of a fresh build for it to visit."""
    with (
        tempfile.TemporaryDirectory() as scratch,
        served_site(Path(scratch)) as url,
        sync_playwright() as playwright,
        launch(playwright) as browser,
    ):
        yield browser, Path(scratch), url


def launch_with_profile(playwright: Playwright, profile: Path, microphone: Path) -> BrowserContext:
    """What the page stores goes to disk, as for a user. Other contexts keep it in memory."""
    return playwright.chromium.launch_persistent_context(
        profile, executable_path=CONFIG["CHROMIUM"], args=_flags(microphone), **CONFIG["CONTEXT"]
    )


def _flags(microphone: Path | None) -> list[str]:
    if not microphone:
        return list(CONFIG["ARGUMENTS"])
    playing = CONFIG["FAKE_MICROPHONE_FILE"].format(path=microphone)
    return [*CONFIG["ARGUMENTS"], *CONFIG["FAKE_MICROPHONE"], playing]


def blank_page(browser: Browser, root: Path, url: str) -> Page:
    """One that can import the app's modules, and does not start the app."""
    (root / SUB_PATH / "blank.html").write_text(_BLANK)
    page = browser.new_page(viewport=CONFIG["PORTRAIT"])
    page.goto(f"{url}blank.html")
    return page


def run_in_pyodide(
    browser: Browser, root: Path, url: str, code: str, files: Mapping[str, bytes]
) -> Any:
    """Run code beside these files, in the site's own Pyodide. Its last expression is JSON text."""
    site = root / SUB_PATH
    (site / "inputs").mkdir(exist_ok=True)
    for name, content in files.items():
        (site / "inputs" / name).write_bytes(content)
    (site / "probe.js").write_text(_WORKER)
    (site / "probe.html").write_text("<!doctype html><title>Probe</title>")
    with browser.new_page() as page:
        page.goto(f"{url}probe.html")
        reply = page.evaluate(_RUN, {"code": code, "names": list(files)})
    if "error" in reply:
        raise RuntimeError(reply["error"])
    return json.loads(reply["result"])
