// For test_breaks.py: editions in -> their lines and screens out, as the page would set them.

import { readFileSync } from "node:fs";
import { VerovioToolkit } from "verovio/esm";
import start from "verovio/wasm";
import { engrave, survey } from "../js/engraving/typesetting.js";
import { breakLines } from "../js/lines/breaking.js";
import { Arrangement } from "../js/views/arrangement.js";

const FRAME = { view: "page", width: 800, height: 600, columns: 1, scale: 0.052 };
const WIDTH = 15380;

const toolkit = new VerovioToolkit(await start());
const settings = JSON.parse(readFileSync(0, "utf8")).map(({ excerpts = [], ...edition }) => {
  const copy = { ...edition, kept: [] };
  const spans = survey(toolkit, copy, () => {});
  const runs = breakLines(spans, WIDTH - 1000, (bar) => copy.breaks[bar - 1]);
  const plan = { width: WIDTH / 10, starts: runs.map(([{ bar }]) => bar) };
  const { lines } = engrave(toolkit, copy, plan, () => {});
  for (const line of lines) line.turnCost = copy.breaks[line.bars[0].bar - 1][1];
  return {
    lines,
    screens: new Arrangement(lines, FRAME).boxes.map(({ screen }) => screen),
    excerpts: excerpts.map((n) => engrave(toolkit, copy, { ...plan, only: [n, n + 1] }, () => {})),
  };
});
process.stdout.write(JSON.stringify(settings));
