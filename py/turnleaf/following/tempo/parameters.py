"""Every tuned number of the `tempo` method. docs/following.md says how they were chosen.

Times are in frames of 32 ms unless named otherwise.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    # From the network's chances to strikes.
    faint_chance: float = 0.12  # lower makes faint notes count for more, and noise too
    least_strike: float = 0.06  # weaker news is dropped, which saves work

    # What playing a note set sounds like.
    octave_ghost: float = 0.024  # how often a note is also heard an octave away
    neighbour_ghost: float = 0.002  # ... or one or two keys away, as in a slip
    learned_ghost: float = 0.15  # what a calibration's ghosts count for beside a clear note
    grace_share: float = 0.1  # how often a grace note is heard with its main note
    attack_frames: float = 0.93  # how quickly a chord's notes are all heard
    straggle_frames: float = 6.1  # the same for late notes
    straggle_share: float = 0.11  # of a plain chord's notes that are late
    rolled_share: float = 0.8  # of a rolled chord's
    trill_rate: float = 0.1  # strikes a frame on each key that a trill may use
    turn_rate: float = 0.0034  # the same for turns and grace notes, which have few notes to spend
    ornament_cost: float = 0.15  # log odds a frame: keeps a trill from explaining everything
    evidence: float = 1.0  # scales the log likelihood of strikes against that of timing

    # Log odds against moving on with nothing heard. Higher waits; lower runs on.
    note_cost: float = 1.9  # for each note of the note set
    blur_frames: float = 1.6  # the gap between notes at which that cost is halved
    hush_cost: float = 1.9  # more, in a frame with no strike at all: stops a tune running on
    hush_strikes: float = 0.034  # the sure strikes that end such a hush
    hush_power: float = 2.0  # how steeply that cost falls where notes are blurred or often missed
    usual_clarity: float = 1.1  # strikes heard for each written note, where the cost is as given
    clarity_power: float = 1.3  # how steeply the cost falls when fewer are heard
    clarity_memory: float = 75.0  # in note sets
    clarity_notes: float = 38.0  # the usual clarity weighs as much as this many notes
    dip_memory: float = 4.0  # in note sets, for a passage that is softer than the noise
    dip_notes: float = 6.0  # the clarity weighs this much against those: lower runs on after a stop

    # Everything else that is heard.
    stray_share: float = 0.093  # of all strikes, while the score is being played
    quiet_rate: float = 0.06  # strikes a frame that are expected even in silence
    rate_frames: float = 28.0  # memory for how many strikes there have been
    key_memory: float = 10.0  # in strikes, for which keys they were on
    key_share: float = 0.27  # how far stray strikes keep to those keys
    astray_gain: float = 2.2  # log odds for other music, a clear strike: higher gives up sooner
    astray_cost: float = 0.39  # the share of that which is paid back over time

    # Time. Spreads are of log durations, and variances of log pace.
    jitter_frames: float = 2.7  # added to every duration: short ones are relatively looser
    timing_spread: float = 0.12  # of a duration that keeps the tempo
    rubato_spread: float = 0.65  # of one that does not
    rubato_stretch: float = 0.53  # such durations are mostly too long
    rubato_share: float = 0.2  # how often they come
    fermata_share: float = 0.5  # the same at a fermata, a new tempo or a run of grace notes
    tempo_drift: float = 0.0041  # variance a second: higher follows rubato, lower ignores noise
    tempo_upset: float = 0.064  # variance added by a duration that did not keep the tempo
    first_tempo_variance: float = 0.14  # at a new start, about the usual tempo or the marked one
    pace_frames: float = 300.0  # memory for the usual tempo
    pace_pull: float = 0.12  # towards it, at each note set

    # Moves.
    skip_chance: float = 0.003  # of leaving out a note set
    tie_chance: float = 0.03  # more, of one that repeats the last over a barline: files lose ties
    together_frames: float = 1.9  # note sets this close may well be played, or heard, as one
    fork_chance: float = 0.3  # of not doing what a repeat sign says
    stop_chance: float = 0.0079  # at each note set
    stop_frames: float = 12.0  # how long past the next note's time a stop takes to be believed
    astray_chance: float = 5.1e-5  # a frame, of the sound ceasing to be this score at all
    calm_chance: float = 0.002  # a frame, of such sound giving way to a stop
    start_chance: float = 0.14  # that a chord heard during a stop is a new start
    recover_chance: float = 0.0035  # the same while astray

    # Where a new start is made. Weights are against 1 for "nearby".
    resume_weight: float = 0.6  # at or just after the place of the stop
    elsewhere_weight: float = 0.18  # the whole score together: low keeps clear of twin passages
    back_bars: float = 4.1  # how far "nearby" reaches back
    forward_bars: float = 0.5  # ... and forward
    mid_bar_weight: float = 0.05  # against the start of a bar
    other_hands_weight: float = 0.03  # against going on with the same hands

    # Going back with hardly a pause.
    retry_chance: float = 0.004  # at each chord, for a player who has not done so lately
    readiness_chance: float = 0.08  # more, for each new start that has been made lately
    retry_memory: float = 100.0  # for those, in chords
    reach_frames: float = 4.0  # the least gap before it: lower takes a fast figure for a drill
    retry_frames: float = 12.0  # the usual gap, beyond that
    retry_steps: float = 10.0  # how far back it reaches, in note sets
    fresh_starts: float = 0.5  # any new place weighs as this many starts made at an old one
    origin_steps: float = 24.0  # how far from an old one its pull reaches

    # The course of a player who is playing through. Chances and times are at full trust.
    run_frames: float = 450.0  # a run this long is half trusted: lower suits recitals, not practice
    restart_weight: float = 6.0  # each restart adds this many times that
    restart_frames: int = 20  # of sure playing elsewhere, at the least, to count as one
    restart_memory: float = 2500.0  # in frames of playing on
    course_confidence: float = 0.9  # needed to move the course on
    rejoin_chance: float = 0.3  # at each chord while off it: higher misses restarts with no stop
    twin_weight: float = 3.0  # times that, where the course has the very notes of the cursor
    foreign_strikes: float = 4.0  # so many clear strikes of other music halve the trust
    foreign_relief: float = 0.25  # what each one of this score takes off their count
    leap_strikes: float = 0.7  # what a leap of the cursor adds: other music fits only by leaping
    slip_frames: float = 140.0  # of sure playing elsewhere, before the page may go there
    course_frames: float = 300.0  # ... and before the course is given up
    blind_frames: float = 900.0  # with no sure place on it at all, the same
    break_frames: int = 40  # an unwritten silence this long is a stop
    resuming_steps: int = 8  # followed after one: a restart may begin as the sequel would
    fermata_frames: float = 200.0  # the silence may be this much longer where the time is free

    # The search. More is surer, and slower.
    beam_size: int = 48
    least_weight: float = 1e-7
    idle_frames: int = 3  # with no strikes, the filter is updated only this often
    idle_share: float = 0.4  # ... or after this share of a long note
    idle_most: int = 10  # ... but at least this often
    wake: float = 0.2  # fainter frames are ignored, except within a chord
    chord_frames: int = 2  # strikes this close are one chord for the scout
    least_chord: float = 0.55  # in strikes
    scout_rate: float = 0.58  # strikes a frame that the scout expects of a written note
    scout_cost_share: float = 0.85  # of the cost of unheard notes: a chord's others may yet come
    scout_advance: float = 0.1  # stands for the likelihood of the timing, which it lacks
    scout_stay: float = 0.55  # that a chord was spurious
    scout_frames: float = 11.0  # how quickly its leads go cold
    scout_finds: int = 8  # handed to the beam at each chord

    # The cursor.
    leap_confidence: float = 0.33  # needed to move it far: lower recovers sooner, and flickers
    anchor_confidence: float = 0.6  # needed for a place to count as where the player has been
    anchor_steps: int = 3  # ... and note sets followed there, if it is far from the last
    creep_confidence: float = 0.05  # needed to move it a little: keeps it still in other music


# For notes that were heard, not read (`bench/teaching.py`). Twin passages are then misheard in
# different ways, so one may fit better by chance, and a far leap needs more evidence. The
# right place fits less well too, and so is less soon taken for other music.
TAUGHT = Parameters(elsewhere_weight=1e-7, astray_gain=1.5)
