"""The memory that Chromium needs to add and review a long take, above that of the idle page.

It runs on Linux, and counts all of Chromium's processes, without the files that they map.
"""

import argparse
import re
import tempfile
import time
from itertools import cycle
from pathlib import Path

import av
from playwright.sync_api import Browser, Page, Playwright, sync_playwright

from bench.chromium import CONFIG, device_with_disk, served_site

# By the file's ending: the container, the codec and the rate. All are in stereo.
_FORMATS = {
    "mp3": ("mp3", "libmp3lame", 44_100),
    "m4a": ("ipod", "aac", 44_100),
    "ogg": ("ogg", "vorbis", 44_100),
    "flac": ("flac", "flac", 44_100),
    "wav": ("wav", "pcm_s16le", 44_100),
    "webm": ("webm", "libopus", 48_000),
}
_SETTLING_MS = 25_000  # the engraver's worker has gone by then
_SAMPLE_MS = 250
_OUTCOME = """() => (!review.hidden && document.getElementById("review-summary").textContent)
  || document.getElementById("notice-text").textContent"""


def write_take(source: Path, path: Path, minutes: float) -> None:
    """The source, over and over. A WebM is written as a browser writes one, with no length."""
    container, codec, rate = _FORMATS[path.suffix[1:]]
    resampler = av.AudioResampler("fltp", "stereo", rate, frame_size=rate)
    with av.open(source) as reading:
        seconds = [out for frame in reading.decode(audio=0) for out in resampler.resample(frame)]
    options = {"live": "1"} if container == "webm" else {}
    with av.open(path, "w", container, options=options) as output:
        stream = output.add_stream(codec, rate=rate, layout="stereo")
        assert isinstance(stream, av.AudioStream)
        stream.codec_context.options = {"strict": "experimental"}
        for count, frame in zip(range(round(60 * minutes)), cycle(seconds)):
            frame.pts = count * rate
            output.mux(stream.encode(frame))
        output.mux(stream.encode(None))


def megabytes(browser: Browser) -> float:
    session = browser.new_browser_cdp_session()
    processes = session.send("SystemInfo.getProcessInfo")["processInfo"]
    session.detach()
    kilobytes = 0
    for process in processes:
        try:
            text = Path(f"/proc/{process['id']}/smaps_rollup").read_text()
        except OSError:  # it has just ended
            continue
        kilobytes += sum(map(int, re.findall(r"Pss_(?:Anon|Shmem): +(\d+)", text)))
    return kilobytes * 1024 / 1e6


def add_take(page: Page, take: Path) -> None:
    page.get_by_role("button", name="More").click()
    page.get_by_role("dialog").get_by_role("button", name="Takes").click()
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Add a recording").click()
    chooser.value.set_files(take)


def measure(playwright: Playwright, url: str, score: Path, take: Path) -> str:
    with device_with_disk(playwright) as context:
        assert context.browser
        page = context.new_page()
        page.set_default_timeout(10 * CONFIG["TIMEOUT_MS"])
        page.goto(url)
        page.locator("input[type=file]").set_input_files(score)
        page.locator("#score[data-page][aria-busy=false]").wait_for()
        page.locator("html[data-offline=ready]").wait_for(state="attached")
        page.reload()  # reading and engraving leave free memory, which a review would only reuse
        page.locator("#status", has_text="Ready").wait_for()
        page.wait_for_timeout(_SETTLING_MS)
        peak = idle = megabytes(context.browser)
        add_take(page, take)
        began, outcome = time.monotonic(), ""
        while not outcome:
            page.wait_for_timeout(_SAMPLE_MS)
            outcome = page.evaluate(_OUTCOME)
            peak = max(peak, megabytes(context.browser))
        seconds = time.monotonic() - began
        if page.locator("#review").is_visible():
            page.locator("#tempo-curve").click()  # plays from the middle
            page.wait_for_timeout(3000)
            peak = max(peak, megabytes(context.browser))
        return f"idle {idle:.0f} MB, peak +{peak - idle:.0f} MB, {seconds:.1f} s: {outcome}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path, help="a case in a corpus, whose sound is repeated")
    parser.add_argument("takes", type=Path, help="a folder in which the takes are made, and kept")
    parser.add_argument("--minutes", type=float, nargs="+", default=[60, 65])
    parser.add_argument("--formats", nargs="+", choices=_FORMATS, default=list(_FORMATS))
    arguments = parser.parse_args()
    arguments.takes.mkdir(exist_ok=True)
    with (
        tempfile.TemporaryDirectory() as scratch,
        served_site(Path(scratch)) as url,
        sync_playwright() as playwright,
    ):
        for ending in arguments.formats:
            for minutes in arguments.minutes:
                take = arguments.takes / f"{arguments.case.name}-{minutes:g}.{ending}"
                if not take.exists():
                    unfinished = take.with_stem("unfinished")
                    write_take(arguments.case / "audio.ogg", unfinished, minutes)
                    unfinished.rename(take)
                figures = measure(playwright, url, arguments.case / "score.mxl", take)
                size = take.stat().st_size / 1e6
                print(f"{minutes:g} minutes of {ending}, {size:.0f} MB: {figures}", flush=True)


if __name__ == "__main__":
    main()
