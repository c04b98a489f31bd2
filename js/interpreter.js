// What PyScript's worker loads as its interpreter: Pyodide, once the worker is fit for it.

import { askPage } from "./asking.js";

const PYODIDE = new URL("../pyodide/", import.meta.url).href;

// Pyodide avoids WebAssembly's garbage collection on an iPad, where it crashes the page. An iPad
// calls itself a Mac, so Pyodide tells them apart by this, which a worker's navigator lacks.
Object.defineProperty(navigator, "maxTouchPoints", { value: await askPage({ wants: "touches" }) });

// When its WebAssembly will not compile, or gets no memory, Pyodide only logs that and hangs.
const instantiate = WebAssembly.instantiateStreaming;
WebAssembly.instantiateStreaming = (...args) =>
  instantiate(...args).catch((error) => {
    void askPage({ wants: "to give up", cause: String(error) });
    throw error;
  });

const pyodide = await import(`${PYODIDE}pyodide.mjs`);

export const version = pyodide.version;

/** @param {object} options */
export const loadPyodide = (options) => pyodide.loadPyodide({ ...options, indexURL: PYODIDE });
