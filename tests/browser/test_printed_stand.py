"""A printed score on the stand."""

import io

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from bench.chromium import CONFIG
from tests.books import book
from tests.browser.accessibility import expect_accessible
from tests.browser.app import PIANO, box_of, centre, expect_one_sentence, upload
from tests.browser.reading import hold_reader, read
from tests.browser.test_takes import add_take
from tests.playing import record
from tests.printing import picture_file, sonatina
from tests.recordings import encoded
from turnleaf.demo.performer import Manner, perform

_PAGES_IN_SIGHT = """(pages) => {
  const seen = [...paper.querySelectorAll(".line")].filter((line) => {
    const { left, right, top, bottom } = line.getBoundingClientRect();
    return right > 9 && left < innerWidth - 9 && bottom > 9 && top < score.clientHeight - 9;
  });
  const numbers = seen.map((line) => line.querySelector(".print:has(canvas)")?.dataset.of);
  return String([...new Set(numbers)].sort()) === String(pages);
}"""


def wait_for_pages(app, *pages):
    app.page.wait_for_function(_PAGES_IN_SIGHT, arg=pages)


def brightness(app):
    return np.array(Image.open(io.BytesIO(app.score.screenshot())).convert("L"), float)


def write_fingering(app, finger, place):
    app.tap("Pencil")
    app.page.get_by_role("radio", name=f"Finger {finger}").check()
    app.page.touchscreen.tap(*place)
    app.tap("Done")
    return app.page.locator("#paper .fingering", has_text=str(finger))


def show(app, layout, *zoom_keys):
    app.view(layout)
    for key in zoom_keys:
        app.page.keyboard.press(key)
    app.settle()


def test_a_pdf_is_turned_and_marked_unread_and_nothing_moves_as_it_is_read_and_followed(visit):
    printed = sonatina()
    app = visit(before=hold_reader, script=PIANO)
    app.add(upload("Sonatina.pdf", printed.pdf))
    wait_for_pages(app, 1)
    for page in (2, 3):
        app.page.keyboard.press("PageDown" if page == 2 else "ArrowRight")
        app.wait_for_page(page)
        wait_for_pages(app, page)
    expect(app.page.locator("#reading")).to_contain_text("0 of 4")
    early = write_fingering(app, 4, (400, 30))
    place, unread = centre(early), brightness(app)
    expect_accessible(app, "printed-unread")

    read(app, 3, printed.grey(3))
    app.page.wait_for_function("paper.querySelectorAll('.print[data-of=\"3\"] canvas').length > 1")
    assert np.abs(centre(early) - place).max() < 1
    assert (brightness(app)[unread < 100] < 160).mean() > 0.95
    app.wait_for_page(3)

    # Page 2 is read in mid-phrase, and its 8 bars take the place of the one that stood for it.
    first = printed.first_bar(3)
    app.listen()
    app.watch()
    app.press(printed.score, range(first, first + 3))
    expect(app.score).to_have_attribute("data-bar", "5")
    for page in (1, 2, 4):
        read(app, page, printed.grey(page))
    expect(app.score).to_have_attribute("data-bar", str(first + 2))
    expect(app.page.locator("#reading")).to_have_count(0)
    app.page.wait_for_function("paper.querySelectorAll('.print[data-of=\"4\"] canvas').length > 1")
    app.press(printed.score, range(first + 3, first + 10))
    app.wait_for_page(4)
    assert app.path("page") == [3, 4]
    assert app.path("bar")[-8:] == list(range(first + 2, first + 10))
    app.tap("Stop")

    take = perform(printed.score, [first + 5, first + 6], Manner())
    take = take.then(perform(printed.score, [first + 7], Manner()), pause_seconds=3)
    add_take(app, upload("take.flac", encoded(record(take), "flac")))
    expect(app.page.locator("#paper .trouble.stopped")).to_have_count(1)
    app.screenshot("printed-review")
    app.tap("Done")

    app.page.keyboard.press("g")
    app.answer(str(first + 3))
    lit = app.page.locator("#paper .note.current").first
    fingering = write_fingering(app, 2, centre(lit))
    width = box_of(lit)["width"]
    for layout, keys in (("Pages", "++++"), ("Scroll", ""), ("One line", "----"), ("Pages", "")):
        show(app, layout, *keys)
        wait_for_pages(app, 3)
        assert np.abs(centre(fingering) - centre(lit)).max() < 4
        if keys == "++++":
            assert box_of(lit)["width"] > 1.9 * width
            expect(app.page.locator("#paper .line:has(.note.current) canvas")).to_have_count(2)
        app.screenshot(f"printed-{layout}{keys}")
    app.page.set_viewport_size(CONFIG["LANDSCAPE"])
    wait_for_pages(app, 3, 4)

    app.page.set_viewport_size(CONFIG["PORTRAIT"])
    app.wait_until_stored(lambda score: score.get("spot", {}).get("page") == 3)
    app.page.context.route("**/runtime.json", lambda route: None)  # Python never comes
    app.page.reload()
    wait_for_pages(app, 3)
    expect(app.score).to_have_attribute("data-bar", str(first + 3))
    band = app.page.locator("#paper .bar-band").bounding_box()
    app.hand.touch((band["x"] - 40, band["y"] + 40), seconds=0.7)
    expect(app.score).to_have_attribute("data-bar", str(first + 2))


def test_a_photo_is_straightened_and_whitened_and_a_pdf_with_no_music_says_so(visit):
    page = Image.fromarray(sonatina().grey(2)).rotate(3, Image.BILINEAR, expand=True, fillcolor=60)
    lit = (np.array(page) * np.linspace(0.55, 0.9, page.width)).astype(np.uint8)
    photo = np.rot90(lit).copy()
    app = visit(before=hold_reader)
    app.add(upload("Photo.jpg", picture_file(Image.fromarray(photo), "JPEG", quality=90)))
    wait_for_pages(app, 1)
    read(app, 1, photo)
    app.page.wait_for_function("paper.querySelectorAll('canvas').length > 1")
    app.view(Cursor="off")
    seen = brightness(app)
    assert (seen > 245).mean() > 0.9
    app.screenshot("printed-photo")
    level_rows = (np.minimum(seen[1:], seen[:-1]) < 225).mean(axis=1) > 0.75
    assert np.count_nonzero(np.diff(level_rows.astype(int)) == 1) == 20  # four staves
    app.view(Colours="dark")
    dark = brightness(app)
    assert np.median(dark) < 40
    assert np.median(dark[seen < 60]) > 180

    app.tap("Library")
    app.page.set_viewport_size(CONFIG["LANDSCAPE"])
    app.add(upload("Essay.pdf", book(3)))
    wait_for_pages(app, 1, 2)
    for page in (1, 2, 3):
        read(app, page, np.full((280, 200), 255, np.uint8))
    expect_one_sentence(app, "found no music")
    app.wait_for_page(1)
    app.page.keyboard.press("PageDown")
    wait_for_pages(app, 2, 3)
