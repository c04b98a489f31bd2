"""Installs what a first visit does without, from the site itself, the first time it is needed."""

import contextlib
import io
import sys
import zipfile
from collections.abc import Sequence
from importlib import import_module, invalidate_caches
from pathlib import Path
from types import ModuleType

import pyodide_js
from pyodide.http import pyfetch

import turnleaf


async def _install_printed(urls: Sequence[str]) -> None:
    for url in urls:
        with zipfile.ZipFile(io.BytesIO(await (await pyfetch(url)).bytes())) as archive:
            archive.extractall(Path(turnleaf.__path__[0]).parent)
    invalidate_caches()


async def _install_music21(urls: Sequence[str]) -> None:
    wheels = [url for url in urls if "/micropip-" not in url]
    await pyodide_js.loadPackage("micropip")
    await import_module("micropip").install(wheels, deps=False)
    # music21 imports this to fetch scores from the web, which must never happen here.
    sys.modules["requests"] = ModuleType("requests")
    invalidate_caches()
    with contextlib.redirect_stderr(io.StringIO()):  # it would ask for matplotlib
        import_module("music21")


# By the name of the group of files in runtime.json, which is also the last name of the module.
INSTALLERS = {"music21": _install_music21, "printed": _install_printed}


def lacking(error: Exception) -> str | None:
    """The group that would mend this error, if one would."""
    if isinstance(error, ModuleNotFoundError) and error.name in ("music21", "turnleaf.printed"):
        return error.name.rpartition(".")[2]
    return None
