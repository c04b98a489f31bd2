"""Printed scores that tests engrave for themselves, with Verovio and Chromium.

Each engraving takes a second or two, once in a run, so share one where you can: `sonatina()`.
"""

import io
import json
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from random import Random
from xml.etree import ElementTree

import numpy as np
import pypdfium2 as pdfium
from PIL import Image
from playwright.sync_api import sync_playwright

from bench.chromium import launch
from tests.making import ROOT, SCALE, backup, musicxml, note
from turnleaf.printed.staves import PAGE_PIXELS
from turnleaf.score import read_score

_OPTIONS = {
    "breaks": "encoded",
    "expandNever": True,
    "header": "none",
    "footer": "none",
    "pageMarginTop": 150,
    "pageMarginLeft": 150,
    "pageMarginRight": 150,
    "spacingSystem": 14,
    "minLastJustification": 0,
    "svgViewBox": True,
}
_TYPES = {4: "whole", 2: "half", 1: "quarter", 0.5: "eighth", 0.25: "16th"}
_COVER = "<h1 style='font-size: 60pt; text-align: center; padding-top: 30%'>Sonatina</h1>"


@dataclass(frozen=True)
class Printed:
    """Pages, lines and bars count from 1."""

    musicxml: bytes
    pdf: bytes
    places: dict[int, tuple[int, int]]  # each bar's page, and its line on that page

    @property
    def score(self):
        return read_score(self.musicxml)

    @property
    def page_count(self):
        return max(page for page, _ in self.places.values())

    def first_bar(self, page, line=1):
        return min(bar for bar, place in self.places.items() if place == (page, line))

    def grey(self, page, pixels=PAGE_PIXELS):
        with pdfium.PdfDocument(self.pdf) as pdf:
            width, height = pdf[page - 1].get_size()
            bitmap = pdf[page - 1].render(scale=(pixels / width / height) ** 0.5, grayscale=True)
            return np.array(bitmap.to_pil())

    def picture(self, page, kind="PNG", **options):
        return picture_file(Image.fromarray(self.grey(page)), kind, **options)


def picture_file(picture, kind="PNG", **options):
    buffer = io.BytesIO()
    picture.save(buffer, kind, **options)
    return buffer.getvalue()


def sonatina():
    """A cover, and then 24 bars for piano on pages 2 to 4, in two lines of four bars each."""
    return engrave(piano_piece(24, seed=1), lines_per_page=2, cover=True)


def piano_piece(bars, seed):
    """MusicXML. Its bars are unlike each other, with quarter notes over half notes."""
    return musicxml(piano_part(bars, seed))


def piano_part(bars, seed):
    """Bars for `making.musicxml`, beside other parts or with signs added."""
    random = Random(seed)

    def hand(staff, pitches, quarters):
        inside = f"<voice>{staff}</voice><staff>{staff}</staff>"
        return "".join(note(random.choice(pitches), quarters, inside) for _ in range(4 // quarters))

    low = [f"{letter}3" for letter in "CDEFGAB"]
    part = [hand(1, SCALE, 1) + backup(4) + hand(2, low, 2) for _ in range(bars)]
    opening = (
        "<attributes><time><beats>4</beats><beat-type>4</beat-type></time><staves>2</staves>"
        '<clef number="2"><sign>F</sign><line>4</line></clef></attributes>'
    )
    return [opening + part[0], *part[1:]]


@cache
def engrave(content, *, bars_per_line=4, lines_per_page=4, cover=False, **options):
    """Any MusicXML on A4 pages. `options` are Verovio's, such as `font` or `unit`."""
    root = ElementTree.fromstring(content)
    _break(root, bars_per_line, lines_per_page)
    _give_types(root)
    _join_openings(root)
    order = {"musicxml": ElementTree.tostring(root, "unicode"), "options": _OPTIONS | options}
    command = ["node", ROOT / "tests/print.mjs"]
    done = subprocess.run(
        command, input=json.dumps(order), capture_output=True, encoding="utf-8", check=True
    )
    pages = [_COVER] * cover + json.loads(done.stdout)
    places = [
        (page, line)
        for page, svg in enumerate(pages, 1)
        for line, system in enumerate(svg.split('class="system"')[1:], 1)
        for _ in re.findall('class="measure"', system)
    ]
    # In a thread, since a browser test's own Playwright may be running in this one.
    with ThreadPoolExecutor() as pool:
        return Printed(content, pool.submit(_pdf, pages).result(), dict(enumerate(places, 1)))


def _break(root, bars_per_line, lines_per_page):
    for part in root.iter("part"):
        for index, bar in enumerate(part.iter("measure")):
            for old in bar.findall("print"):
                bar.remove(old)
            if index and index % bars_per_line == 0:
                kind = "new-system" if index % (bars_per_line * lines_per_page) else "new-page"
                bar.insert(0, ElementTree.Element("print", {kind: "yes"}))


def _give_types(root):
    """`making.note` gives only a duration, and Verovio draws by the type."""
    for part in root.iter("part"):
        divisions = int(part.findtext(".//divisions"))
        for each in part.iter("note"):
            quarters = int(each.findtext("duration", "0")) / divisions
            plain = quarters if quarters in _TYPES else quarters / 1.5
            if each.find("type") is None and plain in _TYPES:
                ElementTree.SubElement(each, "type").text = _TYPES[plain]
                if plain != quarters:
                    ElementTree.SubElement(each, "dot")


def _join_openings(root):
    """Verovio takes a part's staves from its first <attributes>, and `piano_part` adds another."""
    for bar in root.iterfind("part/measure[1]"):
        if len(openings := bar.findall("attributes")) > 1 and bar[1] is openings[1]:
            openings[0].extend(openings[1])
            bar.remove(openings[1])


def _pdf(pages):
    style = "body {margin: 0} section {height: 296mm; overflow: hidden; break-inside: avoid}"
    with sync_playwright() as playwright, launch(playwright) as browser:
        page = browser.new_page()
        page.set_content(
            f"<style>{style}</style>" + "".join(f"<section>{p}</section>" for p in pages)
        )
        return page.pdf(format="A4")
