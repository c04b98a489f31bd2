"""Scores, setlists, marks and backups, and that none of them is ever lost."""

import json
import random
import zipfile

from playwright.sync_api import expect

from bench.chromium import CONFIG
from tests.books import book
from tests.browser.app import PIANO, App, centre, expect_one_sentence, upload
from tests.making import ROOT, bundled_path, musicxml, notes, zipped
from tests.printing import piano_piece
from turnleaf.score import read_score

STORES = ("files", "scores", "marks", "setlists", "takes")
FIXTURE = ROOT / "tests/fixtures/library-1.zip"
SECOND_FIXTURE = ROOT / "tests/fixtures/library-2.zip"
# The pianist does not stop while Turnleaf changes from finding to following.
_PLAYS_ON = """{
  let hear;
  const property = { get: () => hear ?? (() => {}), set: (handler) => (hear = handler) };
  Object.defineProperty(piano, "onmidimessage", property);
}"""


def tune(title, names="C4 D4 E4 F4"):
    header = f"<work><work-title>{title}</work-title></work>"
    return upload(f"{title}.xml", musicxml([notes(names), notes("G4 A4 B4 C5")], header=header))


def test_adding_searching_sorting_renaming_and_deleting(visit):
    app = visit()
    app.add(tune("Zebra"), tune("Étude 10", "E4"), tune("Étude 9", "F4"))
    expect(app.notice).to_have_text("Added 3 scores.")
    dropped = app.page.evaluate_handle(
        "(text) => { const t = new DataTransfer(); t.items.add(new File([text], 'a')); return t; }",
        tune("Zebra")["buffer"].decode(),
    )
    app.page.dispatch_event("#shelf", "drop", {"dataTransfer": dropped})
    expect(app.page.locator("#title")).to_have_text("Zebra")  # known already, so only opened
    app.page.go_back()
    expect(app.titles()).to_have_count(8)
    app.page.get_by_role("combobox", name="Sort").select_option("title")
    app.page.get_by_role("searchbox").fill("etude")
    expect(app.titles()).to_have_text(["Étude 9", "Étude 10"])
    app.options("Étude 9", "Rename")
    app.answer("<b>Étude</b>")
    app.options("Étude 10", "Delete")
    expect(app.titles()).to_have_text(["<b>Étude</b>"])
    app.tap("Undo")
    expect(app.titles()).to_have_count(2)
    with app.page.expect_download() as saved:
        app.options("Étude 10", "Save the original")
    assert saved.value.path().read_bytes() == tune("Étude 10", "E4")["buffer"]

    app.options("Étude 10", "Delete")
    app.page.get_by_role("combobox", name="Show").select_option("deleted")
    app.options("Étude 10", "Delete for good")
    expect(app.titles()).to_have_text(["<b>Étude</b>"])
    assert len(app.stored("files")) == 7


def test_a_score_opens_as_it_was_left_without_python_or_verovio_and_its_cache_can_be_lost(visit):
    app = visit()
    app.add(upload("mine", bundled_path("prelude-in-c").read_bytes()))
    app.wait_for_page(1)
    app.view("Scroll")
    app.page.keyboard.press("g")
    app.answer("25")
    app.wait_for_sight(25)
    app.page.wait_for_timeout(1500)
    for folder in ("pyodide", "verovio"):
        app.page.context.route(f"**/{folder}/*", lambda route: route.abort())
    app.page.reload()
    app.wait_for_sight(25)
    expect(app.page.locator("#window")).to_have_attribute("data-view", "scroll")
    app.page.context.unroute_all()
    app.page.evaluate("async () => (await import('./js/storage/cache.js')).forget()")
    app.page.reload()
    app.wait_for_sight(25)


