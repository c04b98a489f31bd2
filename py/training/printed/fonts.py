"""Outlines of music signs, and pictures of words, from freely licensed fonts.

Outlines are in staff spaces, with y running down.
"""

import re
from functools import cache
from importlib.resources import files
from pathlib import Path

import numpy as np
from fontTools.pens.basePen import BasePen
from fontTools.svgLib.path import parse_path
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from turnleaf.arrays import Floats

Outline = list[Floats]

_FONT_UNITS = 250
_SMUFL_FONTS = ("Leipzig", "Bravura", "Gootville", "Leland", "Petaluma")
_DIGITS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
# Each sign's SMuFL code, and its name in LilyPond's Emmentaler.
_SIGNS = {
    "black": ("E0A4", "noteheads.s2"),
    "half": ("E0A3", "noteheads.s1"),
    "whole": ("E0A2", "noteheads.s0"),
    "g_clef": ("E050", "clefs.G"),
    "f_clef": ("E062", "clefs.F"),
    "c_clef": ("E05C", "clefs.C"),
    "sharp": ("E262", "accidentals.sharp"),
    "flat": ("E260", "accidentals.flat"),
    "natural": ("E261", "accidentals.natural"),
    "double_sharp": ("E263", "accidentals.doublesharp"),
    "double_flat": ("E264", "accidentals.flatflat"),
    **{f"rest{n}": (f"E4E{3 + n}", f"rests.{n}") for n in range(6)},
    **{f"flag_up{n + 1}": (f"E24{2 * n}", f"flags.u{n + 3}") for n in range(3)},
    **{f"flag_down{n + 1}": (f"E24{2 * n + 1}", f"flags.d{n + 3}") for n in range(3)},
    **{str(n): (f"E08{n}", name) for n, name in enumerate(_DIGITS)},
    "common": ("E08A", "timesig.C44"),
    "cut": ("E08B", "timesig.C22"),
    **{letter: (f"E52{n}", letter) for n, letter in enumerate("pmfrsz")},
    "segno": ("E047", "scripts.segno"),
    "coda": ("E048", "scripts.coda"),
    "fermata": ("E4C0", "scripts.ufermata"),
    "trill": ("E566", "scripts.trill"),
    "turn": ("E567", "scripts.turn"),
    "mordent": ("E56C", "scripts.prall"),
    "pedal": ("E650", "pedal.Ped"),
    "release": ("E655", "pedal.*"),
    "accent": ("E4A0", "scripts.sforzato"),
    "wedge": ("E4A6", "scripts.ustaccatissimo"),
    "marcato": ("E4AC", "scripts.umarcato"),
    "down_bow": ("E610", "scripts.downbow"),
    "up_bow": ("E612", "scripts.upbow"),
    "eight": ("E510", ""),
    "ottava": ("E511", ""),
    "bar_repeat": ("E500", ""),
    "brace": ("E000", ""),
}
_TEXT_FOLDER = Path("/usr/share/fonts/opentype/urw-base35")
ROMANS = ("C059-Roman", "C059-Bold", "NimbusRoman-Regular", "NimbusRoman-Bold", "P052-Bold")
ITALICS = ("C059-Italic", "C059-BdIta", "NimbusRoman-Italic", "NimbusRoman-BoldItalic")
PLAIN = ("NimbusSans-Regular", "NimbusSans-Bold", "URWBookman-Demi", "Z003-MediumItalic")
TEXT_PIXELS = 64


class _Flattener(BasePen):
    def __init__(self) -> None:
        super().__init__(None)
        self.contours: list[list[Floats]] = []

    def _moveTo(self, point: Floats) -> None:  # noqa: N802
        self.contours.append([np.array(point)])

    def _lineTo(self, point: Floats) -> None:  # noqa: N802
        self.contours[-1].append(np.array(point))

    def _curveToOne(self, *points: Floats) -> None:  # noqa: N802
        controls = np.array([self.contours[-1][-1], *points])
        self.contours[-1].extend(bezier(controls, 6)[1:])


def bezier(controls: Floats, count: int) -> Floats:
    t = np.linspace(0, 1, count)[:, None]
    return np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3]) @ controls


@cache
def outlines(sign: str) -> list[Outline]:
    """One from each font that has the sign."""
    code, name = _SIGNS[sign]
    paths = []
    for font in _SMUFL_FONTS:
        file = files("verovio") / "data" / font / f"{code}.xml"
        paths += re.findall(r' d="([^"]+)"', file.read_text())[:1] if file.is_file() else []
    paths += re.findall(rf'glyph-name="{re.escape(name)}"[^>]*?\sd="([^"]+)"', _emmentaler())
    return [_flatten(path) for path in paths]


@cache
def _emmentaler() -> str:
    return max(Path("/usr/share/lilypond").glob("*/fonts/svg/emmentaler-20.svg")).read_text()


def _flatten(path: str) -> Outline:
    pen = _Flattener()
    parse_path(path, pen)
    return [np.array(contour) * (1, -1) / _FONT_UNITS for contour in pen.contours]


@cache
def lettering(words: str, face: str) -> NDArray[np.uint8]:
    font = ImageFont.truetype(_TEXT_FOLDER / f"{face}.otf", TEXT_PIXELS)
    left, top, right, bottom = map(int, font.getbbox(words))
    picture = Image.new("L", (right - left + 2, bottom - top + 2))
    ImageDraw.Draw(picture).text((1 - left, 1 - top), words, 255, font)
    return np.asarray(picture)
