// Fetches each of the runtime's large files once a visit. The HTTP cache cannot be counted on for
// that: Chromium keeps nothing that came under a certificate error, as from `turnleaf serve --lan`.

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

/** @param {string} url */
export async function copyOf(url) {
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
