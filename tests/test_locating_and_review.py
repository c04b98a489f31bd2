import csv
import io
import sys
from itertools import islice

import numpy as np
import pytest

from bench.clips import Take
from tests.making import ROOT, SHARED, bundled, bundled_path, needs_shared, write_audio
from tests.playing import RATE, record
from tests.test_practice import MINUET, play
from turnleaf.cli.main import main
from turnleaf.demo.performer import Manner, perform
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.tempo import hindsight, trail
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.striker import Striker
from turnleaf.locating.catalogue import Catalogue, summarise
from turnleaf.locating.locator import Locator
from turnleaf.score import read_score

SCORES = sorted((ROOT / "scores").glob("*.musicxml"))


def run(capsys, tmp_path, take, *arguments, status=0):
    audio = take if isinstance(take, np.ndarray) else record(take)
    assert main([*map(str, arguments), str(write_audio(tmp_path / "a.wav", audio, RATE))]) == status
    printed = capsys.readouterr()
    return list(csv.DictReader(io.StringIO(printed.out))), printed.err


@pytest.mark.parametrize(
    "manner", [{}, {"speed": 0.5}, {"speed": 1.8}, {"staves": [0]}, {"wrong_notes": 0.1}], ids=str
)
def test_locate_names_the_piece_and_the_bar_in_which_the_clip_ends(capsys, tmp_path, manner):
    rows, _ = run(
        capsys, tmp_path, play(MINUET, range(19, 24), **manner), "locate", *SCORES, "--audio"
    )
    assert [(row["score"], row["bar"]) for row in rows] == [
        (str(bundled_path("minuet-in-g")), "23")
    ]


def test_locate_by_sotos_method_ranks_every_score(capsys, tmp_path):
    take = perform(MINUET, range(19, 24), Manner(rubato=0, unevenness=0))
    scores = map(bundled_path, ("twinkle", "minuet-in-g"))
    rows, _ = run(capsys, tmp_path, take, "locate", *scores, "--method", "soto", "--audio")
    assert [row["score"][-12:] for row in rows] == ["n-g.musicxml", "kle.musicxml"]
    assert rows[0]["bar"] in ("23", "24")


def test_a_piece_that_is_not_there_is_not_found_however_long_it_is_played(capsys, tmp_path):
    others = [path for path in SCORES if path.stem != "minuet-in-g"]
    take = play(MINUET, range(1, 33))
    assert run(capsys, tmp_path, take, "locate", *others, "--audio") == (
        [],
        "None of these scores matches the clip.\n",
    )
    locator = Locator(Catalogue([summarise(bundled(path.stem)) for path in others]))
    frames = Striker(Instrument(), Parameters()).hear(record(take), RATE)
    assert not any(locator.decide([strikes]) for strikes in frames)


@needs_shared
def test_a_sonata_does_not_open_another_for_having_the_same_accompaniment():
    take = Take.load(SHARED / "corpus/concert/beethoven-8-2")
    frames = list(Striker(Instrument(), Parameters()).hear(take.clip(65, 20), take.rate))
    for case, opens in (("concert/beethoven-8-2", True), ("room/beethoven-1-1", False)):
        score = read_score((SHARED / "corpus" / case / "score.mxl").read_bytes())
        locator = Locator(Catalogue([summarise(score)]))
        assert any(locator.decide([strikes]) for strikes in frames) == opens


@pytest.mark.parametrize(
    "command", [("locate", SCORES[0], "--audio"), ("review", SCORES[0])], ids=["locate", "review"]
)
@pytest.mark.parametrize(
    ("audio", "cause"),
    [(np.zeros(3 * RATE), "silent"), (np.ones(4000) / 2, "too short")],
    ids=["silent", "short"],
)
def test_a_useless_clip_gets_a_clear_message(capsys, tmp_path, command, audio, cause):
    assert cause in run(capsys, tmp_path, audio, *command, status=1)[1]


def test_hindsight_knows_which_twin_passage_was_meant_from_what_follows(capsys, tmp_path):
    take = play(MINUET, range(27, 31)).then(perform(MINUET, range(1, 9), Manner()), pause_seconds=2)
    take = take.then(perform(MINUET, range(21, 25), Manner()), pause_seconds=2)
    take = take.then(perform(MINUET, range(9, 17), Manner()), pause_seconds=2)
    rows, _ = run(capsys, tmp_path, take, "follow", "--hindsight", bundled_path("minuet-in-g"))
    bars = [int(row["bar"]) for row in rows[1:] if row["offset"] == "0"]
    assert list(dict.fromkeys(bars)) == [
        *range(27, 31),
        *range(1, 9),
        *range(21, 25),
        *range(9, 17),
    ]


def test_hindsight_forgets_most_of_what_it_has_tried_and_aligns_the_same(monkeypatch):
    sound = record(practice())

    def align(spare_parents):
        monkeypatch.setattr(trail, "_SPARE_PARENTS", spare_parents)
        aligner = hindsight.Aligner(Itinerary(MINUET), Instrument())
        list(aligner.hear(sound, RATE))
        objects = [sys.getallocatedblocks() for _ in islice(aligner.look_back(), 0, None, 20)]
        return aligner.onsets(), max(objects) - objects[0]

    (all_kept, all_objects), (onsets, objects) = align(10**9), align(100)
    assert onsets == all_kept != []
    assert objects < all_objects / 2


def practice():
    """Bars 1 to 4, a stop, 5 and 6 slowly, 7 and 8, and back to 5."""
    steady = {"rubato": 0, "unevenness": 0.01}
    take = play(MINUET, range(1, 5), **steady)
    take = take.then(perform(MINUET, [5, 6], Manner(speed=0.62, **steady)), pause_seconds=3)
    take = take.then(perform(MINUET, [7, 8], Manner(**steady)))
    return take.then(perform(MINUET, range(5, 10), Manner(**steady)), pause_seconds=0.3)


def test_review_gives_tempo_stops_and_restarts_by_bar_and_draws_them(capsys, tmp_path):
    plot = tmp_path / "plot.png"
    rows, _ = run(
        capsys, tmp_path, practice(), "review", "--plot", plot, bundled_path("minuet-in-g")
    )
    assert [int(row["bar"]) for row in rows] == [*range(1, 9), *range(5, 10)]
    assert [n for n, row in enumerate(rows) if row["restart"] == "1"] == [8]
    stops = {
        row["bar"]: float(row["stopped_seconds"]) for row in rows if row["stopped_seconds"] != "0"
    }
    assert stops == {"4": pytest.approx(3, abs=0.3)}
    tempi = [float(row["quarters_per_minute"]) / MINUET.bar(1).quarters_per_minute for row in rows]
    assert tempi[:2] + tempi[4:6] == pytest.approx([1, 1, 0.62, 0.62], abs=0.05)
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_a_written_repeat_is_no_restart(capsys, tmp_path):
    take = play(MINUET, [14, 15, 16, 1, 2, 3])
    rows, _ = run(capsys, tmp_path, take, "review", bundled_path("minuet-in-g"))
    assert [(row["bar"], row["restart"]) for row in rows] == [
        (str(n), "0") for n in (14, 15, 16, 1, 2, 3)
    ]


def test_a_review_of_another_piece_says_so(capsys, tmp_path):
    take = play(bundled("fur-elise"), range(1, 9))
    _, said = run(capsys, tmp_path, take, "review", bundled_path("twinkle"), status=1)
    assert "No playing of this score was heard" in said
