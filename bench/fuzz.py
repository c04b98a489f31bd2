"""Feeds the reader damaged scores. Anything but a score or a plain refusal is a finding."""

import argparse
import random
import re
import signal
import time
import traceback
from pathlib import Path
from typing import NoReturn
from xml.etree import ElementTree

from turnleaf.errors import TurnleafError
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.methods import DEFAULT_METHOD, METHODS
from turnleaf.score import read_score

_HANG_SECONDS = 20
_VALUES = [b"", b"0", b"-1", b"1", b"2", b"7", b"0.001", b"999", b"99999999", b"1e99", b"nan"]
_VALUES += ["²".encode(), "٣".encode(), b"x", b"start", b"stop", b"middle", b"left", b"yes"]


def damage(content: bytes, others: list[bytes], chance: random.Random) -> bytes:
    """Mostly by whole elements, values and words, so that the result gets past the parser."""
    donor = chance.choice([other for other in others if other[:2] == content[:2]])
    if b"<score-" in content:
        units = (
            rb"(?s)<([a-z-]+)[ >].*?</\1>(?<!partwise>)|<[a-z-]+[^<>]*/>",
            rb'(?<=[>"])[\w.-]+(?=[<"])',
        )
    else:
        units = (
            rb"(?s)." if content.startswith((b"MThd", b"PK")) else rb"\S+|\n|\t",
            rb"(?s)\d+|.",
        )
    for _ in range(chance.choice((1, 2, 4, 12))):
        is_value = chance.random() < 0.5
        pattern = re.compile(units[is_value])
        place = pattern.search(content, chance.randrange(len(content) + 1))
        spare = pattern.search(donor, chance.randrange(len(donor)))
        if place and spare:
            choices = [b"", spare[0], place[0] + spare[0], place[0] * 2]
            choices += [chance.choice(_VALUES)] * 3 * is_value
            if content.startswith((b"MThd", b"PK")):
                choices += [chance.randbytes(1)] * 9
            content = content[: place.start()] + chance.choice(choices) + content[place.end() :]
    return content


def exercise(content: bytes) -> None:
    try:
        score = read_score(content)
    except TurnleafError as refusal:
        if "\n" in str(refusal):
            raise
        return
    ElementTree.fromstring(score.musicxml)
    assert read_score(score.musicxml.encode()).route == score.route
    follower = METHODS[DEFAULT_METHOD].follower(Itinerary(score), Instrument())
    for _, note_set in list(score.played())[:3]:
        assert all(0 <= p.confidence <= 1 for p in follower.press(0.2, note_set.pitches))


def _hang(*_: object) -> NoReturn:
    raise TimeoutError


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="a folder for the findings")
    parser.add_argument("samples", type=Path, nargs="+")
    parser.add_argument("--seconds", type=float, default=180)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    samples, chance = (
        [path.read_bytes() for path in arguments.samples],
        random.Random(arguments.seed),
    )
    arguments.out.mkdir(exist_ok=True)
    signal.signal(signal.SIGALRM, _hang)
    end, tries, seen = time.monotonic() + arguments.seconds, 0, set()
    while time.monotonic() < end:
        content, tries = damage(chance.choice(samples), samples, chance), tries + 1
        signal.alarm(_HANG_SECONDS)
        try:
            exercise(content)
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            ours = [frame for frame in frames if "site-packages" not in frame.filename][-1]
            if (where := f"{Path(ours.filename).stem}-{ours.lineno}") not in seen:
                seen.add(where)
                (arguments.out / where).write_bytes(content)
                print(where, repr(error)[:150], flush=True)
    signal.alarm(0)
    print(f"{tries} files, {len(seen)} findings")


if __name__ == "__main__":
    main()
