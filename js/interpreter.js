// What PyScript's worker loads as its interpreter: Pyodide, once the worker is fit for it.
// js/pyscript.js answers its questions.

const PYODIDE = new URL("../pyodide/", import.meta.url).href;

/**
 * @param {object} question
 * @returns {Promise<any>}
 */
function askPage(question) {
  const { port1, port2 } = new MessageChannel();
  self.postMessage(question, { transfer: [port2] });
  return new Promise((resolve) => {
    port1.onmessage = ({ data }) => {
      port1.close();
      resolve(data);
    };
  });
}

// Pyodide avoids WebAssembly's garbage collection on an iPad, where it crashes the page. An iPad
// calls itself a Mac, so Pyodide tells them apart by this, which a worker's navigator lacks.
Object.defineProperty(navigator, "maxTouchPoints", { value: await askPage({ wants: "touches" }) });

// The page has already fetched the large files, to show progress.
const fetchAfresh = fetch;
self.fetch = async (request, options) => {
  const url = request instanceof Request ? request.url : String(request);
  const copy = await askPage({ wants: "copy", url });
  if (!copy) return fetchAfresh(request, options);
  const address = URL.createObjectURL(copy); // so that `options.integrity` is still checked
  return fetchAfresh(address, options).finally(() => URL.revokeObjectURL(address));
};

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
