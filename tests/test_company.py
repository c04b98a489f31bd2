"""Playing with others: chord symbols, a part with long rests, cues, and a choir."""

from dataclasses import replace
from functools import cache
from random import Random

import numpy as np
import pytest

from tests.making import SCALE, note, notes, score_of, tune
from tests.playing import RATE, Run, follow, set_up
from turnleaf.browser.packed_score import pack, unpack
from turnleaf.demo.performer import Manner, Performance, perform
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.tempo.hindsight import Aligner
from turnleaf.pitch import hertz
from turnleaf.review.bars import review
from turnleaf.score import read_score

QUARTER = 60 / 90  # seconds, with no tempo mark
REST = note("rest", 4)
CHANGES = ["C", "C", "F", "G", "Am", "Em", "F", "G", "C", "Am", "Dm", "G", "Em", "F", "G", "C"]
VOICINGS = {  # none is in close position, and some are inverted
    "C": (48, 52, 55, 60, 64),
    "F": (45, 53, 60, 65),
    "G": (43, 47, 50, 55, 67),
    "Am": (45, 52, 57, 60, 64),
    "Em": (40, 47, 52, 55, 59),
    "Dm": (50, 57, 62, 65),
}


def symbol(root, kind="major", more=""):
    step = f"<root-step>{root[0]}</root-step><root-alter>{-root.count('b')}</root-alter>"
    return f"<harmony><root>{step}</root><kind>{kind}</kind>{more}</harmony>"


def with_changes(bars):
    symbols = (symbol(name[0], "minor" if "m" in name else "major") for name in CHANGES)
    return [written + bar for written, bar in zip(symbols, bars, strict=True)]


def line(bars, seed, scale=SCALE):
    random = Random(seed)
    return [notes(" ".join(random.sample(scale, 4))) for _ in range(bars)]


def presses(score, staves=None):
    return [
        (1 + quarters * QUARTER, [n.pitch for n in s.notes if staves is None or n.staff in staves])
        for quarters, s in score.played()
    ]


def strums(pattern):
    return [
        (1 + (4 * bar + offset) * QUARTER, VOICINGS[name])
        for bar, name in enumerate(CHANGES)
        for offset in pattern
    ]


def press_all(follower, pressed):
    now = 0.0
    for time, pitches in [*sorted(pressed), (max(pressed)[0] + 0.5, ())]:
        yield from follower.press(time - now, pitches)
        now = time


def follow_presses(score, pressed, *, staff=0, turns_by_hand=(), **options):
    follower, stand = set_up(score, **{"bars_per_page": 4, **options})
    waiting, showings = list(turns_by_hand), []
    for position in press_all(follower, pressed):
        if waiting and position.seconds > waiting[0][0]:
            stand.turn_by_hand(waiting.pop(0)[1])
        showings.append(stand.see(position))
    played = (o for o in score.played() if any(n.staff == staff for n in o[1].notes))
    return Run(showings, tuple((1 + quarters * QUARTER, s) for quarters, s in played))


def tones(bar):
    return [(each.offset, each.pitch_classes) for each in bar.chord_symbols]


def degree(number, alter, kind):
    inside = f"<degree-value>{number}</degree-value><degree-alter>{alter}</degree-alter>"
    return f"<degree>{inside}<degree-type>{kind}</degree-type></degree>"


@pytest.mark.parametrize(
    ("written", "pitch_classes"),
    [
        (symbol("Bb", "minor-seventh"), (10, 1, 5, 8)),
        (symbol("C", more="<bass><bass-step>E</bass-step></bass>"), (4, 0, 7)),
        (symbol("C", "dominant", degree(9, -1, "add")), (0, 4, 7, 10, 1)),
        (symbol("C", "major-seventh", degree(5, 1, "alter")), (0, 4, 8, 11)),
        (symbol("C", more=degree(3, 0, "subtract")), (0, 7)),
        (symbol("C", more=degree("x", "", "add")), (0, 4, 7)),
        (symbol("C", "none"), ()),
    ],
)
def test_a_chord_symbol_names_its_notes_with_the_bass_first(written, pitch_classes):
    score = score_of([note("C4", 2) + written + note("D4", 2)])
    assert tones(score.bar(1)) == [(2, pitch_classes)]
    assert unpack(pack(score), score.musicxml).bars == score.bars


def test_a_clarinets_chord_symbols_are_read_as_they_sound():
    in_b_flat = "<attributes><transpose><chromatic>-2</chromatic></transpose></attributes>"
    assert tones(score_of([in_b_flat + symbol("D") + note("D4", 4)]).bar(1)) == [(0, (0, 4, 7))]


def test_an_abc_chart_with_no_tune_is_taken_as_its_chords():
    score = read_score(b'X:1\nM:4/4\nL:1/4\nK:C\n"C"z2 "Am"z2|"G7"z4|')
    assert [s.pitches for _, s in score.played()] == [(48, 64, 67), (57, 60, 64), (55, 62, 65, 71)]


def test_a_rehearsal_letter_typed_as_a_chord_is_not_strummed():
    bars = line(20, 1)
    bars[2], bars[14] = symbol("A") + bars[2], symbol("B") + bars[14]
    assert not Itinerary(score_of(bars)).chords


@pytest.mark.parametrize("pattern", [(0, 1, 2, 3), (0, 1, 1.5, 2.5, 3, 3.5), (0, 2)])
def test_a_guitarist_is_followed_through_a_tune_that_nobody_plays(pattern):
    run = follow_presses(score_of(with_changes(line(16, 1))), strums(pattern))
    assert run.accuracy(after=12) > 0.95
    assert [showing.screen for showing in run.turns] == [2, 3, 4]
    assert all(showing.seconds < 0.5 + 16 * (showing.screen - 1) * QUARTER for showing in run.turns)