def test_a_setlist_runs_on_by_ear_and_by_hand_and_just_play_finds_taught_photos(visit):
    app = visit(script=PIANO + _PLAYS_ON)
    first = tune("First")
    app.add(first, tune("Second", "E4 C4 G4 E4"))
    expect(app.notice).to_have_text("Added 2 scores.")
    app.options("Second", "Add to a setlist")
    app.pick("New setlist")
    app.answer("Concert")
    for title in ("First", "Ode"):
        app.options(title, "Add to a setlist")
        app.pick("Concert")
    app.page.get_by_role("combobox", name="Show").select_option(label="Concert")
    app.options("First", "Move up")
    expect(app.titles()).to_have_text(["First", "Second", "Ode to Joy"])
    app.open("First")
    app.listen()
    app.press(read_score(first["buffer"]), [1, 2], speed=1.5)
    expect(app.page.locator("#title")).to_have_text("Second")
    app.wait_for_page(1)
    app.press(read_score(tune("Second", "E4 C4 G4 E4")["buffer"]), [1], speed=1.5)
    expect(app.status).to_have_text("Following")
    app.page.keyboard.press("PageDown")
    expect(app.page.locator("#title")).to_have_text("Ode to Joy")

    app.page.context.route("**/onnxruntime/*", lambda route: None)  # so its PDF stays unread
    app.tap("Library")
    app.add(SECOND_FIXTURE)
    expect(app.notice).to_contain_text("Restored")
    app.tap("Just play")
    expect(app.page.locator("#finding-words")).to_contain_text("Start anywhere")
    app.press(read_score(piano_piece(24, seed=1)), range(1, 7), speed=2)
    expect(app.page.locator("#title")).to_have_text("Fixture photos")


def test_a_piece_opened_from_a_setlist_starts_at_its_beginning_but_a_reload_keeps_the_place(visit):
    app = visit(python=False)
    app.make_setlist("Minuet")
    app.open("Minuet")
    app.tap_bar(14)
    app.wait_until_stored(lambda score: score["place"] == 14)
    app.page.reload()
    expect(app.score).to_have_attribute("data-bar", "14")
    app.tap("Library")
    app.page.get_by_role("combobox", name="Show").select_option(label="Concert")
    app.open("Minuet")
    expect(app.score).to_have_attribute("data-bar", "1")


def test_the_list_answers_a_choice_before_a_tap_can_land_on_an_old_row(visit):
    app = visit(python=False)
    app.options("Ode", "Add to a setlist")
    app.pick("New setlist")
    app.answer("Concert")
    show = app.page.get_by_role("combobox", name="Show")
    expect(show.get_by_role("option", name="Concert")).to_have_count(1)
    titles = """[...document.querySelectorAll("#pieces strong")].map((row) => row.textContent)"""
    choose = f"""(select) => {{
      select.selectedIndex = 1;
      select.dispatchEvent(new Event("change"));
      return {titles};
    }}"""
    assert show.evaluate(choose) == ["Ode to Joy"]
    search = f"""(input) => {{
      input.value = "Minuet";
      input.dispatchEvent(new Event("input"));
      return {titles};
    }}"""
    assert app.page.locator("#search").evaluate(search) == []


def mark_up(app):
    """Rings a note of the Minuet's bar 9, and gives it a finger and a word. Gives the note."""
    app.open("Minuet")
    head = app.page.locator("#bar-9 .notehead").nth(2)
    x, y = centre(head)
    app.tap("Pencil")
    app.drag((x - 12, y), (x, y - 12), (x + 12, y), (x, y + 12), (x - 12, y))
    app.page.get_by_role("radio", name="Finger 3").check()
    app.page.touchscreen.tap(x + 4, y - 40)
    app.page.get_by_role("radio", name="Text").check()
    app.page.touchscreen.tap(x, y + 70)
    app.answer("<i>dolce</i>")
    expect(app.page.locator(".marks > *")).to_have_count(3)
    return head


def test_marks_stay_with_their_note_through_reflow_and_can_be_erased(visit):
    app = visit(python=False)
    head = mark_up(app)
    app.screenshot("marks")
    app.page.get_by_role("radio", name="Eraser").check()
    app.page.touchscreen.tap(*centre(app.page.locator(".marks .fingering")))
    expect(app.page.locator(".marks > *")).to_have_count(2)
    app.tap("Undo")
    app.tap("Done")
    app.tap_bar(9)
    app.page.set_viewport_size(CONFIG["LANDSCAPE"])
    for layout in ("Half pages", "One line"):
        app.view(layout)
        app.page.keyboard.press("+")
        app.settle()
        (x, y), ring = centre(head), centre(app.page.locator(".marks .pencil"))
        assert abs(ring[0] - x) + abs(ring[1] - y) < 5
        assert abs(centre(app.page.locator(".marks .fingering"))[0] - x) < 5
        expect(app.page.locator(".marks .words")).to_have_text("<i>dolce</i>")


