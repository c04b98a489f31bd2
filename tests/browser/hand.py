"""Fingers, palms, a pen and a pedal. Each event carries its own time, as a device's does, so a
busy machine changes nothing."""

import time
from functools import cached_property

FINGER, PALM = 10, 60  # radii, in pixels
_KEY_CODES = {"PageUp": 33, "PageDown": 34}
# A page cannot refuse a cancelling, so Chromium answers without waiting for it to be handled.
_AWAIT_CANCEL = """() => {
  window.isCancelled = false;
  addEventListener("pointercancel", () => (isCancelled = true), { once: true, capture: true });
}"""


class Hand:
    def __init__(self, page):
        self._page = page
        self._down = {}
        self._seconds = 0.0

    @cached_property
    def _tools(self):
        return self._page.context.new_cdp_session(self._page)

    def pedal(self, key, *, at, held=0.02, repeats=False):
        """`at` is in seconds since the epoch."""
        press = {"key": key, "code": key, "windowsVirtualKeyCode": _KEY_CODES[key]}
        events = [{"type": "rawKeyDown", "timestamp": at}]
        if repeats:
            events += [{"type": "rawKeyDown", "timestamp": at + held / 2, "autoRepeat": True}]
        for event in (*events, {"type": "keyUp", "timestamp": at + held}):
            self._tools.send("Input.dispatchKeyEvent", press | event)

    def touch(self, first, *others, radius=FINGER, seconds=0.05, at=None):
        """One whole tap, hold or stroke."""
        if at or not self._down:
            # No event is older than its page, so an earlier hold would be cut short.
            self._page.wait_for_function("(ms) => performance.now() > ms", arg=1000 * seconds)
            self._seconds = at or time.time() - seconds
        self._put("finger", first, radius, 0)
        for point in others:
            self._put("finger", point, radius, 0.01)
        self.lift("finger", after=seconds)

    def put(self, name, point, radius=FINGER):
        """Put a touch down, or move it."""
        if not self._down:
            self._seconds = time.time()
        self._put(name, point, radius, 0.01)

    def lift(self, name, *, after=0.05):
        self._touches("touchEnd", [self._down.pop(name)], after)

    def cancel(self):
        """As Android does when it takes a touch for a palm."""
        self._down.clear()
        self._page.evaluate(_AWAIT_CANCEL)
        self._touches("touchCancel", [], 0.01)
        self._page.wait_for_function("() => window.isCancelled")

    def pen(self, action, point):
        kind = {"down": "mousePressed", "up": "mouseReleased"}.get(action, "mouseMoved")
        button = {} if action == "hover" else {"button": "left", "buttons": int(action != "up")}
        event = {"type": kind, "x": point[0], "y": point[1], "pointerType": "pen", "clickCount": 1}
        self._tools.send("Input.dispatchMouseEvent", event | button)

    def _put(self, name, point, radius, after):
        held = self._down.get(name)
        number = held["id"] if held else 1 + max((t["id"] for t in self._down.values()), default=0)
        size = {"radiusX": radius, "radiusY": radius}
        self._down[name] = {"id": number, "x": point[0], "y": point[1], **size}
        self._touches("touchMove" if held else "touchStart", list(self._down.values()), after)

    def _touches(self, kind, points, after):
        self._seconds += after
        event = {"type": kind, "touchPoints": points, "timestamp": self._seconds}
        self._tools.send("Input.dispatchTouchEvent", event)
