"""Every tuned number of the `tempo` method. Times are in frames of 20 ms unless named otherwise."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    # From the network's chances to strikes.
    faint_chance: float = 0.1  # lower makes faint notes count for more, and noise too
    least_strike: float = 0.03  # weaker ones are dropped, which saves work

    # What playing a note set sounds like.
    octave_ghost: float = 0.03  # how often a note is also heard an octave away
    overtone_ghost: float = 0.01  # ... or at a twelfth or two octaves
    neighbour_ghost: float = 0.01  # ... or one or two keys away, as in a slip
    grace_share: float = 0.3  # how often a grace note is heard with its main note
    late_share: float = 0.05  # how often the previous note set's notes come with this one
    attack_frames: float = 1.3  # how quickly a chord's notes are all heard
    straggle_frames: float = 6.0  # the same for late notes and rolled chords
    straggle_share: float = 0.08
    rolled_share: float = 0.6
    ornament_rate: float = 0.04  # strikes a frame on each key that an ornament may use
    silence_cost: float = 1.2  # log odds against hearing nothing of a note set ...
    note_cost: float = 0.7  # ... and more for each of its notes. Higher waits; lower runs on
    evidence: float = 0.9  # below 1, since strikes are less independent than the model takes them

    # Everything else that is heard.
    stray_share: float = 0.15  # of all strikes, while the score is being played
    quiet_rate: float = 0.02  # strikes a frame that are expected even in silence
    rate_frames: float = 60.0  # memory for how many strikes there have been
    key_memory: float = 40.0  # in strikes, for which keys they were on
    key_share: float = 0.5  # how far stray strikes keep to those keys

    # Time. Spreads are of log durations, and tempo is log pace.
    jitter_frames: float = 3.0  # added to every duration, since short ones are relatively looser
    timing_spread: float = 0.13
    rubato_share: float = 0.06  # how often a duration ignores the tempo
    fermata_share: float = 0.6  # the same at a fermata or a run of grace notes
    rubato_spread: float = 0.9
    rubato_stretch: float = 0.3  # such durations are mostly too long
    tempo_drift: float = 0.01  # variance a second: higher follows rubato, lower rides over noise
    tempo_upset: float = 0.03  # variance added by a duration that ignored the tempo
    first_tempo_variance: float = 0.3
    return_tempo_variance: float = 0.08

    # Moves.
    skip_chance: float = 0.01  # of leaving out one note set, and its square for two
    fork_chance: float = 0.3  # of not doing what a repeat sign says
    stop_chance: float = 0.003  # at each note set
    stop_frames: float = 40.0  # how long past the next note's time a stop takes to be believed
    leap_chance: float = 1e-4  # at each chord, of going elsewhere with no stop
    astray_chance: float = 1e-5  # a frame, of the sound ceasing to be this score at all
    calm_chance: float = 0.01  # a frame, of such sound giving way to a stop
    start_chance: float = 0.02  # that a chord heard during a stop is a new start
    recover_chance: float = 0.003  # the same while astray

    # Where a new start is made. The rest of the chance is spread over the whole score.
    resume_share: float = 0.35  # at or just after the place of the stop
    nearby_share: float = 0.5
    back_bars: float = 4.0  # how far "nearby" reaches, back and forward
    forward_bars: float = 0.7
    mid_bar_weight: float = 0.1  # against the start of a bar
    other_hands_weight: float = 0.05  # against going on with the same hands

    # The search.
    beam_size: int = 60
    least_weight: float = 1e-10
    idle_frames: int = 3  # with no strikes, the filter is only updated this often
    chord_frames: int = 3  # strikes this close are one chord for the scout
    least_chord: float = 0.4
    scout_advance: float = 0.04  # stands for the timing likelihood, which the scout lacks
    scout_stay: float = 0.3
    scout_skip: float = 0.08
    scout_finds: int = 8  # handed to the beam at each chord

    # The cursor.
    leap_confidence: float = 0.5  # needed to move the cursor far
    creep_confidence: float = 0.1  # needed to move it a little
