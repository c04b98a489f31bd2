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
const NOT_WRITTEN =
  "That could not be stored: see that this device has enough free space, and try again.";

/** @typedef {import("./library.js").Batch} Batch */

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

/** @param {import("./library.js").StoredFile["bytes"]} held */
export async function bytesOf(held) {
  return held instanceof Blob ? new Uint8Array(await held.arrayBuffer()) : held;
}

/** @param {import("./library.js").StoredFile["bytes"]} held */
export function asBlob(held) {
  return held instanceof Blob ? held : new Blob([held]);
}

/**
 * Safari stores no Blob in a private tab. There, a file has to pass through memory.
 * @param {Batch} batch
 * @param {(batch: Batch) => Promise<void>} attempt
 */
export async function writeBatch(batch, attempt) {
  try {
    await attempt(batch);
  } catch (error) {
    const blobs = (batch.files ?? []).flatMap(({ bytes }) => (bytes instanceof Blob ? bytes : []));
    const size = blobs.reduce((sum, blob) => sum + blob.size, 0);
    if (error instanceof Problem || !size) throw error;
    // A disk that fills before the site's quota does gives only an error of writing.
    if (size > MOST_BYTES_IN_MEMORY) throw new StorageFull(NOT_WRITTEN, { cause: error });
    const files = (batch.files ?? []).map(async ({ bytes, ...file }) => ({
      ...file,
      bytes: await bytesOf(bytes),
    }));
    await attempt({ ...batch, files: await Promise.all(files) });
  }
}

/**
 * On a full disk, the cache is given up to make room.
 * @param {string[]} stores
 * @param {Parameters<Database["transact"]>[2]} work
 */
export async function write(stores, work) {
  try {
    await database.transact(stores, "readwrite", work);
  } catch (error) {
    if (!(error instanceof StorageFull)) throw error;
    await forget();
    await database.transact(stores, "readwrite", work);
  }
  otherTabs.postMessage(stores);
  for (const watcher of watchers) watcher(stores);
}
