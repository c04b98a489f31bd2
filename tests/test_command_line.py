import csv
import io
import subprocess
import sys
from importlib import metadata

import mido
import numpy as np
import pytest

from tests.making import END, bundled, bundled_path, musicxml, note, notes, write_audio
from turnleaf.cli.main import main
from turnleaf.demo.performer import SILENCE, Manner, perform
from turnleaf.demo.piano import Piano

TWINKLE = bundled_path("twinkle")
PERFORMANCE = SILENCE.then(
    perform(bundled("twinkle"), range(1, 7), Manner(speed=1.5)), pause_seconds=0.5
)
PLACES = [(str(s.bar), f"{s.offset:g}") for _, s in PERFORMANCE.onsets]


def run(capsys, *arguments):
    assert main([str(argument) for argument in arguments]) == 0
    output = capsys.readouterr()
    assert output.err == ""
    return output.out


def follow(capsys, take, *options):
    return list(csv.DictReader(io.StringIO(run(capsys, "follow", TWINKLE, take, *options))))


def places(rows):
    return list(dict.fromkeys((row["bar"], row["offset"]) for row in rows))


def write_midi(path, keystrokes):
    track, now = mido.MidiTrack(), 0
    for stroke in sorted(keystrokes, key=lambda stroke: stroke.start_seconds):
        tick = round(stroke.start_seconds * 960)
        track.append(mido.Message("note_on", note=stroke.pitch, time=tick - now))
        track.append(mido.Message("note_on", note=38, channel=9))
        now = tick
    mido.MidiFile(tracks=[track]).save(path)
    return path


def test_turnleaf_alone_prints_its_help_and_knows_its_version(capsys):
    assert run(capsys).startswith("usage: turnleaf")
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"turnleaf {metadata.version('turnleaf')}\n"


def test_without_av_only_recordings_are_refused():
    without = "import sys; sys.modules['av'] = None; import turnleaf.__main__"
    command = [sys.executable, "-c", without]
    assert subprocess.run([*command, "notes", TWINKLE], capture_output=True).returncode == 0
    done = subprocess.run([*command, "follow", TWINKLE, "a.wav"], capture_output=True, text=True)
    assert done.returncode == 1
    assert done.stderr.startswith("This command needs the av package")


def test_notes_prints_playing_order_with_short_decimals(capsys, tmp_path):
    path = tmp_path / "score"
    path.write_bytes(musicxml([notes("E4+C4 D4 E4", 1 / 3) + note("rest", 0.5) + note("G4") + END]))
    once = "1,0,60 64\n1,0.3333,62\n1,0.6667,64\n1,1.5,67\n"
    assert run(capsys, "notes", path) == "bar,offset,pitches\n" + 2 * once


@pytest.mark.parametrize(
    ("name", "codec", "rate", "layout"),
    [
        ("a.wav", "pcm_s16le", 44_100, "stereo"),
        ("a.wav", "pcm_u8", 8_000, "mono"),
        ("a.wav", "pcm_s24le", 96_000, "5.1"),
        ("a.wav", "pcm_f32le", 11_025, "7.1"),
        ("a.flac", "flac", 22_050, "stereo"),
        ("a.ogg", "libopus", 48_000, "mono"),
        ("a.mp3", "libmp3lame", 44_100, "stereo"),
        ("a.m4a", "aac", 48_000, "stereo"),
    ],
)
def test_follow_takes_any_format_rate_and_channel_count(
    capsys, tmp_path, name, codec, rate, layout
):
    samples = Piano().render(PERFORMANCE.keystrokes, rate)
    take = write_audio(tmp_path / name, samples, rate, codec=codec, layout=layout)
    rows = follow(capsys, take.rename(tmp_path / "no extension"), "--bars-per-page", 4)
    assert list(rows[0]) == ["time", "bar", "offset", "confidence", "page"]
    assert places(rows) == PLACES
    turn = next(row for row in rows if row["page"] == "2")
    first_on_page_two = next(time for time, note_set in PERFORMANCE.onsets if note_set.bar == 5)
    assert turn["bar"] == "4"
    assert float(turn["time"]) < first_on_page_two


