// Each page's reading, in the cache. Its key names the reader that made it, so the keys alone tell
// what is left to read.

import { forget, keep, keysFrom, recall } from "../../storage/cache.js";

/**
 * @typedef {import("../../storage/printed.js").PageRef} PageRef
 * @typedef {object} Reading
 * @property {string} text the JSON of a Page: see py/turnleaf/printed/page.py
 * @property {any} page the same as an object, but with no symbols
 * @property {boolean} failed so that it is a Page with no lines
 * @property {string} reader
 */

/** By file and then page, the reader. @type {Map<string, Promise<Map<number, string>>>} */
const readers = new Map();
/** Those that there was no room for last until the page is closed. @type {Map<string, Reading>} */
const unkept = new Map();

/** @param {PageRef} ref @param {string} reader */
const keyOf = ({ file, page }, reader) => `${file} page ${page} ${reader}`;

/** @param {string} file @returns {Promise<Map<number, string>>} by page, for those that are read */
export function readersOf(file) {
  const known = readers.get(file) ?? list(file);
  readers.set(file, known);
  return known;
}

/** Another tab may have read some of it, or the cache have been emptied. @param {string} [file] */
export function lookAgain(file) {
  if (file) readers.delete(file);
  else readers.clear();
}

/**
 * @param {PageRef} ref
 * @returns {Promise<Reading | null>}
 */
export async function recallReading(ref) {
  for (let attempt = 0; attempt < 2; attempt++) {
    const reader = (await readersOf(ref.file)).get(ref.page);
    if (!reader) break;
    const key = keyOf(ref, reader);
    const reading = unkept.get(key) ?? (await recall("readings", key, { evenIfOld: true }));
    if (reading) return reading;
    lookAgain(ref.file);
  }
  return null;
}

/**
 * @param {PageRef} ref
 * @param {Reading} reading
 */
export async function keepReading(ref, reading) {
  const key = keyOf(ref, reading.reader);
  if (await keep("readings", key, reading)) {
    for (const older of await keysFrom("readings", keyOf(ref, "")))
      if (older !== key) await forget(older);
  } else unkept.set(key, reading);
  (await readersOf(ref.file)).set(ref.page, reading.reader);
}

/** @param {string} file */
async function list(file) {
  const prefix = `${file} page `;
  const inMemory = [...unkept.keys()].filter((key) => key.startsWith(prefix));
  const keys = [...(await keysFrom("readings", prefix)), ...inMemory];
  const entries = keys.map((key) => key.slice(prefix.length).split(" "));
  return new Map(entries.map(([page, reader = ""]) => [Number(page), reader]));
}
