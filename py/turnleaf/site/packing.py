"""Packs Python for the browser as bytecode, which imports several times as fast as source there."""

import hashlib
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from turnleaf.errors import TurnleafError
from turnleaf.site.runtime import cache_folder, library, run_tool

_NOT_RUN = (".pyi", ".pxd", ".h", ".a", ".c", ".pc", ".f90", ".f")
# Tools, servers, other systems' code and stand-ins for what is built in, which nothing imports.
_UNUSED_MODULES = tuple(
    """_pydatetime. _pyio. asyncio/__main__. asyncio/proactor_ asyncio/tools. asyncio/windows_
    compileall. concurrent/futures/process. concurrent/interpreters/ configparser. cProfile.
    ctypes/_aix. ctypes/macholib/ ctypes/wintypes. ensurepip/ filecmp. fileinput. ftplib.
    http/server. idlelib/ imaplib. logging/config. logging/handlers. mailbox. modulefinder.
    optparse. pickletools. plistlib. poplib. profile. pstats. pyclbr. pydoc_data/ sched. shelve.
    smtplib. socketserver. symtable. tabnanny. tkinter/ trace. turtle. venv/ wsgiref/ xmlrpc/
    zipapp.""".split()  # noqa: SIM905
)
_UNUSED_NUMPY = tuple(
    f"numpy/{name}"
    for name in (
        *("f2py/", "polynomial/", "testing/", "linalg/lapack_lite", "lib/recfunctions"),
        *("ma/mrecords", "ma/testutils"),
    )
)
_NUMPY_HELP = "numpy/_core/_add_newdocs.py"  # it is imported, but only attaches docstrings
_IMPORTED_AT_START = frozenset(
    """_collections_abc _py_warnings _pyodide _weakrefset annotationlib ast asyncio base64 bisect
    collections concurrent contextlib copy ctypes dataclasses dis enum fnmatch fractions functools
    glob hashlib importlib inspect ipaddress json linecache locale logging numbers opcode operator
    pathlib pickle platform pyodide random re reprlib selectors shutil signal socket ssl statistics
    string subprocess sysconfig tarfile tempfile textwrap threading tokenize traceback types typing
    urllib weakref zipfile""".split()  # noqa: SIM905
)
_PACKAGE = Path(__file__).parents[1]
_NOT_FOR_BROWSERS = frozenset(
    (
        *("cli", "site", "__main__.py", "__pycache__", "tree.npz", "hmm.npz", "lstm.npz"),
        *("symbols.npz", "symbols.onnx"),  # onnxruntime fetches the second for itself
    )
)


def turnleaf_archive(pyodide: Path) -> Path:
    """All but `turnleaf.printed`, which a first visit does without."""
    return _compiled("turnleaf.zip", _own_files(printed=False), pyodide)


def printed_archive(pyodide: Path) -> Path:
    return _compiled("printed.zip", _own_files(printed=True), pyodide)


def library_wheel(name: str, pyodide: Path) -> Path:
    """A library's code, without its data: music21's corpus alone is 60 MB."""
    shipped = library(name)
    stem = f"{name.replace('-', '_')}-{shipped.version}"
    files = {
        path.as_posix(): path.read_binary()
        for path in shipped.files or ()
        if path.suffix == ".py" and path.parts[0] != ".."
    }
    files[f"{stem}.dist-info/METADATA"] = (
        f"Metadata-Version: 2.1\nName: {name}\nVersion: {shipped.version}\n".encode()
    )
    files[f"{stem}.dist-info/WHEEL"] = b"Wheel-Version: 1.0\nRoot-Is-Purelib: true\n"
    files[f"{stem}.dist-info/RECORD"] = b""
    return _compiled(f"{stem}-py3-none-any.whl", files, pyodide)


def standard_library(pyodide: Path) -> Path:
    """Bytecode is the larger, so modules that are seldom imported stay as source."""
    files = _members(pyodide / "python_stdlib.zip")
    top = {name: name.partition("/")[0].removesuffix(".py") for name in files}
    kept = {
        name: content for name, content in files.items() if not name.startswith(_UNUSED_MODULES)
    }
    later = [name for name in kept if top[name] not in _IMPORTED_AT_START]
    return _compiled("python_stdlib.zip", kept, pyodide, as_source=later)


def numpy_wheel(wheel: Path, pyodide: Path) -> Path:
    """numpy edits its own docstrings as it is imported, so they stay."""
    files = _members(wheel)
    needed = {
        n: content
        for n, content in files.items()
        if not n.endswith(_NOT_RUN) and not n.startswith(_UNUSED_NUMPY)
    }
    return _compiled(wheel.name, needed | {_NUMPY_HELP: b""}, pyodide, level=0)


def _own_files(*, printed: bool) -> dict[str, bytes]:
    files = {}
    for path in _PACKAGE.rglob("*"):
        parts = path.relative_to(_PACKAGE).parts
        is_wanted = (parts[0] == "printed") == printed and _NOT_FOR_BROWSERS.isdisjoint(parts)
        if is_wanted and path.is_file():
            files["/".join(("turnleaf", *parts))] = path.read_bytes()
    return files


def _members(archive: Path) -> dict[str, bytes]:
    with zipfile.ZipFile(archive) as packed:
        return {info.filename: packed.read(info) for info in packed.infolist() if not info.is_dir()}


def _compiled(
    name: str,
    files: Mapping[str, bytes],
    pyodide: Path,
    *,
    level: int = 2,
    as_source: Sequence[str] = (),
) -> Path:
    """Kept in the cache until the files change. The same files always give the same bytes."""
    script = Path(__file__).with_name("compile.mjs")
    digest = hashlib.sha256(script.read_bytes() + (pyodide / "package.json").read_bytes())
    digest.update(repr((level, as_source)).encode())
    for path, content in sorted(files.items()):
        digest.update(path.encode() + hashlib.sha256(content).digest())
    archive = cache_folder() / "bytecode" / digest.hexdigest()[:16] / name
    if archive.exists():
        return archive
    node = shutil.which("node")
    if node is None:
        raise TurnleafError("Building the app needs Node.js: install it and try again.")
    print(f"Compiling {name.partition('-')[0]} for the browser...", file=sys.stderr)
    with tempfile.TemporaryDirectory(dir=cache_folder()) as scratch:
        sources = Path(scratch, "sources")
        for path, content in files.items():
            (sources / path).parent.mkdir(parents=True, exist_ok=True)
            if path not in as_source:
                (sources / path).write_bytes(content)
        if fault := run_tool([node, str(script), str(pyodide), str(sources), str(level)], sources):
            raise TurnleafError(
                f"Node.js could not run Pyodide ({fault}): install version 20 or later."
            )
        for path in as_source:
            (sources / path).write_bytes(files[path])
        with zipfile.ZipFile(Path(scratch, name), "w") as packed:
            for file in sorted(filter(Path.is_file, sources.rglob("*"))):
                entry = zipfile.ZipInfo(file.relative_to(sources).as_posix())
                packed.writestr(entry, file.read_bytes(), zipfile.ZIP_DEFLATED, 9)
        archive.parent.mkdir(parents=True, exist_ok=True)
        Path(scratch, name).replace(archive)
    return archive
