"""Reading one part while all are heard."""

from playwright.sync_api import expect

from tests.browser.app import PIANO, centre, upload
from tests.making import musicxml, note, tune
from turnleaf.score import read_score

REST = note("rest", 4)
VIOLA = [note("E4", 4), *[REST] * 4, note("G4", 4), *[REST] * 21, note("C4", 4)]
TRIO = musicxml(tune(len(VIOLA), seed=1), tune(len(VIOLA), seed=3), VIOLA)


def finger(app, bar, staff):
    app.menu("Pencil")
    app.page.get_by_role("radio", name="Finger 2").check()
    app.drag(centre(app.page.locator(f"#bar-{bar} > .staff").nth(staff)))
    app.tap("Done")


def test_a_violist_reads_and_marks_one_part_while_the_trio_is_followed(visit):
    app = visit(script=PIANO)
    app.add(upload("Trio.xml", TRIO))
    app.wait_for_page(1)
    staves, marks = app.page.locator("#bar-1 > .staff"), app.score.locator(".fingering")
    finger(app, 1, staff=0)
    expect(marks).to_have_count(1)

    app.view(Show="Player 3")
    expect(staves).to_have_count(1)
    expect(app.page.locator("#bar-2 .multiRest")).to_have_count(1)
    expect(marks).to_have_count(0)
    app.tap("View")
    expect(app.page.locator("#shown-note")).to_contain_text("One mark stays with the parts")
    app.screenshot("part")
    app.tap("Done")
    finger(app, 7, staff=0)  # in the middle of the long rest
    app.wait_until_stored(lambda mark: mark["staff"] == 2, "marks")
    marked = max(mark["points"][0][0] for mark in app.stored("marks"))
    assert 14 <= marked <= 17

    app.menu("Go to a bar")
    app.answer("4")
    expect(app.score.locator(".bar-band[data-of='4']")).to_be_visible()
    app.tap_bar(1)
    expect(app.score).to_have_attribute("data-bar", "1")
    app.watch()
    app.listen()
    app.press(read_score(TRIO), range(1, 7), speed=4)
    expect(app.score).to_have_attribute("data-bar", "6")
    assert app.path("bar") == [1, 2, 3, 4, 5, 6]
    expect(app.score.locator("#bar-6 .note.current")).to_have_count(1)
    app.tap("Stop")

    app.page.context.route("**/runtime.json", lambda route: None)  # Python never starts
    app.page.reload()
    expect(staves).to_have_count(1)
    expect(marks).to_have_count(1)
    app.view(Show="Whole score")
    expect(staves).to_have_count(3)
    for bar, staves_shown, marks_shown in ((1, 3, 1), (marked, 3, 1), (22, 2, 0)):
        expect(app.page.locator(f"#bar-{bar} > .staff")).to_have_count(staves_shown)
        expect(app.score.locator(f".line:has(#bar-{bar}) .fingering")).to_have_count(marks_shown)
