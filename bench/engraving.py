"""Does every score open and engrave in Chromium, with a drawn note for each note set?"""

import argparse
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from bench.chromium import SUB_PATH, launch, served_site
from turnleaf.browser.piece import describe
from turnleaf.errors import TurnleafError
from turnleaf.score import read_score

_BLANK = """<!doctype html>
<p id="notice"><p id="notice-text"><p id="notice-action"><p id="dismiss">"""
_ENGRAVE = """async ({ musicxml, bars, wanted }) => {
  window.engraver ??= new (await import("./js/engraving/engraver.js")).Engraver();
  try {
    const { lines } = await engraver.engrave({ musicxml, bars, width: 1540 }, () => {});
    const drawn = new Set(lines.flatMap((line) => line.markup.join().match(/note-\\d+/g) ?? []));
    const lost = wanted.filter(([, ids]) => !ids.some((id) => drawn.has(id)));
    return lost.length ? `${lost.length} note sets not drawn, from bar ${lost[0][0]}` : "";
  } catch (error) {
    return `failed: ${error.cause}`;
  }
}"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    contents = {path.read_bytes(): path for path in parser.parse_args().files}
    whole = refused = 0
    with (
        tempfile.TemporaryDirectory() as scratch,
        served_site(Path(scratch)) as url,
        sync_playwright() as playwright,
        launch(playwright) as browser,
    ):
        Path(scratch, SUB_PATH, "blank.html").write_text(_BLANK)
        page = browser.new_page()
        page.goto(f"{url}blank.html")
        for content, path in contents.items():
            try:
                score = read_score(content)
            except TurnleafError as error:
                refused += 1
                print(path, "refused:", error)
                continue
            wanted = [
                (s.bar, s.drawn_ids) for bar in score.bars for s in bar.note_sets if s.drawn_ids
            ]
            fault = page.evaluate(_ENGRAVE, describe(score) | {"wanted": wanted})
            whole += not fault
            if fault:
                print(path, fault, flush=True)
    print(f"{len(contents)} distinct files: {whole} drawn whole, {refused} refused")


if __name__ == "__main__":
    main()
