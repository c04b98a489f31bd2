"""Settings for the browser tests and benchmarks, which load this file with `runpy.run_path`."""

import os
import shutil

_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")

# The system's own browser: set CHROMIUM if it is not on the PATH.
CHROMIUM = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)
# Safari's engine, for the smoke test. It has no headless mode, so it also needs a virtual display.
WEBKIT_DRIVER = shutil.which("Xvfb") and shutil.which("WebKitWebDriver")

# A 10-inch tablet, in CSS pixels.
PORTRAIT = {"width": 800, "height": 1280}
LANDSCAPE = {"width": 1280, "height": 800}
SMALL_LANDSCAPE = {"width": 1024, "height": 600}  # a 7-inch one, on which short pieces turn
PHONE = {"width": 360, "height": 740}
CONTEXT = {"viewport": PORTRAIT, "has_touch": True}

TIMEOUT_MS = 40_000  # generous: Python has to start in the page, on a machine that may be busy

ARGUMENTS = ["--disable-gpu", "--disable-quic"]
_UNWANTED_FEATURES = (
    # The address bar's own pages, which nobody sees, take a second of processor at each launch.
    *("WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "SpareRendererForSitePerProcess"),
    # This list replaces Playwright's. These upset its control of the page, or call other hosts.
    *("AvoidUnnecessaryBeforeUnloadCheckSync", "DestroyProfileOnBrowserClose", "PaintHolding"),
    *("HttpsUpgrades", "HttpsFirstBalancedModeAutoEnable", "SuppressFullscreenFromUnfocusedView"),
    *("AimEnabled", "LensOverlay", "MediaRouter", "NetworkTimeServiceQuerying"),
    *("OptimizationHints", "PreconnectToSearch"),
)
TEST_ARGUMENTS = [
    # A test is over too soon to repay optimising Pyodide and Verovio, which is a third of its work.
    "--js-flags=--no-wasm-tier-up --no-wasm-dynamic-tiering",
    f"--disable-features={','.join(_UNWANTED_FEATURES)}",
]
# With a WAV file's path added, this is a microphone that plays the file once.
FAKE_MICROPHONE = ["--use-fake-device-for-media-stream", "--use-fake-ui-for-media-stream"]
FAKE_MICROPHONE_FILE = "--use-file-for-fake-audio-capture={path}%noloop"

SCREENSHOTS = "test-results"
