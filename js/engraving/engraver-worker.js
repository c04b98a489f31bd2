// Runs Verovio off the main thread. engraver.js is the other end.

import { optionsFor } from "./options.js";
import { LineCutter } from "./svg-lines.js";

/** @type {Promise<unknown> | undefined} */
let starting;
let stage = "loading";
let loaded = "";

/** @param {(string | Blob)[]} files Verovio's two modules: their addresses, or the page's copies */
async function start(files) {
  const [wasm, { VerovioToolkit, enableLog, LOG_ERROR }] = await Promise.all(files.map(load));
  stage = "compiling";
  const module = await wasm.default();
  enableLog(LOG_ERROR, module);
  return new VerovioToolkit(module);
}

/** @param {string | Blob} file */
function load(file) {
  if (typeof file === "string") return import(file);
  const address = URL.createObjectURL(file);
  return import(address).finally(() => URL.revokeObjectURL(address));
}

/**
 * @param {any} toolkit
 * @param {import("./engraver.js").Order} order
 */
function engrave(toolkit, { musicxml, bars, staves, width }) {
  toolkit.setOptions(optionsFor(width));
  const source = `${Boolean(width)}${musicxml}`;
  if (source === loaded) toolkit.redoLayout();
  else if (!toolkit.loadData(musicxml)) throw new Error("Verovio refused the score.");
  loaded = source;
  const cutter = new LineCutter(bars, staves);
  const count = toolkit.getPageCount();
  for (let page = 1; page <= count; page++) {
    self.postMessage({ done: 0.4 + (0.6 * (page - 1)) / count });
    cutter.add(toolkit.renderToSVG(page), !width);
  }
  const engraving = cutter.finish();
  if (!engraving.lines.length) throw new Error("Verovio drew no bars.");
  return engraving;
}

self.onmessage = async ({ data: { order, verovio } }) => {
  try {
    starting ??= start(verovio);
    const toolkit = await starting;
    stage = "drawing";
    self.postMessage({ done: 0.1 });
    self.postMessage({ engraving: engrave(toolkit, order) });
  } catch (error) {
    self.postMessage({ error: String(error), stage });
  }
};
