"""Every kind of score opens in the page, and an engraver that fails does no harm."""

import pytest
from playwright.sync_api import expect

from tests.browser.app import PIANO, expect_one_sentence, upload
from tests.making import bundled
from tests.test_files import declared, titled
from tests.test_midi_scores import metre, midi, written_notes

BOOK = b"X:1\nT:Reel\nK:D\nDFAF|\n\nX:2\nT:Jig\nM:6/8\nK:G\nGAB c2d|efg f2e|d3 B3 G3|A3 F3|G6|]\n"
KERN = (
    b"!!!OTL: Chorale\n**kern\t**kern\n*M2/4\t*M2/4\n4C\t4e\n4G\t4d\n=\t=\n2C\t2c\n==\t==\n*-\t*-\n"
)


def test_abc_midi_and_kern_are_converted_on_demand_drawn_and_followed(visit):
    app = visit(script=PIANO)
    app.add(upload("song", declared("Shift_JIS", titled("さくら")).encode("shift_jis")))
    expect(app.page.locator("#title")).to_have_text("さくら")
    assert not any("music21" in url for url in app.requests)

    app.add(upload("book.txt", BOOK))
    app.pick("Jig")
    expect(app.page.locator("#busy")).to_be_visible()
    expect(app.score.locator(".note")).to_have_count(16)
    expect(app.page.get_by_text("had to guess")).to_have_count(0)  # a long bar changes no note
    app.menu("How this score was read")
    app.pick("Longer than the time signature")
    expect(app.score).to_have_attribute("data-bar", "3")

    app.add(upload("air", b"X:1\nT:Air\nK:C\nC8||D8:|\n"))
    expect(app.notice).to_contain_text("had to guess or repair one thing")

    app.add(upload("chorale", KERN))
    expect(app.page.locator("#title")).to_have_text("Chorale")
    expect(app.score.locator(".note")).to_have_count(6)

    minuet = bundled("minuet-in-g")
    app.add(
        upload("Minuet.mid", midi(written_notes(minuet, range(1, 9)), metas=[(0, metre(3, 4))]))
    )
    expect(app.score.locator(".measure")).to_have_count(8)
    app.screenshot("from-midi")
    app.watch()
    app.listen()
    app.press(minuet, range(1, 5))
    app.wait_for_bar(4)
    assert app.path("bar") == [1, 2, 3, 4]
    assert [
        url for url in app.requests if url.startswith("http") and not url.startswith(app.url)
    ] == []


@pytest.mark.parametrize(
    "fault", ["throw new WebAssembly.RuntimeError('crash')", "for (;;);"], ids=["crash", "hang"]
)
def test_an_engraver_that_crashes_or_hangs_is_replaced(visit, fault):
    broken = f"""export const LOG_ERROR = 0, enableLog = () => {{}};
        export class VerovioToolkit {{ setOptions() {{ {fault} }} }}"""

    def before(context):
        script = {"body": broken, "content_type": "text/javascript"}
        context.route("**/verovio.mjs", lambda route: route.fulfill(**script))

    app = visit(before=before, python=False)
    app.tap("Twinkle")
    expect_one_sentence(app, "could not be drawn")
    app.page.context.unroute("**/verovio.mjs")
    app.tap("Library")
    app.open("Twinkle")
