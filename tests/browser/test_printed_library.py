"""PDFs, pictures and photos get into the library, and stay in order there. None needs Python."""

import random
import zipfile

from playwright.sync_api import expect

from tests.books import book, picture
from tests.browser.accessibility import expect_accessible
from tests.browser.app import expect_one_sentence, upload
from tests.browser.test_library import tune
from tests.making import zipped

SONATAS = [("One", 2, [("Allegro", 2, []), ("Adagio", 4, [])]), ("Two", 7, [])]
_PAGES = """async (title) => {
  const { all, get } = await import("./js/storage/library.js");
  const { printedPages } = await import("./js/storage/printed.js");
  const score = (await all("scores")).find((each) => each.title === title);
  return Promise.all(printedPages(score).map(async ({ file, page, turns }) =>
    (await get("files", file)).name.replace(/.*pdf$/, page) + "↻".repeat(turns ?? 0)));
}"""
_MARK = """async ([title, index]) => {
  const { all } = await import("./js/storage/library.js");
  const { keepOnPage, onPages, printedPages } = await import("./js/storage/printed.js");
  const score = (await all("scores")).find((each) => each.title === title);
  const { file, page } = printedPages(score)[index] ?? {};
  const mark = { file, page, kind: "text", text: "p", points: [[0.5, 0.5]] };
  if (file) await keepOnPage("pageMarks", mark);
  return (await onPages("pageMarks", score)).length;
}"""
_HEADINGS = """async (cases) => {
  const { headingOf } = await import("./js/printed/shelf/naming.js");
  return cases.map(([title, author]) => headingOf({ title, author }, "IMSLP12-PMLP3-Slow_air.pdf"));
}"""


def pages_of(app, title):
    """A PDF's page numbers or pictures' names, with an arrow for each quarter turn."""
    return " ".join(app.page.evaluate(_PAGES, title))


def marks_in(app, title, *, after_marking_page=0):
    return app.page.evaluate(_MARK, [title, after_marking_page - 1])


def expect_opened(app, title):
    expect(app.page.locator("#title")).to_have_text(title)
    app.wait_for_page(1)
    app.tap("Library")
    expect(app.titles().first).to_be_visible()


def delete_for_good(app, title):
    app.options(title, "Delete")
    app.page.get_by_role("combobox", name="Show").select_option("deleted")
    app.options(title, "Delete for good")
    expect(app.page.get_by_role("option", name="Recently deleted")).to_have_count(0)


def test_a_book_is_stored_once_however_it_is_added_and_split_and_keeps_its_marks(visit, tmp_path):
    def add(name, content):  # much quicker than an upload
        (tmp_path / name).write_bytes(content)
        app.add(tmp_path / name)

    app = visit(python=False, viewport="PHONE")
    padding = random.Random(0).randbytes(5_000_000)  # so large that it is only sampled
    sonatas = book(9, title="Sonatas", author="Ann Hill", bookmarks=SONATAS, padding=padding)
    for name in ("scan.pdf", "no ending"):
        add(name, sonatas)
        expect_opened(app, "Sonatas")
    expect(app.page.locator("#pieces li").first).to_contain_text("Ann Hill · 9 pages")
    assert (len(app.stored("scores")), marks_in(app, "Sonatas", after_marking_page=4)) == (6, 1)

    app.options("Sonatas", "Split")
    app.page.get_by_role("combobox", name="Split").select_option(label="By bookmarks: 3 pieces")
    app.page.get_by_role("spinbutton", name="To page").last.fill("10")
    app.pick("Split")  # there is no such page, so nothing happens
    app.page.get_by_role("spinbutton", name="To page").last.fill("8")
    app.pick("Another piece")
    expect(app.page.locator(".piece-list li").last.locator("canvas")).to_have_count(2)
    expect_accessible(app, "split-phone")
    app.pick("Split")
    pieces = ["One: Allegro", "One: Adagio", "Two", "Sonatas, page 9"]
    expect(app.titles()).to_contain_text([*pieces, "Sonatas"])
    assert [pages_of(app, title) for title in pieces] == ["2 3", "4 5 6", "7 8", "9"]
    assert [marks_in(app, title) for title in pieces] == [0, 1, 0, 0]
    with app.page.expect_download() as saved:
        app.options("Adagio", "Save the original")
    assert saved.value.path().read_bytes() == sonatas
    for title in ("Allegro", "Two", "page 9", "Sonatas"):
        delete_for_good(app, title)
    assert (len(app.stored("files")), marks_in(app, "One: Adagio")) == (6, 1)

    unsampled = 290_000
    add("twin.pdf", sonatas[:unsampled] + b"other" + sonatas[unsampled + 5 :])
    expect_opened(app, "Sonatas")
    assert [file["id"][:2] for file in app.stored("files") if file["name"] == "twin.pdf"] == ["1-"]
    delete_for_good(app, "Adagio")
    assert (len(app.stored("files")), app.stored("pageMarks")) == (6, [])

    junk = ["", "score", "Untitled-1", "Microsoft Word - a", "a.sib", "Full page fax print", "0012"]
    junk += ["about:blank", "C:\\Noten\\Air"]
    cases = [(title, "Bettina") for title in junk]
    cases += [("Scanzonato", "admin"), ("Élégie, Op. 24", "Gabriel Fauré (1845-1924)")]
    assert [tuple(heading.values()) for heading in app.page.evaluate(_HEADINGS, cases)] == [
        *[("Slow air", "")] * len(junk),
        ("Scanzonato", ""),
        ("Élégie, Op. 24", "Gabriel Fauré"),
    ]


