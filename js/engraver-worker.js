// Runs Verovio off the main thread. engraver.js is the other end.

/** @param {string} name */
const load = (name) => import(new URL(`../verovio/${name}`, import.meta.url).href);

const starting = Promise.all([load("verovio-module.mjs"), load("verovio.mjs")]).then(
  async ([wasm, { VerovioToolkit }]) => new VerovioToolkit(await wasm.default()),
);
starting.catch(() => {}); // reported with the first request
let loaded = "";

/**
 * @param {any} toolkit
 * @param {import("./engraver.js").Sheet} sheet
 * @returns {number[]} the first bar of each page
 */
function layOut(toolkit, { musicxml, barCount, width, height, scale }) {
  toolkit.setOptions({
    inputFrom: "xml",
    expandNever: true, // repeats are engraved as printed
    breaks: "auto",
    header: "none",
    footer: "none",
    pageWidth: Math.max(100, Math.round(width / scale)),
    pageHeight: Math.max(100, Math.round(height / scale)),
    pageMarginTop: 40,
    pageMarginBottom: 20,
    pageMarginLeft: 60,
    pageMarginRight: 50,
    spacingStaff: 9,
    spacingSystem: 6,
    justifyVertically: true,
    justificationMaxVertical: 0.12,
    justificationStaff: 0.2,
    justificationBraceGroup: 0.2,
    shrinkToFit: true,
    svgViewBox: true,
  });
  if (musicxml === loaded) toolkit.redoLayout();
  else if (!toolkit.loadData(musicxml)) throw new Error("Verovio refused the score.");
  loaded = musicxml;

  /** Bars inside a multi-bar rest are not drawn: they count as part of the bar before. */
  const pageOf = (/** @type {number} */ bar) => {
    for (; bar > 1; bar--) {
      const page = toolkit.getPageWithElement(`bar-${bar}`);
      if (page) return page;
    }
    return 1;
  };
  const firstBars = [1];
  for (let page = 2; page <= toolkit.getPageCount(); page++) {
    let [low, high] = [firstBars.at(-1) ?? 1, barCount];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (pageOf(middle) < page) low = middle + 1;
      else high = middle;
    }
    firstBars.push(low);
  }
  return firstBars;
}

self.onmessage = async ({ data: { id, sheet, page } }) => {
  let toolkit;
  try {
    toolkit = await starting;
    self.postMessage({ id, value: sheet ? layOut(toolkit, sheet) : toolkit.renderToSVG(page) });
  } catch (error) {
    self.postMessage({ id, error: String(error), started: Boolean(toolkit) });
  }
};
