"""Finds an MP3's frames, among whatever tags and padding lie before, between and after them.

FFmpeg hands all that to its decoder, which calls it damage. js/recordings/mp3.js does the same
for the page.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

_PROOF_FRAMES = 4  # in a row: a tag's picture may look like one or two
_MOST_LEADING_BYTES = 1 << 20  # apart from tags
_MOST_LOST_SECONDS = 1.0  # less is a glitch, which any player passes over
_RATES = (44_100, 48_000, 32_000, 0)
_MPEG1_KILOBITS = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0)
_LATER_KILOBITS = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0)
_FRAME_OR_TAG = re.compile(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]|ID3[\2-\4]\0.([\0-\x7f]{4})", re.S)
_OTHER_TAGS = re.compile(rb"APETAGEX|LYRICSBEGIN|ID3[\2-\4]\0")


class DamageError(ValueError):
    """Where sound should be, there is something else."""


@dataclass(frozen=True)
class _Frame:
    """A Layer III frame: ISO 11172-3, section 2.4.2.3."""

    size: int
    seconds: float
    kind: tuple[int, bool]  # its rate, and whether it is mono
    is_index: bool  # a Xing or VBRI frame, which begins a file and has no sound
    stated_frames: int  # in that file, if a Xing frame says
    stands_alone: bool  # it borrows no bits from earlier frames, as the first of a file cannot


def runs(content: bytes) -> Iterator[bytes]:
    """Unbroken frames of one kind, each an MP3 in itself. They end in DamageError if it is due."""
    start, owed_frames = _next_run(content, 0, _MOST_LEADING_BYTES), 0
    while first := _frame_at(content, start):
        end, count = start + first.size, 1
        while (frame := _frame_at(content, end)) and frame.kind == first.kind:
            if frame.is_index:
                break
            end, count = end + frame.size, count + 1
        if count >= _PROOF_FRAMES:
            yield content[start:end]
        owed_frames = (first.stated_frames if first.is_index else owed_frames) - count
        bytes_a_second = (end - start) / (count * first.seconds)
        start = _next_run(content, end, len(content))
        following = _frame_at(content, start)
        is_cut_short = owed_frames * first.seconds > _MOST_LOST_SECONDS or (
            following and not following.is_index and not following.stands_alone
        )
        is_long_gap = start - end > _MOST_LOST_SECONDS * bytes_a_second
        if is_cut_short and is_long_gap and not _OTHER_TAGS.search(content, end, start):
            raise DamageError


def _next_run(content: bytes, place: int, within: int) -> int:
    """Its start, or else the file's end."""
    limit = place + within
    while found := _FRAME_OR_TAG.search(content, place, limit):
        if found[1]:
            size = sum(digit << 7 * power for power, digit in enumerate(reversed(found[1])))
            place, limit = found.end() + size, limit + size
        elif _is_proven(content, found.start()):
            return found.start()
        else:
            place = found.start() + 1
    return len(content)


def _is_proven(content: bytes, place: int) -> bool:
    kinds = set()
    for _ in range(_PROOF_FRAMES):
        if not (frame := _frame_at(content, place)):
            return False
        kinds.add(frame.kind)
        place += frame.size
    return len(kinds) == 1


def _frame_at(content: bytes, place: int) -> _Frame | None:
    head = content[place : place + 48].ljust(48, b"\0")
    version = head[1] >> 3 & 3
    if head[0] != 0xFF or head[1] & 0xE6 != 0xE2 or version == 1:
        return None
    is_mpeg1, is_mono = version == 3, head[3] >> 6 == 3
    kilobits = (_MPEG1_KILOBITS if is_mpeg1 else _LATER_KILOBITS)[head[2] >> 4]
    rate = _RATES[head[2] >> 2 & 3] // {3: 1, 2: 2, 0: 4}[version]
    if not (kilobits and rate):
        return None
    samples = 1152 if is_mpeg1 else 576
    size = 125 * kilobits * samples // rate + (head[2] >> 1 & 1)
    if place + size > len(content):
        return None
    xing = head[4 + ((17 if is_mono else 32) if is_mpeg1 else (9 if is_mono else 17)) :]
    is_xing = xing[:4] in (b"Xing", b"Info")
    side = head[4 if head[1] & 1 else 6 :]  # after the checksum, if there is one
    return _Frame(
        size,
        samples / rate,
        (rate, is_mono),
        is_index=is_xing or head[36:40] == b"VBRI",
        stated_frames=int.from_bytes(xing[8:12]) if is_xing and xing[7] & 1 else 0,
        stands_alone=not side[0] and not (is_mpeg1 and side[1] >> 7),
    )
