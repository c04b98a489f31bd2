"""Tiny scores and recordings for tests."""

import io
import re
import zipfile
from functools import cache
from pathlib import Path
from random import Random

import av
import numpy as np
import pytest

from turnleaf.score import read_score

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.exists(), reason="the reference material is absent")

SCALE = [f"{letter}{octave}" for octave in (4, 5) for letter in "CDEFGAB"]
START = '<barline location="left"><repeat direction="forward"/></barline>'
END = '<barline location="right"><repeat direction="backward"/></barline>'


def note(pitches, quarters=1, inside="", notations=""):
    """`pitches` is like "C4", "F#3+A3" or "rest". `inside` goes into each <note>."""
    written = []
    for index, name in enumerate(pitches.split("+")):
        pitch = "<rest/>"
        if match := re.fullmatch(r"([A-G])([#b]?)(\d)", name):
            alter = {"#": 1, "b": -1, "": 0}[match[2]]
            pitch = f"<pitch><step>{match[1]}</step><alter>{alter}</alter>"
            pitch += f"<octave>{match[3]}</octave></pitch>"
        written.append(
            f"<note>{'<chord/>' * bool(index)}{pitch}<duration>{round(12 * quarters)}</duration>"
            f"{inside}<notations>{notations}</notations></note>"
        )
    return "".join(written)


def notes(names, quarters=1):
    return "".join(note(name, quarters) for name in names.split())


def tune(bars, seed):
    """Bars of four chords, unlike any others."""
    random = Random(seed)

    def chord():
        return f"{random.choice('CDEFGAB')}3+{random.choice(SCALE)}"

    return [notes(" ".join(chord() for _ in range(4))) for _ in range(bars)]


def backup(quarters):
    return f"<backup><duration>{round(12 * quarters)}</duration></backup>"


def words(text):
    return f"<direction><direction-type><words>{text}</words></direction-type></direction>"


def ending(numbers, music):
    bracket = '<barline location="{}"><ending number="{}" type="{}"/></barline>'
    return (
        bracket.format("left", numbers, "start") + music + bracket.format("right", numbers, "stop")
    )


def musicxml(*parts, header=""):
    """Each part is a list of bars."""
    names = "".join(
        f'<score-part id="P{n}"><part-name>Player {n}</part-name></score-part>'
        for n in range(1, len(parts) + 1)
    )
    clef = "<clef><sign>G</sign><line>2</line></clef>"
    opening = f"<attributes><divisions>12</divisions>{clef}</attributes>"
    music = "".join(
        f'<part id="P{n}">'
        + "".join(
            f'<measure number="{i + 1}">{opening * (i == 0)}{bar}</measure>'
            for i, bar in enumerate(bars)
        )
        + "</part>"
        for n, bars in enumerate(parts, 1)
    )
    return (
        f"<score-partwise>{header}<part-list>{names}</part-list>{music}</score-partwise>".encode()
    )


def score_of(*parts):
    return read_score(musicxml(*parts))


def played(score):
    places = ((score.place(s), s.pitches) for _, s in score.played())
    return [(bar, round(offset, 4), pitches) for (bar, offset), pitches in places]


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def remarks(score):
    return " ".join(map(str, score.remarks))


def bundled_path(name):
    return ROOT / "scores" / f"{name}.musicxml"


@cache
def bundled(name):
    return read_score(bundled_path(name).read_bytes())


def write_audio(path, samples, rate, *, codec="pcm_s16le", layout="mono"):
    frame = av.AudioFrame.from_ndarray(samples[None].astype(np.float32), "flt", "mono")
    frame.rate, frame.pts = rate, 0
    with av.open(path, "w") as container:
        stream = container.add_stream(codec, rate=rate, layout=layout)
        container.mux([*stream.encode(frame), *stream.encode(None)])
    return path
