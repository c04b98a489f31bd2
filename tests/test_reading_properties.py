"""Seeded property tests of the reader and the bar graph."""

import re
from collections import Counter
from itertools import pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.making import END, START, backup, ending, musicxml, note, played, score_of, words
from tests.test_route import BAR, CODA, FINAL, METRE, SEGNO, times
from turnleaf.errors import TurnleafError
from turnleaf.following.itinerary import Itinerary
from turnleaf.score import read_score

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=120)

PITCHES = {"C4": 60, "F#4": 66, "Bb4": 70, "E5": 76}
voices = st.lists(
    st.tuples(st.sets(st.sampled_from(sorted(PITCHES))), st.sampled_from([1, 2, 3, 4, 6, 12, 18])),
    min_size=1,
    max_size=6,
)


@seeded
@given(st.lists(st.lists(voices, min_size=1, max_size=3), min_size=1, max_size=4))
def test_every_written_note_is_read_at_its_place_and_nothing_else(bars):
    written, expected = [], {(len(bars) + 1, 0): {60}}
    for number, bar in enumerate(bars, 1):
        written.append("")
        for voice in bar:
            time = 0
            for names, twelfths in voice:
                written[-1] += note("+".join(sorted(names)) or "rest", twelfths / 12)
                for name in names:
                    expected.setdefault((number, round(time / 12, 4)), set()).add(PITCHES[name])
                time += twelfths
            written[-1] += backup(time / 12)
    found = played(score_of([*written, BAR]))
    assert found == [
        (*place, tuple(sorted(pitches))) for place, pitches in sorted(expected.items())
    ]


@seeded
@given(voices)
def test_abc_and_kern_say_the_same_as_musicxml(voice):
    voice = [*voice, ({"C4"}, 12)]
    abc = {"C4": "=C", "F#4": "^F", "Bb4": "_B", "E5": "=e"}
    kern = {"C4": "c", "F#4": "f#", "Bb4": "b-", "E5": "ee"}
    tune = " ".join(f"[{''.join(map(abc.get, n))}]{t}/12" if n else f"z{t}/12" for n, t in voice)
    rows = [" ".join(f"48%{t}{kern.get(name, 'r')}" for name in n or "r") for n, t in voice]
    expected = played(score_of(["".join(note("+".join(n) or "rest", t / 12) for n, t in voice)]))
    assert played(read_score(f"X:1\nL:1/4\nK:C\n{tune}|".encode())) == expected
    assert played(read_score("\n".join(["**kern", *rows, "*-"]).encode())) == expected


# Music as a tree: a bar, or (sections, passes, has endings).
forms = st.recursive(
    st.none(),
    lambda inner: st.tuples(st.lists(inner, max_size=3), st.integers(2, 3), st.booleans()),
    max_leaves=8,
)


@seeded
@given(st.lists(forms, min_size=1, max_size=4))
def test_nested_repeats_and_endings_unfold_as_they_are_built(sections):
    bars = []

    def add(text):
        bars.append(text)
        return [len(bars)]

    def write(form):
        if form is None:
            return add(BAR)
        inner, passes, has_endings = form
        body = add(START + BAR) + [bar for section in inner for bar in write(section)]
        if not has_endings:
            return (body + add(BAR + times(passes))) * passes
        body += add(BAR)
        early = add(ending(", ".join(map(str, range(1, passes))), BAR + END))
        return (body + early) * (passes - 1) + body + add(ending(str(passes), BAR))

    route = [bar for section in sections for bar in write(section)]
    assert score_of(bars).route == tuple(route)


BRACKETS = [
    f'<barline location="{side}"><ending number="{number}" type="{kind}"/></barline>'
    for side, kind in (("left", "start"), ("right", "stop"))
    for number in ("1", "2", "")
]
SIGNS = [START, END, times(3), SEGNO, CODA, FINAL, METRE, *BRACKETS]
SIGNS += [words(text) for text in ("Fine", "D.C.", "D.S. al Coda", "To Coda", "D.S. al Fine")]
marks = st.lists(st.sampled_from(SIGNS), max_size=2).map("".join)


@seeded
@given(st.lists(st.tuples(marks, marks), min_size=1, max_size=8))
def test_any_jumble_of_signs_reaches_every_bar_and_reads_back_the_same(bars):
    try:
        score = read_score(musicxml([before + BAR + after for before, after in bars]))
    except TurnleafError as refusal:
        assert "repeats come to over" in str(refusal)  # noqa: PT017
        return
    itinerary = Itinerary(score)
    assert set(itinerary.visits) == set(range(1, len(bars) + 1))
    assert all(a.seconds < b.seconds for a, b in pairwise(itinerary.steps))
    assert all(other != visit + 1 for visit, other in itinerary.forks())
    reported = {
        bar for remark in score.remarks if "never lead" in remark.text for bar in remark.bars
    }
    assert set(itinerary.visits) - set(score.route) <= reported
    assert read_score(score.musicxml.encode()).route == score.route
    brackets = Counter(
        kind == "start" for kind in re.findall(r"<ending [^>]*type=.(\w+)", score.musicxml)
    )
    assert brackets[True] == brackets[False]
