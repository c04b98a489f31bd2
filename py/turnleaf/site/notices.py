"""The licences of everything that the site ships, as one text file."""

import json
import zipfile
from pathlib import Path

from turnleaf.site import fonts
from turnleaf.site.runtime import LIBRARIES, library

_NOT_SHIPPED = (
    *("verovio", "pyodide", "mediabunny"),  # the summary has these
    *("@types/", "undici-types", "ws", "@napi-rs/", "node-readable-"),  # for Node
    *("@protobufjs/", "protobufjs", "flatbuffers", "long", "platform"),  # for onnxruntime's WebGL
)
_INSIDE_PDFJS = ("cmaps/LICENSE", "standard_fonts/LICENSE*", "wasm/*JBIG2", "wasm/*OPENJPEG")


def notices(page: Path, node_modules: Path, numpy_wheel: Path, micropip_wheel: Path) -> str:
    def version(package: str) -> str:
        return str(json.loads((node_modules / package / "package.json").read_bytes())["version"])

    folder = page / "static" / "licences"
    summary = (folder / "summary.txt").read_text("utf-8")
    sections = {
        "Turnleaf and its components": summary.format(
            verovio=version("verovio"),
            pyodide=version("pyodide"),
            mediabunny=version("mediabunny"),
            pyscript=version("@pyscript/core"),
            pdfjs=version("pdfjs-dist"),
            onnxruntime=version("onnxruntime-web"),
            tinos=version(fonts.PACKAGE),
            numpy=numpy_wheel.name.split("-")[1],
            micropip=micropip_wheel.name.split("-")[1],
            music21=LIBRARIES["music21"],
        ),
        "Turnleaf": (page / "LICENSE").read_text("utf-8"),
    }
    for path in sorted(folder.glob("*.txt")):
        if path.name != "summary.txt":
            sections[path.stem] = path.read_text("utf-8")
    for pattern in ("*/LICEN[CS]E*", "@*/*/LICEN[CS]E*"):
        for path in sorted(node_modules.glob(pattern)):
            package = path.parent.relative_to(node_modules).as_posix()
            if not package.startswith(_NOT_SHIPPED):
                sections[f"{package} {version(package)}"] = path.read_text("utf-8")
    for pattern in _INSIDE_PDFJS:
        for path in sorted((node_modules / "pdfjs-dist").glob(pattern)):
            sections[f"PDF.js: {path.parent.name}/{path.name}"] = path.read_text("utf-8")
    with zipfile.ZipFile(numpy_wheel) as wheel:
        for name in wheel.namelist():
            if ".dist-info/licenses/" in name and not name.endswith("/"):
                sections[f"NumPy: {name.partition('/licenses/')[2]}"] = wheel.read(name).decode()
    for name in LIBRARIES:
        for file in library(name).files or ():
            if file.parts[0].endswith(".dist-info") and "LICENSE" in file.name.upper():
                sections[f"{name} {LIBRARIES[name]}"] = file.read_text("utf-8")
    rule = "=" * 78
    return "\n".join(f"{rule}\n{title}\n{rule}\n\n{text}" for title, text in sections.items())
