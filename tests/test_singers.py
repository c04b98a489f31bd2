"""One voice, with no attacks, in whatever key it happens to sing."""

import numpy as np
import pytest

from tests.making import backup, bundled, note, notes, score_of, tune
from tests.playing import RATE, Run, follow, record, set_up
from tests.singing import melody, sing, talk, voiced
from turnleaf.demo.performer import SILENCE, Manner, perform
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.melody.tunes import tune_staves
from turnleaf.following.tempo.hindsight import Aligner
from turnleaf.hearing.held_pitch import HeldPitch
from turnleaf.hearing.spectrum import HOP

SONG = score_of(melody(24, 1))


def take(score, bars, *, staff=0, **manner):
    sung = perform(score, bars, Manner(**{"speed": 1.4, "staves": [staff]} | manner))
    return SILENCE.then(sung, pause_seconds=0.6)


def turns(run):
    return [(turn.screen, turn.note_set.bar) for turn in run.turns]


@pytest.mark.parametrize("pitch", [44.3, 52.5, 66.8, 75.2])
def test_hears_a_held_pitch_between_the_keys_and_one_beginning_for_all_its_vibrato(pitch):
    seconds = np.arange(64 * HOP) / RATE
    audio = voiced(pitch + 0.5 * np.sin(2 * np.pi * 5.5 * seconds), seconds > 0.5)
    tones = list(map(HeldPitch().hear, audio.reshape(-1, HOP)))
    assert np.mean([tone.pitch for tone in tones[24:]]) == pytest.approx(pitch, abs=0.15)
    assert max(t.held for t in tones[2:14]) < 0.2 < 0.7 < np.mean([t.held for t in tones[24:]])
    assert sum(tone.onset for tone in tones[14:]) == pytest.approx(1, abs=0.5)


@pytest.mark.parametrize(
    ("singer", "words"),
    [
        ({}, ""),
        ({"key": -2.2, "vibrato": 0.7}, "Sounds a tone lower"),
        ({"key": -12, "legato": True}, "Sounds an octave lower"),
        ({"key": 5, "drift": -1.8}, "Sounds a major third higher"),
    ],
)
def test_follows_a_singer_in_any_key_turns_the_page_and_says_the_key(singer, words):
    sung = take(SONG, range(1, 11))
    run = follow(SONG, sung, audio=sing(sung, **singer))
    assert run.accuracy() > 0.93
    assert turns(run) == [(2, 8)]
    assert run.showings[-1].key_note == words


def test_the_stated_pitch_is_not_called_another_key():
    sung = take(SONG, range(1, 6))
    run = follow(SONG, sung, audio=sing(sung, key=-2), instrument=Instrument(392))
    assert (run.showings[-1].status, run.showings[-1].note_set.bar) == ("following", 5)
    assert {showing.key_note for showing in run.showings} == {""}


def going_back():
    again = perform(SONG, range(3, 8), Manner(speed=1.4))
    return take(SONG, range(1, 7)).then(again, pause_seconds=1.5)


def test_finds_a_singer_who_stops_and_goes_back():
    sung = going_back()
    run = follow(SONG, sung, audio=sing(sung, key=-3.4))
    assert run.accuracy(after=sung.seconds - 6) > 0.95
    assert turns(run) == []


def test_hindsight_has_every_note_of_a_sung_take():
    sung, itinerary = going_back(), Itinerary(SONG)
    aligner = Aligner(itinerary, Instrument())
    list(aligner.hear(sing(sung, key=-3.4), RATE))
    found = aligner.onsets()
    assert [itinerary.steps[onset.step].note_set for onset in found] == [s for _, s in sung.onsets]
    assert [o.seconds for o in found] == pytest.approx([t for t, _ in sung.onsets], abs=0.2)


def test_a_singer_begins_at_a_tapped_bar_or_on_a_page_turned_by_hand():
    sung = take(SONG, range(17, 22))
    audio = sing(sung, key=2.6)
    assert follow(SONG, sung, audio=audio, start_bar=17).accuracy() > 0.93
    run = follow(SONG, sung, audio=audio, events={0.1: lambda stand: stand.turn_by_hand(3)})
    assert run.accuracy(after=3) > 0.95
    assert {showing.screen for showing in run.showings[4:]} == {3}


