"""What happens between the instrument and the samples: a room, noises and a microphone."""

import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy import fft, signal

from turnleaf.arrays import Floats
from turnleaf.cli.recording import read_audio
from turnleaf.hearing.spectrum import RATE

_SAID = (
    "Shall we take it again from the second line, a little slower this time?",
    "No, the left hand comes in on three. One and two and three and four.",
    "Who was that at the door? Oh, only a parcel. Leave it in the hall, would you?",
    "I really don't know. Yesterday it all went so well, and now look at it!",
    "Dinner is ready in ten minutes, so please finish that page and come down.",
)
_VOICES = ("en+m1", "en+m3", "en+f2", "en+f4", "de+f3", "fr+m2", "it+f5", "es+m7")


@dataclass(frozen=True)
class Sounds:
    """Measured rooms, and recordings of talk and other noise."""

    rooms: Sequence[Floats]
    talk: Sequence[Floats]
    noises: Sequence[Floats]

    @staticmethod
    def load(folder: Path) -> "Sounds":
        """Files named room-* are impulse responses, and speech-* talk. The rest are noises."""
        files = {path.name: _read(path) for path in sorted(folder.iterdir())}
        rooms = [audio for name, audio in files.items() if name.startswith("room")]
        talk = [audio for name, audio in files.items() if name.startswith("speech")]
        noises = [audio for name, audio in files.items() if not name.startswith(("room", "speech"))]
        rooms = [room[max(0, int(np.abs(room).argmax()) - 16) :] for room in rooms]
        return Sounds(rooms, talk * 6 + [_speak(n) for n in range(len(_VOICES))], noises)


def reverberate(
    audio: Floats, random: Generator, *, decay_seconds: float, direct_db: float
) -> Floats:
    """Through a made-up room, whose treble dies sooner than its bass."""
    time = np.arange(int(decay_seconds * RATE)) / RATE
    noise = random.normal(size=len(time))
    bass = signal.sosfilt(signal.butter(1, 1500, fs=RATE, output="sos"), noise)
    fall = 10 ** (-3 * time / decay_seconds)
    response = bass * fall + (noise - bass) * fall ** random.uniform(1.1, 2)
    response *= np.minimum(time / random.uniform(0.003, 0.03), 1)
    response *= 10 ** (-direct_db / 20) / np.linalg.norm(response)
    response[0] += 1
    return convolve(audio, response)


def convolve(audio: Floats, response: Floats) -> Floats:
    return np.asarray(signal.oaconvolve(audio, response)[: len(audio)], dtype=np.float64)


def microphone(audio: Floats, random: Generator, *, lowest_hertz: float, bumps_db: float) -> Floats:
    """Thin the bass, dull the treble, and colour what lies between."""
    audio = signal.sosfilt(signal.butter(2, lowest_hertz, "high", fs=RATE, output="sos"), audio)
    top = random.uniform(3000, 7900)
    audio = signal.sosfilt(signal.butter(random.integers(1, 5), top, fs=RATE, output="sos"), audio)
    for _ in range(5):
        centre = np.exp(random.uniform(np.log(100), np.log(5000)))
        band = signal.lfilter(*signal.iirpeak(centre, random.uniform(0.7, 4), fs=RATE), audio)
        audio = audio + (10 ** (random.normal(0, bumps_db) / 20) - 1) * band
    return audio


def automatic_gain(audio: Floats, random: Generator) -> Floats:
    """As Android applies it, whatever is asked: loud sound is ducked at once, and the gain creeps
    back up. So attacks are blunted, held notes swell, and in a pause the room's noise comes up.
    """
    block = RATE // 100
    padded = np.pad(audio, (0, -len(audio) % block))
    levels_db = 20 * np.log10(np.abs(padded).reshape(-1, block).max(axis=1) + 1e-9)
    target_db = np.percentile(levels_db, 95) - random.uniform(0, 10)
    wanted_db = np.minimum(random.uniform(0.6, 1) * (target_db - levels_db), random.uniform(12, 30))
    duck_share = 1 - np.exp(-0.01 / random.uniform(0.005, 0.05))
    rise_db = 0.01 * np.exp(random.uniform(np.log(3), np.log(40)))
    gains_db = [0.0]
    for wanted in wanted_db.tolist():
        gains_db.append(gains_db[-1] + min(duck_share * (wanted - gains_db[-1]), rise_db))
    gain_db = np.interp(np.arange(len(audio)) / block, np.arange(len(gains_db)), gains_db)
    ceiling = 10 ** ((target_db + 9) / 20)  # a limiter catches what the gain is too slow for
    limited: Floats = ceiling * np.tanh(audio * 10 ** (gain_db / 20) / ceiling)
    return limited


def hiss(random: Generator, length: int) -> Floats:
    """Steady noise from white to brown, sometimes with mains hum or a fan's whine."""
    size = fft.next_fast_len(length, real=True)
    frequencies = np.maximum(fft.rfftfreq(size, 1 / RATE), 30)
    shape = frequencies ** -random.uniform(0, 1)
    noise = unit(fft.irfft(fft.rfft(random.normal(size=size)) * shape, size)[:length])
    if random.random() < 0.3:
        phase = 2 * np.pi * random.choice((50, 60, random.uniform(80, 500))) / RATE
        for number in range(1, 6):
            noise += random.exponential(0.4) * np.sin(number * phase * np.arange(length))
    return unit(noise)


def clicks(random: Generator, length: int) -> Floats:
    """A metronome, or knocks and pedal thumps at odd times."""
    time = np.arange(RATE // 8) / RATE
    centre = np.exp(random.uniform(np.log(70), np.log(3500)))
    burst = random.normal(size=len(time)) * np.exp(-time / random.uniform(0.002, 0.02))
    click = signal.lfilter(*signal.iirpeak(centre, random.uniform(0.7, 6), fs=RATE), burst)
    gaps = random.uniform(0.3, 1.2) * random.lognormal(0, random.choice((0, 0.8)), length // 2000)
    starts = (np.cumsum(gaps) * RATE).astype(int)
    pulses = np.zeros(length)
    pulses[starts[starts < length]] = 1
    return 0.4 * unit(convolve(pulses, click))


def excerpt(random: Generator, recordings: Sequence[Floats], length: int, *, gap: float) -> Floats:
    """Pieces of the recordings at changed speeds, about `gap` seconds apart."""
    pieces: list[Floats] = []
    while sum(map(len, pieces)) < length:
        source = recordings[int(random.integers(len(recordings)))]
        places = np.arange(0, random.uniform(1.5, 5) * RATE) * random.uniform(0.6, 1.3)
        places = (places + random.integers(len(source))) % len(source)
        piece = np.interp(places, np.arange(len(source)), source)
        piece *= signal.windows.tukey(len(piece), 0.03)
        pieces += [np.zeros(int(random.exponential(gap) * RATE)), piece]
    return np.concatenate(pieces)[:length]


def unit(audio: Floats) -> Floats:
    return audio / max(float(audio.std()), 1e-9)


def _read(path: Path) -> Floats:
    rate, blocks = read_audio(path)
    return unit(signal.resample_poly(np.concatenate(list(blocks)), RATE, rate))


def _speak(number: int) -> Floats:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "said.wav")
        voice = ["-v", _VOICES[number], "-p", str(30 + 7 * number), "-s", str(130 + 8 * number)]
        subprocess.run(["espeak-ng", *voice, "-w", str(path), " ".join(_SAID)], check=True)
        return _read(path)
