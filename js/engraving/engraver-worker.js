// Runs Verovio off the main thread. engraver.js is the other end.

import { engrave, survey } from "./typesetting.js";

/** @type {Promise<unknown> | undefined} */
let starting;
let stage = "loading";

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

self.onmessage = async ({ data: { copy, plan, verovio } }) => {
  try {
    starting ??= start(verovio);
    const toolkit = await starting;
    stage = "drawing";
    const progress = (/** @type {number} */ done) => self.postMessage({ done });
    progress(0.1);
    const result = plan ? engrave(toolkit, copy, plan, progress) : survey(toolkit, copy, progress);
    self.postMessage({ result });
  } catch (error) {
    self.postMessage({ error: String(error), stage });
  }
};
