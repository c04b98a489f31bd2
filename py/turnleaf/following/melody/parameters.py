"""Every tuned number of the melody filter. docs/following.md says how they were chosen.

Times are in frames of 32 ms, and pitches in semitones.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class MelodyParameters:
    # From tones to notes.
    least_onset: float = 0.3  # begins a note: lower splits notes, and higher joins them
    change_semitones: float = 1.3  # this far from a note's pitch, another has begun
    settling_frames: float = 4.0  # a note's pitch is news for about this long
    news_weight: float = 0.35  # of such a frame, where 1 would be an independent hearing
    held_weight: float = 0.02  # of any later one

    # A frame's odds for moving on to the next note.
    silent_odds: float = 0.01  # with nothing heard: higher runs on after a stop
    smooth_odds: float = 0.2  # more while a pitch is held, as notes are run together
    onset_odds: float = 50.0  # more for a sure onset
    onset_power: float = 1.3  # how steeply that falls for an unsure one

    # Pitch.
    note_spread: float = 0.8  # of a sung note about the written one, in the singer's key
    wrong_share: float = 0.12  # of notes that may be anything
    key_drift: float = 0.02  # variance added to the key by each note
    key_spread: float = 0.55  # of a new start, about the key that is written or was last sung
    first_key_share: float = 0.3  # of first starts that are in any key at all
    new_key_share: float = 0.05  # of later ones

    # Time, as in the strike filter's `Parameters`.
    jitter_frames: float = 3.0
    timing_spread: float = 0.18
    rubato_spread: float = 0.45
    rubato_stretch: float = 0.15
    rubato_share: float = 0.2
    fermata_share: float = 0.6
    tempo_drift: float = 0.003
    tempo_upset: float = 0.005
    first_tempo_variance: float = 0.25
    return_tempo_variance: float = 0.05
    stop_chance: float = 0.04
    stop_frames: float = 35.0

    # Other sound, and new starts.
    note_rate: float = 0.06  # notes a frame in such sound
    astray_gain: float = 0.5  # log odds for it, a note: higher gives up sooner
    stopped_cost: float = 1.0  # log odds against a stop, a note
    astray_chance: float = 2e-3  # at each note, of the sound ceasing to be this score
    calm_chance: float = 0.02  # a silent frame, of such sound giving way to a stop
    start_chance: float = 0.5  # that a note heard during a stop is a new start
    recover_chance: float = 0.02  # the same while astray
    leap_chance: float = 2e-3  # the same with no stop
    run_notes: float = 12.0  # a run this long is half trusted: lower suits recitals, not practice
    scout_advance: float = 0.6  # stands for the likelihood of the timing, which the scout lacks

    # The search, and the cursor.
    beam_size: int = 96
    least_weight: float = 1e-7
    scout_finds: int = 10
    leap_confidence: float = 0.5  # needed to move the cursor far
