"""The time and memory that Chromium needs to add large PDFs, back them up and restore them.

Memory is counted as in `long_takes`, above that of the idle page. Python is not loaded, so no page
is read meanwhile. Python's zipfile checks the backup.
"""

import argparse
import os
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pypdfium2 as pdfium
from playwright.sync_api import Browser, Download, Page, Playwright, sync_playwright

from bench.chromium import CONFIG, device_with_disk, served_site
from bench.long_takes import megabytes

_SETTLING_MS = 3000
_SAMPLE_MS = 250
_STORED_BYTES = """async () => {
  const files = await (await import("./js/storage/library.js")).all("files");
  return files.reduce((sum, { bytes }) => sum + (bytes.size ?? 0), 0);
}"""


def write_book(path: Path, size_megabytes: int) -> None:
    """Blank pages, and an attachment that cannot be compressed."""
    with pdfium.PdfDocument.new() as pdf:
        for _ in range(300):
            pdf.new_page(595, 842)
        pdf.new_attachment("noise").set_data(os.urandom(size_megabytes * 1_000_000))
        pdf.save(path)


@contextmanager
def new_device(playwright: Playwright, url: str) -> Iterator[Page]:
    with device_with_disk(playwright, service_workers="block") as context:
        context.route("**/pyodide/*", lambda route: None)
        context.set_default_timeout(10 * CONFIG["TIMEOUT_MS"])
        page = context.new_page()
        page.goto(url)
        page.locator("#pieces li").first.wait_for()
        yield page


def processor_seconds(browser: Browser) -> float:
    session = browser.new_browser_cdp_session()
    processes = session.send("SystemInfo.getProcessInfo")["processInfo"]
    session.detach()
    return float(sum(process["cpuTime"] for process in processes))


def measure(
    name: str, page: Page, begin: Callable[[], object], is_done: Callable[[], bool]
) -> None:
    browser = page.context.browser
    assert browser
    page.wait_for_timeout(_SETTLING_MS)
    peak = idle = megabytes(browser)
    began, used = time.monotonic(), processor_seconds(browser)
    begin()
    while not is_done():
        if (notice := page.locator("#notice-text").inner_text()) and not is_done():
            raise RuntimeError(notice)
        page.wait_for_timeout(_SAMPLE_MS)
        peak = max(peak, megabytes(browser))
    seconds = time.monotonic() - began
    times = f"{seconds:.1f} s, {processor_seconds(browser) - used:.1f} s of processor"
    print(f"{name}: {times}, idle {idle:.0f} MB, peak +{peak - idle:.0f} MB", flush=True)


def add(name: str, page: Page, files: list[Path], words: str) -> None:
    """The words are those that show once it is done."""
    picker = page.locator("input[type=file]")
    shown = page.locator("#title, #notice-text").filter(has_text=words).filter(visible=True)
    measure(name, page, lambda: picker.set_input_files(files), lambda: shown.count() > 0)
    page.goto(page.url.partition("#")[0])
    page.locator("#pieces li").first.wait_for()


def back_up(page: Page, path: Path) -> None:
    downloads: list[Download] = []
    page.on("download", lambda download: downloads.append(download))
    page.get_by_role("button", name="Backup").click()
    button = page.get_by_role("dialog").get_by_role("button", name="Back up")
    tools = page.context.new_cdp_session(page)
    states: list[str] = []
    tools.on("Page.downloadProgress", lambda event: states.append(event["state"]))
    tools.send("Page.enable")
    measure("back up", page, button.click, lambda: bool({*states} - {"inProgress"}))
    Path(downloads[0].path()).rename(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--books", type=int, default=4, help="15 pass the 4 GB of a plain zip")
    parser.add_argument("--megabytes", type=int, default=300, help="of each book")
    arguments = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as scratch,
        served_site(Path(scratch)) as url,
        sync_playwright() as playwright,
    ):
        first, *others = [Path(scratch, f"book {n}.pdf") for n in range(arguments.books)]
        write_book(first, arguments.megabytes)
        for other in others:
            other.write_bytes(first.read_bytes() + f"% {other.name}\n".encode())
        backup = Path(scratch, "backup.zip")
        with new_device(playwright, url) as page:
            add("add and open a book", page, [first], first.stem)
            add("add it again", page, [first], first.stem)
            first.touch()  # so that it has to be compared
            add("add a copy of it", page, [first], first.stem)
            add("add them all", page, [first, *others], "Added")
            stored_bytes = page.evaluate(_STORED_BYTES)
            back_up(page, backup)
        with zipfile.ZipFile(backup) as archive:
            assert archive.testzip() is None
        with new_device(playwright, url) as page:
            add(f"restore {backup.stat().st_size / 1e9:.2f} GB", page, [backup], "Restored")
            assert page.evaluate(_STORED_BYTES) >= stored_bytes


if __name__ == "__main__":
    main()
