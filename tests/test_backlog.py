"""A tablet that falls behind draws less, and turns the same pages."""

from itertools import groupby

import numpy as np

from tests.making import ROOT, bundled
from tests.playing import RATE, record
from turnleaf.browser.session import Session
from turnleaf.demo.performer import Manner, perform

BLOCK = 512  # as the worklet sends them, until they have had to wait
PRELUDE = bundled("prelude-in-c")
AUDIO = record(perform(PRELUDE, range(1, 7), Manner(speed=1.5)))


def shown(block_counts):
    """What the page is told, when the sound comes in so many blocks at a time."""
    told = []
    session = Session(lambda event, value: event == "showing" and told.append(value))
    piece = session.read((ROOT / "scores" / "prelude-in-c.musicxml").read_bytes())
    session.open(piece["musicxml"].encode(), piece["packed"], {}, 1)
    lines = [(1 + 2 * index, 0, 1, index + 1, 0) for index in range(len(PRELUDE.bars) // 2)]
    session.lay_out({"view": "page", "lines": lines, "lead": "second", "pins": []}, 1, 0)
    session.listen(RATE)
    for samples in np.split(AUDIO, BLOCK * np.cumsum(block_counts)):
        session.take(samples)
    return told


def path(told, key):
    return [value for value, _ in groupby(showing[key] for showing in told)]


def test_a_tablet_that_is_behind_shows_every_bar_and_page_but_fewer_notes():
    blocks = len(AUDIO) // BLOCK
    prompt, late = shown([1] * blocks), shown([12] * (blocks // 12))
    assert path(late, "screen") == path(prompt, "screen") == [1, 2, 3, 4]
    assert path(late, "bar") == path(prompt, "bar")
    assert len(prompt) / 10 < len(late) < len(prompt) / 4
    assert (path(prompt, "behind"), path(late, "behind")) == ([False], [False, True])


def test_one_stall_is_not_falling_behind():
    assert path(shown([*[1] * 60, 12, *[1] * (len(AUDIO) // BLOCK - 72)]), "behind") == [False]
