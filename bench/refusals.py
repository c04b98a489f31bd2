"""The time and memory that `turnleaf notes` takes to refuse a file that is beyond a limit."""

import io
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

_NOTE = b"<note><pitch><step>C</step><octave>4</octave></pitch><duration>1</duration></note>"
_BAR = b"<measure>" + _NOTE + b"</measure>"
_AGAIN = b'<barline><repeat direction="backward" times="99"/></barline>'
_START = b'<barline location="left"><repeat direction="forward"/></barline>'
_ENTITIES = b"".join(b'<!ENTITY e%d "%s">' % (n + 1, b"&e%d;" % n * 10) for n in range(12))


def _score(music: bytes) -> bytes:
    return b"<score-partwise><part>" + music + b"</part></score-partwise>"


def _zip(*members: bytes) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for number, member in enumerate(members):
            archive.writestr(f"{number}.xml", member)
    return buffer.getvalue()


def _midi(events: bytes) -> bytes:
    return b"MThd\0\0\0\6\0\0\0\1\0\x60MTrk" + len(events).to_bytes(4) + events


EXCESSES: dict[str, tuple[Callable[[], bytes], str]] = {
    "bytes": (lambda: _score(b" " * 50_000_000), "over 50 MB"),
    "zip bomb": (lambda: _zip(_score(b" " * 60_000_000)), "over 50 MB"),
    "zips in a zip": (lambda: _zip(*[_zip(_score(b" " * 20_000_000))] * 50), "over 50 MB"),
    "files in a zip": (lambda: _zip(*[b""] * 10_001), "10,000 files"),
    "entities": (
        lambda: b'<!DOCTYPE score-partwise [<!ENTITY e0 "a">%s]>' % _ENTITIES + _score(b"&e12;"),
        "entities",
    ),
    "elements": (lambda: _score("𝄞".encode() + b"<a/>" * 12_000_000), "XML elements"),
    "attributes": (lambda: _score(b'<a b="" c="" d="" e=""/>' * 1_900_000), "XML attributes"),
    "nesting": (lambda: _score(_BAR + b"<a/>" * 1_000_000 + b"<a>" * 900_000), "50 deep"),
    "bars": (lambda: _score((b"<measure>" + _NOTE * 30 + b"</measure>") * 10_001), "10,000 bars"),
    "staves": (lambda: _score((_BAR * 2000 + b"</part><part>") * 101), "100 staves"),
    "unfolding": (
        lambda: _score(
            b"<measure>%s</measure>" % _START * 9 + b"<measure>%s</measure>" % _AGAIN * 9
        ),
        "50,000 bars",
    ),
    "ABC notes": (lambda: b"X:1\nK:C\n" + b"CDEF" * 1_000_000, "50,000 notes"),
    "ABC bars": (lambda: b"X:1\nK:C\n" + b"Z999|" * 1000, "10,000 bars"),
    "ABC tunes": (lambda: b"X:1\nK:C\nC|\n" * 400_000, "10,000 tunes"),
    "kern notes": (lambda: b"**kern\n" + b"4c\n" * 1_000_000, "50,000 notes"),
    "MIDI notes": (lambda: _midi(b"\1\x90\x3c\x40" * 1_000_000), "50,000 notes"),
    "MIDI bars": (lambda: _midi(b"\0\x90\x3c\x40\x82\x80\x80\0\x90\x3c\x40"), "10,000 bars"),
}


def _write(path: Path, name: str) -> None:
    path.write_bytes(EXCESSES[name][0]())


def main() -> None:
    print(f"{'beyond the limit on':20}{'seconds':>8}{'MB':>6}")
    # Files are made in another process, or each child would be charged this one's memory.
    with tempfile.TemporaryDirectory() as scratch, multiprocessing.Pool(1) as maker:
        for name, (_, cause) in EXCESSES.items():
            maker.apply(_write, (path := Path(scratch, "score"), name))
            began = time.perf_counter()
            command = [sys.executable, "-m", "turnleaf", "notes", str(path)]
            with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as child:
                said = child.stderr.read() if child.stderr else ""
                usage = os.wait4(child.pid, 0)[2]
            seconds, note = time.perf_counter() - began, "" if cause in said else said.strip()[-99:]
            print(f"{name:20}{seconds:8.2f}{usage.ru_maxrss / 1000:6.0f} {note}")


if __name__ == "__main__":
    main()