@pytest.mark.parametrize("method", ["tempo", "lee"])
def test_follow_never_looks_ahead(capsys, tmp_path, method):
    samples = Piano().render(PERFORMANCE.keystrokes, 44_100)
    whole = follow(capsys, write_audio(tmp_path / "a.wav", samples, 44_100), "--method", method)
    cut = float(whole[len(whole) // 2]["time"]) + 0.001
    start = write_audio(tmp_path / "b.wav", samples[: int(cut * 44_100)], 44_100)
    assert follow(capsys, start, "--method", method) == whole[: len(whole) // 2 + 1]


def test_follow_takes_a_midi_file_and_ignores_its_drums(capsys, tmp_path):
    assert places(follow(capsys, write_midi(tmp_path / "a.mid", PERFORMANCE.keystrokes))) == PLACES


def test_follow_takes_another_pitch(capsys, tmp_path):
    samples = Piano(cents=-101).render(PERFORMANCE.keystrokes, 16_000)
    take = write_audio(tmp_path / "a.wav", samples, 16_000)
    assert places(follow(capsys, take, "--a4", 415)) == PLACES
    assert places(follow(capsys, take)) != PLACES


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["notes", "missing.mxl"], "Cannot read missing.mxl"),
        (["notes", "."], "Cannot read ."),
        (["notes", "a.wav"], "a recording, not a score"),
        (["follow", TWINKLE, "missing.wav"], "Cannot read missing.wav"),
        (["follow", TWINKLE, TWINKLE], "not a recording"),
        (["follow", TWINKLE, "empty"], "not a recording"),
        (["follow", TWINKLE, "playlist"], "not a recording"),
        (["follow", TWINKLE, "cut.mid"], "damaged MIDI file"),
        (["follow", TWINKLE, "a.mid", "--method", "lee"], "only sound"),
        (["follow", TWINKLE, "a.wav", "--method", "magic"], "invalid choice"),
        (["follow", TWINKLE, "a.wav", "--bars-per-page", "0"], "not a whole number"),
        (["follow", TWINKLE, "a.wav", "--a4", "nan"], "out of range"),
        (["follow", TWINKLE, "a.wav", "--parts", "2"], "choose from 1 (Piano)"),
        (["build", "a.wav"], "is a file"),
        (["notes"], "required"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_exits_with_one_line_and_no_traceback(tmp_path, arguments, cause):
    write_audio(tmp_path / "a.wav", np.zeros(8000), 8000)
    midi = write_midi(tmp_path / "a.mid", PERFORMANCE.keystrokes)
    (tmp_path / "cut.mid").write_bytes(midi.read_bytes()[:40])
    (tmp_path / "empty").touch()
    (tmp_path / "playlist").write_text("ffconcat version 1.0\nfile a.wav\n")
    command = [sys.executable, "-m", "turnleaf", *arguments]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode != 0
    assert done.stdout == ""
    assert cause in done.stderr
    assert done.stderr.count("\n") == 1


BOOK = 'X:1\nT:=SUM(1,"2")\nK:C\nC8|\n\nX:2\nT:Second\x1b[2J\nM:2/4\nK:C\nD8|E16|F8|\n'


def test_a_tune_book_is_listed_as_plain_text_and_a_tune_is_chosen(capsys, tmp_path):
    (book := tmp_path / "book").write_text(BOOK)
    assert main(["pieces", str(book)]) == 0
    assert capsys.readouterr().out == 'piece,name\n1,"\'=SUM(1,""2"")"\n2,Second [2J\n'
    assert main(["notes", str(book)]) == 0
    assert "first of 2 pieces" in capsys.readouterr().err
    assert main(["notes", str(book), "--piece", "2"]) == 0
    printed = capsys.readouterr()
    assert printed.out == "bar,offset,pitches\n1,0,62\n2,0,64\n3,0,65\n"
    assert "Bar 2: Longer than the time signature" in printed.err
    assert main(["notes", str(book), "--piece", "3"]) == 1
    assert "choose from 1 to 2" in capsys.readouterr().err