def test_an_alto_practises_alone_from_the_choirs_score():
    choir = score_of(*(melody(12, seed) for seed in range(2, 6)))
    sung = take(choir, range(1, 11), staff=1)
    run = follow(choir, sung, audio=sing(sung, key=-0.6))
    assert run.accuracy(after=3) > 0.93
    assert turns(run) == [(2, 8)]


def test_a_man_sings_the_top_line_of_a_hymn_on_two_staves():
    text = "<lyric><text>la</text></lyric>"
    lines = zip(melody(8, 1), ["A3", "G3", "B3", "G3"] * 2, strict=True)
    upper = [note(alto, 4, text) + backup(4) + soprano for soprano, alto in lines]
    hymn = score_of(upper, [notes("C3+E3 G2+D3", 2)] * 8)
    sung = take(score_of(melody(8, 1)), range(1, 9))
    assert follow(hymn, sung, audio=sing(sung, key=-13.3)).accuracy(after=2) > 0.93


@pytest.mark.parametrize("others_play", [True, False])
def test_holds_the_page_through_a_long_rest_and_finds_the_entry(others_play):
    bars = [*melody(5, 1), *[note("rest", 4)] * 8, *melody(5, 7)]
    song = score_of(bars)
    sung = take(song, range(1, 19) if others_play else [*range(1, 7), *range(14, 19)])
    entry = next(seconds for seconds, note_set in sung.onsets if note_set.bar == 14)
    audio = sing(sung, key=-1.5)
    if others_play:
        interlude = perform(score_of(tune(7, 3)), range(1, 8), Manner(speed=1.4))
        piano = record(SILENCE.then(interlude, pause_seconds=entry - interlude.seconds - 1))
        audio[: len(piano)] += piano
    run = follow(song, sung, audio=audio)
    assert {showing.note_set.bar for showing in run.during(10, entry - 0.3)} <= {5}
    assert run.accuracy(after=entry + 1.5) > 0.93


@pytest.mark.parametrize("pitch", [50, 62])
def test_talk_turns_no_page(pitch):
    assert follow(SONG, SILENCE, audio=talk(25, pitch, pitch), bars_per_page=4).turns == []


def test_another_song_turns_no_page():
    other = take(score_of(melody(16, 9)), range(1, 17))
    assert follow(SONG, other, audio=sing(other)).turns == []


def test_a_pianist_who_plays_the_tune_is_followed_by_strikes_and_then_a_singer_takes_over():
    played, sung = take(SONG, range(1, 7)), take(SONG, range(7, 13))
    audio = np.concatenate((record(played)[: int(played.seconds * RATE)], sing(sung, key=-12.4)))
    run = follow(SONG, played.then(sung), audio=audio)
    assert Run(run.showings, played.onsets).accuracy(within=0.07) > 0.97
    assert run.accuracy(after=played.seconds + 5) > 0.93


def test_a_singer_is_followed_just_the_same_when_the_score_is_read_again():
    sung = take(SONG, range(1, 7))
    audio = sing(sung, key=3.3)
    (before, _), (after, _) = set_up(SONG), set_up(SONG)
    list(before.hear(audio[: 150 * HOP], RATE))
    assert after.take_over(before, np.arange(len(Itinerary(SONG).steps)))
    steps = [position.step for position in after.hear(audio[150 * HOP :], RATE)]
    assert steps == [position.step for position in set_up(SONG)[0].hear(audio, RATE)][150:]


def test_only_a_staff_of_single_notes_is_a_tune_and_never_a_keyboards():
    song = score_of(melody(2, 1), tune(2, 1), [notes("C4 D4 E4 F4")] * 2)
    assert tune_staves(Itinerary(song)) == [{0}, {2}]
    assert tune_staves(Itinerary(song, [1])) == []
    assert tune_staves(Itinerary(bundled("ode-to-joy"))) == []


def test_listens_for_no_strikes_while_it_surely_has_a_voice_and_again_when_a_piano_comes():
    sung, played = take(SONG, range(1, 7)), take(SONG, range(7, 13))
    voice = sing(sung, key=-4.5)[: int(sung.seconds * RATE)]
    follower, _ = set_up(SONG)
    diverted = [follower._striker.ear.is_diverted for _ in follower.hear(voice, RATE)]
    assert np.mean(diverted) > 0.4
    run = follow(SONG, sung.then(played), audio=np.concatenate((voice, record(played))))
    assert run.accuracy(after=sung.seconds + 5, within=0.1) > 0.95
