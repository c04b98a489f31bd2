// Draws a page, and has Python read it. It has a Pyodide of its own, so that the follower never
// waits for it. js/printed/reader/reader.js is the other end.

import { luma } from "../drawing/canvas.js";
import { withFile } from "../drawing/files.js";
import { serve, siteAddress, siteFile } from "../serving.js";

const BAND_ROWS = 128;

/** py/turnleaf/printed/in_browser.py @type {any} */
let python;
/** @type {(strip: any) => Promise<unknown>} */
let runNetwork;

serve({
  async load() {
    [python, runNetwork] = await Promise.all([loadPython(), loadNetwork()]);
  },

  async read({ file, page }) {
    const canvas = await withFile(file, async (opened) => {
      const { width, height } = await opened.size(page);
      return opened.draw(page, { width: Math.sqrt((python.PAGE_PIXELS * width) / height) });
    });
    const { width } = canvas;
    const text = await python.read(takeGreys(canvas), width, runNetwork);
    return { text, page: JSON.parse(text, (key, value) => (key === "symbols" ? [] : value)) };
  },
});

async function loadPython() {
  const { loadPyodide } = await import("../../interpreter.js");
  const pyodide = await loadPyodide({ packages: ["numpy"] });
  for (const path of ["python/turnleaf.zip", "printed/printed.zip"])
    pyodide.unpackArchive(await (await siteFile(path)).arrayBuffer(), "zip");
  return pyodide.pyimport("turnleaf.printed.in_browser");
}

async function loadNetwork() {
  const { env, InferenceSession, Tensor } = await import(
    siteAddress("onnxruntime/ort.wasm.bundle.min.mjs")
  );
  env.wasm.numThreads = 1;
  const weights = await (await siteFile("printed/symbols.onnx")).arrayBuffer();
  // A plan of memory would be kept for each width of strip.
  const session = await InferenceSession.create(weights, { enableMemPattern: false });
  return async (/** @type {any} */ strip) => {
    const buffer = strip.getBuffer("f32");
    const input = new Tensor("float32", buffer.data.slice(), [1, 1, ...buffer.shape]);
    buffer.release();
    return (await session.run({ strip: input })).maps;
  };
}

/** The canvas is emptied. @param {OffscreenCanvas} canvas */
function takeGreys(canvas) {
  const { width, height } = canvas;
  const greys = new Uint8Array(width * height);
  const context = /** @type {OffscreenCanvasRenderingContext2D} */ (canvas.getContext("2d"));
  for (let top = 0; top < height; top += BAND_ROWS) {
    const band = context.getImageData(0, top, width, Math.min(BAND_ROWS, height - top));
    const pixels = new Uint32Array(band.data.buffer);
    for (let at = 0; at < pixels.length; at++) greys[top * width + at] = luma(pixels[at] ?? 0);
  }
  canvas.width = 0;
  return greys;
}
