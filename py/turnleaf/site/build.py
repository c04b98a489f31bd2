"""Writes the static site. Every address in it is relative, so it works under any sub-path."""

import hashlib
import json
import shutil
import sys
import tempfile
from pathlib import Path

from turnleaf.browser.piece import describe
from turnleaf.errors import TurnleafError
from turnleaf.score import read_score
from turnleaf.site import packing, printed_parts, runtime
from turnleaf.site.fonts import write_fonts
from turnleaf.site.notices import notices
from turnleaf.site.offline import digest, seal

_PACKAGE = Path(__file__).parents[1]
_PYODIDE_FILES = (
    "pyodide.mjs",
    "pyodide.asm.mjs",
    "pyodide.asm.wasm",
)
_PYSCRIPT_FILES = (
    *("core.js", "core-*.js", "toml-*.js", "pyodide_graph-*.js"),
    # PyScript imports its plugins whether or not they are used.
    *("deprecations-manager-*.js", "donkey-*.js", "error-*.js", "py-*-*.js"),
)
_VEROVIO_FILES = ("verovio.mjs", "verovio-module.mjs")
_MARKER = "runtime.json"  # the files that are fetched together, with their sizes


def build(folder: Path, *, pyodide_dist: Path | None = None) -> None:
    """`turnleaf build`. An earlier build in the folder is replaced; other files are left alone."""
    if folder.exists() and not folder.is_dir():
        raise TurnleafError(f"{folder} is a file: name a folder to build the site in.")
    with tempfile.TemporaryDirectory() as scratch:
        write_site(Path(scratch), pyodide_dist)
        entries = sorted(Path(scratch).iterdir())
        clashes = [entry.name for entry in entries if (folder / entry.name).exists()]
        if clashes and not _is_build(folder):
            raise TurnleafError(
                f"{folder} already has its own {clashes[0]}: build into a new or empty folder."
            )
        folder.mkdir(parents=True, exist_ok=True)
        for entry in entries:
            if (folder / entry.name).is_dir():
                shutil.rmtree(folder / entry.name)
            shutil.move(entry, folder / entry.name)
    print(f"Built the site in {folder}.", file=sys.stderr)


def write_site(site: Path, pyodide_dist: Path | None) -> None:
    page = page_folder()
    modules = runtime.node_modules(page)
    pyodide = modules / "pyodide"
    numpy, micropip = runtime.pyodide_wheels(("numpy", "micropip"), pyodide, pyodide_dist)
    libraries = [packing.library_wheel(name, pyodide) for name in runtime.LIBRARIES]

    _copy(page, ("index.html", "pyscript.toml"), site)
    shutil.copytree(page / "js", site / "js", ignore=shutil.ignore_patterns("*.ts", "*.json"))
    _copy(page / "static", ("*.*",), site / "static")
    rare_fonts = write_fonts(modules, site / "static")
    _copy(pyodide, _PYODIDE_FILES, site / "pyodide")
    _write_bytecode(pyodide, numpy, site / "pyodide")
    _copy(modules / "@pyscript/core/dist", _PYSCRIPT_FILES, site / "pyscript")
    _copy(modules / "verovio/dist", _VEROVIO_FILES, site / "verovio")
    _copy(_PACKAGE / "browser", ("worker.py",), site / "python")
    shutil.copyfile(packing.turnleaf_archive(pyodide), site / "python" / "turnleaf.zip")
    _write_scores(page / "scores", site / "scores")
    # With a byte-order mark, since hosts serve .txt without naming an encoding.
    (site / "notices.txt").write_text(notices(page, modules, numpy, micropip), "utf-8-sig")

    needed = [site / "pyscript.toml"]
    needed += [
        path for name in ("pyodide", "pyscript", "python") for path in (site / name).iterdir()
    ]
    later = [Path(shutil.copy(micropip, site / "pyodide"))]
    later += [Path(shutil.copy(wheel, site / "python")) for wheel in libraries]
    groups = {"python": needed, "music21": later, **printed_parts.write_groups(site, modules)}
    sizes = {
        group: {path.relative_to(site).as_posix(): path.stat().st_size for path in sorted(paths)}
        for group, paths in groups.items()
    }
    description = {"groups": sizes, "reader": digest(printed_parts.reader_sources())}
    (site / _MARKER).write_text(json.dumps(description))
    (site / "mediabunny").mkdir()
    reader = site / "mediabunny" / "index.js"  # only a take needs it
    shutil.copyfile(modules / "mediabunny/dist/bundles/mediabunny.min.mjs", reader)
    seal(site, [*later, reader, *rare_fonts])


def page_folder() -> Path:
    """Where index.html is: inside an installed package, or at the top of a checkout."""
    installed = _PACKAGE / "site" / "page"
    return installed if installed.exists() else _PACKAGE.parents[1]


def _is_build(folder: Path) -> bool:
    return (folder / _MARKER).is_file() and (folder / "python" / "turnleaf.zip").is_file()


def _copy(source: Path, patterns: tuple[str, ...], target: Path) -> None:
    target.mkdir(exist_ok=True)
    for pattern in patterns:
        paths = list(source.glob(pattern))
        if not paths:
            raise TurnleafError(f"{source} has no {pattern}: delete that installation and retry.")
        for path in paths:
            shutil.copyfile(path, target / path.name)


def _write_bytecode(pyodide: Path, numpy: Path, target: Path) -> None:
    """The standard library and numpy would otherwise be compiled at every start."""
    shutil.copy(packing.standard_library(pyodide), target)
    wheel = Path(shutil.copy(packing.numpy_wheel(numpy, pyodide), target))
    lock = json.loads((pyodide / "pyodide-lock.json").read_bytes())
    lock["packages"] = {name: lock["packages"][name] for name in ("numpy", "micropip")}
    lock["packages"]["numpy"]["sha256"] = hashlib.sha256(wheel.read_bytes()).hexdigest()
    (target / "pyodide-lock.json").write_text(json.dumps(lock))


def _write_scores(source: Path, target: Path) -> None:
    target.mkdir()
    index = []
    for path in sorted(source.glob("*.musicxml")):
        score = read_score(path.read_bytes())
        file = f"bundled-{hashlib.sha256(path.read_bytes()).hexdigest()[:16]}"
        shutil.copyfile(path, target / path.name)
        (target / f"{file}.json").write_text(json.dumps(describe(score)))
        index.append(
            {"name": path.stem, "file": file, "title": score.title, "composer": score.composer}
        )
    (target / "index.json").write_text(json.dumps(index))
