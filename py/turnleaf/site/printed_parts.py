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
    modules = {"in_browser"}
    while more := {name for module in modules for name in _imported(module)} - modules:
        modules |= more
    return [*(_PRINTED / f"{name}.py" for name in sorted(modules)), _WEIGHTS]


def _imported(module: str) -> Iterator[str]:
    """The modules of `turnleaf.printed` that this one of them imports."""
    for node in ast.walk(ast.parse((_PRINTED / f"{module}.py").read_bytes())):
        if isinstance(node, ast.ImportFrom):
            for alias in node.names:
                package, _, rest = f"{node.module}.{alias.name}".partition("turnleaf.printed.")
                name = rest.partition(".")[0]
                if not package and (_PRINTED / f"{name}.py").exists():
                    yield name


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
