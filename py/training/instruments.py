"""Keystrokes -> dry audio, through FluidSynth and Debian's soundfonts."""

import subprocess
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import mido
import numpy as np
from numpy.random import Generator
from scipy.signal import resample_poly

from turnleaf.arrays import Floats
from turnleaf.demo.piano import Keystroke
from turnleaf.hearing.spectrum import RATE

SOUNDFONT_FOLDER = Path("/usr/share/sounds/sf2")
SOUNDFONTS = {  # file -> Debian package
    "FluidR3_GM.sf2": "fluid-soundfont-gm",
    "MuseScore_General_Full.sf2": "musescore-general-soundfont-lossless",
    "TimGM6mb.sf2": "timgm6mb-soundfont",
    "sf_GMbank.sf2": "csound-soundfont",
}
_TICKS_PER_SECOND = 2000
_CHANNELS = (0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 11)  # each is out of tune by its own amount


@dataclass(frozen=True)
class Sampler:
    soundfont: str
    program: int  # General MIDI, from 0
    cents: float = 0.0
    spread_cents: float = 0.0  # how far single keys are out of tune

    def render(self, keystrokes: Sequence[Keystroke], random: Generator) -> Floats:
        """Mono samples at RATE. Rendered at twice that: FluidSynth does not filter aliases."""
        soundfont = SOUNDFONT_FOLDER / self.soundfont
        if not soundfont.exists():
            raise SystemExit(f"Install Debian's fluidsynth and {SOUNDFONTS[self.soundfont]}.")
        with tempfile.TemporaryDirectory() as folder:
            midi, raw = Path(folder, "take.mid"), Path(folder, "take.raw")
            cents = self.cents + random.normal(0, self.spread_cents, len(_CHANNELS))
            to_midi(keystrokes, program=self.program, cents=cents).save(midi)
            command = ["fluidsynth", "-niq", "-R0", "-C0", "-r", str(2 * RATE), "-g", "0.3"]
            command += ["-o", "synth.dynamic-sample-loading=1", "-o", "synth.lock-memory=0"]
            command += ["-O", "float", "-T", "raw", "-F", str(raw), str(soundfont), str(midi)]
            subprocess.run(command, check=True, capture_output=True)
            stereo = np.fromfile(raw, dtype=np.float32).reshape(-1, 2)
        left = random.uniform(0.2, 0.8)
        return np.asarray(resample_poly(stereo @ [left, 1 - left], 1, 2), dtype=np.float64)


def to_midi(
    keystrokes: Sequence[Keystroke], *, program: int = 0, cents: Iterable[float] = ()
) -> mido.MidiFile:
    """Keys are dealt out among the channels, and `cents` detunes each channel."""
    events = [(0.0, mido.Message("program_change", channel=c, program=program)) for c in _CHANNELS]
    for channel, detuning in zip(_CHANNELS, cents, strict=False):
        bend = round(detuning * 8192 / 200)
        events.append((0.0, mido.Message("pitchwheel", channel=channel, pitch=bend)))
    for stroke in keystrokes:
        key = {"channel": _CHANNELS[stroke.pitch % len(_CHANNELS)], "note": stroke.pitch}
        start = stroke.start_seconds
        events.append((start, mido.Message("note_on", velocity=stroke.velocity, **key)))
        events.append((start + stroke.seconds, mido.Message("note_off", **key)))
    track, now = mido.MidiTrack(), 0
    for seconds, message in sorted(events, key=lambda event: event[0]):
        tick = round(seconds * _TICKS_PER_SECOND)
        track.append(message.copy(skip_checks=True, time=tick - now))
        now = tick
    return mido.MidiFile(tracks=[track], ticks_per_beat=_TICKS_PER_SECOND // 2)
