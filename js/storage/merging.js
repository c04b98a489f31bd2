// Adds records that the library may already have, such as a backup's.

import { result } from "./database.js";
import { filesOf, newScore } from "./library.js";
import { database, writeFiles } from "./stores.js";

/** @typedef {import("./library.js").Score} Score */

/**
 * Adds what is missing or newer, and brings back what has been deleted. It removes nothing.
 * @param {import("./library.js").Batch} batch
 * @param {string} [once] a flag: the batch is left out if it has ever been merged under this name
 */
export function merge({ files = [], ...others }, once) {
  return writeFiles(files, ["files", ...Object.keys(others), "flags"], async (store, storable) => {
    if (once && (await result(store("flags").get(once)))) return;
    if (once) store("flags").put(true, once);
    await addMissing(store("files"), storable);
    /** @type {Score[]} */
    const outdone = [];
    for (const [name, records] of Object.entries(others)) {
      for (const record of /** @type {any[]} */ (records)) {
        const held = await result(store(name).get(record.id));
        // Opening is no change, but it gives a score its place and size.
        const isBetter = record.changed === held?.changed && record.opened && !held.opened;
        const wins = !held || record.changed > held.changed || isBetter;
        if (wins) store(name).put(record);
        else if (held.deleted && !record.deleted) store(name).put({ ...held, deleted: null });
        if (held?.pages) outdone.push(wins ? held : record);
      }
    }
    if (outdone.length) await keepLeftOut(store("scores"), outdone);
  });
}

/**
 * A file never changes, so one that is there is neither loaded nor written again.
 * @param {IDBObjectStore} store
 * @param {import("./library.js").StoredFile[]} files
 */
export async function addMissing(store, files) {
  for (const file of files) if (!(await result(store.getKey(file.id)))) store.put(file);
}

/** @param {string} flag */
export async function hasMerged(flag) {
  return database.transact(["flags"], "readonly", (store) => result(store("flags").get(flag)));
}

/**
 * Two copies of a score may have different pictures. Those that only the older one had become a
 * score of their own, or they would be lost with their marks.
 * @param {IDBObjectStore} scores
 * @param {Score[]} outdone
 */
async function keepLeftOut(scores, outdone) {
  const used = new Set((await result(scores.getAll())).flatMap(filesOf));
  for (const { title, composer, pages: had = [] } of outdone) {
    const pages = had.filter(({ file }) => !used.has(file));
    if (pages.length)
      scores.put(newScore({ title: `${title}: other pages`, composer, file: "", piece: 1, pages }));
  }
}
