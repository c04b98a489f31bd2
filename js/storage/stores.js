// The library's database: its stores in each format, and the one way of writing to them.
// Each change is one transaction on the stored record, so tabs cannot undo each other's work.

import { Problem } from "../notice.js";
import { forget } from "./cache.js";
import { Database, StorageFull } from "./database.js";

export const FORMAT = 2;
const FIRST_STORES = /** @type {const} */ (["files", "scores", "marks", "setlists", "takes"]);
export const PAGE_STORES = /** @type {const} */ (["pageMarks", "corrections", "lessons"]);
export const STORES = [...FIRST_STORES, ...PAGE_STORES];
const MOST_BYTES_IN_MEMORY = 300_000_000;
/** Emptying the cache would seldom make room for more, and reading print again takes hours. */
const MOST_BYTES_FOR_CACHE = 50_000_000;
const MOST_COPIED_BYTES = 30_000_000;
const NOT_WRITTEN =
  "That could not be stored: see that this device has enough free space, and try again.";

/**
 * @typedef {import("./library.js").StoredFile} StoredFile
 * @typedef {Parameters<Database["transact"]>[2]} Work
 */

export const database = new Database("turnleaf", FORMAT, (older, format) => {
  if (format < 1) {
    for (const name of FIRST_STORES) {
      const store = older.createObjectStore(name, { keyPath: "id" });
      if (name === "marks" || name === "takes") store.createIndex("score", "score");
    }
    older.createObjectStore("flags");
  }
  if (format < 2) {
    for (const name of PAGE_STORES)
      older.createObjectStore(name, { keyPath: "id" }).createIndex("page", ["file", "page"]);
  }
});
const otherTabs = new BroadcastChannel("turnleaf-library");
/** @type {Set<(stores: readonly string[]) => void>} */
const watchers = new Set();
otherTabs.onmessage = ({ data }) => {
  for (const watcher of watchers) watcher(data);
};

/** @param {(stores: readonly string[]) => void} watcher is told of changes, made in any tab */
export function watch(watcher) {
  watchers.add(watcher);
}

/** @param {StoredFile["bytes"]} held */
export async function bytesOf(held) {
  return held instanceof Blob ? new Uint8Array(await held.arrayBuffer()) : held;
}

/** @param {StoredFile["bytes"]} held */
export function asBlob(held) {
  return held instanceof Blob ? held : new Blob([held]);
}

/**
 * Safari stores no Blob in a private tab. There, a file has to pass through memory.
 * @param {StoredFile[]} files
 * @param {string[]} stores
 * @param {(store: Parameters<Work>[0], storable: StoredFile[]) => unknown} work stores them, and more
 */
export async function writeFiles(files, stores, work) {
  const size = files.reduce((sum, { bytes }) => sum + (bytes instanceof Blob ? bytes.size : 0), 0);
  const attempt = (/** @type {StoredFile[]} */ storable) =>
    write(stores, (store) => work(store, storable), size > MOST_BYTES_FOR_CACHE);
  try {
    await attempt(size && size <= MOST_COPIED_BYTES ? await Promise.all(files.map(copyOf)) : files);
  } catch (error) {
    if (error instanceof Problem || !size) throw error;
    // A disk that fills before the site's quota does gives only an error of writing.
    if (size > MOST_BYTES_IN_MEMORY) throw new StorageFull(NOT_WRITTEN, { cause: error });
    const loading = files.map(async (file) => ({ ...file, bytes: await bytesOf(file.bytes) }));
    await attempt(await Promise.all(loading));
  }
}

/**
 * Chromium's private tabs store only a reference to a chosen file, which may then be deleted.
 * @param {StoredFile} file
 */
async function copyOf({ bytes, ...file }) {
  if (!(bytes instanceof Blob)) return { ...file, bytes };
  const copy = await new Response(bytes.stream()).blob();
  return { ...file, bytes: new Blob([copy], { type: bytes.type }) };
}

/**
 * On a full disk, the cache is given up to make room.
 * @param {string[]} stores
 * @param {Work} work
 */
export async function write(stores, work, sparesCache = false) {
  try {
    await database.transact(stores, "readwrite", work);
  } catch (error) {
    if (!(error instanceof StorageFull) || sparesCache) throw error;
    await forget();
    await database.transact(stores, "readwrite", work);
  }
  otherTabs.postMessage(stores);
  for (const watcher of watchers) watcher(stores);
}
