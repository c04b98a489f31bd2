// Runs Verovio off the main thread. engraver.js is the other end.

import { engrave, survey } from "./typesetting.js";

/** @type {Promise<unknown> | undefined} */
let starting;
let stage = "loading";

/**
 * @param {(string | Blob)[]} files Verovio's two modules: their addresses, or the page's copies
 * @param {WebAssembly.Module} [compiled] by an earlier worker
 */
async function start(files, compiled) {
  const [wasm, { VerovioToolkit, enableLog, LOG_ERROR }] = await Promise.all(files.map(load));
  stage = "compiling";
  shareCompiledCode(compiled);
  const module = await wasm.default();
  enableLog(LOG_ERROR, module);
  return new VerovioToolkit(module);
}

/**
 * Compiling is half the wait for the first lines, so the page keeps the code from worker to worker.
 * Verovio's build has no hook for that, but nothing else here instantiates WebAssembly.
 * @param {WebAssembly.Module} [compiled]
 */
function shareCompiledCode(compiled) {
  const { instantiate } = WebAssembly;
  /** @type {(bytes: BufferSource, imports: WebAssembly.Imports) => Promise<object>} */
  const sharing = async (bytes, imports) => {
    const module = compiled ?? (await WebAssembly.compile(bytes));
    try {
      if (!compiled) self.postMessage({ compiled: module });
    } catch {
      // A browser that cannot pass it on compiles it each time.
    }
    return { module, instance: await instantiate(module, imports) };
  };
  Object.assign(WebAssembly, { instantiate: sharing });
}

/** @param {string | Blob} file */
function load(file) {
  if (typeof file === "string") return import(file);
  const address = URL.createObjectURL(file);
  return import(address).finally(() => URL.revokeObjectURL(address));
}

self.onmessage = async ({ data: { copy, plan, verovio, compiled } }) => {
  try {
    starting ??= start(verovio, compiled);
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
