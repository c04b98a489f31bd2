"""Installs music21 in the worker, from the site itself, the first time that it is needed."""

import contextlib
import io
import sys
from collections.abc import Sequence
from importlib import import_module, invalidate_caches
from types import ModuleType

import pyodide_js


async def install_music21(wheels: Sequence[str]) -> None:
    """`wheels` are whole URLs."""
    await pyodide_js.loadPackage("micropip")
    await import_module("micropip").install(list(wheels), deps=False)
    # music21 imports this to fetch scores from the web, which must never happen here.
    sys.modules["requests"] = ModuleType("requests")
    invalidate_caches()
    with contextlib.redirect_stderr(io.StringIO()):  # it would ask for matplotlib
        import_module("music21")
