"""Where lines and screens break. Verovio itself engraves these, under Node."""

import json
import re
import subprocess
from itertools import pairwise

import pytest

from tests.making import END, ROOT, START, ending, note, notes, score_of, tune
from turnleaf.browser.edition import describe_edition
from turnleaf.paging.breaks import break_costs
from turnleaf.site import runtime

BAR = notes("C4 D4 E4 F4")
FAST = '<direction><direction-type><words/></direction-type><sound tempo="200"/></direction>'
EXCERPTS = range(1, 9)


def screen_costs(*parts, shown=None):
    return dict(enumerate((screen for _, screen in break_costs(score_of(*parts), shown)), 1))


def test_a_screen_would_rather_begin_with_a_repeat_than_just_inside_either_end():
    costs = screen_costs(
        [FAST + BAR] + [BAR] * 9 + [START + BAR] + [BAR] * 38 + [BAR + END] + [BAR] * 10
    )
    outside, inside, stranding = costs[11], costs[30], min(costs[12], costs[49], costs[50])
    assert outside == costs[51] < inside < inside + 1 < stranding


def test_a_first_ending_is_not_left_alone_on_the_next_screen():
    bars = [FAST + BAR] + [BAR] * 23 + [ending("1", BAR + END), ending("2", BAR)] + [BAR] * 20
    costs = screen_costs(bars)
    assert costs[25] > 1 + costs[26]


def test_a_turn_is_best_in_a_rest_and_next_best_on_a_long_note():
    costs = screen_costs([BAR, BAR, note("C4", 4), BAR, note("C4") + note("rest", 3), BAR])
    assert costs[6] < costs[4] < costs[2]


def test_a_part_turns_in_its_own_rests():
    parts = [BAR] * 6, [BAR, BAR, note("rest", 4), note("rest", 4), BAR, BAR]
    whole, own = screen_costs(*parts), screen_costs(*parts, shown=[1])
    assert own[5] < own[2]
    assert whole[5] == whole[2]


def sectioned():
    """Repeated sections of awkward lengths."""
    bars = tune(61, 1)
    for first, last in pairwise((0, 9, 19, 26, 37, 47, 58)):
        bars[first] = START + bars[first]
        bars[last - 1] += END
    return score_of([FAST + bars[0], *bars[1:]])


def changing():
    """Clefs, keys and an 8va that began lines before."""
    shift = (
        '<direction><direction-type><octave-shift type="{}" size="8"/></direction-type></direction>'
    )
    bars = tune(48, 2)
    bars[2] = "<attributes><key><fifths>-3</fifths></key></attributes>" + bars[2]
    bars[5] += "<attributes><clef><sign>F</sign><line>4</line></clef></attributes>"
    bars[11] = shift.format("down") + bars[11]
    bars[25] += shift.format("stop")
    bars[29] = "<attributes><clef><sign>C</sign><line>3</line></clef></attributes>" + bars[29]
    return score_of(bars)


@pytest.fixture(scope="module")
def typeset():
    runtime.node_modules(ROOT)
    editions = [
        describe_edition(sectioned()),
        describe_edition(changing()) | {"excerpts": [*EXCERPTS]},
    ]
    done = subprocess.run(
        ["node", ROOT / "tests" / "typeset.mjs"],
        input=json.dumps(editions),
        capture_output=True,
        text=True,
        check=True,
    )
    return json.loads(done.stdout)


def test_short_repeats_are_never_parted_by_a_turn(typeset):
    lines, screens = typeset[0]["lines"], typeset[0]["screens"]
    tops = {lines[screens.index(screen)]["bars"][0]["bar"] for screen in screens}
    assert len(tops) > 2
    assert tops <= {1, 10, 20, 27, 38, 48, 59}


def test_a_line_that_is_set_first_is_the_same_as_when_all_are_set(typeset):
    def drawing(line):
        return re.sub(r" id-\w+", "", "".join(line["markup"]))  # Verovio's are random

    whole = typeset[1]["lines"]
    for number, excerpt in zip(EXCERPTS, typeset[1]["excerpts"], strict=True):
        (early,) = (line for line in excerpt["lines"] if line["bars"] == whole[number]["bars"])
        assert drawing(early) == drawing(whole[number])
        assert len(excerpt["lines"]) < len(whole)
