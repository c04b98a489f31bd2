"""The filter over held pitch, as a subject of the search."""

from collections.abc import Sequence
from pathlib import Path

from training.tuning.subject import Subject
from turnleaf.cli.recording import read_audio
from turnleaf.following.melody.forward import MelodyFilter
from turnleaf.following.melody.parameters import MelodyParameters
from turnleaf.hearing.ear import Ear
from turnleaf.hearing.held_pitch import NO_TONE, HeldPitch, Tone


def hear(take: Path) -> Sequence[Tone]:
    ear, voice = Ear(), HeldPitch()
    rate, blocks = read_audio(take)
    frames = (frame for block in blocks for frame in ear.hear(block, rate))
    return [NO_TONE if ear.is_dozing else voice.hear(ear.hop) for _ in frames]


MELODY = Subject(
    MelodyParameters(),
    hear,
    MelodyFilter,
    fixed=("least_weight",),  # the loss does not count the battery
    removals={
        "held frames": {"held_weight": 0.0},
        "pitch changes": {"change_semitones": 12.0},
        "smooth moves": {"smooth_odds": 0.0},
        "onset power": {"onset_power": 1.0},
        "key drift": {"key_drift": 0.0},
        "new keys": {"new_key_share": 0.0},
        "fermatas": {"fermata_share": MelodyParameters().rubato_share},
        "calming": {"calm_chance": 0.0},
        "leaps": {"leap_chance": 0.0},
        "trust": {"run_notes": 1e12},
    },
)
