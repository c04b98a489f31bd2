"""Pages that cannot be read are played once, turning by hand, and followed from then on."""

import json
from itertools import groupby

import numpy as np
import pytest

from tests.printing import piano_piece
from turnleaf.browser.session import Session
from turnleaf.demo.performer import SILENCE, Manner, perform
from turnleaf.demo.piano import Piano
from turnleaf.errors import TurnleafError
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.tempo.follower import TempoFollower
from turnleaf.hearing.spectrum import RATE
from turnleaf.paging.layout import Layout
from turnleaf.paging.stand import Stand
from turnleaf.paging.turners import CarefulTurner
from turnleaf.paging.views import View
from turnleaf.printed import lesson
from turnleaf.printed.assembling import assemble
from turnleaf.score import read_score

MUSIC = read_score(piano_piece(18, seed=3))
BARS = range(1, 19)
PAGE_BARS = 6
TICK_SECONDS = 0.032


def playing(bars=BARS, speed=2.0, **manner):
    return SILENCE.then(perform(MUSIC, bars, Manner(speed=speed, **manner)), pause_seconds=0.5)


def page_starts(played):
    """When each page after the first is begun, and which."""
    pages = groupby(played.onsets, key=lambda onset: (onset[1].bar - 1) // PAGE_BARS + 1)
    return [(next(onsets)[0], page) for page, onsets in pages][1:]


def by_hand(played, early=0.5):
    return [(seconds - early, page) for seconds, page in page_starts(played)]


def blocks(played, piano=None):
    """A tick at a time: of sound, or else of keys."""
    ticks = round((played.seconds + 1) / TICK_SECONDS)
    if piano:
        size = round(RATE * TICK_SECONDS)
        sound = np.pad(piano.render(played.keystrokes, RATE), (0, 2 * RATE))
        return [sound[tick * size :][:size] for tick in range(ticks)]
    pressed = [[TICK_SECONDS] for _ in range(ticks)]
    for stroke in played.keystrokes:
        pressed[int(stroke.start_seconds / TICK_SECONDS)].append(stroke.pitch)
    return list(map(np.array, pressed))


def teach(played, turns, *, first=1, piano=None, with_last=True, began=1):
    session, waiting = Session(lambda *_: None), sorted(turns)
    session.begin_teaching(began, first, {})
    session.teach(piano and RATE)
    for tick, block in enumerate(blocks(played, piano)):
        while waiting and waiting[0][0] <= tick * TICK_SECONDS:
            session.teach_turn(waiting.pop(0)[1])
        session.take(block)
    stored = json.loads(json.dumps(session.lessons(with_last=with_last)))
    return {each["page"]: lesson.from_json(each["lesson"]) for each in stored}


def follow(lessons, played, piano=None):
    """When the page was turned, and to which."""
    printed = assemble([lessons.get(page) for page in range(1, max(lessons) + 1)])
    itinerary = Itinerary(printed.score)
    follower = TempoFollower(itinerary, Instrument())
    view = View(Layout(printed.first_bars, len(printed.score.bars)))
    stand = Stand(itinerary, follower, CarefulTurner, view)
    showings = [
        stand.see(position)
        for block in blocks(played, piano)
        for position in (
            follower.hear(block, RATE) if piano else follower.press(block[0], map(int, block[1:]))
        )
    ]
    screens = groupby(showings, key=lambda showing: showing.screen)
    return [(next(shown).seconds, screen) for screen, shown in screens][1:]


def leads(turns, played):
    """How long before each page's first note it showed."""
    starts = page_starts(played)
    assert [page for _, page in turns] == [page for _, page in starts]
    return [start - seconds for (start, _), (seconds, _) in zip(starts, turns, strict=True)]


@pytest.mark.parametrize("speed", [1.2, 2.8])
def test_turns_at_the_note_where_the_hand_did_whatever_the_tempo(speed):
    taught, later = playing(rubato=0, unevenness=0), playing(speed=speed, rubato=0, seed=5)
    beat = taught.onsets[1][0] - taught.onsets[0][0]
    lessons = teach(taught, by_hand(taught, early=1.6 * beat))  # just after the last beat but one
    for lead in leads(follow(lessons, later), later):
        assert 1.3 < lead / (beat * 2 / speed) < 2.3


def test_a_lesson_from_the_microphone_serves_for_another_piano_and_for_keys():
    taught, later = playing(wrong_notes=0.03), playing(speed=1.5, seed=2, missed_notes=0.05)
    lessons = teach(taught, by_hand(taught), piano=Piano())
    for piano in (Piano(roll_off=1.0, seed=4), None):
        assert all(0 < lead < 1.5 for lead in leads(follow(lessons, later, piano), later))


def test_a_player_who_stopped_to_turn_gets_the_page_in_time_when_playing_through():
    taught = playing(BARS[:6]).then(playing(BARS[6:]), pause_seconds=2.5)
    turns = by_hand(taught)
    turns[0] = (page_starts(taught)[0][0] - 1, 2)
    later = playing(seed=7)
    assert 0.5 < leads(follow(teach(taught, turns), later), later)[0] < 1.5


def test_a_repeat_across_a_turn_is_turned_back_for_and_then_played_on():
    bars = [*range(1, 10), *range(3, 19)]
    taught, later = playing(bars), playing(bars, speed=1.6, seed=9)
    lessons = teach(taught, by_hand(taught))
    assert [[passage.order for passage in lessons[n].passages] for n in (1, 2, 3)] == [
        [0, 2],
        [1, 3],
        [4],
    ]
    assert all(lead > 0 for lead in leads(follow(lessons, later), later))


def test_a_cover_and_a_page_that_was_turned_to_by_mistake_are_not_taught():
    taught = playing()
    (second, _), (third, _) = by_hand(taught)
    turns = [
        (0.2, 2),
        (3.0, 3),
        (3.6, 2),
        (second, 3),
        (third, 4),
        (third + 0.3, 5),
        (third + 1, 4),
    ]
    lessons = teach(taught, turns)
    assert {page: len(each.passages) for page, each in lessons.items()} == {2: 1, 3: 1, 4: 1}
    kept = [
        n for each in lessons.values() for p in each.passages for n in p.notes if n[0] < p.seconds
    ]
    assert len(kept) == len(taught.keystrokes)


def test_one_page_can_be_taught_again_between_the_others():
    taught, again, later = playing(), playing(BARS[6:13], speed=1.2, seed=4), playing(seed=6)
    lessons = teach(taught, by_hand(taught))
    lessons |= teach(again, by_hand(again), first=2, with_last=False, began=2)
    assert [each.teaching for each in lessons.values()] == [1, 2, 1]
    assert all(lead > 0 for lead in leads(follow(lessons, later), later))


def test_teaching_one_page_of_a_repeat_again_leaves_the_other_to_be_gone_through_once():
    taught, again = playing([*range(1, 10), *range(3, 19)]), playing(BARS[6:13], seed=4)
    lessons = teach(taught, by_hand(taught))
    lessons |= teach(again, by_hand(again), first=2, with_last=False, began=2)
    later = playing(seed=6)
    assert all(lead > 0 for lead in leads(follow(lessons, later), later))


def test_going_back_into_an_earlier_page_does_not_replace_it_with_its_last_bars():
    taught = playing([*range(7, 13), *range(4, 13)])
    assert list(teach(taught, by_hand(taught), first=2)) == [2]


def test_a_player_who_starts_on_another_taught_page_is_still_found():
    taught, later = playing(), playing(BARS[13:], seed=8)
    ((seconds, page),) = follow(teach(taught, by_hand(taught)), later)
    assert page == 3
    assert seconds < later.onsets[16][0]


def test_silence_teaches_nothing():
    assert teach(SILENCE.then(SILENCE, pause_seconds=6), [(3, 2)]) == {}


def test_a_worker_that_was_started_again_says_that_the_teaching_was_lost():
    with pytest.raises(TurnleafError, match="interrupted"):
        Session(lambda *_: None).teach()
