"""Finding staves and lines on pages that are engraved here, and then ill-treated."""

from functools import cache

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFilter

from tests.making import musicxml, tune
from tests.printing import engrave, piano_part, sonatina
from turnleaf.printed.staves import find_lines
from turnleaf.printed.strips import MARGIN_PIXELS, MIDDLE_Y, SPACE_PIXELS, cut_strip, page_x

PIXELS = 1_500_000


@cache
def song():
    """Three lines, each of a voice over a piano, with no barline from the one to the other."""
    grey = engrave(musicxml(tune(12, seed=2), piano_part(12, seed=3))).grey(1, PIXELS)
    grey.flags.writeable = False
    return grey


def shape(grey):
    return [len(line.staves) for line in find_lines(grey)[0].lines]


def staves_of(page):
    return [staff for line in page.lines for staff in line.staves]


def skewed(grey, degrees):
    picture = Image.fromarray(grey)
    return np.asarray(picture.rotate(degrees, Image.Resampling.BICUBIC, True, fillcolor=255))


def photographed(grey):
    """Leaning back and curling into the spine, on a dark table, half in shadow."""
    height, width = grey.shape
    across, down = np.meshgrid(np.linspace(-0.5, 0.5, width), np.linspace(-0.5, 0.5, height))
    scale = 1.25 / (1 + 0.2 * down + 0.1 * across)
    x = (across * scale + 0.5) * width
    y = (down * scale + 0.5) * height + 25 * np.exp(-6 * x.clip(0) / width)
    on_paper = (x >= 0) & (x < width - 1) & (y >= 0) & (y < height - 1)
    column, (row, share) = x.clip(0, width - 1).astype(int), np.divmod(y.clip(0, height - 2), 1)
    row = row.astype(int)
    printed = grey[row, column] * (1 - share) + grey[row + 1, column] * share
    light = np.where(on_paper, 40 + 0.7 * printed, 45) * (0.8 - 0.2 * np.tanh(12 * across))
    return (light + np.random.default_rng(0).normal(0, 2, light.shape)).astype(np.uint8)


def ruled(tops, *, lines=5, space=9, left=80, right=920, bars=4, picture=None):
    """Bare staves, with barlines and a blot for a clef."""
    picture = picture or Image.new("L", (1000, 1300), 255)
    draw = ImageDraw.Draw(picture)
    for top in tops:
        bottom = top + (lines - 1) * space
        for y in range(top, bottom + 1, space):
            draw.line((left, y, right, y), 0)
        for x in np.linspace(left, right, bars + 1)[1:]:
            draw.line((x, top, x, bottom), 0, 2)
        draw.ellipse((left + space, top, left + 3 * space, bottom), 0)
    return picture


def with_stroke(picture, x, top, bottom):
    ImageDraw.Draw(picture).line((x, top, x, bottom), 0, 2)
    return picture


TREATMENTS = {
    "clean": lambda grey: grey,
    "skewed": lambda grey: skewed(grey, 8),
    "photographed": photographed,
    "faded": lambda grey: (140 + grey * 0.35).astype(np.uint8),
    "blurred": lambda grey: np.asarray(Image.fromarray(grey).filter(ImageFilter.GaussianBlur(1))),
    "showing through": lambda g: (g * (0.9 + np.roll(g[:, ::-1], 40, 0) / 2550)).astype(np.uint8),
}


@pytest.mark.parametrize("name", TREATMENTS)
def test_every_staff_is_cut_out_straight_to_half_a_pixel_on_white_paper(name):
    page, ink = find_lines(TREATMENTS[name](song()))
    assert [len(line.staves) for line in page.lines] == [3, 3, 3]
    assert page.quarter_turns == 0
    top = int(MIDDLE_Y - 2.5 * SPACE_PIXELS)
    for staff in staves_of(page):
        strip = cut_strip(ink, staff)
        assert np.median(strip) < 0.05
        assert strip.max() > 0.9
        for left in range(60, strip.shape[1] - 100, 50):
            lines = np.quantile(strip[top : top + 40, left : left + 50], 0.3, axis=1)
            weights = lines.reshape(5, SPACE_PIXELS) ** 2
            assert np.abs(weights @ np.arange(-3.5, 4) / weights.sum(axis=1)).max() < 0.5


def test_a_barline_on_a_skewed_page_is_upright_in_its_strip_and_is_found_again_on_the_page():
    page, ink = find_lines(skewed(np.asarray(ruled([300, 500], bars=2)), -6))
    staff = page.lines[0].staves[0]
    strip = cut_strip(ink, staff)
    upper, lower = (100 + strip[y, 100:600].argmax() for y in (78, 102))
    assert abs(upper - lower) <= 1
    assert page_x(staff, upper + 0.5) == pytest.approx((staff.left + staff.right) / 2, abs=0.003)
    assert page_x(staff, MARGIN_PIXELS) == pytest.approx(staff.left)


@pytest.mark.parametrize("turns", [1, 2, 3])
def test_a_page_on_its_side_or_its_head_is_set_upright(turns):
    (upright, upright_ink), (page, ink) = find_lines(song()), find_lines(np.rot90(song(), turns))
    assert page.quarter_turns == turns
    assert np.corrcoef(ink.ravel(), upright_ink.ravel())[0, 1] > 0.99
    for found, true in zip(staves_of(page), staves_of(upright), strict=True):
        assert (found.left, found.middles[0]) == pytest.approx(
            (true.left, true.middles[0]), abs=0.003
        )


