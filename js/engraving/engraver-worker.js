// Runs Verovio off the main thread. engraver.js is the other end.

import { LineCutter, MARGIN } from "./svg-lines.js";

const RAGGED_BELOW = 900; // in narrower lines a full bar would be squeezed until its notes collide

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
 * Each system is a page of its own, so that the views can place them as they like.
 * @param {any} toolkit
 * @param {import("./engraver.js").Order} order
 */
function engrave(toolkit, { musicxml, bars, width }) {
  toolkit.setOptions({
    inputFrom: "xml",
    expandNever: true, // repeats are engraved as printed
    condense: "none", // marks are tied to staves by number
    breaks: width ? "auto" : "none",
    noJustification: width < RAGGED_BELOW,
    systemMaxPerPage: 1,
    adjustPageHeight: true,
    header: "none",
    footer: "none",
    pageWidth: Math.max(width, 200),
    pageHeight: 60000,
    pageMarginTop: 0,
    pageMarginBottom: 16,
    pageMarginLeft: MARGIN / 10,
    pageMarginRight: MARGIN / 10,
    spacingStaff: 9,
    svgViewBox: true,
    svgFormatRaw: true,
    svgRemoveXlink: true,
  });
  const source = `${Boolean(width)}${musicxml}`;
  if (source === loaded) toolkit.redoLayout();
  else if (!toolkit.loadData(musicxml)) throw new Error("Verovio refused the score.");
  loaded = source;
  const cutter = new LineCutter(bars);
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
