"""The ear saves work between notes and in a quiet room, and must hear no less for it."""

import numpy as np
import pytest

from tests.making import bundled
from tests.playing import follow
from turnleaf.demo.performer import Manner, perform
from turnleaf.demo.piano import Keystroke, Piano
from turnleaf.hearing import note_network
from turnleaf.hearing.ear import Ear
from turnleaf.hearing.knocks import Knocks
from turnleaf.hearing.note_network import STRUCK, NoteNetwork
from turnleaf.hearing.resample import Hopper
from turnleaf.hearing.spectrum import HOP, HOP_SECONDS, RATE, Spectrum
from turnleaf.pitch import LOWEST_KEY


def room(seconds, rate=RATE, *, slope=0.5, hum=60):
    """Hiss and hum, of unit power."""
    count = seconds * rate
    shape = np.maximum(np.fft.rfftfreq(count, 1 / rate), 30) ** -slope
    hiss = np.fft.irfft(np.fft.rfft(np.random.default_rng(0).normal(size=count)) * shape)
    phase = 2 * np.pi * hum * np.arange(count) / rate
    sound = hiss / hiss.std() + sum(np.sin(number * phase) / number for number in (1, 2, 3))
    return sound / sound.std()


def piano(strokes, seconds, rate=RATE):
    """With a peak of 1."""
    sound = Piano().render(strokes, rate)[: seconds * rate]
    return np.pad(sound, (0, seconds * rate - len(sound))) / np.abs(sound).max()


def listen(sound, rate=RATE, ear=None):
    """For each frame, whether the ear dozed, and each key's chance of having been struck."""
    ear = ear or Ear()
    frames = [(ear.is_dozing, chances[STRUCK]) for chances in ear.hear(0.001 * sound, rate)]
    return tuple(map(np.array, zip(*frames, strict=True)))


def frame(seconds):
    return round(seconds / HOP_SECONDS)


@pytest.mark.parametrize(
    ("rate", "slope", "hum"), [(48_000, 0, 50), (44_100, 0.5, 60), (8_000, 1, 50), (RATE, 0, 437)]
)
def test_dozes_in_hiss_and_hum_while_the_microphone_turns_itself_up(rate, slope, hum):
    gain = 10 ** np.clip(np.arange(12 * rate) / rate / 3 - 1, 0, 1.5)
    dozing, _ = listen(gain * room(12, rate, slope=slope, hum=hum), rate)
    assert dozing[frame(2) :].mean() > 0.85


def test_dozes_while_the_microphone_is_muted():
    assert listen(np.zeros(3 * RATE))[0][frame(1.5) :].all()


def test_stays_awake_through_slow_playing_and_dozes_again_when_it_stops():
    strokes = [Keystroke(1.2 * beat, 1.0, 60 + 2 * beat, 60) for beat in range(4)]
    dozing, _ = listen(100 * piano(strokes, 10) + room(10))
    assert not dozing[: frame(4.6)].any()
    assert dozing[frame(7.5) :].all()


@pytest.mark.parametrize("rate", [44_100, 48_000])
@pytest.mark.parametrize(("pitch", "seconds"), [(40, 3.0), (60, 3.045), (84, 3.09)])
def test_hears_the_first_note_as_soon_as_if_it_had_never_dozed(rate, pitch, seconds):
    sound = 100 * piano([Keystroke(seconds, 0.5, pitch, 60)], 4, rate) + room(4, rate)
    dozing, chances = listen(sound, rate)
    _, awake = listen(sound, rate, Ear(is_sparing=False))
    assert dozing[frame(2.9)]
    first, expected = (np.flatnonzero(c[:, pitch - LOWEST_KEY] > 0.5)[0] for c in (chances, awake))
    assert first <= expected


