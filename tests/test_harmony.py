import csv
import io

import numpy as np
import pytest
from music21 import converter, harmony, key, roman

from tests.making import ROOT, bundled, bundled_path, musicxml, note, notes, score_of
from turnleaf.cli.main import main
from turnleaf.harmony import li_zhang, network, predictors
from turnleaf.harmony.analysis import analyse
from turnleaf.harmony.chords import QUALITIES, Chord, Key
from turnleaf.harmony.features import describe
from turnleaf.harmony.key_finding import correlations, find_key
from turnleaf.harmony.spelling import read_numeral, spell
from turnleaf.harmony.timeline import Timeline
from turnleaf.score import read_score

METRE = "<attributes><time><beats>4</beats><beat-type>4</beat-type></time></attributes>"
TONIC, DOMINANT = "C3+G3+E4+C5", "G2+B3+D4+G4"
CADENCE = [TONIC, "F3+A3+C4+F4", DOMINANT, TONIC]


def chorale(chords):
    return score_of([METRE * (n == 0) + note(chord, 4) for n, chord in enumerate(chords)])


def by_bar(score, method="tonal"):
    labels = analyse(score, method)
    return [[h for h in labels if (h.bar, h.offset) <= (bar.number, 0)][-1] for bar in score.bars]


def test_the_key_finder_gives_the_reports_worked_example():
    toroko = np.array([432, 231, 0, 405, 12, 316, 4, 126, 612, 0, 191, 1], dtype=float)
    assert find_key(toroko) == Key(8, is_minor=False)


@pytest.mark.parametrize("name", ["minuet-in-g", "fur-elise", "prelude-in-c"])
def test_the_key_finder_agrees_with_music21s(name):
    timeline = Timeline(bundled(name))
    durations = timeline.durations(timeline.spans([(1, 0)]))[0]
    theirs = converter.parse(bundled_path(name), forceSource=True).analyze("KrumhanslSchmuckler")
    assert find_key(durations) == (theirs.tonic.pitchClass, theirs.mode == "minor")
    assert correlations(durations).max() == pytest.approx(theirs.correlationCoefficient, abs=1e-3)


def test_a_bar_is_divided_only_while_its_pieces_can_be_chords():
    bars = [
        METRE + notes(f"{TONIC} {TONIC} {DOMINANT} {TONIC}"),
        notes("C4+E4 G4 G4+B4 D4"),
        notes("C4 D4 E4 G4"),
    ]
    units = li_zhang.time_units(Timeline(score_of(bars)))
    assert units == [(1, 0), (1, 1), (1, 2), (1, 3), (2, 0), (2, 2), (3, 0)]


def test_vectors_are_shares_of_duration_in_c_or_only_appearances():
    durations = np.zeros((1, 12))
    durations[0, [7, 11, 2]] = 5, 1, 2
    assert li_zhang.vectors_in_c(durations, np.array([7]))[0, [0, 4, 7]].tolist() == [
        0.625,
        0.125,
        0.25,
    ]
    assert li_zhang.vectors_in_c(durations, np.array([7]), appearance=True).sum() == 3


@pytest.mark.parametrize("method", ["tonal", *predictors.PREDICTORS])
def test_every_method_labels_a_plain_cadence(method):
    labels = by_bar(chorale(CADENCE * 2), method)
    assert [(h.key, h.numeral, h.symbol) for h in labels[4:]] == [
        ("C", "I", "C"),
        ("C", "IV", "F"),
        ("C", "V", "G"),
        ("C", "I", "C"),
    ]


def test_the_evaluating_loop_tries_a_new_key_and_then_no_chord():
    def triads(tonic, count):
        return [np.isin(np.arange(12), (tonic + np.array([0, 4, 7])) % 12) * 1.0] * count

    def only_tonics(vectors, is_minor):
        return np.zeros(len(vectors), int), (vectors[:, [0, 4, 7]].sum(axis=1) > 0.9) * 1.0

    durations = np.array([*triads(0, 30), *triads(6, 20), *triads(1, 1), *triads(6, 9)])
    labels = li_zhang.evaluate([(n + 1, 0.0) for n in range(60)], durations, only_tonics)
    assert [label.key.tonic for label in labels] == [0] * 30 + [6] * 30
    assert [n for n, label in enumerate(labels) if label.chord is None] == [50]


def test_the_default_gives_sevenths_inversions_and_applied_chords():
    middle = ["E3+G3+C4+C5", "F3+A3+D4+D5", "F#3+A3+D4+C5", "G3+B3+F4+D5", TONIC]
    labels = by_bar(chorale([*CADENCE, *middle]))[4:]
    assert [h.numeral for h in labels] == ["I6", "ii6", "V65/V", "V7", "I"]
    assert [h.symbol for h in labels] == ["C/E", "Dm/F", "D7/F#", "G7", "C"]


def test_the_default_hears_the_minuet_move_to_d_and_back():
    keys = [h.key for h in by_bar(bundled("minuet-in-g"))]
    assert (keys[0], keys[22], keys[-1]) == ("G", "D", "G")


def test_the_network_treats_every_key_alike():
    features = describe(Timeline(bundled("twinkle"))).features
    plain, moved = (network.run(network.shipped("tonal"), np.roll(features, n, 1)) for n in (0, 5))
    np.testing.assert_allclose(np.roll(plain, 5, 1), moved, atol=1e-9)


