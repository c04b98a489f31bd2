"""Sound files as they are found in the wild."""

import io
import random
import struct

import av
import numpy as np

from tests.playing import RATE

# By the file's ending: the container, the codec and the rate.
FORMATS = {
    "mp3": ("mp3", "libmp3lame", 44_100),
    "m4a": ("ipod", "aac", 44_100),
    "aac": ("adts", "aac", 44_100),
    "ogg": ("ogg", "vorbis", 44_100),
    "opus": ("ogg", "libopus", 48_000),
    "webm": ("webm", "libopus", 48_000),
    "flac": ("flac", "flac", 44_100),
    "wav": ("wav", "pcm_s24le", 48_000),
}


def encoded(samples, ending, *, rate=None, layout="stereo", codec=None, **options):
    """`samples` are at RATE. A WebM is written as a browser writes one, with no length."""
    container, usual_codec, usual_rate = FORMATS[ending]
    frame = av.AudioFrame.from_ndarray(samples[None].astype(np.float32), "flt", "mono")
    frame.rate, frame.pts = RATE, 0
    file = io.BytesIO()
    options |= {"live": "1"} if ending == "webm" else {}
    with av.open(file, "w", container, options=options) as output:
        stream = output.add_stream(codec or usual_codec, rate=rate or usual_rate, layout=layout)
        stream.codec_context.options = {"strict": "experimental", "compression_level": "7"}
        output.mux([*stream.encode(frame), *stream.encode(None)])
    return file.getvalue()


def noise(size):
    return random.Random(size).randbytes(size)


def id3v2(content):
    size = bytes(len(content) >> shift & 127 for shift in (21, 14, 7, 0))
    return b"ID3\3\0\0" + size + content


def ape(content):
    item = struct.pack("<II", len(content), 2) + b"Cover Art (Front)\0" + content
    return item + b"APETAGEX" + struct.pack("<IIII8x", 2000, len(item) + 32, 1, 0)


ID3V1 = b"TAG" + b"Minuet".ljust(125, b"\0")
LYRICS3 = b"LYRICSBEGININD0000210LYR02000" + b"la " * 666 + b"la002029LYRICS200" + ID3V1


def untidy_mp3s(samples):
    """Each of these plays, and holds all of the samples."""
    first, second = np.array_split(samples, 2)
    whole, start, rest = (encoded(part, "mp3") for part in (samples, first, second))
    bare = {"write_xing": "0", "id3v2_version": "0"}
    picture = noise(80_000) + encoded(first[:RATE], "mp3", **bare)  # some of it looks like sound
    return {
        "padded": whole + bytes(100_000),
        "padded with ones": whole + b"\xff" * 5000,
        "padded in front": bytes(70_000) + whole,
        "lyrics3": whole + LYRICS3,
        "ape": whole + ape(noise(80_000)) + ID3V1,
        "id3 at both ends": id3v2(picture) + whole + id3v2(picture),
        "joined": start + rest,
        "joined bare": encoded(first, "mp3", **bare)
        + bytes(40_000)
        + encoded(second, "mp3", **bare),
        "joined with tags": start + ape(noise(80_000)) + LYRICS3 + id3v2(picture) + rest,
        "joined to mono": start + encoded(second, "mp3", layout="mono"),
        "joined to another rate": start + ID3V1 + encoded(second, "mp3", rate=22_050, **bare),
    }