def test_a_guitarist_is_followed_through_bars_that_have_only_chords():
    bars = line(16, 1)
    bars[4:11] = [REST] * 7
    run = follow_presses(score_of(with_changes(bars)), strums((0, 1, 2, 3)))
    middles = [run.during(1 + (4 * bar + 2) * QUARTER, 99)[0] for bar in range(16)]
    assert [showing.note_set.bar for showing in middles] == list(range(1, 17))


def test_a_guitarist_is_followed_through_a_chart_that_has_no_notes():
    run = follow_presses(score_of(with_changes([REST] * 16)), strums((0, 2)))
    assert run.accuracy() > 0.95
    assert [showing.screen for showing in run.turns] == [2, 3, 4]


def test_a_lead_sheets_tune_is_followed_alone_as_if_it_had_no_chords():
    score = score_of(with_changes(line(16, 1)))
    assert follow_presses(score, presses(score)).accuracy(within=0.07) > 0.99


def test_another_piece_in_the_same_key_turns_no_page_of_a_lead_sheet():
    score = score_of(with_changes(line(16, 1)))
    assert follow_presses(score, presses(score_of(tune(24, 5)))).turns == []


def test_a_strummed_take_is_reviewed_bar_by_bar():
    itinerary = Itinerary(score_of(with_changes(line(16, 1))))
    aligner = Aligner(itinerary, Instrument())
    list(press_all(aligner, strums((0, 1, 1.5, 2, 3))))
    assert [row.bar for row in review(itinerary, aligner.onsets())] == list(range(1, 17))


@cache
def concerto():
    """A part that rests in bars 5 to 12, and the whole score, in which another has its entry."""
    first, entry = line(4, 1), line(8, 2)
    part = [*first, *[REST] * 8, *entry]
    return score_of(part), score_of(part, [*[REST] * 4, *entry, *[REST] * 8], tune(20, 3))


@pytest.mark.parametrize("turns_by_hand", [(), [(14, 4)]])
def test_the_page_holds_while_others_play_the_parts_entry_and_then_the_entry_is_found(
    turns_by_hand,
):
    part, whole = concerto()
    run = follow_presses(part, presses(whole), turns_by_hand=turns_by_hand)
    entry = 1 + 48 * QUARTER
    assert [showing.screen for showing in run.turns] == [4, 5]
    assert run.turns[1].seconds > entry + 12 * QUARTER
    assert run.accuracy(after=entry + 1) > 0.95


def test_a_player_alone_need_not_sit_through_the_rest():
    part, _ = concerto()
    pressed = [(time - 30 * QUARTER * (time > 20), pitches) for time, pitches in presses(part)]
    assert follow_presses(part, pressed).during(19, 20)[0].note_set.bar == 15


def test_a_rehearsal_may_stop_in_a_rest_and_begin_again():
    part, whole = concerto()
    begun = [press for press in presses(whole) if press[0] < 13]
    run = follow_presses(part, begun + [(time + 18, pitches) for time, pitches in begun])
    assert run.during(25.5, 26)[0].note_set.bar == 3


def test_parts_that_were_not_chosen_count_a_rest_even_if_they_hurry():
    _, whole = concerto()

    def hurried(time):
        return time - 0.4 * (min(max(time, 12), 33) - 12)

    run = follow_presses(whole, [(hurried(t), p) for t, p in presses(whole)], parts=[0])
    run = Run(run.showings, tuple((hurried(time), s) for time, s in run.onsets))
    assert run.accuracy(within=0.1) > 0.98
    assert [showing.screen for showing in run.turns] == [4, 5]


def test_a_chosen_part_may_be_practised_alone_from_its_first_entry():
    whole = score_of([*[REST] * 20, *line(4, 1)], tune(24, 3))
    pressed = [(time - 80 * QUARTER, pitches) for time, pitches in presses(whole, [0]) if pitches]
    assert follow_presses(whole, pressed, parts=[0]).during(1.2, 2)[0].status == "following"


def test_one_player_of_an_octet_is_followed_alone_from_the_score():
    octet = score_of(*(line(8, seed) for seed in range(8)))
    assert follow_presses(octet, presses(octet, [5]), staff=5).accuracy(after=4) > 0.97


def choir(performance: Performance, sinking: float):
    """Three voices to a note, which swell in, waver and disagree."""
    random, audio = np.random.default_rng(0), np.zeros(int((performance.seconds + 2) * RATE))
    for stroke in performance.keystrokes * 3:
        time = np.arange(int(stroke.seconds / 0.92 * RATE)) / RATE
        flat = sinking * stroke.start_seconds / performance.seconds + random.normal(0, 0.15)
        vibrato = 0.3 * np.sin(2 * np.pi * (random.uniform(5, 6.5) * time + random.random()))
        phase = np.cumsum(2 * np.pi / RATE * hertz(stroke.pitch - flat + vibrato))
        swell = np.minimum(np.minimum(time, time[::-1]) / 0.08, 1)
        start = int((stroke.start_seconds + random.uniform(0, 0.05)) * RATE)
        sung = sum(np.sin(partial * phase.astype(np.float32)) / partial for partial in (1, 2, 3))
        audio[start : start + len(time)] += 0.02 * swell * sung
    return audio


def test_a_choir_is_followed_as_it_sinks_a_tone():
    voices = ("C5 D5 E5 F5 G5", "E4 F4 G4 A4 B4", "G3 A3 B3 C4 D4", "A2 B2 C3 D3 E3")
    score = score_of(*(line(10, seed, voice.split()) for seed, voice in enumerate(voices)))
    sung = perform(score, score.route, replace(Manner(), rubato=0.15))
    assert follow(score, sung, audio=choir(sung, 2.0)).accuracy() > 0.93
