"""The command line reads whatever plays, and says so when a file is truly damaged."""

import numpy as np
import pytest

from tests.playing import RATE
from tests.recordings import FORMATS, ID3V1, encoded, noise, untidy_mp3s
from turnleaf.cli.recording import read_audio
from turnleaf.errors import TurnleafError

SECONDS = 8
TIMES = np.arange(SECONDS * RATE) / RATE
TWO_NOTES = 0.3 * np.sin(2 * np.pi * np.where(TIMES < SECONDS / 2, 440, 660) * TIMES)


def read(tmp_path, content):
    (tmp_path / "take").write_bytes(content)
    rate, blocks = read_audio(tmp_path / "take")
    return rate, np.concatenate(list(blocks))


def pitches(rate, samples):
    """In hertz, of the second second and of the last but one."""
    seconds = samples[rate : 2 * rate], samples[-2 * rate : -rate]
    return [np.abs(np.fft.rfft(second)).argmax() for second in seconds]


def test_an_mp3_that_plays_is_read_whole(tmp_path):
    for name, content in untidy_mp3s(TWO_NOTES).items():
        rate, samples = read(tmp_path, content)
        assert len(samples) / rate == pytest.approx(SECONDS, abs=0.15), name
        assert pitches(rate, samples) == [440, 660], name


@pytest.mark.parametrize("ending", FORMATS)
@pytest.mark.parametrize("tail", [ID3V1, bytes(5000)], ids=["tag", "padding"])
def test_a_tag_or_padding_at_the_end_of_any_format_is_no_damage(tmp_path, ending, tail):
    rate, samples = read(tmp_path, encoded(TWO_NOTES, ending) + tail)
    assert len(samples) / rate == pytest.approx(SECONDS, abs=0.15)


def test_a_glitch_in_an_mp3_is_passed_over(tmp_path):
    content = bytearray(encoded(TWO_NOTES, "mp3"))
    content[20_000:20_600] = noise(600)
    rate, samples = read(tmp_path, content)
    assert len(samples) / rate == pytest.approx(SECONDS, abs=0.15)


@pytest.mark.parametrize("filling", [noise, bytes])
@pytest.mark.parametrize(
    ("ending", "until"), [("mp3", 0.8), ("mp3", 1), ("flac", 0.8), ("opus", 0.8), ("m4a", 0.8)]
)
def test_a_recording_with_seconds_destroyed_is_called_damaged(tmp_path, ending, until, filling):
    content = bytearray(encoded(TWO_NOTES, ending))
    start, stop = len(content) // 2, int(len(content) * until)
    content[start:stop] = filling(stop - start)
    with pytest.raises(TurnleafError, match=r"damaged after \d"):
        read(tmp_path, content)


@pytest.mark.parametrize(
    "content", [noise(300_000), b"ID3\3\0\0\0\0\0\0" + noise(9000), bytes(9000)], ids=len
)
def test_what_is_not_sound_is_called_so(tmp_path, content):
    with pytest.raises(TurnleafError, match="not a recording"):
        read(tmp_path, content)
