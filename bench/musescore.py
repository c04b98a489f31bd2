"""Pages from MuseScore 3, an engraver that the reader of print never learnt from."""

import os
import subprocess
import zipfile
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from turnleaf.score import Score

_LEFT_OUT = ("print", "defaults", "credit", "instrument", "measure-style")
_STYLE = {"Spatium": "1.6", "hideEmptyStaves": "1", "createMultiMeasureRests": "1"}


def bare_musicxml(path: Path) -> Element:
    """Without the source's own layout."""
    content = path.read_bytes()
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            content = archive.read(max(archive.infolist(), key=lambda info: info.file_size))
    root = ElementTree.fromstring(content)
    for element in root.iter():
        element[:] = [child for child in element if child.tag not in _LEFT_OUT]
        for name in ("width", "default-x", "default-y", "relative-x", "relative-y"):
            element.attrib.pop(name, None)
    return root


def engrave(root: Element, pdf: Path, style: Mapping[str, str]) -> list[tuple[int, int]]:
    """Gives each printed bar's page, and its line there. Both count from 1."""
    with TemporaryDirectory() as name:
        source, own, places = (Path(name, f"a.{kind}") for kind in ("musicxml", "mscx", "mpos"))
        ElementTree.ElementTree(root).write(source, "utf-8", xml_declaration=True)
        _convert(source, own)
        tree = ElementTree.parse(own)  # a style that is given on the command line has no effect
        settings = tree.findall("Score/Style")[0]
        for tag, value in {**_STYLE, **style}.items():
            ElementTree.SubElement(settings, tag).text = value
        tree.write(own, "utf-8", xml_declaration=True)
        _convert(own, pdf)
        _convert(own, places)
        bars = ElementTree.parse(places).findall("elements/element")
    tops = [(int(bar.attrib["page"]) + 1, float(bar.attrib["y"])) for bar in bars]
    return [(page, len({y for p, y in tops if p == page and y <= top})) for page, top in tops]


def write_notes(score: Score, folder: Path) -> None:
    """The truth for a case's `pitches`."""
    struck = (note_set.pitches for bar in score.bars for note_set in bar.note_sets)
    notes = "".join(f"{' '.join(map(str, pitches))}\n" for pitches in struck if pitches)
    (folder / "notes.txt").write_text(notes)


def _convert(source: Path, target: Path) -> None:
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    command = ["musescore3", "-o", str(target), str(source)]
    subprocess.run(command, env=environment, check=True, capture_output=True)
