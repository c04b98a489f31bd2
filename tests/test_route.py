import pytest

from tests.making import END, START, bundled, ending, note, remarks, score_of, words
from turnleaf.errors import TurnleafError
from turnleaf.following.itinerary import Itinerary
from turnleaf.score import read_score

BAR = note("C4", 4)
SEGNO = "<direction><direction-type><segno/></direction-type></direction>"
CODA = "<direction><direction-type><coda/></direction-type></direction>"
FINAL = '<barline location="right"><bar-style>light-heavy</bar-style></barline>'
METRE = "<attributes><time><beats>4</beats><beat-type>4</beat-type></time></attributes>"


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
    "al Coda passes a Fine": (
        [BAR + words("Fine"), BAR + words("To Coda"), BAR + words("D.C. al Coda"), CODA + BAR],
        "1 2 3 1 2 4",
    ),
    "D.S. in other words": ([BAR, words("𝄋") + BAR + words("FINE."), BAR + words("DS")], "1 2 3 2"),
    "a segno on the closing line": ([BAR + SEGNO, BAR, BAR + words("Dal segno")], "1 2 3 2 3"),
    "two named segni": (
        [f'<sound segno="{name}"/>' + BAR for name in "ab"] + [BAR + '<sound dalsegno="a"/>'],
        "1 2 3 1 2 3",
    ),
    "times in words": ([BAR + words("x3") + END], "1 1 1"),
    "a range of passes": ([BAR, ending("1-3", BAR + END), ending("4", BAR)], "1 2 1 2 1 2 1 3"),
    "endings with no numbers": ([BAR, ending("", BAR + END), ending("", BAR)], "1 2 1 3"),
    "a Fine in the first ending": (
        [BAR, ending("1", BAR + words("Fine") + END), ending("2", BAR), BAR + words("D.C.")],
        "1 2 1 3 4 1 2",
    ),
    "a repeat stays in its movement": ([BAR + FINAL, METRE + BAR, BAR + END], "1 2 3 2 3"),
    "a D.C. stays in its movement, and the next one follows": (
        [BAR + FINAL, METRE + BAR + words("Fine"), BAR + words("D.C.") + FINAL, METRE + BAR],
        "1 2 3 2 4",
    ),
    "a trio's D.C. means its minuet": (
        [BAR + words("Fine") + FINAL, METRE + BAR + words("Menuetto da capo")],
        "1 2 1",
    ),
}


@pytest.mark.parametrize(("bars", "route"), ROUTES.values(), ids=ROUTES)
def test_bars_are_played_in_the_written_order(bars, route):
    assert score_of(bars).route == tuple(map(int, route.split()))


def test_endings_written_in_one_part_hold_for_all():
    marked = [BAR, ending("1", BAR + END), ending("2", BAR)]
    assert score_of([BAR] * 3, marked).route == (1, 2, 1, 3)


def test_a_long_list_of_passes_reads_back_the_same():
    score = score_of([BAR, ending("1-40", BAR + END), BAR])
    assert read_score(score.musicxml.encode()).route == score.route == (1, 2) * 40 + (1, 3)


def test_endless_repeats_are_refused():
    with pytest.raises(TurnleafError, match="repeat signs near bar 1"):
        score_of([BAR + times(999_999)])


def test_a_repeat_may_be_skipped_or_played_once_more():
    itinerary = Itinerary(bundled("minuet-in-g"))
    forks = {(itinerary.visits[a], itinerary.visits[b]) for a, b in itinerary.forks()}
    assert forks == {(16, 17), (16, 1), (32, 17)}


def test_music_that_no_sign_leads_to_is_reported_and_can_still_be_reached():
    score = score_of([BAR + words("To Coda"), BAR + words("D.C. al Coda"), BAR, CODA + BAR])
    assert Itinerary(score).visits == (1, 2, 1, 4, 3)
    assert remarks(score) == "Bar 3: The repeat signs never lead here."


@pytest.mark.parametrize(
    ("bars", "remark"),
    [
        ([BAR, BAR + words("D.S.")], "Bar 2: A D.S. has no sign"),
        ([BAR, BAR + words("D.C. al Fine")], "Bar 2: The Fine or To Coda of this jump is missing"),
        ([BAR, START + BAR], "Bar 2: A repeat starts here and never ends"),
        ([BAR, ending("1", BAR), ending("2", BAR)], "Bar 2: Endings have no repeat sign"),
    ],
)
def test_a_guess_about_the_route_is_reported_with_its_bar(bars, remark):
    assert remark in remarks(score_of(bars))


@pytest.mark.parametrize(
    ("visit", "tapped", "expected"),
    [(13, 1, 0), (13, 3, 2), (15, 1, 16), (18, 14, 29), (25, 1, 0), (63, 3, 2), (3, 20, 35)],
)
def test_a_tapped_bar_is_on_the_pass_being_played_or_else_on_the_first(visit, tapped, expected):
    itinerary = Itinerary(bundled("minuet-in-g"))
    step = itinerary.step_at_bar(tapped, near=itinerary.first_step(visit))
    assert itinerary.steps[step].visit == expected
