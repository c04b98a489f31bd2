// Fetches the Python runtime and starts a PyScript worker on it.

import { make } from "./dom.js";
import { copyOf, download, isServedOffline } from "./downloads.js";
import { Problem } from "./notice.js";

const START_SECONDS = 120; // Pyodide hangs, with no error, on a damaged file
const NOT_COMPILED =
  "This browser could not start the part that listens: close other tabs and reload the page, or use a newer browser.";
// Scripts are left to be imported, which cannot use a copy.
const FETCHED_BY_PYODIDE = /\.(wasm|zip|whl|json)$/;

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
      worker.addEventListener("message", async ({ data, ports: [port] }) => {
        // These come from js/interpreter.js.
        if (data?.wants === "touches") port?.postMessage(navigator.maxTouchPoints);
        if (data?.wants === "copy") port?.postMessage(await copyOf(data.url));
        if (data?.wants === "to give up") giveUp(data.cause);
      });
    };
    const script = make("script", { type: "py", src: "./python/worker.py" });
    script.toggleAttribute("worker");
    script.setAttribute("config", "./pyscript.toml");
    document.body.append(script);
  });
}

/**
 * Fetching ahead of Pyodide shows progress, and finds failures at once.
 * @param {"python" | "music21"} group
 * @param {(done: number) => void} onProgress
 * @returns {Promise<string[]>} the files' addresses
 */
export async function fetchGroup(group, onProgress) {
  const sizes = JSON.parse(await (await download(address("runtime.json"))).text())[group];
  const paths = Object.keys(sizes).filter((path) => FETCHED_BY_PYODIDE.test(path));
  const total = paths.reduce((sum, path) => sum + sizes[path], 0);
  let fetched = 0;
  const onBytes = (/** @type {number} */ count) => {
    fetched += count;
    onProgress(fetched / total);
  };
  const urls = paths.map(address);
  await Promise.all(urls.map((url) => download(url, onBytes)));
  return urls;
}

/** @param {string} path */
function address(path) {
  return new URL(path, document.baseURI).href;
}
