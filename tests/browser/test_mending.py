"""A printed score's reading is corrected, and pages that cannot be read are taught."""

from dataclasses import replace

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from tests.books import book
from tests.browser.accessibility import expect_accessible
from tests.browser.app import PIANO, upload
from tests.browser.reading import hold_reader, read
from tests.printing import piano_piece, sonatina
from tests.raw_pdfs import image, scans
from turnleaf.printed.page import Kind
from turnleaf.score import read_score

_BLANK = np.full((280, 200), 255, np.uint8)
# In one step, since the numbers are drawn again after each change.
_UNDER_NUMBER = """(bar) => {
  const number = [...score.querySelectorAll(".reading .number")].find((n) => n.textContent === bar);
  const box = score.ariaBusy !== "true" && number?.getBoundingClientRect();
  return box && [box.x + box.width / 2, box.y + 2.5 * box.height];
}"""


def label(app, words):
    return app.page.locator(".reading text").get_by_text(words, exact=True)


def tap_bar(app, bar):
    """Just under its number, which shows while the reading is being checked."""
    app.hand.touch(
        app.page.wait_for_function(_UNDER_NUMBER, arg=str(bar)).json_value(), seconds=0.05
    )
    expect(app.page.get_by_role("heading", name=f"Bar {bar}", exact=True)).to_be_visible()


def with_faint_first_line(page):
    def faint(staff):
        symbols = (replace(s, chance=0.6) if s.kind == Kind.NOTE else s for s in staff.symbols)
        return replace(staff, symbols=tuple(symbols))

    first, *others = page.lines
    return replace(page, lines=(replace(first, staves=tuple(map(faint, first.staves))), *others))


def turn(app):
    page = int(app.score.get_attribute("data-page"))
    app.tap("Next page")
    app.wait_for_page(page + 1)


def test_a_reading_is_corrected_and_pages_that_cannot_be_read_are_taught(visit):
    """In one visit, since Python takes much of the time to start."""
    app = visit(before=hold_reader, script=PIANO)
    correct_a_reading(app)
    app.tap("Stop")
    app.tap("Library")
    teach_a_manuscript(app)
    app.tap("Library")
    meet_a_damaged_page_and_a_blank_one(app)


def correct_a_reading(app):
    printed = sonatina()
    app.add(upload("Sonatina.pdf", printed.pdf))
    app.wait_for_page(1)
    for page in (1, 2, 3):
        read(app, page, printed.grey(page))
    read(app, 4, printed.grey(4), with_faint_first_line)
    app.menu("Check the reading")
    words = app.page.locator("#checking").get_by_role("status")
    expect(words).to_contain_text("No music was found on this page")  # the cover
    turn(app)
    expect(words).to_contain_text("1 doubtful line. Tap")
    expect(label(app, "Bass, no ♯♭").first).to_be_visible()

    tap_bar(app, 1)
    app.page.get_by_role("combobox", name="Lower clef").select_option("Tenor")
    app.page.get_by_role("combobox", name="Key").select_option("2")
    expect(label(app, "Tenor, 2♯").first).to_be_visible()
    expect_accessible(app, "correcting")
    app.pick("Take back Clef")
    expect(label(app, "Bass, 2♯").first).to_be_visible()
    app.pick("Done")
    for shown in ("Tenor, 2♯", "Tenor, no ♯♭", "Bass, no ♯♭"):
        app.tap("Undo")
        expect(label(app, shown).first).to_be_visible()

    tap_bar(app, 6)
    app.pick("Cut from here")
    turn(app)
    tap_bar(app, 10)
    app.pick("Leave out bars 6 to 10")
    expect(app.page.locator(".reading .cut")).to_have_count(5)
    tap_bar(app, 14)
    app.page.get_by_role("checkbox", name="D.C.").check()
    expect(label(app, "D.C.")).to_be_visible()
    app.pick("Done")
    expect_accessible(app, "checking")

    app.tap("Next doubt")
    expect(words).to_contain_text(f"at bar {printed.first_bar(4)}. Many notes are hard")
    app.wait_for_page(4)
    tap_bar(app, printed.first_bar(4))
    app.pick("This line is right")
    expect(words).to_contain_text("No doubtful lines")
    app.pick("Done")
    app.page.keyboard.press("PageUp")
    app.tap("Done")
    expect(app.page.locator(".reading text")).to_have_text(["D.C."])
    assert sorted(each["kind"] for each in app.stored("corrections")) == ["checked", "cut", "sign"]

    app.page.keyboard.press("Home")
    app.listen()
    app.watch()
    app.press(printed.score, range(1, 6))
    app.wait_for_page(3)  # three bars before the page's end
    app.press(printed.score, range(11, 15))
    expect(app.page.locator("#insert")).to_contain_text("Next: bar 1")
    assert app.path("page") == [2, 3]


def teach_a_manuscript(app):
    music = read_score(piano_piece(12, seed=2))
    app.add(upload("Manuscript.pdf", book(3)))
    app.wait_for_page(1)
    for page in (1, 2, 3):
        read(app, page, _BLANK)
    app.tap("Teach by playing")  # it is offered with the news that nothing can be read
    expect_accessible(app, "teaching-dialog")

    def teach(*pages, start="Teach from this page"):
        app.pick(start)
        expect(app.status).to_have_text("Listening")
        for page in pages:
            app.press(music, range(4 * page - 3, 4 * page + 1))
            expect(app.score).to_have_attribute("data-page", str(page))
            app.page.keyboard.press("PageDown")

    teach(1)
    app.wait_until_stored(lambda each: each["page"] == 1, "lessons")
    expect_accessible(app, "teaching")
    app.tap("Cancel")
    expect(app.notice).to_contain_text("Nothing has changed")
    assert app.stored("lessons") == []

    app.menu("Teach by playing")
    teach(1, 2, 3, start="Teach from the beginning")
    app.tap("Finish")
    expect(app.notice).to_contain_text("learned 3 pages")
    app.wait_for_page(1)
    app.listen()
    app.watch()
    for page in (2, 3):
        app.press(music, range(4 * page - 7, 4 * page - 3), speed=4.5)
        app.wait_for_page(page)
    assert app.path("page") == [1, 2, 3]

    app.tap("Stop")
    app.menu("Teach by playing")
    app.pick("Forget this page")
    expect(app.notice).to_contain_text("forgotten")
    assert sorted(each["page"] for each in app.stored("lessons")) == [1, 2]


def meet_a_damaged_page_and_a_blank_one(app):
    entries, _ = scan = image(Image.fromarray(_BLANK), "JPX")
    app.add(upload("Torn.pdf", scans([scan, (entries, b"torn off"), scan, scan])))
    app.wait_for_page(1)
    turn(app)
    expect(app.score).to_contain_text("This page of the PDF is damaged")
    app.page.keyboard.press("PageUp")
    music = sonatina().grey(2)
    for page, grey in ((2, _BLANK), (3, _BLANK), (4, music), (1, music)):
        read(app, page, grey)
    expect(app.page.get_by_role("region", name="Page 1 of 4, bars 1 to 8")).to_be_visible()
    turn(app)
    expect(app.notice.filter(has_text="could not read")).to_have_count(0)
    turn(app)
    expect(app.notice).to_contain_text("could not read any music on this page")
    app.tap("Teach by playing")
    expect(app.page.get_by_role("heading", name="Teach by playing")).to_be_visible()
