"""WebKitGTK, which is Safari's engine, on a virtual display of its own."""

import os
import subprocess
from contextlib import contextmanager

from selenium import webdriver

from bench.chromium import CONFIG


@contextmanager
def _display():
    # Xvfb takes a free display, and prints its number when it is ready.
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1400x1400x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield f":{server.stdout.readline().strip()}"
        finally:
            server.terminate()


@contextmanager
def webkit(home):
    """With no sound card, GStreamer plays to a sink that only keeps time."""
    with _display() as display:
        environment = os.environ | {"DISPLAY": display, "GDK_BACKEND": "x11"}
        environment |= {f"XDG_{kind}_HOME": str(home) for kind in ("CACHE", "CONFIG", "DATA")}
        service = webdriver.WebKitGTKService(CONFIG["WEBKIT_DRIVER"], env=environment)
        with webdriver.WebKitGTK(webdriver.WebKitGTKOptions(), service) as browser:
            browser.set_window_size(**CONFIG["PORTRAIT"])
            yield browser
