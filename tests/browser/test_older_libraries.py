"""What an earlier Turnleaf stored gets the better reading, and the musician loses nothing."""

import json
import zlib

from playwright.sync_api import expect

from tests.browser.app import centre, upload
from tests.browser.test_library import restore
from tests.making import zipped
from tests.test_headings import credit, fields, file_with
from tests.test_played_midi import JIG


def song(movement):
    return file_with(fields("Sea Songs", movement), credit("Ann Hill", side="right"))


def old_backup(scores, marks=()):
    """`scores` are by id: a file's name and content, and more of the record's fields."""
    usual = {"piece": 1, "composer": "", "place": 1, "settings": {}, "deleted": None}
    usual |= {"added": 1000, "opened": 0, "changed": 2000}
    index = {"format": 1, "preferences": {}, "marks": marks, "setlists": [], "takes": []}
    index["scores"] = [usual | {"id": id, "file": id} | own for id, (*_, own) in scores.items()]
    index["files"] = [
        {"id": id, "name": name, "path": id, "crc": zlib.crc32(content)}
        for id, (name, content, _) in scores.items()
    ]
    members = {id: content for id, (_, content, _) in scores.items()}
    return upload("old.zip", zipped(members | {"turnleaf-library.json": json.dumps(index)}))


def test_titles_are_mended_unopened_and_marks_keep_their_notes_in_better_bars(visit):
    # The jig's one high D was first in bar 4, and is now in bar 6.
    mark = {"id": "m", "score": "jig", "kind": "fingering", "text": "5", "staff": 0, "changed": 9}
    scores = {
        "dawn": ("a.xml", song("Dawn"), {"title": "Sea Songs"}),
        "dusk": ("b.xml", song("Dusk"), {"title": "My encore"}),
        "blank": ("Slow_air.xml", file_with(fields("Untitled score")), {"title": "Untitled score"}),
        "jig": ("Jig.mid", JIG, {"title": "Jig", "place": 4}),
    }
    backup = old_backup(scores, [mark | {"points": [[4, 1.333, 0.5, -3]]}])
    app = visit()
    restore(app, backup)
    app.page.get_by_role("searchbox").fill("hill")
    expect(app.titles()).to_have_text(["My encore", "Sea Songs: Dawn"])
    app.wait_until_stored(lambda score: score["title"] == "Slow air")
    assert {score["changed"] for score in app.stored("scores") if score["added"]} == {2000}
    assert not any("music21" in url for url in app.requests)

    app.options("Dawn", "Rename")
    app.answer("Sea Songs")
    app.wait_until_stored(lambda score: score.get("chosen"))
    later = {"title": "Sea Songs", "changed": 3000}
    restore(app, old_backup(scores | {"dusk": ("b.xml", song("Dusk"), later)}))
    expect(app.titles()).to_have_text(["Sea Songs", "Sea Songs: Dusk"])

    app.page.get_by_role("searchbox").fill("")
    for _ in range(2):  # what has been carried over is not moved again
        app.open("Jig")
        head = app.page.locator("#bar-6 .staff").first.locator(".notehead").nth(1)
        expect(app.page.locator(".marks .fingering")).to_be_visible()
        assert abs(centre(app.page.locator(".marks .fingering"))[0] - centre(head)[0]) < 5
        assert [score["place"] for score in app.stored("scores") if score["id"] == "jig"] == [5]
        app.screenshot("played-midi")
        app.tap("Library")
        restore(app, backup)
        expect(app.notice).to_contain_text("Restored")
    app.open("Jig")
    app.tap("Pencil")
    app.page.get_by_role("radio", name="Finger 3").check()
    app.page.touchscreen.tap(*centre(head))
    app.wait_until_stored(lambda mark: mark["text"] == "3" and mark["barring"], "marks")
