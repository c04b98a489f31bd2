"""From the symbols that were found on a page to its bars, pitches and rhythm."""

from dataclasses import replace

import pytest

from tests.symbols import page, pitches, read
from turnleaf.printed.assembling import assemble
from turnleaf.score import Ornament


def offsets(score, bar):
    return [note_set.offset for note_set in score.bar(bar).note_sets]


def test_reads_both_hands_in_their_clefs_and_key():
    score = read(["G ## -3 -2 1 4 | 0:whole |]", "F ## 0:half _ -1:half _ | -4,0:whole |]"])
    assert pitches(score) == [[(50, 66), 67, (49, 73), 78], [(43, 50, 71)]]
    assert offsets(score, 1) == [0, 1, 2, 3]
    assert [part.name for part in score.parts] == ["Piano"]


@pytest.mark.parametrize(("clef", "middle"), [("C", 60), ("C2", 57), ("G:octave_down", 59)])
def test_reads_the_clefs_of_violas_cellos_and_tenors(clef, middle):
    assert pitches(read(f"{clef} 0 |")) == [[middle]]


def test_an_accidental_lasts_to_the_barline_in_its_own_octave():
    assert pitches(read("G b #1 1 -6 n0 0 | 1 0 |")) == [[73, 73, 60, 71, 71], [72, 70]]


def test_a_tie_holds_a_note_and_its_accidental_into_the_next_line():
    score = read("G 0 #1:tie_out |", "G 1:tie_in 0 1 |")
    assert pitches(score) == [[71, 73], [71, 72]]


def test_a_slur_between_different_notes_ties_nothing():
    assert pitches(read("G 0:tie_out 1:tie_in 0 |")) == [[71, 72, 71]]


def test_a_stem_in_one_hand_is_no_barline():
    score = read(["G 0 1+|?0.8 2 | 3 |", "F 0 1 2 | 3 |"])
    assert len(score.bars) == 2


def test_a_barline_that_one_staff_has_lost_still_counts():
    assert len(read(["G 0 1 _ 2 3 |", "F 0 1 | 2 3 |"]).bars) == 2


def test_the_gap_before_a_coda_is_no_bar_but_a_bar_of_slashes_is():
    assert pitches(read("G 0 || _ _ _ | G 1 | _ _ _ | 2 |")) == [[71], [72], [], [74]]


@pytest.mark.parametrize("stated_slant", [0.15, 0.0])
def test_the_hands_stay_together_on_a_slanting_photo(stated_slant):
    score = read(["G 0 1 | 2 3 |", "F 0 1 | 2 3 |"], slant=0.15, stated_slant=stated_slant)
    assert pitches(score) == [[(50, 71), (52, 72)], [(53, 74), (55, 76)]]


def test_a_second_and_a_voice_that_is_moved_aside_are_one_chord():
    score = read("G -2,0+>1 2:stem_up+>1 3 |")
    assert pitches(score) == [[(67, 71, 72), (72, 74), 76]]


def test_a_note_between_the_staves_is_taken_once():
    assert pitches(read(["G -8 |", "F 14?0.9 |"])) == [[57]]


def test_a_faint_clef_is_believed_if_the_next_line_bears_it_out():
    assert pitches(read("F 0 G?0.2 0 |", "G 0 |")) == [[50, 71], [71]]
    assert pitches(read("F 0 G?0.7 0 |", "F 0 |")) == [[50, 50], [50]]


def test_a_clef_that_was_missed_is_put_where_the_notes_seem_to_leap():
    assert pitches(read("F 4 5 6 _ -5 -4 |", "G 0 |")) == [[57, 59, 60, 62, 64], [71]]


def test_the_clef_may_have_changed_on_a_page_that_is_not_read():
    score = assemble([page("F 4 5 6 _ -5 -4 |"), None, page("G 0 |")]).score
    assert pitches(score) == [[57, 59, 60, 41, 43], [], [71]]


def test_a_cropped_line_keeps_its_clef_and_key():
    score = read("F bbb 2 -2 |", "_ 2 -2 |", "F bbb 2 -2 |")
    assert pitches(score) == [[53, 46]] * 3


def test_one_lost_sharp_is_no_change_of_key():
    lines = [[f"G {key} 5 |", f"F {key} _ |"] for key in ("###", "##", "###")]
    assert pitches(read(*lines)) == [[80]] * 3


