// Fits pdf.js to run wholly inside one worker, on nothing but the site's own files.

import { lack, siteAddress, siteFile } from "../serving.js";
import { findPagesDirectly } from "./page-tree.js";
import { CanvasFactory, FilterFactory } from "./pdf-canvases.js";
import { takeOverImages } from "./pdf-images.js";

/** @typedef {typeof import("pdfjs-dist")} Pdfjs */

/** What has gone wrong that pdf.js would pass over in silence. @type {unknown[]} */
export const faults = [];
/** @type {Promise<Pdfjs> | undefined} */
let loading;
/** @type {Promise<[Blob, Record<string, [start: number, end: number]>]> | undefined} */
let lettering;

export function loadPdfjs() {
  loading ??= Promise.all(
    ["pdf.min.mjs", "pdf.worker.mjs"].map((name) => import(siteAddress(`pdfjs/${name}`))),
  ).then(([pdfjs, internals]) => {
    takeOverImages(internals, (error) => faults.push(error));
    findPagesDirectly(internals);
    return pdfjs;
  }, lack);
  return loading;
}

class BinaryDataFactory {
  /** @param {{kind: string, filename: string}} request */
  async fetch({ kind, filename }) {
    const fetching = kind === "wasmUrl" ? siteFile(`pdfjs/${filename}`) : letteringFile(filename);
    const file = await fetching.catch((error) => void faults.push(error));
    if (!file) throw new Error(`There is no ${filename}.`);
    return new Uint8Array(await file.arrayBuffer());
  }
}

/** @param {string} name of a standard font or a CMap */
async function letteringFile(name) {
  lettering ??= Promise.all([
    siteFile("pdfjs/lettering.bin"),
    siteFile("pdfjs/lettering.json").then(async (index) => JSON.parse(await index.text())),
  ]);
  const [files, spans] = await lettering;
  return Object.hasOwn(spans, name) ? files.slice(...(spans[name] ?? [])) : undefined;
}

/** Scripts, links and forms need parts of pdf.js that are never called, or not even shipped. */
export const OPTIONS = {
  CanvasFactory,
  FilterFactory,
  BinaryDataFactory,
  useWorkerFetch: false,
  isEvalSupported: false,
  enableXfa: false,
  disableFontFace: true, // letters are drawn as outlines, the same on every device
  isOffscreenCanvasSupported: false, // see pdf-images.js
  isImageDecoderSupported: false,
  canvasMaxAreaInBytes: 4 * 40e6, // JPEG 2000 of more pixels is decoded at a lower resolution
  verbosity: 0,
};

/**
 * pdf.js waits for the window's next frame before each stretch of drawing. A worker has no window,
 * and must not seem to have one to Pyodide.
 * @param {() => void} carryOn
 */
export function carryOnAtOnce(carryOn) {
  Reflect.set(self, "window", {
    requestAnimationFrame: (/** @type {() => void} */ draw) => queueMicrotask(draw),
  });
  carryOn();
  Reflect.deleteProperty(self, "window");
}
