// For test_condensing.py: editions, with their line breaks, in -> lines out, both as JSON.

import { readFileSync } from "node:fs";
import { VerovioToolkit } from "verovio/esm";
import start from "verovio/wasm";
import { condense, keptBy } from "../js/engraving/condensing.js";
import { optionsFor } from "../js/engraving/options.js";
import { LineCutter } from "../js/engraving/svg-lines.js";

const toolkit = new VerovioToolkit(await start());
const engravings = JSON.parse(readFileSync(0, "utf8")).map((edition) => {
  const kept = keptBy(edition, edition.marked);
  const { musicxml, options } = condense(edition.musicxml, { ...edition, kept });
  toolkit.setOptions({ ...optionsFor(1500), breaks: "encoded", ...options });
  toolkit.loadData(musicxml);
  const cutter = new LineCutter(edition.bars, edition.staves);
  for (let page = 1; page <= toolkit.getPageCount(); page++) {
    cutter.add(toolkit.renderToSVG(page), false);
  }
  return cutter.finish().lines;
});
process.stdout.write(JSON.stringify(engravings));