def test_a_spread_is_read_down_its_left_side_and_then_its_right():
    page, _ = find_lines(skewed(np.hstack([song(), np.roll(song(), -15, axis=0)]), 2))
    firsts = [line.staves[0] for line in page.lines]
    assert [staff.left > 0.5 for staff in firsts] == [False] * 3 + [True] * 3
    assert list(np.diff([staff.middles[0] for staff in firsts]) > 0) == [1, 1, 0, 1, 1]


def test_the_equal_bars_of_a_lead_sheet_do_not_join_its_lines():
    assert shape(np.asarray(ruled([100, 180, 300, 380]))) == [1, 1, 1, 1]


def test_a_line_of_one_bar_stays_whole_though_its_stems_look_like_barlines():
    picture = ruled([340, 430], bars=1, picture=ruled([100, 190, 580, 670]))
    for top, bars in ((100, 4), (340, 1), (580, 4)):
        for x in np.linspace(80, 920, bars + 1):
            with_stroke(picture, x, top, top + 126)
    for x in (330, 470, 760):
        with_stroke(picture, x, 340, 376)
    assert shape(np.asarray(picture)) == [2, 2, 2]


def test_a_small_solo_staff_is_played_with_the_piano_but_an_ossia_and_a_footnote_are_not():
    picture = ruled([160, 250, 500, 590])
    ruled([100], space=6, picture=picture)
    ruled([440], space=6, left=500, right=710, bars=1, picture=picture)
    ruled([800], space=6, right=400, picture=picture)
    for stroke in ((80, 100, 286), (80, 500, 626), (710, 440, 536)):
        with_stroke(picture, *stroke)
    assert shape(np.asarray(picture)) == [3, 2]


def test_tablature_is_no_staff_but_is_shown_with_the_staff_over_it():
    picture = ruled([100, 320])
    ruled([180, 400], lines=6, space=13, picture=picture)
    for top in (100, 320):
        with_stroke(picture, 80, top, top + 145)
    first, second = find_lines(np.asarray(picture))[0].lines
    assert len(first.staves) == len(second.staves) == 1
    assert 245 < 136 + 9 * first.below < 300


def test_a_coda_is_on_the_line_that_it_is_printed_beside():
    picture = ruled([100, 200, 400, 500])
    ruled([300], right=450, picture=picture)
    ruled([300], left=600, picture=picture)
    page, _ = find_lines(np.asarray(picture))
    assert [(round(s.left, 2), round(s.right, 2)) for s in staves_of(page)] == [(0.08, 0.92)] * 5


def test_glare_does_not_break_a_line_in_two():
    grey = song().copy()
    grey[: len(grey) // 6, 560:600] = 255
    assert shape(grey) == [3, 3, 3]


def test_a_piano_piece_whose_left_edge_is_cut_off_keeps_its_lines():
    grey = sonatina().grey(3, PIXELS)
    left = find_lines(grey)[0].lines[0].staves[0].left
    assert shape(grey[:, round(left * grey.shape[1]) + 6 :]) == [2, 2]


def test_a_line_keeps_its_own_words_and_leaves_the_next_lines_and_the_footer():
    picture = ruled([200, 380])
    draw = ImageDraw.Draw(picture)
    for top in (250, 270, 290, 350, 520):  # three verses, a chord symbol, and a footer
        draw.text((200, top), "Hush HUSH hush " * 4, 0, font_size=14)
    first, second = find_lines(np.asarray(picture))[0].lines
    assert 304 < 236 + 9 * first.below < 350
    assert 306 < 380 - 9 * second.above < 354
    assert 416 + 9 * second.below < 500


def test_the_margins_and_the_table_are_cropped_away():
    page, _ = find_lines(photographed(song()))
    left, top, right, bottom = page.inked
    staves = staves_of(page)
    assert 0.07 < left < min(staff.left for staff in staves)
    assert max(staff.right for staff in staves) < right < 0.93
    assert 0.1 < top < min(staves[0].middles)
    assert max(staves[-1].middles) < bottom < 0.8 * page.height


def words():
    picture = Image.new("L", (1000, 1300), 255)
    paragraph = "Printed in the old style, with all the fingerings left in. " * 2 + "\n"
    ImageDraw.Draw(picture).text((60, 60), (paragraph * 5 + "\n") * 8, 0, font_size=16)
    return np.asarray(picture)


NO_MUSIC = {
    "a cover": lambda: sonatina().grey(1, PIXELS),
    "words": words,
    "a table": lambda: np.asarray(ruled([100], lines=20, space=20)),
    "a table of four rows": lambda: np.asarray(ruled([100], space=30)),
    "the back of a page": lambda: (235 + song()[:, ::-1] * 0.08).astype(np.uint8),
    "noise": lambda: np.random.default_rng(0).integers(0, 256, (600, 500), np.uint8),
    "the dark": lambda: np.zeros((600, 500), np.uint8),
    "one pixel": lambda: np.zeros((1, 1), np.uint8),
    "a sliver": lambda: song()[100:103],
}


@pytest.mark.parametrize("name", NO_MUSIC)
def test_there_are_no_lines_in(name):
    page, _ = find_lines(NO_MUSIC[name]())
    assert (page.lines, page.quarter_turns) == ((), 0)
