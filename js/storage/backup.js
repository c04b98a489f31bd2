// The whole library <-> one zip file, with no file held in memory. docs/storage.md gives the format.

import { Problem, whileBusy } from "../notice.js";
import { crcOf } from "./checksums.js";
import * as library from "./library.js";
import { merge } from "./merging.js";
import { prefer, stored, usualChoices } from "./preferences.js";
import { areSound, withoutLostPlaces } from "./soundness.js";
import { FORMAT, PAGE_STORES, STORES } from "./stores.js";
import { isZip, unzip, zip } from "./zip.js";

const INDEX = "turnleaf-library.json";
const NOT_A_BACKUP = "This is not a Turnleaf backup: choose a file that Back up made.";
const DAMAGED = "This backup is damaged, so nothing was restored: try another copy of it.";

/** @param {(done: number) => void} progress */
export async function backUp(progress) {
  const { files, ...records } = await library.everything();
  const onRead = counter(
    files.map(({ bytes }) => bytes),
    progress,
  );
  const members = [];
  const listed = [];
  for (const [number, { id, name, bytes: content }] of files.entries()) {
    const path = `files/${number + 1}/${safeName(name)}`;
    const crc = await crcOf(content, onRead).catch((cause) => {
      const remedy = "delete its score or take for good, and back up again";
      throw new Problem(`This device can no longer read ${name}: ${remedy}.`, { cause });
    });
    members.push({ path, content, crc });
    listed.push({ id, name, path, crc });
  }
  const index = {
    format: FORMAT,
    preferences: stored(),
    files: listed,
    ...withoutLostPlaces(records),
  };
  const content = new Blob([JSON.stringify(index)]);
  return zip([...members, { path: INDEX, content, crc: await crcOf(content) }]);
}

/** @param {string} name a file's, made fit to be unpacked anywhere */
export function safeName(name) {
  return name.replace(/[^\p{L}\p{N} ._-]|^\.+/gu, "_") || "_";
}

/** @param {Map<string, unknown>} members a zip's */
export function isBackup(members) {
  return members.has(INDEX);
}

/**
 * All of it is checked before any of it is stored, and then it is stored in one transaction.
 * @param {Blob} file
 * @returns {Promise<number>} how many scores it holds
 */
export async function restore(file) {
  const index = await whileBusy("Checking the backup", (progress) => check(file, progress));
  await library.settleOpened(usualChoices()); // the backup may bring other choices
  const batch = Object.fromEntries(STORES.map((name) => [name, index[name]]));
  await whileBusy("Restoring", () => merge(batch));
  prefer({ ...index.preferences, ...stored() });
  return index.scores.filter((/** @type {library.Score} */ { deleted }) => !deleted).length;
}

/**
 * @param {Blob} file
 * @param {(done: number) => void} progress
 * @returns {Promise<any>} its index, whose files have their bytes
 */
async function check(file, progress) {
  const members = await unzip(file).catch(async (cause) => {
    throw new Problem((await isZip(file)) ? DAMAGED : NOT_A_BACKUP, { cause });
  });
  if (!isBackup(members)) throw new Problem(NOT_A_BACKUP);
  const onRead = counter([...members.values()], progress);
  const checked = async (/** @type {string} */ path, crc = members.get(path)?.crc) => {
    const content = await members.get(path)?.content().catch(console.warn);
    const sum = content && (await crcOf(content, onRead).catch(console.warn));
    if (!content || sum !== crc) throw new Problem(DAMAGED);
    return content;
  };
  const index = readIndex(await (await checked(INDEX)).text());
  const files = [];
  for (const { id, name, path, crc } of index.files)
    files.push({ id, name, bytes: await checked(path, crc) });
  return { ...index, files };
}

/** @param {string} text */
function readIndex(text) {
  let index;
  try {
    index = JSON.parse(text);
  } catch (cause) {
    throw new Problem(DAMAGED, { cause });
  }
  if (index?.format > FORMAT) {
    throw new Problem("This backup is from a newer Turnleaf: update the app and try again.");
  }
  if (index?.format === 1) for (const name of PAGE_STORES) index[name] = [];
  if (!areSound(index)) throw new Problem(DAMAGED);
  const ids = new Set(index.files.map((/** @type {{id: string}} */ { id }) => id));
  const needed = [...index.scores, ...index.takes].flatMap(library.filesOf);
  if (!needed.every((id) => ids.has(id))) throw new Problem(DAMAGED);
  return index;
}

/**
 * @param {{size: number}[]} contents
 * @param {(done: number) => void} progress
 * @returns {(bytes: number) => void} to be told as more of them are read
 */
function counter(contents, progress) {
  const total = contents.reduce((sum, { size }) => sum + size, 0);
  let read = 0;
  return (bytes) => {
    read += bytes;
    progress(read / total);
  };
}
