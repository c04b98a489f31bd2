import io

import mido
import pytest

from tests.making import bundled, played, remarks
from tests.playing import follow
from turnleaf.demo.performer import Manner, perform
from turnleaf.score import read_score
from turnleaf.score.midi.file import read_midi_file


def midi(*tracks, metas=(), kind=1, channels=None):
    """A track is (start, quarters, pitch) notes. `metas` are (quarters, message)."""
    file = mido.MidiFile(type=1, ticks_per_beat=480)
    for channel, notes in zip(channels or range(len(tracks)), tracks, strict=True):
        events = [] if file.tracks else list(metas)
        for start, quarters, pitch in notes:
            events.append((start, mido.Message("note_on", note=pitch, channel=channel)))
            events.append((start + quarters, mido.Message("note_off", note=pitch, channel=channel)))
        track, now = file.add_track(), 0
        for time, message in sorted(events, key=lambda event: event[0]):
            track.append(message.copy(time=round(480 * time) - now))
            now = round(480 * time)
    if not kind:
        file = mido.MidiFile(type=0, tracks=[mido.merge_tracks(file.tracks)])
    file.save(file=(buffer := io.BytesIO()))
    return buffer.getvalue()


def metre(count, unit):
    return mido.MetaMessage("time_signature", numerator=count, denominator=unit)


def written_notes(score, bars):
    starts = {s: start for start, s in reversed(list(score.played()))}
    return [
        (starts[s], 0.95 * n.quarters, n.pitch)
        for bar in bars
        for s in score.bar(bar).note_sets
        for n in s.notes
    ]


@pytest.mark.parametrize("kind", [0, 1])
def test_drums_are_left_out_in_either_format(kind):
    score = read_score(midi([(0, 1, 60), (1, 1, 62)], [(0.5, 1, 38)], kind=kind, channels=(0, 9)))
    assert played(score) == [(1, 0, (60,)), (1, 1, (62,))]
    assert "drums" in remarks(score)


def test_fast_notes_and_tuplets_each_keep_their_place():
    starts = (
        [n / 8 for n in range(8)] + [1 + n / 3 for n in range(3)] + [2 + n / 5 for n in range(5)]
    )
    starts += [3 + n / 16 for n in range(16)]
    score = read_score(midi([(start, 0.05, 60 + n) for n, start in enumerate(starts)]))
    assert played(score) == [(1, round(start, 4), (60 + n,)) for n, start in enumerate(starts)]


def test_metre_key_and_tempo_come_from_the_file():
    metas = [(0, metre(3, 8)), (0, mido.MetaMessage("key_signature", key="Eb")), (3, metre(2, 4))]
    metas.append((0, mido.MetaMessage("set_tempo", tempo=1_000_000)))
    score = read_score(midi([(n, 1, 63 + 5 * (n % 2)) for n in range(6)], metas=metas))
    places = [(bar, offset) for bar, offset, _ in played(score)]
    assert places == [(1, 0), (1, 1), (2, 0.5), (3, 0), (3, 1), (4, 0)]
    assert score.bar(4).quarters_per_minute == 60
    assert "<fifths>-3</fifths>" in score.musicxml
    assert "<step>A</step><alter>-1</alter>" in score.musicxml


def test_one_track_is_shared_between_two_hands_and_its_key_is_found():
    minuet = bundled("minuet-in-g")
    score = read_score(midi(written_notes(minuet, range(1, 17)), metas=[(0, metre(3, 4))]))
    assert played(score) == played(minuet)[: len(played(score))]
    assert len(score.bars) == 16
    assert "<fifths>1</fifths>" in score.musicxml
    hands = [
        {
            (s.bar, s.offset, n.pitch, n.staff)
            for b in of.bars[:16]
            for s in b.note_sets
            for n in s.notes
        }
        for of in (score, minuet)
    ]
    assert len(hands[0] & hands[1]) > 0.85 * len(hands[1])


def test_playing_to_a_click_is_tidied_to_the_beat():
    slips = (0.03, -0.02, 0.04, 0.01, -0.04, 0.02, 0.05, -0.03)
    notes = [(4 + n / 2 + slip, 0.4, 72 + n) for n, slip in enumerate(slips)]
    score = read_score(midi([*notes, (4.06, 2, 60)]))
    assert [(bar, offset) for bar, offset, _ in played(score)] == [(2, n / 2) for n in range(8)]


def test_a_file_played_without_a_metronome_can_be_followed_at_another_tempo():
    minuet = bundled("minuet-in-g")
    first = perform(minuet, range(17, 33), Manner(rubato=0.2, speed=0.83, seed=1))
    score = read_score(
        midi([(2 * s.start_seconds, 2 * s.seconds, s.pitch) for s in first.keystrokes])
    )
    assert "without a metronome" in remarks(score)
    assert [s.pitches for _, s in score.played()] == [s.pitches for _, s in first.onsets]
    again = perform(minuet, range(17, 33), Manner(speed=1.2, seed=2))
    run = follow(score, again)
    run.onsets = [(time, s) for (time, _), (_, s) in zip(again.onsets, score.played(), strict=True)]
    assert run.accuracy() > 0.97


def test_times_agree_with_mido_through_tempo_changes():
    metas = [(n, mido.MetaMessage("set_tempo", tempo=300_000 + 90_000 * n)) for n in range(5)]
    content = midi([(n * 0.7, 0.5, 60) for n in range(9)], metas=metas)
    expected, now = [], 0
    for message in mido.MidiFile(file=io.BytesIO(content)):
        now += message.time
        expected += [now] * (message.type == "note_on")
    file = read_midi_file(content, most_notes=9)
    assert [file.seconds(note.start) for note in file.notes] == pytest.approx(expected)


def test_a_file_that_is_cut_short_gives_what_it_has_and_says_so():
    score = read_score(midi([(n, 1, 60 + n) for n in range(8)])[:-15])
    assert len(played(score)) == 7
    assert "cut short" in remarks(score)
