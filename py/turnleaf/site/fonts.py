"""The face of the words in a score. Verovio spaces them for Times, whose widths Tinos has."""

import json
import shutil
from itertools import product
from pathlib import Path

PACKAGE = "@fontsource/tinos"
# For lyrics, tempo marks and directions. A browser fetches the others when a score needs them.
_AT_FIRST = ("latin-400-normal", "latin-700-normal", "latin-400-italic")


def write_fonts(node_modules: Path, static: Path) -> list[Path]:
    """Copies the faces, and names them in music.css. Returns those that can wait."""
    ranges = json.loads((node_modules / PACKAGE / "unicode.json").read_bytes())
    (static / "fonts").mkdir()
    rules, later = [], []
    for script, weight, style in product(ranges, (400, 700), ("normal", "italic")):
        face = f"{script}-{weight}-{style}"
        file = static / "fonts" / f"tinos-{face}.woff2"
        shutil.copyfile(node_modules / PACKAGE / "files" / file.name, file)
        later += [file] * (face not in _AT_FIRST)
        rules.append(
            f"@font-face {{ font-family: Tinos; font-weight: {weight}; font-style: {style}; "
            f"font-display: swap; src: url(fonts/{file.name}); "
            f"unicode-range: {ranges[script]}; }}\n"
        )
    with (static / "music.css").open("a", encoding="utf-8") as sheet:
        sheet.writelines(rules)
    return later
