"""Staves that rest for a whole line are hidden. Verovio itself engraves these, under Node."""

import json
import re
import subprocess
from dataclasses import replace

import pytest

from tests.making import END, ROOT, backup, ending, musicxml, note, notes, words
from tests.test_parts import METRE, REST, TUNE, sign
from turnleaf.browser.edition import describe_edition
from turnleaf.harmony.analysis import Harmony
from turnleaf.harmony.writing import with_harmony
from turnleaf.score import read_score
from turnleaf.score.editions.edition import edition_of
from turnleaf.site import runtime

CHORD = "<harmony><root><root-step>G</root-step></root><kind>minor</kind></harmony>"
MIDI = '<midi-instrument id="I"><midi-program>1</midi-program></midi-instrument>'


def player(pattern):
    """A bar for each letter: x plays, and - rests."""
    return [TUNE if letter == "x" else REST for letter in pattern]


def keyboard(*patterns):
    def on(staff, letter):
        inside = f"<voice>{staff}</voice><staff>{staff}</staff>"
        return note("C5" if letter == "x" else "rest", 4, inside)

    bars = zip(*patterns, strict=True)
    return [backup(4).join(on(n, letter) for n, letter in enumerate(bar, 1)) for bar in bars]


def scored(*parts):
    """Each part is a name and its bars."""
    text = musicxml(*([METRE + bars[0], *bars[1:]] for _, bars in parts)).decode()
    for number, (name, bars) in enumerate(parts, 1):
        text = text.replace(f"Player {number}</part-name>", f"{name}</part-name>{MIDI}")
        staves = f"<staves>{bars[0].count('<backup>') + 1}</staves>"
        text = re.sub(f'(<part id="P{number}">.*?</divisions>)', rf"\1{staves}", text)
    return read_score(text.encode())


def order(score, *, shown=None, marked=(), firsts=range(2, 20), since=1):
    """By default each bar is a line. `since` makes an excerpt."""
    edition = describe_edition(score, edition_of(score, shown))
    text = edition["musicxml"]
    for bar in firsts:
        text = re.sub(f'(<measure [^>]*id="bar-{bar}"[^>]*>)', r'\1<print new-page="yes"/>', text)
    if since > 1:
        before = (
            rf'<measure [^>]*>((?:<attributes>.*?</attributes>)+).*?(<measure [^>]*"bar-{since}">)'
        )
        text = re.sub(before, r"\2\1", text)
    return edition | {"musicxml": text, "marked": marked}


def with_numerals(score):
    harmonies = [Harmony(bar.number, 0, "C", "V7", "G", "", "G", True) for bar in score.bars]
    return replace(score, musicxml=with_harmony(score, harmonies, "numerals"))


SONG = scored(("Voice", player("-x---")), ("Piano", keyboard("x-x--", "xx--x")))
OSSIA = keyboard("x--", "xxx", "xxx")
PAUSE, HELD = (note(pitch, 4, notations="<fermata/>") for pitch in ("rest", "C5"))
SIGNS = sign("<rehearsal>Q</rehearsal>") + sign("<words>Presto</words>", '<sound tempo="160"/>')
TRIO = scored(
    ("Violin", [TUNE, SIGNS + REST + words("D.C."), ending("1", REST + END), REST, CHORD + REST]),
    ("Viola", [TUNE, SIGNS + REST, TUNE, words("con sord.") + REST, REST]),
    ("Violoncello", player("xx-xx")),
)
LONG_REST = [TUNE, ending("1", TUNE).split("</barline>")[0] + "</barline>" + SIGNS + TUNE]
LONG_REST += [*[TUNE] * 10, TUNE + words("Fine") + END, notes("C5 G5", 2)]
ORDERS = {
    "song": order(SONG),
    "song in long lines": order(SONG, firsts=[3]),
    "excerpt": order(SONG, since=2),
    "marked song": order(SONG, marked=[(3, 0), (2, 0)]),
    "two hands": order(
        scored(("Voice", player("x--")), ("Piano RH", player("xx-")), ("Piano LH", player("x-x")))
    ),
    "organ": order(scored(("Organ", keyboard("x--", "-x-", "x-x")))),
    "ossia": order(scored(("Piano", [*OSSIA[:2], ending("1", OSSIA[2] + END)]))),
    "pause": order(scored(("Oboe", [TUNE, PAUSE, PAUSE]), ("Horn", [TUNE, TUNE, HELD]))),
    "trio": order(TRIO),
    "duo": order(TRIO, shown=[0, 2]),
    "numerals": order(with_numerals(TRIO)),
    "long rest": order(
        scored(("Flute", LONG_REST), ("Harp", keyboard(*["x" + "-" * 12 + "x"] * 2))),
        shown=[1],
        firsts=[14],
    ),
}