def take_photo(app, button, number):
    with app.page.expect_file_chooser() as chooser:
        app.page.get_by_role("button", name=button).last.tap()
    assert chooser.value.element.get_attribute("capture") == "environment"
    chooser.value.set_files(upload(str(number), picture(number, "JPEG")))


def test_pictures_and_photos_are_put_in_order_by_touch_and_keyboard_and_none_is_lost(visit):
    app = visit(python=False, device={"color_scheme": "dark"})
    said = app.page.get_by_role("dialog").get_by_role("status")
    tiles = app.page.locator(".page-grid label")
    waltz = [upload(f"Waltz {number}", picture(number)) for number in (10, 2, 1)]
    app.add(*waltz)
    app.pick("Cancel")
    expect(app.titles()).to_have_count(5)
    app.add(*waltz)
    expect(app.page.locator(".thumbnail canvas")).to_have_count(3)
    assert pages_of(app, "Waltz") == "Waltz 1 Waltz 2 Waltz 10"
    tiles.nth(2).tap()
    app.pick("Earlier")
    expect(said).to_have_text("Page 3 is now page 2.")
    app.page.get_by_role("radio", name="Page 2").focus()
    for key in ("ArrowLeft", "Tab", "Tab", "Tab", "Enter"):
        app.page.keyboard.press(key)
    expect(said).to_have_text("Turned page 1 clockwise.")
    tiles.nth(0).drag_to(tiles.nth(2))
    expect(said).to_have_text("Page 1 is now page 3.")
    expect_accessible(app, "add-pictures-dark")
    app.pick("Add")
    expect_opened(app, "Waltz")
    assert pages_of(app, "Waltz") == "Waltz 10 Waltz 2 Waltz 1↻"

    marks_in(app, "Waltz", after_marking_page=1)
    app.options("Waltz", "Pages")
    for button in ("Remove", "Undo", "Remove"):
        app.pick(button)
    take_photo(app, "Take a photo", 4)
    expect(said).to_have_text("There are now 3 pages.")
    app.pick("Done")
    assert pages_of(app, "Waltz") == "Waltz 2 Waltz 1↻ 4"
    assert (marks_in(app, "Waltz"), marks_in(app, "Waltz: removed pages")) == (0, 1)
    with app.page.expect_download() as saved:
        app.options("Waltz", "Save the original files")
    with zipfile.ZipFile(saved.value.path()) as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == {
            "Waltz 1.png": picture(2),
            "Waltz 2.png": picture(1),
            "Waltz 3.jpg": picture(4, "JPEG"),
        }

    app.add(upload("Air.png", picture(5)), upload("Jig.png", picture(6)))
    app.page.get_by_role("radio", name="Separate scores").check()
    app.pick("Add")
    expect(app.notice).to_have_text("Added 2 scores.")
    assert (pages_of(app, "Air"), pages_of(app, "Jig")) == ("Air.png", "Jig.png")

    take_photo(app, "Take a photo", 7)
    take_photo(app, "Take the next page", 8)
    expect(tiles).to_have_count(2)
    app.page.reload()  # as when the camera has pushed the page out of memory
    expect(app.page.locator("#pieces li", has_text="Photos of")).to_contain_text("2 pages")


def test_zips_are_unpacked_and_bad_files_get_a_sentence_and_leave_nothing(visit):
    app = visit(python=False)
    expect(app.titles()).to_have_count(5)
    pictures = {f"scans/p{number}": picture(number) for number in (10, 9)}
    for content, words in (
        (book(3)[:200], "PDF is damaged"),
        (book(2001), "2,000 pages"),
        (picture(1)[:60], "picture is damaged"),
        (b"\0\0\0\x18ftypheic" + bytes(100), "save it as a JPEG or a PNG"),
        (zipped(pictures | {"p11": picture(11)[:20]}), "p11: This picture is damaged"),
    ):
        app.add(upload("bad", content))
        expect_one_sentence(app, words)
        app.tap("OK")
    assert (len(app.stored("scores")), len(app.stored("files"))) == (5, 5)

    litter = {"__MACOSX/._p9": picture(1), "read me.txt": b"Scanned at home."}
    app.add(upload("Old_songs.zip", zipped(pictures | litter)))
    expect_opened(app, "Old songs")
    assert pages_of(app, "Old songs") == "p9 p10"
    parts = {"Viola.pdf": book(2), "Cello.pdf": book(3), "cover": picture(1)}
    app.add(upload("Trio.zip", zipped(parts | {"all": tune("Trio")["buffer"]})))
    expect(app.page.locator("#choices button")).to_have_text(["Add all 3", "Cello", "Viola", "all"])
    app.pick("Viola")
    expect_opened(app, "Viola")
    assert len(app.stored("files")) == 8
