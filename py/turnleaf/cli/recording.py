"""Audio files -> mono samples, a block at a time."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import av
import numpy as np

from turnleaf.arrays import Floats
from turnleaf.errors import TurnleafError
from turnleaf.hearing.clips import check_sound

# Playlists and the like would make FFmpeg open other files and addresses.
_FORMATS = "wav,w64,flac,ogg,mp3,mov,aac,aiff,caf,matroska,amr"
_BLOCK_SAMPLES = 16_384  # a codec's own frames are so short that handling them costs the most


def read_audio(path: Path) -> tuple[int, Iterator[Floats]]:
    """The sample rate and the blocks of a recording, with its channels averaged."""
    blocks = _decode(path)
    try:
        rate, first = next(blocks)
    except StopIteration:
        raise TurnleafError(f"{path} holds no sound: choose a recording that does.") from None

    def samples() -> Iterator[Floats]:
        yield first
        for _, block in blocks:
            yield block

    return rate, samples()


def _decode(path: Path) -> Iterator[tuple[int, Floats]]:
    seconds = 0.0
    try:
        with (
            path.open("rb") as file,
            av.open(file, "r", options={"format_whitelist": _FORMATS}) as container,
        ):
            if not container.streams.audio:
                return
            to_floats = av.AudioResampler(format="dbl", frame_size=_BLOCK_SAMPLES)
            for encoded in chain(container.decode(audio=0), [None]):
                for frame in to_floats.resample(encoded):
                    channels = frame.to_ndarray().reshape(frame.samples, -1)
                    seconds += frame.samples / frame.rate
                    yield frame.rate, np.nan_to_num(channels.mean(axis=1), posinf=0, neginf=0)
    except (av.FFmpegError, ValueError, OSError) as error:
        if seconds:
            raise TurnleafError(
                f"{path} is damaged after {seconds:.1f} s: copy or export it again."
            ) from error
        raise TurnleafError(
            f"{path} is not a recording that can be read: use WAV, FLAC, Ogg, MP3 or M4A."
        ) from error


def check_clip(path: Path) -> None:
    rate, blocks = read_audio(path)
    sizes, peaks = zip(*((len(block), np.abs(block).max()) for block in blocks), strict=True)
    try:
        check_sound(sum(sizes) / rate, max(peaks))
    except TurnleafError as error:
        raise TurnleafError(f"{path}: {error}") from error
