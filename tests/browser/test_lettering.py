"""Words on the page, and the signs that stay at the left of the endless line."""

from itertools import pairwise

import pytest
from playwright.sync_api import expect

from tests.browser.app import PIANO, upload
from tests.making import musicxml, note, notes, tune
from turnleaf.score import read_score

VERSES = [
    "Through strengths thought wrought Whom- so- ev- er mourns While streams",
    "Größ- te Wär- me Œuvre Épée zwölf śród żół- wim Übel",
    "Жив- шим щед- рым шум Мы- шью мощь ψωμί φως Ωμέγα",
]
TITLE = "<b>Sonata</b> & Variations on a Theme That Its Composer Could Not Bring Himself to Shorten"
_BOXES = """(selector) => [...document.querySelectorAll(selector)].map((element) => {
  const { left, right, top, bottom } = element.getBoundingClientRect();
  return { left, right, top, bottom, text: element.textContent };
})"""
_PINNED = """() => {
  const lines = (within) => within.querySelector(".staff > path").getBoundingClientRect();
  const [own, music] = [lines(pinned), lines(paper.querySelector(".measure"))];
  const steps = (selector) => [...pinned.querySelectorAll(`${selector} > path`)].map((sign) =>
    (sign.getAttribute("d").match(/ (-?[\\d.]+)/)[1]
      - pinned.querySelector(".staff > path").getAttribute("d").match(/ ([\\d.]+)/)[1]) / 90);
  return {
    bar: pinned.querySelector("text").textContent,
    clefs: steps(".clef"),
    key: steps(".keyAccid"),
    askew: Math.abs(own.top - music.top),
  };
}"""


def song():
    def syllables(index):
        for number, verse in enumerate(VERSES, 1):
            words = verse.split()
            text, before = words[index % len(words)], words[(index - 1) % len(words)]
            kinds = [["single", "begin"], ["end", "middle"]]
            kind = kinds[before.endswith("-")][text.endswith("-")]
            yield (
                f'<lyric number="{number}"><syllabic>{kind}</syllabic>'
                f"<text>{text.rstrip('-')}</text></lyric>"
            )

    bars = [
        "".join(note("G4", 0.5, "".join(syllables(4 * bar + n))) for n in range(4))
        for bar in range(11)
    ]
    header = '<identification><creator type="composer">A. N. Other</creator></identification>'
    return musicxml(bars, header=f"<work><work-title>Lied</work-title></work>{header}")


def test_a_song_is_headed_by_its_stored_title_and_its_syllables_stand_apart(visit):
    app = visit()
    app.add(upload("song.xml", song()))
    expect(app.page.locator(".heading text")).to_have_text(["Lied", "A. N. Other"])
    app.screenshot("song")

    app.tap("Library")
    app.options("Lied", "Rename")
    app.page.get_by_role("dialog").get_by_role("textbox").first.fill(TITLE)
    app.page.keyboard.press("Enter")
    expect(app.titles().filter(has_text="Variations")).to_have_count(1)
    app.open("<b>Sonata")
    title = app.page.evaluate(_BOXES, ".heading .title")
    assert [" ".join(row["text"] for row in title), len(title)] == [TITLE, 2]
    assert all(row["left"] > 0 and row["right"] < 800 for row in title)
    (composer,) = app.page.evaluate(_BOXES, ".heading .composer")
    assert composer["bottom"] <= app.page.evaluate(_BOXES, "#bar-1")[0]["top"]

    app.view("One line")  # which is never stretched, so its syllables are as close as they come
    app.settle()
    expect(app.page.locator("#bar-4")).to_be_attached()
    loaded = """async () => [...await document.fonts.ready]
        .filter((face) => face.family === "Tinos" && face.status === "loaded").length"""
    assert app.page.evaluate(loaded) >= 5  # three scripts, accents, and the title's bold
    syllables = app.page.evaluate(_BOXES, "#paper .syl text")
    hyphens = app.page.evaluate(_BOXES, "#paper .syl rect")
    rows = {round(box["top"]) for box in syllables}
    em = 405 * 0.07
    assert len(rows) == len(VERSES)
    for top in rows:
        row = sorted(
            (box for box in syllables if round(box["top"]) == top), key=lambda b: b["left"]
        )
        for before, after in pairwise(row):
            assert after["left"] - before["right"] > 0.2 * em, (before, after)
            dashes = [h for h in hyphens if top < h["top"] < before["bottom"]]
            has_hyphen = any(
                before["right"] <= h["left"] < h["right"] <= after["left"] for h in dashes
            )
            word = before["text"].strip("\u2060")
            assert has_hyphen == any(f" {word}- " in f" {verse}" for verse in VERSES), word


def test_the_endless_line_keeps_its_clefs_key_and_bar_number_in_sight(visit):
    def key(fifths):
        return f"<attributes><key><fifths>{fifths}</fifths></key></attributes>"

    bass_clef = "<attributes><clef><sign>F</sign><line>4</line></clef></attributes>"
    bars = tune(24, seed=3)
    bars[0], bars[11], bars[17] = key(2) + bars[0], key(-3) + bars[11], key(0) + bars[17]
    bars[5] = notes("C4 D4") + bass_clef + notes("E3 F3")
    app = visit(script=PIANO)
    app.add(upload("changes.xml", musicxml(bars)))
    app.wait_until_ready()
    app.view("One line")
    app.settle()
    pinned = app.page.locator("#pinned")
    expect(pinned).to_be_hidden()
    expect(app.page.locator(".heading")).to_have_count(0)

    for bar, clefs, signature in [
        (13, [2], [6, 3, 7]),
        (3, [6], [0, 3]),
        (20, [2], []),
        (7, [2], [2, 5]),
    ]:
        app.page.keyboard.press("g")
        app.answer(str(bar))
        app.page.wait_for_function(
            f"""() => Math.abs(document.querySelector("#bar-{bar} .staff > path")
                ?.getBoundingClientRect().left - pinned.getBoundingClientRect().right) < 1.5"""
        )
        assert app.page.evaluate(_PINNED) == {
            "bar": str(bar),
            "clefs": clefs,
            "key": signature,
            "askew": pytest.approx(0, abs=1),
        }
    app.screenshot("pinned-signs")

    app.listen()
    app.page.evaluate(
        """() => {
          window.clearances = [];
          new MutationObserver(() => {
            const note = paper.querySelector(".current > .notehead")?.getBoundingClientRect();
            if (note) clearances.push(note.left - pinned.getBoundingClientRect().right);
          }).observe(score, { attributeFilter: ["data-bar"] });
        }"""
    )
    app.press(read_score(musicxml(bars)), range(7, 11), speed=4)
    expect(app.score).to_have_attribute("data-bar", "10")
    assert min(app.page.evaluate("clearances")) > 0

    app.tap("Stop")  # or a note that is still being heard would bring the line back
    app.wait_until_ready()
    app.page.wait_for_function(
        """() => {
          document.getElementById("window").scrollTo({ left: 0 }); // until any last glide gives way
          return !pinned.children.length;
        }"""
    )
