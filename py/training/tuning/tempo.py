"""The filter over strikes, as a subject of the search."""

from pathlib import Path

from training.tuning.subject import Subject
from turnleaf.cli.midi_take import read_presses
from turnleaf.cli.recording import read_audio
from turnleaf.following.instrument import Instrument
from turnleaf.following.tempo.forward import ForwardFilter
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.striker import Striker
from turnleaf.following.tempo.strikes import Strikes


def strikes_in(take: Path) -> list[Strikes]:
    striker = Striker(Instrument(), Parameters())
    if take.suffix == ".mid":
        return [strikes for press in read_presses(take) for strikes in striker.press(*press)]
    rate, blocks = read_audio(take)
    return [strikes for block in blocks for strikes in striker.hear(block, rate)]


_HEARING = ("faint_chance", "least_strike")  # these have been spent on the cached frames
_WORK = ("least_weight", "idle_share", "wake")  # the loss does not count the battery
# The takes, or the loss, hardly show what these are for.
_UNSEEN = ("learned_ghost", "tie_chance", "fermata_frames", "creep_confidence")
_NEVER = 1e12

TEMPO = Subject(
    Parameters(),
    strikes_in,
    ForwardFilter,
    fixed=(*_HEARING, *_WORK, *_UNSEEN),
    removals={
        "neighbours": {"neighbour_ghost": 0.0},
        "grace notes with the beat": {"grace_share": 0.0},
        "ornament cost": {"ornament_cost": 0.0},
        "hush": {"hush_cost": 0.0},
        "dip": {"dip_notes": _NEVER},
        "keys heard lately": {"key_share": 0.0},
        "tempo drift": {"tempo_drift": 0.0},
        "tempo upset": {"tempo_upset": 0.0},
        "pace pull": {"pace_pull": 0.0},
        "calming": {"calm_chance": 0.0},
        "twins": {"twin_weight": 0.0},
        "leaps as other music": {"leap_strikes": 0.0},
        "blindness": {"blind_frames": _NEVER},
        "scout's cooling": {"scout_frames": _NEVER},
        "anchor steps": {"anchor_steps": 0},
        "readiness": {"readiness_chance": 0.0},
        "old starts": {"fresh_starts": _NEVER},
        "starts ahead": {"forward_bars": 0.01},
    },
)
