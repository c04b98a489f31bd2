"""Audio files -> mono samples, a block at a time."""

import io
from collections.abc import Iterator
from itertools import chain, groupby
from pathlib import Path
from typing import BinaryIO

import av
import numpy as np
from av.container import InputContainer

from turnleaf.arrays import Floats
from turnleaf.cli import mp3
from turnleaf.errors import TurnleafError
from turnleaf.hearing.clips import check_sound

# Playlists and the like would make FFmpeg open other files and addresses.
_FORMATS = "wav,w64,flac,ogg,mp3,mov,aac,aiff,caf,matroska,amr"
_BLOCK_SAMPLES = 16_384  # a codec's own frames are so short that handling them costs the most
_MOST_LOST_SECONDS = 1.0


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
    """Where files have been joined, the rate and channels may change. The first rate is kept."""
    seconds, rate = 0.0, 0
    try:
        with path.open("rb") as file:
            kinds = groupby(_frames(file), lambda f: (f.rate, f.layout.name, f.format.name))
            for (own_rate, _, _), frames in kinds:
                rate = rate or own_rate
                to_floats = av.AudioResampler(format="dbl", rate=rate, frame_size=_BLOCK_SAMPLES)
                for encoded in chain(frames, [None]):
                    for frame in to_floats.resample(encoded):
                        channels = frame.to_ndarray().reshape(frame.samples, -1)
                        seconds += frame.samples / rate
                        yield rate, np.nan_to_num(channels.mean(axis=1), posinf=0, neginf=0)
    except (av.FFmpegError, ValueError, OSError) as error:
        if seconds:
            raise TurnleafError(
                f"{path} is damaged after {seconds:.1f} s: copy or export it again."
            ) from error
        raise TurnleafError(
            f"{path} is not a recording that can be read: use WAV, FLAC, Ogg, MP3 or M4A."
        ) from error


def _frames(file: BinaryIO) -> Iterator[av.AudioFrame]:
    try:
        container = av.open(file, "r", options={"format_whitelist": _FORMATS})
    except av.FFmpegError:
        pass  # FFmpeg may not know an MP3 that begins with padding
    else:
        with container:
            if container.format.name != "mp3":
                yield from _frames_in(container)
                return
    file.seek(0)
    is_mp3 = False
    for run in mp3.runs(file.read()):
        is_mp3 = True
        with av.open(io.BytesIO(run), "r", format="mp3") as container:
            yield from _frames_in(container)
    if not is_mp3:  # or it is of the older layers, which FFmpeg reads under the same name
        file.seek(0)
        with av.open(file, "r", options={"format_whitelist": _FORMATS}) as container:
            yield from _frames_in(container)


def _frames_in(container: InputContainer) -> Iterator[av.AudioFrame]:
    """A few bad packets are passed over, as any player would: they are often only a tag."""
    if not container.streams.audio:
        return
    stream = container.streams.audio[0]
    failures, seconds, last_time, frame_seconds = 0, 0.0, 0.0, _MOST_LOST_SECONDS
    for packet in container.demux(stream):
        try:
            frames = stream.decode(packet)
        except av.InvalidDataError:
            failures += 1
            if failures * frame_seconds > _MOST_LOST_SECONDS:
                raise
            continue
        for frame in frames:
            # These formats' readers skip damage without a word, but the frames' times show it.
            is_late = seconds and (frame.time or 0) - last_time > _MOST_LOST_SECONDS + frame_seconds
            if is_late and container.format.name in ("flac", "ogg"):
                raise ValueError("Some of the sound is missing.")
            last_time = frame.time or last_time
            frame_seconds = frame.samples / frame.rate
            seconds += frame_seconds
            yield frame
    stated_seconds = (container.duration or 0) / av.time_base
    if failures and not seconds > max(stated_seconds - _MOST_LOST_SECONDS, 0):
        raise ValueError("Much of the sound is missing.")


def check_clip(path: Path) -> None:
    rate, blocks = read_audio(path)
    sizes, peaks = zip(*((len(block), np.abs(block).max()) for block in blocks), strict=True)
    try:
        check_sound(sum(sizes) / rate, max(peaks))
    except TurnleafError as error:
        raise TurnleafError(f"{path}: {error}") from error
