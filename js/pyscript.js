// Fetches the Python runtime and starts a PyScript worker on it.

import { make } from "./dom.js";
import { answerWorker, fetchGroup, isServedOffline } from "./downloads.js";
import { Problem } from "./notice.js";

const START_SECONDS = 120; // Pyodide hangs, with no error, on a damaged file
const NOT_COMPILED =
  "This browser could not start the part that listens: close other tabs and reload the page, or use a newer browser.";

/** @typedef {Worker & {ready: Promise<Worker>}} XWorker */

/** @type {(worker: XWorker) => void} */
let onWorker = () => {};
/** @param {unknown} _ @param {XWorker} worker */
const hook = (_, worker) => onWorker(worker);

/**
 * @param {(done: number) => void} onProgress
 * @returns {Promise<Worker>}
 */
export async function startWorker(onProgress) {
  if (isServedOffline()) onProgress(1);
  else await fetchGroup("python", onProgress);
  const pyscript = await import(new URL("../pyscript/core.js", import.meta.url).href);
  pyscript.hooks.main.onWorker.add(hook);
  return new Promise((resolve, reject) => {
    setTimeout(() => reject(new Error("Python did not start in time.")), START_SECONDS * 1000);
    onWorker = (worker) => {
      let isUp = false;
      const fail = (/** @type {unknown} */ error) => {
        if (!isUp) worker.terminate(); // reading goes on, and can use the memory
        reject(error);
      };
      const giveUp = (/** @type {string} */ cause) => fail(new Problem(NOT_COMPILED, { cause }));
      worker.ready.then(() => {
        isUp = true;
        resolve(worker);
      }, fail);
      worker.addEventListener("error", ({ message }) => giveUp(message));
      answerWorker(worker, giveUp);
    };
    const script = make("script", { type: "py", src: "./python/worker.py" });
    script.toggleAttribute("worker");
    script.setAttribute("config", "./pyscript.toml");
    document.body.append(script);
  });
}
