import pytest

from tests.making import END, START, bundled, ending, note, score_of, words
from turnleaf.errors import TurnleafError
from turnleaf.following.itinerary import Itinerary

BAR = note("C4", 4)
SEGNO = "<direction><direction-type><segno/></direction-type></direction>"
CODA = "<direction><direction-type><coda/></direction-type></direction>"


def times(count):
    return END.replace("/>", f' times="{count}"/>')


ROUTES = {
    "a repeat": ([BAR, START + BAR, BAR + END, BAR], "1 2 3 2 3 4"),
    "no start sign": ([BAR, BAR + END, BAR + END], "1 2 1 2 3 3"),
    "three times": ([BAR + times(3), BAR], "1 1 1 2"),
    "nested": ([START + BAR, START + BAR + END, BAR + END], "1 2 2 3 1 2 2 3"),
    "two endings": ([BAR, ending("1", BAR + END), ending("2", BAR), BAR], "1 2 1 3 4"),
    "a lone first ending": ([BAR, ending("1", BAR + END), BAR], "1 2 1 3"),
    "an ending played twice": ([BAR, ending("1, 2", BAR + END), ending("3", BAR)], "1 2 1 2 1 3"),
    "three endings": (
        [BAR, ending("1", BAR + END), ending("2", BAR + END), ending("3", BAR)],
        "1 2 1 3 1 4",
    ),
    "a bracket stopped early": ([BAR, ending("1", BAR), BAR + END, ending("2", BAR)], "1 2 3 1 4"),
    "a repeat after endings": (
        [BAR, ending("1", BAR + END), ending("2", BAR), BAR + END],
        "1 2 1 3 4 4",
    ),
    "D.C. al Fine takes no repeats": (
        [BAR + END + words("Fine"), BAR + words("D.C. al Fine")],
        "1 1 2 1",
    ),
    "D.C. takes the last ending": (
        [BAR, ending("1", BAR + END), ending("2", BAR + words("Fine")), BAR + words("Da Capo")],
        "1 2 1 3 4 1 3",
    ),
    "D.C. by sound alone": ([BAR + '<sound fine="yes"/>', BAR + '<sound dacapo="yes"/>'], "1 2 1"),
    "D.S. al Coda": (
        [BAR, SEGNO + BAR + words("To Coda"), BAR + words("D.S. al Coda"), CODA + BAR],
        "1 2 3 2 4",
    ),
    "two bare coda signs": ([BAR + CODA, BAR + words("D.C. al Coda"), CODA + BAR], "1 2 1 3"),
}


@pytest.mark.parametrize(("bars", "route"), ROUTES.values(), ids=ROUTES)
def test_bars_are_played_in_the_written_order(bars, route):
    assert score_of(bars).route == tuple(map(int, route.split()))


def test_endings_written_in_one_part_hold_for_all():
    marked = [BAR, ending("1", BAR + END), ending("2", BAR)]
    assert score_of([BAR] * 3, marked).route == (1, 2, 1, 3)


def test_endless_repeats_are_refused():
    with pytest.raises(TurnleafError, match="repeat signs near bar 1"):
        score_of([BAR + times(999_999)])


def test_a_repeat_may_be_skipped_or_played_once_more():
    itinerary = Itinerary(bundled("minuet-in-g"))
    forks = {(itinerary.visits[a], itinerary.visits[b]) for a, b in itinerary.forks()}
    assert forks == {(16, 17), (16, 1), (32, 17)}


def test_music_after_a_fine_can_still_be_reached():
    score = score_of([BAR + words("Fine"), BAR + words("D.C. al Fine"), BAR])
    assert Itinerary(score).visits == (1, 2, 1, 3)
