"""Does every score open and engrave in Chromium, with a drawn note for each note set?"""

import argparse
from pathlib import Path

from bench.chromium import blank_page, site_in_chromium
from turnleaf.browser.piece import describe
from turnleaf.errors import TurnleafError
from turnleaf.score import read_score

_ENGRAVE = """async ({ name, piece, wanted }) => {
  const { EngravedScore } = await import("./js/engraving/engraved-score.js");
  try {
    const paper = document.createElementNS("http://www.w3.org/2000/svg", "svg");
    for (const line of await new EngravedScore(name, { ...piece, kept: [] }).lines(15400))
      line.draw(paper, 0, line.strokes, false);
    const drawn = new Set(Array.from(paper.querySelectorAll(".note"), (note) => note.id));
    const lost = wanted.filter(([, ids]) => !ids.some((id) => drawn.has(id)));
    return lost.length ? `${lost.length} note sets not drawn, from bar ${lost[0][0]}` : "";
  } catch (error) {
    return `failed: ${error.cause ?? error}`;
  }
}"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    contents = {path.read_bytes(): path for path in parser.parse_args().files}
    whole = refused = 0
    with site_in_chromium() as (browser, root, url):
        page = blank_page(browser, root, url)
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
            fault = page.evaluate(
                _ENGRAVE, {"name": str(path), "piece": describe(score), "wanted": wanted}
            )
            whole += not fault
            if fault:
                print(path, fault, flush=True)
    print(f"{len(contents)} distinct files: {whole} drawn whole, {refused} refused")


if __name__ == "__main__":
    main()
