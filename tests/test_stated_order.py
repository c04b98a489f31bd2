"""A playing order that a converter states outright."""

from xml.etree import ElementTree

import pytest

from tests.making import END, musicxml, note, notes, played
from turnleaf.errors import TurnleafError
from turnleaf.score import read_score
from turnleaf.score.musicxml.order import Order, write_order

BAR = note("C4", 4)
A, B = ((1, 0), (3, 0)), ((3, 0), (4, 0))


def ordered(bars, sections, *, with_repeats=False):
    root = ElementTree.fromstring(musicxml(bars))
    write_order(root, Order(sections, with_repeats))
    return read_score(ElementTree.tostring(root))


def test_a_list_of_sections_is_played_as_it_stands_whatever_the_signs():
    assert ordered([BAR, BAR + END, BAR], [A, B, B, A]).route == (1, 2, 3, 3, 1, 2)


def test_each_part_of_a_tune_takes_its_own_repeats_every_time():
    score = ordered([BAR, BAR, BAR + END], [B, A, B], with_repeats=True)
    assert score.route == (3, 3, 1, 2, 3, 3)


def test_a_section_may_start_on_an_upbeat_and_reads_back_the_same():
    second = ((1, 1), (3, 0))
    score = ordered([notes("C4 D4"), note("E4")], [((1, 0), (1, 1)), second, second])
    assert [place for *place, _ in played(score)] == [[1, 0], [1, 1], [2, 0], [1, 1], [2, 0]]
    assert read_score(score.musicxml.encode()) == score


def test_an_endless_order_is_refused():
    with pytest.raises(TurnleafError, match="playing order"):
        ordered([BAR] * 100, [((1, 0), (101, 0))] * 501)