@pytest.mark.parametrize("is_minor", [False, True])
def test_music21_reads_each_numeral_back_as_its_chord(is_minor):
    wrong = []
    for root in range(12):
        for name, quality in list(QUALITIES.items())[:9]:
            for inversion, tone in enumerate(quality.tones):
                figure = spell(Chord(root, name, inversion), is_minor).numeral
                read = read_numeral(figure, key.Key("c" if is_minor else "C"))
                found = set(read.pitchClasses), read.bass().pitchClass
                if found != ({(root + t) % 12 for t in quality.tones}, (root + tone) % 12):
                    wrong.append((root, name, figure))
    assert wrong == []
    assert spell(Chord(6, "German", 1), is_minor).numeral == "Ger65"


def run(capsys, *arguments):
    assert main(["chords", *map(str, arguments)]) == 0
    return list(csv.DictReader(io.StringIO(capsys.readouterr().out)))


@pytest.mark.parametrize("name", ["minuet-in-g", "fur-elise"])
def test_music21_reads_back_both_kinds_of_file(capsys, tmp_path, name):
    rows = run(capsys, bundled_path(name), "-o", tmp_path / "a.rntxt")
    timeline = Timeline(bundled(name))
    times = timeline.spans([(int(row["bar"]), float(row["offset"])) for row in rows])[:-1]
    wanted = [(t, row) for t, row in zip(times, rows, strict=True) if row["numeral"]]
    text = converter.parse(tmp_path / "a.rntxt", format="romantext", forceSource=True).flatten()
    numerals = [n for n in text[roman.RomanNumeral] if not n.tie or n.tie.type == "start"]
    assert [n.figure for n in numerals] == [row["numeral"] for _, row in wanted]
    assert [n.offset for n in numerals[:6]] == [time for time, _ in wanted[:6]]

    run(capsys, bundled_path(name), "-o", tmp_path / "a.musicxml")
    top = converter.parse(tmp_path / "a.musicxml", forceSource=True).parts[0].flatten()
    symbols = [s for s in top[harmony.ChordSymbol] if s.pitches]
    assert [(s.offset, s.root().name.replace("-", "b")) for s in symbols] == [
        (time, row["symbol"][: 1 + (row["symbol"][1:2] in ("#", "b"))]) for time, row in wanted
    ]
    assert read_score((tmp_path / "a.musicxml").read_bytes()).route == bundled(name).route


def test_a_scores_own_symbols_are_kept_and_never_read(capsys, tmp_path):
    own = "<harmony><root><root-step>E</root-step></root><kind>augmented</kind></harmony>"
    for name, symbol in (("plain", ""), ("own", own)):
        (tmp_path / name).write_bytes(musicxml([symbol + note(chord, 4) for chord in CADENCE]))
    assert run(capsys, tmp_path / "own", "-o", tmp_path / "a.xml") == run(
        capsys, tmp_path / "plain"
    )
    assert (tmp_path / "a.xml").read_text().count(own) == 4


@pytest.mark.parametrize("method", ["tonal", *predictors.PREDICTORS])
def test_empty_and_percussion_scores_have_no_chords_and_one_note_does_no_harm(
    capsys, tmp_path, method
):
    drum = "<note><unpitched/><duration>12</duration></note>"
    for music, most in (("", 0), (drum, 0), (note("C4", 1 / 12), 1)):
        (tmp_path / "a").write_bytes(musicxml([music]))
        assert len(run(capsys, tmp_path / "a", "--method", method)) == most


def test_a_single_line_and_atonal_music_are_labelled_without_certainty():
    line = analyse(score_of([notes("C4 E4 G4 E4"), notes("D4 G4 B4 G4"), note("C5", 4)] * 2))
    assert line[0].key == "C"
    assert not any(harmony.is_sure for harmony in line)
    random = np.random.default_rng(0)
    names = [
        f"{letter}{sign}{octave}"
        for letter in "CDFGA"
        for sign in ("", "#")
        for octave in (3, 4, 5)
    ]
    clusters = [
        notes(" ".join("+".join(random.choice(names, 5)) for _ in range(4))) for _ in range(16)
    ]
    assert np.mean([h.is_sure for h in by_bar(score_of(clusters))]) < 0.3


def test_numpy_agrees_with_pytorch_scikit_learn_and_hmmlearn():
    theirs = np.load(ROOT / "tests/fixtures/harmony-references.npz")
    vectors = theirs["vectors"]
    logits = network.run(network.shipped("tonal"), theirs["features"])
    np.testing.assert_allclose(logits, theirs["tonal"], atol=2e-3)
    for name, run in (("lstm", predictors.lstm_outputs), ("tree", predictors.tree_chances)):
        np.testing.assert_allclose(run(network.shipped(name), vectors), theirs[name], atol=1e-4)
    path, chances = predictors.hmm(network.shipped("hmm"), vectors, np.zeros(len(vectors), bool))
    np.testing.assert_array_equal(path, theirs["hmm_path"])
    np.testing.assert_allclose(chances, theirs["hmm_chances"][range(len(path)), path], atol=1e-6)
