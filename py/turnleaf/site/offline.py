"""Seals a built site: names the build, and gives the service worker each file's hash."""

import base64
import hashlib
import json
from collections.abc import Iterable
from pathlib import Path

from turnleaf.site.printed_parts import FOLDERS

_PACKAGE = Path(__file__).parents[1]
# The code whose results the page keeps in its cache, and must make again when it changes.
_MAKERS = (
    *("score", "following", "hearing", "harmony", "review", "locating", "paging", "browser"),
    "printed",
)


def seal(site: Path, extras: Iterable[Path]) -> None:
    """`extras` are not needed at first, and are fetched in the background."""
    script = (site / "js" / "service-worker.js").read_text("utf-8")
    (site / "js" / "service-worker.js").unlink()
    makers = [path for name in _MAKERS for path in _files(_PACKAGE / name)]
    makers += [*_files(site / "js" / "engraving"), site / "verovio" / "verovio.mjs"]
    build = digest(_files(site), script)
    page = (site / "index.html").read_text("utf-8")
    for name, value in (("build", build), ("maker", digest(makers))):
        page = page.replace(f'turnleaf-{name}" content=""', f'turnleaf-{name}" content="{value}"')
    (site / "index.html").write_text(page, "utf-8")
    listing = {
        "build": build,
        "files": {path.relative_to(site).as_posix(): _integrity(path) for path in _files(site)},
        "extras": [path.relative_to(site).as_posix() for path in extras],
        "printed": [f"{folder}/" for folder in FOLDERS],
    }
    (site / "service-worker.js").write_text(
        f"const SITE = {json.dumps(listing)};\n{script}", "utf-8"
    )


def _files(root: Path) -> list[Path]:
    found = (path for path in (root, *root.rglob("*")) if "__pycache__" not in path.parts)
    return sorted(filter(Path.is_file, found))


def _integrity(path: Path) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(path.read_bytes()).digest()).decode()


def digest(paths: Iterable[Path], more: str = "") -> str:
    return hashlib.sha256("".join([*map(_integrity, paths), more]).encode()).hexdigest()[:16]
