// Fetches each of the runtime's large files once a visit. The HTTP cache cannot be counted on for
// that: Chromium keeps nothing that came under a certificate error, as from `turnleaf serve --lan`.

// Scripts are left to be imported, which cannot use a copy.
const IS_FETCHED = /\.(wasm|zip|whl|json|onnx|bin)$/;

/** By address. @type {Map<string, Promise<Blob>>} */
const copies = new Map();
// From then on the service worker has them all.
navigator.serviceWorker?.addEventListener("controllerchange", () => copies.clear());

export const isServedOffline = () => Boolean(navigator.serviceWorker?.controller);

/**
 * @param {string} url
 * @param {(count: number) => void} [onBytes]
 * @returns {Promise<Blob>}
 */
export async function download(url, onBytes = () => {}) {
  const held = await copyOf(url);
  if (held) {
    onBytes(held.size);
    return held;
  }
  const copy = copies.get(url) ?? fetchBlob(url, onBytes);
  if (!isServedOffline()) copies.set(url, copy);
  return copy;
}

/** @returns {Promise<{groups: Record<string, Record<string, number>>, reader: string}>} */
export async function describeRuntime() {
  return JSON.parse(await (await download(address("runtime.json"))).text());
}

/**
 * Fetching ahead of a worker shows progress, and finds failures at once.
 * @param {"python" | "music21" | "printed" | "drawing" | "reading"} group see site/build.py
 * @param {(done: number) => void} [onProgress]
 * @returns {Promise<string[]>} the files' addresses
 */
export async function fetchGroup(group, onProgress = () => {}) {
  const files = Object.entries((await describeRuntime()).groups[group] ?? {});
  const fetchable = files.filter(([path]) => IS_FETCHED.test(path));
  const total = fetchable.reduce((sum, [, size]) => sum + size, 0);
  let fetched = 0;
  const onBytes = (/** @type {number} */ count) => {
    fetched += count;
    onProgress(fetched / total);
  };
  const urls = fetchable.map(([path]) => address(path));
  await Promise.all(urls.map((url) => download(url, onBytes)));
  return urls;
}

/**
 * Answers js/asking.js and js/interpreter.js.
 * @param {Worker} worker
 * @param {(cause: string) => void} giveUp
 */
export function answerWorker(worker, giveUp) {
  worker.addEventListener("message", async ({ data, ports: [port] }) => {
    if (data?.wants === "touches") port?.postMessage(navigator.maxTouchPoints);
    if (data?.wants === "copy") port?.postMessage(await copyOf(data.url));
    if (data?.wants === "to give up") giveUp(data.cause);
  });
}

/** @param {string} path */
function address(path) {
  return new URL(path, document.baseURI).href;
}

/** @param {string} url */
async function copyOf(url) {
  return copies.get(url)?.catch(() => forget([url]));
}

/** For files that may have come damaged. @param {string[]} urls @returns {undefined} */
export function forget(urls) {
  for (const url of urls) copies.delete(url);
}

/**
 * @param {string} url
 * @param {(count: number) => void} onBytes
 */
async function fetchBlob(url, onBytes) {
  const response = await fetch(url);
  if (!response.ok || !response.body) throw new Error(`${url}: HTTP ${response.status}`);
  /** @type {Uint8Array<ArrayBuffer>[]} */
  const chunks = [];
  const write = (/** @type {Uint8Array<ArrayBuffer>} */ chunk) => {
    chunks.push(chunk);
    onBytes(chunk.length);
  };
  await response.body.pipeTo(new WritableStream({ write }));
  return new Blob(chunks, { type: response.headers.get("Content-Type") ?? "" });
}