def test_the_key_changes_at_a_double_barline_and_is_announced_at_a_line_end():
    score = read("G # 4 || n bb 0 4 || nn", "G 0 4 |")
    assert pitches(score) == [[78], [70, 77], [71, 77]]


def test_a_clarinet_sounds_a_tone_below_its_part():
    line = ["G ## 1 |", "G _ 0 |", "F _ -2,0 |"]
    assert pitches(read(line, line)) == [[(47, 50, 71)]] * 2


def test_an_8va_runs_on_into_the_next_line_until_its_dashes_stop():
    score = read("G 0 0+octave@9+octave_line@9~3 0 0 |", "G 0+octave_line@9~1 0 0 |")
    assert pitches(score) == [[71, 83, 83, 83], [83, 83, 71]]


def test_the_dashes_of_a_crescendo_shift_nothing():
    assert pitches(read("G 0+octave_line@-8~2?0.6 0 0 |")) == [[71] * 3]


def test_grace_notes_lead_to_their_note_but_a_cadenza_is_played_out():
    first, _ = read("G 1:small 0 2 |").bar(1).note_sets
    assert ([grace.pitch for grace in first.graces], first.pitches) == ([72], (71,))
    assert len(pitches(read("G 0 " + "1:small 2:small " * 5 + "0 |"))[0]) == 12


def test_cue_notes_over_a_rest_need_not_be_played():
    assert pitches(read("G 0 | 3:small r:whole+4:small | 1 |")) == [[71], [], [72]]


def test_offsets_follow_the_values_and_the_rests():
    score = read("G 3/4 0:dotted 1:eighth r:eighth 2:eighth | 0:half:dotted |")
    assert offsets(score, 1) == [0, 1.5, 2.5]
    assert score.bar(1).metre == (3, 4)


def test_triplets_and_misread_values_leave_the_bar_its_length():
    score = read("G 2/4 0 1 | " + "0:eighth " * 6 + "| 0 1:16th | 0 1 |")
    assert [bar.quarters for bar in score.bars] == [2] * 4
    assert offsets(score, 2) == pytest.approx([n / 3 for n in range(6)], abs=0.01)


def test_an_upbeat_is_short():
    assert [bar.quarters for bar in read("G 3/4 0 | 0 1 2 | 0 1 2 |").bars] == [1, 3, 3]


def test_a_multi_bar_rest_counts_all_its_bars():
    score = read("G 0 | _ long_rest+figure@6:1+>figure@6:2 _ | 1 |")
    assert pitches(score) == [[71], *[[]] * 12, [72]]


def test_a_repeat_bar_sign_plays_the_bar_before():
    assert pitches(read("G 2/4 #1 2 | _ bar_repeat | 1 |")) == [[73, 74], [73, 74], [72]]


def test_trills_tremolos_and_fermatas_reach_the_follower():
    trill, tremolo, held = read("G 0,2+trill@8 1:tremolo 2+fermata@8 |").bar(1).note_sets
    assert [note.ornament for note in trill.notes] == [None, Ornament.TRILL]
    assert tremolo.notes[0].ornament is Ornament.TREMOLO
    assert held.fermata
    assert not trill.fermata


def test_a_singer_who_comes_in_later_has_a_part_of_their_own():
    score = read(["G 0,2 |", "G -4 |]"], ["G 4 |", "G 0,2 |", "F 0 |"])
    assert [(part.name, list(part.staves)) for part in score.parts] == [
        ("Staff 1", [0]),
        ("Piano", [1, 2]),
    ]
    staves = [{note.staff for note in bar.note_sets[0].notes} for bar in score.bars]
    assert staves == [{1, 2}, {0, 1, 2}]


def test_staves_that_come_and_go_are_known_by_their_clefs():
    score = read(["G 0 |", "C 0 |", "F 0 |"], ["G 0 |", "C 0 |"])
    assert {note.staff for note in score.bar(2).note_sets[0].notes} == {0, 1}


def test_covers_have_no_bars_and_an_unread_page_has_one():
    music = page("G 0 | 1 |", "G 2 |")
    printed = assemble([replace(music, lines=()), music, None, music])
    assert (printed.page_numbers, printed.first_bars) == ((2, 3, 4), (1, 4, 5))
    assert [(printed.page_of(bar), printed.line_of(bar)) for bar in (2, 3, 7)] == [
        (2, 1),
        (2, 2),
        (4, 2),
    ]