def restore(app, file):
    app.tap("Backup")
    with app.page.expect_file_chooser() as chooser:
        app.pick("Restore")
    chooser.value.set_files(file)


def back_up(app, path):
    app.tap("Backup")
    with app.page.expect_download() as saved:
        app.pick("Back up")
    saved.value.save_as(path)
    return contents(path)


def contents(path):
    with zipfile.ZipFile(path) as archive:
        index = json.loads(archive.read("turnleaf-library.json"))
        for file in index["files"]:
            file["bytes"] = archive.read(file.pop("path"))
    return index


def test_a_backup_of_format_1_opens_whole_and_backs_up_again_the_same(visit, tmp_path):
    app, fixture = visit(), contents(FIXTURE)
    expect(app.titles()).to_have_count(5)
    restore(app, upload("a.zip", zipped({"a": b""})))
    expect_one_sentence(app, "not a Turnleaf backup")
    restore(app, upload("a.zip", FIXTURE.read_bytes().replace(b"CDEF", b"CDEG")))
    expect_one_sentence(app, "damaged, so nothing was restored")
    assert app.stored("marks") == []

    restore(app, FIXTURE)
    expect(app.notice).to_contain_text("Restored")
    again = back_up(app, tmp_path / "again.zip")
    for store in STORES:
        assert fixture[store], store
        assert [record for record in fixture[store] if record not in again[store]] == []
    assert again["preferences"] == fixture["preferences"]
    app.open("Fixture minuet")
    expect(app.page.locator(".marks > *")).to_have_count(3)
    app.menu("Takes")
    app.pick(fixture["takes"][0]["name"])
    expect(app.page.locator("#review-summary")).to_contain_text("Usually")
    app.tap("Done")
    app.tap("Library")
    app.open("Second tune")
    expect(app.score.locator(".note")).to_have_count(4)


def test_a_reload_in_mid_import_loses_nothing(visit):
    app = visit()
    app.add(tune("One"), tune("Two", "G4"))
    expect(app.page.get_by_text("Not read yet")).to_have_count(2)
    app.page.reload()
    app.open("Two")
    expect(app.score.locator(".note")).to_have_count(5)


def test_two_tabs_see_and_keep_each_others_changes(visit):
    first = visit(python=False)
    first.open("Minuet")
    second = App(first.page.context, first.url)
    second.options("Minuet", "Rename")
    second.answer("Minuet, renamed")
    mark_up(second)
    expect(first.page.locator(".marks > *")).to_have_count(3)
    first.view("Scroll")
    first.tap("Library")
    expect(first.titles().first).to_have_text("Minuet, renamed")
    minuet = next(s for s in second.stored("scores") if s["title"] == "Minuet, renamed")
    assert minuet["settings"]["view"] == "scroll"


def test_a_full_disk_is_reported_and_loses_nothing(visit, site_url, tmp_path):
    def shrink_disk(context):  # before the first write, since Chromium remembers what was free
        tools = context.new_cdp_session(context.new_page())
        origin = "/".join(site_url.split("/")[:3])
        tools.send("Storage.overrideQuotaForOrigin", {"origin": origin, "quotaSize": 5_000_000})

    app = visit(before=shrink_disk)
    expect(app.titles()).to_have_count(5)
    before = {store: app.stored(store) for store in ("scores", "marks")}
    app.add(upload("big.xml", tune("Big")["buffer"] + random.Random(0).randbytes(8_000_000)))
    expect_one_sentence(app, "storage is full")
    (tmp_path / "big.pdf").write_bytes(book(1, padding=random.Random(0).randbytes(8_000_000)))
    app.add(tmp_path / "big.pdf")
    expect_one_sentence(app, "big.pdf: This device's storage is full")
    assert {store: app.stored(store) for store in before} == before
    app.open("Minuet")
    app.tap("Library")
    app.add(tune("Small"))
    expect(app.page.locator("#title")).to_have_text("Small")
