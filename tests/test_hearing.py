import numpy as np
import pytest

from turnleaf import arrays
from turnleaf.demo.piano import Keystroke, Piano
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.strikes import StrikeCounter
from turnleaf.hearing.ear import Ear
from turnleaf.hearing.goertzel import GoertzelBank, SharedBank
from turnleaf.hearing.note_network import STRUCK
from turnleaf.hearing.resample import Hopper, Resampler
from turnleaf.hearing.spectrum import HOP_SECONDS
from turnleaf.pitch import LOWEST_KEY

RATES = [8_000, 11_025, 22_050, 44_100, 48_000, 96_000]


def sine(hertz, rate):
    return np.sin(2 * np.pi * hertz * np.arange(rate) / rate)


@pytest.mark.parametrize("rate", RATES)
def test_resampling_keeps_a_tone_however_the_input_is_cut_up(rate):
    whole = Resampler(rate, 16_000).convert(sine(1000, rate))
    assert len(whole) == 16_000
    assert np.abs(np.fft.rfft(whole[8000:]))[500] / 4000 == pytest.approx(1, abs=0.01)
    cuts = np.sort(
        np.concatenate(([0, 1, 1, 2], np.random.default_rng(0).integers(rate, size=200)))
    )
    resampler = Resampler(rate, 16_000)
    pieces = [resampler.convert(piece) for piece in np.split(sine(1000, rate), cuts)]
    np.testing.assert_allclose(np.concatenate(pieces), whole, atol=1e-12)


@pytest.mark.parametrize("rate", [*RATES, 16_000])
def test_hops_are_the_resampled_sound_and_can_be_had_again_later(rate):
    random = np.random.default_rng(0)
    sound, hopper = random.normal(size=3 * rate), Hopper(rate=16_000, hop=512, kept=20)
    pieces = np.split(sound, np.sort(random.integers(rate, size=30)))
    hops = [hop for piece in pieces for hop in hopper.hops(piece, rate)]
    whole = Resampler(rate, 16_000).convert(sound)
    np.testing.assert_allclose(np.concatenate(hops), whole[: 93 * 512], atol=1e-12)
    np.testing.assert_allclose(hopper.hop(ago=19), hops[-20], atol=1e-12)


@pytest.mark.parametrize("rate", [44_100, 48_000])
def test_resampling_does_not_fold_high_sounds_down(rate):
    assert Resampler(rate, 16_000).convert(sine(11_000, rate))[100:].std() < 0.001


def test_a_windowed_filter_equals_the_goertzel_recurrence_on_the_newest_samples():
    samples, window = np.random.default_rng(0).normal(size=500), np.hanning(300)
    turn, last, before = 2 * np.pi * 0.037, 0.0, 0.0
    for sample in samples[-300:] * window / window.sum():
        last, before = sample + 2 * np.cos(turn) * last - before, last
    bank = GoertzelBank(np.array([0.037, 0.1]), [window, np.ones(400)])
    assert bank.coefficients(samples)[0] == pytest.approx(last - np.exp(-1j * turn) * before)


def test_filters_that_share_a_transform_agree_with_those_that_do_not():
    samples = np.random.default_rng(0).normal(size=(2, 640))
    cycles, rows = np.array([0.004, 0.05, 0.21, 0.45]), np.array([0, 1, 0, 1])
    windows = [np.hanning(length) for length in (640, 224, 400, 512)]
    shared, plain = SharedBank(rows, windows, 640), GoertzelBank(cycles, windows)
    shared.tune(cycles)
    expected = np.choose(rows, [plain.coefficients(row) for row in samples])
    np.testing.assert_allclose(shared.coefficients(samples), expected, rtol=0.02)


def test_the_transform_is_the_same_without_numpys_inner_function(monkeypatch):
    rows = np.random.default_rng(0).normal(size=(2, 64))
    for inner in (arrays._RFFT, None):
        monkeypatch.setattr(arrays, "_RFFT", inner)
        transforms = arrays.rfft_into(rows, np.zeros((2, 33), complex))
        np.testing.assert_allclose(transforms, np.fft.rfft(rows))


@pytest.mark.parametrize("size", [5, 400])
def test_the_product_used_in_the_browser_is_the_same_product(monkeypatch, size):
    rows, weights = np.random.default_rng(0).uniform(size=(2, size, size + 2))
    monkeypatch.setattr(arrays, "_HAS_BLAS", False)
    np.testing.assert_allclose(arrays.dot_rows(rows, weights), rows @ weights.T)
    np.testing.assert_allclose(arrays.dot_rows(rows, weights[0]), rows @ weights[0])


def struck(audio):
    return np.array([chances[STRUCK] for chances in Ear().hear(audio, 16_000)])


@pytest.mark.parametrize("gain", [1.0, 0.01])
def test_hears_which_keys_are_struck_and_when_at_any_loudness(gain):
    strokes = [Keystroke(0.5, 0.4, pitch, 70) for pitch in (53, 69)] + [Keystroke(1, 0.4, 76, 70)]
    frames, keys = np.nonzero(struck(gain * Piano().render(strokes, 16_000)) > 0.5)
    assert set(keys + LOWEST_KEY) == {53, 69, 76}
    delays = (frames + 1) * HOP_SECONDS - np.where(keys + LOWEST_KEY == 76, 1, 0.5)
    assert delays.min() > 0
    assert delays.max() < 0.15


def test_hears_no_notes_in_silence_or_hiss():
    assert struck(np.zeros(16_000)).max() < 0.02
    assert struck(np.random.default_rng(0).normal(0, 0.1, 80_000))[10:].max() < 0.3


def test_the_hiss_of_a_microphone_that_has_just_opened_is_no_chord():
    assert not struck(np.random.default_rng(0).normal(0, 0.002, 8_000)).any()


def test_a_guess_at_a_strike_is_taken_back_but_a_certain_one_never_is():
    counter, heard = StrikeCounter(Parameters()), np.zeros((3, 88))
    heard[:2, 40], heard[:2, 47] = 0.99, 0.3
    first, second = counter.count(heard), counter.count(np.zeros((3, 88)))
    assert (first.keys.tolist(), second.keys.tolist()) == ([40, 47], [47])
    assert second.amounts[0] == -first.amounts[1]
