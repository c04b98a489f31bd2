// What can be worked out again from the library. Losing it, or failing to write it, is no fault.

import { meta } from "../dom.js";
import { Database, result } from "./database.js";

const MOST_ENGRAVINGS = 60;

/** @typedef {"readings" | "engravings"} Kind */

const database = new Database("turnleaf-cache", 1, (fresh) => {
  for (const kind of ["readings", "engravings"]) {
    fresh.createObjectStore(kind).createIndex("made", "made");
  }
});
const maker = meta("turnleaf-maker"); // changes with the code that fills the cache

/**
 * @param {Kind} kind
 * @param {string} key begins with the id of the score or file that the value was made from
 * @param {{evenIfOld?: boolean}} [options] for what stays good enough through an update
 * @returns {Promise<any>} undefined if it is not there
 */
export async function recall(kind, key, { evenIfOld = false } = {}) {
  const reading = database.transact([kind], "readonly", (store) => result(store(kind).get(key)));
  const entry = await reading.catch(console.warn);
  return entry?.maker === maker || evenIfOld ? entry?.value : undefined;
}

/**
 * @param {Kind} kind
 * @param {string} prefix
 * @returns {Promise<string[]>}
 */
export async function keysFrom(kind, prefix) {
  const listing = database.transact([kind], "readonly", (store) =>
    result(store(kind).getAllKeys(startingWith(prefix))),
  );
  return (await listing.catch(console.warn))?.map(String) ?? [];
}

/**
 * @param {Kind} kind
 * @param {string} key
 * @param {unknown} value
 * @returns {Promise<boolean>} whether it could be kept
 */
export async function keep(kind, key, value) {
  const writing = database.transact([kind], "readwrite", async (store) => {
    store(kind).put({ maker, value, made: Date.now() }, key);
    if (kind !== "engravings") return;
    const oldestFirst = await result(store(kind).index("made").getAllKeys());
    for (const old of oldestFirst.slice(0, -MOST_ENGRAVINGS)) store(kind).delete(old);
  });
  return (await writing.then(() => true, console.warn)) ?? false;
}

/** @param {string} [prefix] a score's or a file's id; by default, everything is forgotten */
export async function forget(prefix = "") {
  const kinds = ["readings", "engravings"];
  const deleting = database.transact(kinds, "readwrite", (store) => {
    for (const kind of kinds) store(kind).delete(startingWith(prefix));
  });
  await deleting.catch(console.warn);
}

/** @param {string} prefix */
function startingWith(prefix) {
  return IDBKeyRange.bound(prefix, `${prefix}\uffff`);
}
