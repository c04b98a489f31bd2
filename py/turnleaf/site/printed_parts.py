"""The parts of the site that show and read printed scores, which a first visit does without."""

import ast
import json
import shutil
from collections.abc import Iterator
from pathlib import Path

from turnleaf.site import packing

FOLDERS = ("js/printed", "onnxruntime", "pdfjs", "printed")
_PRINTED = Path(__file__).parents[1] / "printed"
_WEIGHTS = _PRINTED / "symbols.onnx"
# The legacy build has stand-ins for what the oldest browsers in docs/architecture.md lack.
_PDFJS = "pdfjs-dist/legacy/build"
_EXPORTS = """
// Turnleaf added this, for js/printed/drawing/pdfjs.js.
export { Catalog, JpegStream, PDFImage };
"""


def write_groups(site: Path, modules: Path) -> dict[str, list[Path]]:
    """The files that are fetched together: to draw, to assemble a score, and to read a page."""
    for name in FOLDERS:
        (site / name).mkdir(exist_ok=True)
    _write_pdfjs(modules, site / "pdfjs")
    for name in ("ort.wasm.bundle.min.mjs", "ort-wasm-simd-threaded.wasm"):
        shutil.copy(modules / "onnxruntime-web/dist" / name, site / "onnxruntime")
    package = Path(shutil.copy(packing.printed_archive(modules / "pyodide"), site / "printed"))
    weights = Path(shutil.copy(_WEIGHTS, site / "printed"))
    return {
        "drawing": list((site / "pdfjs").iterdir()),
        "printed": [package],
        "reading": [weights, *(site / "onnxruntime").iterdir()],
    }


def reader_sources() -> list[Path]:
    """What decides how a page is read. A library is read again only when one of these changes."""
    sources = {_PRINTED / "in_browser.py"}
    while more := {found for source in sources for found in _imported(source)} - sources:
        sources |= more
    return [*sorted(sources), _WEIGHTS]


def _imported(source: Path) -> Iterator[Path]:
    """The files of `turnleaf.printed` that this one imports from."""
    for node in ast.walk(ast.parse(source.read_bytes())):
        if isinstance(node, ast.ImportFrom) and node.module:
            for module in (node.module, *(f"{node.module}.{each.name}" for each in node.names)):
                path = _PRINTED.parents[1].joinpath(*module.split(".")).with_suffix(".py")
                if path.is_relative_to(_PRINTED) and path.exists():
                    yield path


def _write_pdfjs(modules: Path, target: Path) -> None:
    package = modules / "pdfjs-dist"
    shutil.copy(modules / _PDFJS / "pdf.min.mjs", target)
    worker = (modules / _PDFJS / "pdf.worker.mjs").read_bytes()
    (target / "pdf.worker.mjs").write_bytes(worker + _EXPORTS.encode())
    for name in ("jbig2.wasm", "openjpeg.wasm"):
        shutil.copy(package / "wasm" / name, target)
    # Nearly 200 small files would each need a request, and a hash in the service worker.
    patterns = ("standard_fonts/*.pfb", "standard_fonts/*.ttf", "cmaps/*.bcmap")
    spans = {}
    with (target / "lettering.bin").open("wb") as lettering:
        for path in sorted(path for pattern in patterns for path in package.glob(pattern)):
            start = lettering.tell()
            spans[path.name] = (start, start + lettering.write(path.read_bytes()))
    (target / "lettering.json").write_text(json.dumps(spans))
