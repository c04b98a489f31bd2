// Fetches the Python runtime and starts a PyScript worker on it.

import { make } from "./dom.js";

const START_SECONDS = 120; // Pyodide hangs, with no error, on a damaged file

/** @type {(worker: Promise<Worker>) => void} */
let onWorker = () => {};
/** @param {unknown} _ @param {{ready: Promise<Worker>}} xworker */
const hook = (_, xworker) => onWorker(xworker.ready);

/**
 * @param {(done: number) => void} onProgress
 * @returns {Promise<Worker>}
 */
export async function startWorker(onProgress) {
  if (navigator.serviceWorker?.controller) onProgress(1);
  else await fetchGroup("python", onProgress);
  const pyscript = await import(new URL("../pyscript/core.js", import.meta.url).href);
  pyscript.hooks.main.onWorker.add(hook);
  return new Promise((resolve, reject) => {
    setTimeout(() => reject(new Error("Python did not start in time.")), START_SECONDS * 1000);
    onWorker = (ready) => ready.then(resolve, reject);
    const script = make("script", { type: "py", src: "./python/worker.py" });
    script.toggleAttribute("worker");
    script.setAttribute("config", "./pyscript.toml");
    document.body.append(script);
  });
}

/**
 * Fetching ahead of Pyodide fills the HTTP cache, shows progress, and finds failures at once.
 * @param {"python" | "music21"} group
 * @param {(done: number) => void} onProgress
 * @returns {Promise<string[]>} the files' addresses
 */
export async function fetchGroup(group, onProgress) {
  /** @type {Record<string, number>} */
  const sizes = (await (await fetch("runtime.json")).json())[group];
  const total = Object.values(sizes).reduce((sum, size) => sum + size);
  let fetched = 0;
  const downloads = Object.keys(sizes).map(async (path) => {
    const response = await fetch(path);
    if (!response.ok || !response.body) throw new Error(`${path}: HTTP ${response.status}`);
    const write = (/** @type {Uint8Array} */ chunk) => {
      fetched += chunk.length;
      onProgress(fetched / total);
    };
    await response.body.pipeTo(new WritableStream({ write }));
    return new URL(path, document.baseURI).href;
  });
  return Promise.all(downloads);
}