@pytest.fixture(scope="module")
def engraved():
    runtime.node_modules(ROOT)
    command, orders = ["node", ROOT / "tests/engrave.mjs"], json.dumps(list(ORDERS.values()))
    done = subprocess.run(command, input=orders, capture_output=True, encoding="utf-8", check=True)
    return dict(zip(ORDERS, json.loads(done.stdout), strict=True))


def staves(lines):
    return [line["bars"][0]["numbers"] for line in lines]


def texts(line):
    return sorted(map(str.strip, re.findall(r">([^<>]+)</tspan>", "".join(line["markup"]))))


def test_a_resting_singer_is_hidden_but_never_half_of_the_piano_nor_a_whole_line(engraved):
    assert staves(engraved["song"]) == [[1, 2], [0, 1, 2], [1, 2], [1, 2], [1, 2]]
    assert staves(engraved["song in long lines"]) == [[0, 1, 2], [1, 2]]


def test_an_excerpt_has_the_staves_of_the_whole(engraved):
    assert staves(engraved["excerpt"]) == staves(engraved["song"])[1:]


def test_a_piano_written_as_two_parts_stays_whole(engraved):
    assert staves(engraved["two hands"]) == [[0, 1, 2], [1, 2], [1, 2]]


def test_an_organ_keeps_its_manuals_and_loses_resting_pedals(engraved):
    assert staves(engraved["organ"]) == [[0, 1, 2], [0, 1], [0, 1, 2]]


def test_a_pianos_third_staff_is_hidden_but_for_an_endings_bracket(engraved):
    assert staves(engraved["ossia"]) == [[0, 1, 2], [1, 2], [0, 1, 2]]
    assert "voltaBracket" in "".join(engraved["ossia"][2]["markup"])


def test_a_resting_staff_stays_if_it_alone_has_the_fermata(engraved):
    assert staves(engraved["pause"]) == [[0, 1], [0, 1], [1]]


def test_a_marked_staff_stays(engraved):
    assert staves(engraved["marked song"])[2:4] == [[0, 1, 2], [1, 2]]


def test_what_everyone_needs_moves_to_a_staff_that_stays_and_staves_are_named(engraved):
    lines = engraved["trio"]
    assert staves(lines) == [[0, 1, 2], [2], [0, 1], [1, 2], [0, 2]]
    assert texts(lines[1]) == ["D.C.", "Presto", "Q", "Vc."]
    assert texts(lines[2]) == ["1.", "3", "Vla.", "Vln."]
    assert "voltaBracket" in "".join(lines[2]["markup"])
    assert "con sord." in texts(lines[3])
    assert "Gm" in "".join(texts(lines[4]))


def test_chosen_parts_keep_the_whole_scores_staff_numbers(engraved):
    assert staves(engraved["duo"])[:2] == [[0, 2], [2]]


def test_chord_labels_move_to_the_lowest_staff_that_stays(engraved):
    assert staves(engraved["numerals"]) == staves(engraved["trio"])
    assert ["".join(line["markup"]).count('"harm chord-') for line in engraved["numerals"]] == [
        1
    ] * 5


def test_a_long_rest_is_drawn_on_both_staves_with_its_signs(engraved):
    first, last = engraved["long rest"]
    assert [(bar["bar"], bar["count"]) for bar in first["bars"]] == [(1, 1), (2, 12)]
    assert first["bars"][1]["left"] < first["bars"][1]["restLeft"] < first["bars"][1]["right"]
    assert first["markup"][1].count('class="multiRest"') == 2
    assert {"Fine", "Presto", "Q"} < set(texts(first))
    assert "voltaBracket" in "".join(first["markup"])
    assert "voltaBracket" not in "".join(last["markup"])
