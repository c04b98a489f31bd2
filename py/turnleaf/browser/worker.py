"""The PyScript worker's script: messages <-> Session. js/python.js is the other end."""

import asyncio
import json
import traceback
from typing import Any

import numpy as np
from js import Object  # type: ignore[attr-defined]  # mypy takes the js/ folder for this module
from polyscript import xworker
from pyodide.ffi import create_proxy, to_js

from turnleaf.browser.libraries import INSTALLERS, lacking
from turnleaf.browser.session import Session
from turnleaf.errors import TurnleafError

_BUG = "Turnleaf has met a fault of its own: reload the page and try again."


class Worker:
    def __init__(self) -> None:
        self._session = Session(lambda event, value: self._post({"event": event, "value": value}))
        self._page: Any = None
        self._audio: Any = None
        self._installing: list[asyncio.Future[None]] = []
        self._block = np.zeros(0, dtype=np.float32)
        # Made once: a proxy that is made for each message is never freed.
        self._on_call, self._on_audio = create_proxy(self._call), create_proxy(self._hear)

    def connect(self, event: Any) -> None:
        if event.data == "connect":
            self._page = event.ports[0]
            self._page.onmessage = self._on_call

    async def _install(self, request: Any) -> None:
        try:
            await INSTALLERS[request["options"]["group"]](request["options"]["urls"])
            self._post({"id": request["id"]})
        except Exception as error:
            self._post({"id": request["id"], "error": _sentence(error)})

    def _call(self, event: Any) -> None:
        request = json.loads(event.data.json)
        if request["name"] == "install":
            self._installing.append(asyncio.ensure_future(self._install(request)))
            return
        try:
            content = [event.data.bytes.to_bytes()] if hasattr(event.data, "bytes") else []
            result = getattr(self._session, request["name"])(*content, **request["options"])
            value, payload = result if isinstance(result, tuple) else (result, None)
            if event.ports.length:
                self._close_audio()
                self._audio = event.ports[0]
                self._audio.onmessage = self._on_audio
            self._post({"id": request["id"], "value": value}, payload)
        except Exception as error:
            group = lacking(error)
            failure = {"needs": group} if group else {"error": _sentence(error)}
            self._post({"id": request["id"], **failure})

    def _hear(self, event: Any) -> None:
        try:
            samples = event.data
            if samples.length != len(self._block):
                self._block = np.zeros(samples.length, dtype=np.float32)
            samples.assign_to(self._block)
            self._session.take(self._block.astype(np.float64))
            self._audio.postMessage(0)  # the sender holds back until this, so no queue builds up
        except Exception as error:
            self._close_audio()
            self._post({"error": _sentence(error)})

    def _close_audio(self) -> None:
        if self._audio is not None:
            self._audio.onmessage = None
            self._audio.close()

    def _post(self, reply: dict[str, object], payload: bytes | None = None) -> None:
        message = Object.new()
        message.json = json.dumps(reply)
        if payload is not None:
            message.bytes = to_js(payload)
        self._page.postMessage(message)


def _sentence(error: Exception) -> str:
    if isinstance(error, TurnleafError):
        return str(error)
    traceback.print_exception(error)
    return _BUG


xworker.onmessage = create_proxy(Worker().connect)
