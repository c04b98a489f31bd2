import difflib

import numpy as np
import pytest

from tests import lee_figures
from tests.making import bundled, notes, score_of
from tests.playing import follow
from turnleaf.demo.performer import Manner, perform
from turnleaf.following import lee
from turnleaf.following.itinerary import Itinerary


def test_k_and_n_are_those_of_table_a1():
    k, n = lee.goertzel_parameters()
    assert (k.tolist(), n.tolist()) == (lee_figures.K, lee_figures.N)


def test_the_closed_form_equals_the_recurrence_of_section_4_1():
    chunk = np.random.default_rng(0).normal(size=lee.CHUNK)
    expected = []
    for k, n in zip(lee_figures.K, lee_figures.N, strict=True):
        factor, last, before = 2 * np.cos(2 * np.pi * k / n), 0.0, 0.0
        for sample in chunk[:n]:
            last, before = sample + factor * last - before, last
        expected.append(np.sqrt(last**2 - factor * last * before + before**2) / n)
    np.testing.assert_allclose(np.abs(lee.goertzel_bank().coefficients(chunk)), expected, 1e-7)


def test_a_notes_vector_has_its_harmonics_from_table_a1():
    c3, c7 = lee.note_vectors()[[27, 75]]
    assert {key: c3[key] for key in c3.nonzero()[0]} == {
        27: 4.66, 39: 23.09, 46: 6.09, 51: 4.87, 55: 1.45, 58: 1.23
    }  # fmt: skip
    assert {key: c7[key] for key in c7.nonzero()[0]} == {75: 2.17}


def test_a_state_is_its_notes_plus_background_and_a_rest_is_background_alone():
    chord, rest = lee.state_vectors([(48, 64)])
    expected = lee.note_vectors()[27] + lee.note_vectors()[43] + 0.01
    np.testing.assert_allclose(chord, expected / np.linalg.norm(expected))
    np.testing.assert_allclose(rest, 88**-0.5)


def dense_transitions(count):
    """Section 3.3, arrow by arrow."""
    weights = np.zeros((2 * count, 2 * count))
    for i in range(count):
        note, rest = 2 * i, 2 * i + 1
        weights[note, note] = weights[note, rest] = weights[rest, rest] = 100_000
        if i + 1 < count:
            weights[note, note + 2] = weights[rest, note + 2] = 100_000
        for j in range(count):
            weights[[note, rest], 2 * j] += 0.1**j
    return weights / weights.sum(axis=1, keepdims=True)


@pytest.mark.parametrize("count", [1, 2, 40, 400], ids="{} note sets".format)
def test_the_fast_filter_equals_the_dense_equation_of_section_4_3(count):
    random = np.random.default_rng(count)
    names = [f"{random.choice(list('CDEFGAB'))}{random.integers(2, 6)}" for _ in range(count)]
    score = score_of([notes(" ".join(names))])
    follower = lee.LeeFollower(Itinerary(score))
    vectors = lee.state_vectors([note_set.pitches for _, note_set in score.played()])
    transitions, expected = dense_transitions(count), np.full(2 * count, 0.5 / count)
    for magnitudes in random.random((30, 88)) ** 8:
        follower.update(magnitudes)
        expected = (vectors @ magnitudes) ** 2 * (expected @ transitions)
        expected /= expected.sum()
        np.testing.assert_allclose(follower.confidence, expected, rtol=1e-9, atol=1e-300)


def test_only_the_page_and_two_bars_around_it_can_be_reached():
    follower = lee.LeeFollower(Itinerary(score_of([notes("C4 E4")] * 12)))
    follower.show(range(5, 9), by_hand=True)
    bars = np.arange(48) // 4 + 1
    np.testing.assert_allclose(follower.confidence, np.isin(bars, range(5, 9)) / 16)
    for _ in range(50):
        follower.update(np.ones(88))
    assert set(bars[follower.confidence > 0]) == set(range(3, 11))


def test_the_place_is_unknown_until_one_note_set_passes_a_half():
    follower = lee.LeeFollower(Itinerary(bundled("twinkle")))
    positions = list(follower.hear(np.zeros(lee.RATE), lee.RATE))
    assert len(positions) == 42
    assert {position.step for position in positions} == {None}


def test_follows_the_minuet_and_turns_on_the_pages_last_note_set():
    score = bundled("minuet-in-g")
    performance = perform(score, range(17, 33), Manner())
    run = follow(score, performance, method="lee", bars_per_page=24, start_bar=17)
    assert run.accuracy(within=0.5) > 0.8
    (turn,) = run.turns[:1]
    assert (turn.screen, turn.note_set) == (2, score.bar(24).note_sets[-1])
    assert all((s.note_set is None) == (s.confidence <= 0.5) for s in run.showings)


def test_the_bundled_minuet_is_appendix_c_but_for_its_known_differences():
    ours = [note_set.pitches for bar in bundled("minuet-in-g").bars for note_set in bar.note_sets]
    matcher = difflib.SequenceMatcher(None, lee_figures.MINUET, ours, autojunk=False)
    differences = {i: ours[k:m] for tag, i, _, k, m in matcher.get_opcodes() if tag != "equal"}
    assert differences == {  # explained in docs/lee.md
        0: [(55, 59, 62, 74)],
        31: [(62, 69), (50,)],
        36: [(59, 74)],
        88: [(73,)],
        102: [],
        135: [(55, 59, 62, 67), (50,)],
    }
