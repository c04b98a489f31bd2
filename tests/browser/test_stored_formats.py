"""Libraries and backups of every format open whole, and a bad backup changes nothing."""

import copy
import io
import json
import shutil
import zipfile
import zlib

from playwright.sync_api import expect

from tests.browser.app import App, expect_one_sentence, upload
from tests.browser.test_library import FIXTURE, SECOND_FIXTURE, back_up, contents, restore
from tests.browser.test_library import STORES as FIRST_STORES
from tests.browser.test_printed_library import marks_in, pages_of
from tests.making import zipped

STORES = (*FIRST_STORES, "pageMarks", "corrections", "lessons")
# As the first release made it. This tab does not let go, like one that the browser has frozen.
_FIRST_FORMAT = """(lists) => new Promise((done) => {
  const bytesOf = (hex) => Uint8Array.from(hex.match(/../g), (pair) => parseInt(pair, 16));
  const opening = indexedDB.open("turnleaf", 1);
  opening.onupgradeneeded = () => {
    for (const [name, records] of Object.entries(lists)) {
      const store = opening.result.createObjectStore(name, { keyPath: "id" });
      if (name === "marks" || name === "takes") store.createIndex("score", "score");
      for (const { crc, ...record } of records)
        store.put(record.bytes ? { ...record, bytes: bytesOf(record.bytes) } : record);
    }
    opening.result.createObjectStore("flags").put(true, "bundled");
  };
  opening.onsuccess = () => done(void (window.older = opening.result));
})"""
# Each copy of the megabyte is only a reference to it.
_HUGE_ZIP = """async (crc) => {
  const { unzip, zip } = await import("../js/storage/zip.js");
  const content = new Blob(Array(4400).fill(new Blob([new Uint8Array(1e6)])));
  const small = (path) => ({ path, content: new Blob(["encore"]), crc });
  window.huge = zip([small("before"), { path: "huge", content, crc: 0 }, small("after")]);
  const members = await unzip(huge);
  return [huge.size, members.get("huge").size, await (await members.get("after").content()).text()];
}"""
_SLICE = "async ([a, b]) => new Uint8Array(await huge.slice(a, b).arrayBuffer()).join()"


def expect_whole(backup, original, stores):
    for store in stores:
        assert original[store], store
        assert [record for record in original[store] if record not in backup[store]] == []


def test_a_library_of_format_1_opens_whole_once_an_older_tab_lets_go(visit, site_url, tmp_path):
    first = contents(FIXTURE)
    lists = {store: first[store] for store in FIRST_STORES}
    lists["files"] = [file | {"bytes": file["bytes"].hex()} for file in first["files"]]
    older = visit(url=f"{site_url}static/icon.svg", python=False).page
    older.evaluate(_FIRST_FORMAT, lists)
    app = App(older.context, site_url)
    expect_one_sentence(app, "close its other tabs")
    older.evaluate("older.close()")
    expect(app.titles().filter(has_text="Fixture minuet")).to_be_visible()
    expect(app.notice).to_be_hidden()
    again = back_up(app, tmp_path / "again.zip")
    assert again["format"] == 2
    expect_whole(again, first, FIRST_STORES)


def rewritten(backup, change):
    index = copy.deepcopy(backup)
    change(index)
    members = {file["id"]: file.pop("bytes") for file in index["files"]}
    for file in index["files"]:
        file["path"] = file["id"]
    return upload("a.zip", zipped(members | {"turnleaf-library.json": json.dumps(index)}))


def titled(index, title):
    return next(score for score in index["scores"] if score["title"] == title)


def test_a_backup_of_format_2_is_checked_whole_and_backs_up_again_the_same(visit, tmp_path):
    app, fixture = visit(python=False), contents(SECOND_FIXTURE)
    expect(app.titles()).to_have_count(5)
    for damage in (
        lambda index: index["files"][-1].update(bytes=b"not what was stored"),
        lambda index: titled(index, "Fixture photos")["pages"][1].update(file="missing"),
        lambda index: titled(index, "Fixture photos")["pages"][1].update(turns=4),
        lambda index: titled(index, "Fixture book")["pages"][0].update(last=10**9),
        lambda index: titled(index, "Fixture book")["spot"].pop("y"),
        lambda index: index["pageMarks"][0].update(points=[[0.5]]),
        lambda index: index["corrections"][0].update(kind="constructor"),
        lambda index: index["lessons"][0]["lesson"]["passages"][0].update(notes=[[0, 128, 1]]),
        lambda index: index.pop("lessons"),
    ):
        app.add(rewritten(fixture, damage))
        expect_one_sentence(app, "damaged, so nothing was restored")
        app.tap("OK")
    app.add(rewritten(fixture, lambda index: index.update(format=3)))
    expect_one_sentence(app, "from a newer Turnleaf")
    assert (len(app.stored("files")), app.stored("pageMarks")) == (5, [])

    restore(app, shutil.copy(SECOND_FIXTURE, tmp_path / "borrowed.zip"))
    expect(app.notice).to_have_text("Restored 5 scores.")
    (tmp_path / "borrowed.zip").unlink()
    again = back_up(app, tmp_path / "again.zip")
    expect_whole(again, fixture, STORES)
    assert again["preferences"] == fixture["preferences"]
    app.open("Fixture book")
    expect(app.page.locator(".marks > *")).to_have_count(3)
    app.tap("Library")

    def drop_a_page(index):  # as on another device, later
        photos = titled(index, "Fixture photos")
        photos.update(pages=photos["pages"][1:], changed=photos["changed"] + 1)

    first_page, _, rest = pages_of(app, "Fixture photos").partition(" ")
    app.add(rewritten(fixture, drop_a_page))
    expect(app.titles().filter(has_text="other pages")).to_be_visible()
    assert pages_of(app, "Fixture photos") == rest
    assert pages_of(app, "Fixture photos: other pages") == first_page
    assert marks_in(app, "Fixture photos: other pages") == 1


class _BlobFile(io.RawIOBase):
    """The page's `huge`, read from here."""

    def __init__(self, page, size):
        self._page, self._size, self._place = page, size, 0

    def seek(self, offset, whence=0):
        self._place = offset + (0, self._place, self._size)[whence]
        return self._place

    def readinto(self, buffer):
        numbers = self._page.evaluate(_SLICE, [self._place, self._place + len(buffer)])
        part = bytes(json.loads(f"[{numbers}]"))
        buffer[: len(part)] = part
        self._place += len(part)
        return len(part)


def test_a_zip_of_over_4_gb_can_be_read_here_and_by_other_programs(visit, site_url):
    page = visit(url=f"{site_url}static/icon.svg").page
    size, *read = page.evaluate(_HUGE_ZIP, zlib.crc32(b"encore"))
    assert read == [4_400_000_000, "encore"]
    with zipfile.ZipFile(_BlobFile(page, size)) as archive:
        assert archive.getinfo("huge").file_size == 4_400_000_000
        assert archive.read("before") == archive.read("after") == b"encore"
