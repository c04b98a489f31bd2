"""Smejkal's follower and Soto's localiser."""

import numpy as np
import pytest

from tests.making import bundled
from tests.playing import RATE, follow, record
from turnleaf.demo.performer import Manner, perform
from turnleaf.following.smejkal import features, matcher
from turnleaf.following.soto import constellation, matching
from turnleaf.following.soto.follower import MonteCarlo
from turnleaf.hearing.resample import Resampler

MINUET = bundled("minuet-in-g")
STEADY = perform(MINUET, range(1, 17), Manner(rubato=0, unevenness=0))


def test_a_tone_goes_to_its_chroma_and_is_quantised_while_noise_is_left_out():
    time = np.arange(features.WINDOW) / features.RATE
    chroma = features.chroma_of(np.sin(2 * np.pi * 880 * time))
    assert (chroma.argmax(), chroma.sum()) == (9, pytest.approx(1))
    shares = np.array([0.04, 0.05, 0.11, 0.2, 0.6, *[0] * 7])
    assert features.Describer().describe(shares)[:5].tolist() == [0, 1, 2, 3, 4]
    hiss = np.random.default_rng(0).normal(size=(50, features.WINDOW))
    assert sum(features.Describer().describe(features.chroma_of(w)) is None for w in hiss) > 40


def test_the_envelope_decays_to_its_sustain_and_is_released_in_a_twentieth_of_a_second():
    times = np.array([-0.1, 0, 0.5, 1.5, 2.025, 2.1])
    np.testing.assert_allclose(features.envelope(times, times - 2), [0, 1, 0.1**0.5, 0.1, 0.05, 0])


def test_the_tempo_is_that_of_table_4_2():
    slopes = list(enumerate([1.66, 1.33, 1.25, 1.18, 1.16], 1))
    assert matcher.tempo_of(slopes) == pytest.approx(1.24, abs=0.005)


def test_a_column_equals_the_plain_recurrence():
    before, costs = np.random.default_rng(0).random((2, 30))
    expected = [before[0] + costs[0]]
    for row in range(1, 30):
        expected.append(costs[row] + min(before[row], before[row - 1], expected[-1]))
    np.testing.assert_allclose(matcher.next_column(before, costs), expected)


@pytest.mark.parametrize(
    ("method", "after"), [("smejkal", 0), ("soto", 4), ("soto-monte-carlo", 6)]
)
def test_a_steady_performance_is_followed(method, after):
    take = perform(MINUET, range(17, 29), Manner(rubato=0, unevenness=0))
    run = follow(MINUET, take, method=method, start_bar=17)
    assert run.accuracy(after=after, within=0.6) > 0.85


def test_denoising_takes_out_hiss_and_keeps_a_low_tone():
    tone = np.sin(np.arange(4096) / 30)
    noisy = tone + np.random.default_rng(0).normal(0, 0.2, 4096)
    assert np.std(constellation.denoise(noisy) - tone) < 0.6 * np.std(noisy - tone)


def test_a_pair_is_hashed_as_in_section_4_d():
    hashes, frames = matching.pairs(np.array([3, 8]), np.array([20, 44]))
    assert (hashes.tolist(), frames.tolist()) == ([5 * 2**20 + 44 * 2**10 + 20], [3])


def test_a_triplet_does_not_change_with_the_tempo():
    times, frequencies = np.arange(12) * 2, np.arange(12) * 7 % 30
    assert (
        matching.triplets(times, frequencies)[0] == matching.triplets(3 * times, frequencies)[0]
    ).all()


@pytest.mark.parametrize("variant", matching.VARIANTS)
def test_each_variant_finds_a_clip_in_its_own_recording(variant):
    audio = Resampler(RATE, constellation.RATE).convert(record(STEADY))
    found = matching.Matcher(constellation.constellation(audio), matching.VARIANTS[variant])
    clip = audio[400 * constellation.WINDOW :][: 3 * constellation.RATE]
    assert abs(found.scores(constellation.constellation(clip)).argmax() - 400) < 10


def test_particles_prefer_the_twin_that_follows_from_before():
    particles, scores = MonteCarlo(5000), np.zeros(5000)
    particles.locate(np.eye(1, 5000, 3000)[0], 0)
    scores[[545, 3045]] = 1
    assert abs(particles.locate(scores, 45) - 3045) < 20