def test_catches_up_with_a_note_that_is_softer_than_the_room():
    note = 1.5 * piano([Keystroke(3.0, 0.8, 76, 50)], 4)
    assert note[3 * RATE :][: RATE // 4].std() < 0.6
    dozing, chances = listen(note + room(4))
    assert dozing[frame(2.9)]
    assert chances[: frame(3.25), 76 - LOWEST_KEY].max() > 0.5


@pytest.mark.parametrize(("hertz", "vibrato"), [(110, 0), (220, 0), (330, 0.03), (880, 0)])
def test_wakes_for_a_note_that_swells_from_nothing_and_stays_awake_while_it_is_held(hertz, vibrato):
    time = np.arange(11 * RATE) / RATE
    phase = 2 * np.pi * np.cumsum(hertz * (1 + vibrato * np.sin(34 * time))) / RATE
    note = 2 * np.clip(time - 2, 0, 1) * sum(np.sin(n * phase) / n for n in range(1, 7))
    dozing, _ = listen(note + room(11))
    assert dozing[frame(1.9)]
    assert not dozing[frame(2.6) :].any()


def test_dozes_in_the_end_beside_a_fridge_that_has_started_to_whine():
    time = np.arange(18 * RATE) / RATE
    dozing, _ = listen((time > 2) * np.sin(2 * np.pi * 713 * time) + room(18))
    assert dozing[-1]


def test_wakes_when_the_sample_rate_changes():
    ear = Ear()
    assert listen(room(2, 44_100), 44_100, ear)[0][-1]
    _, chances = listen(100 * piano([Keystroke(0.4, 0.5, 69, 60)], 1) + room(1), ear=ear)
    assert chances[frame(0.4) :, 69 - LOWEST_KEY].max() > 0.5


def test_dozes_and_hears_alike_however_the_sound_is_cut_up():
    sound = 100 * piano([Keystroke(2.5, 0.3, 64, 60)], 3, 44_100) + room(3, 44_100)
    ear = Ear()
    pieces = [listen(piece, 44_100, ear) for piece in np.array_split(sound, 61)]
    for whole, parts in zip(listen(sound, 44_100), zip(*pieces, strict=True), strict=True):
        np.testing.assert_array_equal(whole, np.concatenate(parts))


def test_passes_over_most_frames_of_slow_playing_and_hears_the_same_notes(monkeypatch):
    strokes = [Keystroke(0.5 + 0.6 * n, 1.5, 48 + 5 * n, 30 + 6 * n) for n in range(8)]
    sound = 300 * piano(strokes, 6) + room(6)
    spectrum, network = Spectrum(), NoteNetwork(note_network.shipped_weights())
    hops = 0.001 * sound[: len(sound) // HOP * HOP].reshape(-1, HOP)
    expected = np.array([network.step(spectrum.describe(hop))[STRUCK] for hop in hops])
    passed, pass_over = [], NoteNetwork.pass_over
    monkeypatch.setattr(NoteNetwork, "pass_over", lambda *both: passed.append(pass_over(*both)))
    _, chances = listen(sound)
    assert len(passed) > len(hops) / 2
    assert (expected > 0.5).any(axis=0).sum() >= len(strokes)
    assert np.abs(chances - expected).max() < 0.3


def test_frames_wait_between_a_pianos_notes_and_no_note_is_late_for_it(monkeypatch):
    strokes = [Keystroke(0.5 + 0.43 * n, 0.8, 50 + 5 * n % 29, 60) for n in range(16)]
    sound = 300 * piano(strokes, 8) + room(8)
    _, prompt = listen(sound, ear=Ear(is_sparing=False))
    agos, hop = [], Hopper.hop
    monkeypatch.setattr(Hopper, "hop", lambda self, ago=0: agos.append(ago) or hop(self, ago))
    _, chances = listen(sound)
    assert np.count_nonzero(agos) > 40
    np.testing.assert_array_equal(chances > 0.5, prompt > 0.5)


def test_frames_do_not_wait_for_an_instrument_whose_notes_give_no_warning():
    hopper = Hopper(rate=RATE, hop=HOP, kept=1)
    knocks, waits = Knocks(hopper), []
    steady = np.sin(2 * np.pi * 500 * np.arange(20 * HOP) / RATE)
    for number, _ in enumerate(hopper.frames(steady, RATE), 1):
        waits.append(knocks.may_wait(number))
        if number % 3 == 0:
            knocks.note_attack(number)
    assert not any(waits)


def test_the_stand_knows_of_a_long_stop_and_follows_at_once_after_it():
    score = bundled("minuet-in-g")
    first = perform(score, range(1, 4), Manner())
    take = first.then(perform(score, range(4, 7), Manner()), pause_seconds=20)
    run = follow(score, take)
    resting = run.during(first.seconds + 8, first.seconds + 19)
    assert {(showing.status, showing.note_set.bar) for showing in resting} == {("listening", 3)}
    assert np.diff([showing.seconds for showing in resting]) == pytest.approx(HOP_SECONDS)
    assert run.accuracy(after=first.seconds + 20, within=0.1) > 0.97
