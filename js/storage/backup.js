// The whole library <-> one zip file. docs/storage.md gives the format.

import { Problem } from "../notice.js";
import { bytesOf, everything, FORMAT, merge, STORES, settleOpened } from "./library.js";
import { prefer, stored, usualChoices } from "./preferences.js";
import { crcOf, MOST_ZIP_BYTES, unzip, zip } from "./zip.js";

const INDEX = "turnleaf-library.json";
const TOO_BIG = "This library is over 4 GB, too much for one backup: delete some long takes.";
const NOT_A_BACKUP = "This is not a Turnleaf backup: choose a file that Back up made.";
const DAMAGED = "This backup is damaged, so nothing was restored: try another copy of it.";

const isText = (/** @type {unknown} */ value) => typeof value === "string";
const isNumber = Number.isFinite;
const listOf = (/** @type {(item: any) => boolean} */ test) => (/** @type {unknown} */ value) =>
  Array.isArray(value) && value.every(test);
const optional = (/** @type {(item: any) => boolean} */ test) => (/** @type {unknown} */ value) =>
  value === undefined || test(value);
/** @type {Record<string, Record<string, (value: any) => boolean>>} */
const FIELDS = {
  files: { name: isText, path: isText, crc: isNumber },
  scores: {
    ...{ file: isText, title: isText, composer: isText },
    ...{ added: isNumber, opened: isNumber, changed: isNumber, place: isNumber },
    piece: (piece) => piece === null || Number.isInteger(piece),
    ...{ chosen: optional(listOf(isText)), barring: optional(isNumber) },
    settings: (settings) =>
      settings?.constructor === Object && listOf(Number.isInteger)(settings.shown ?? []),
  },
  marks: {
    ...{ score: isText, kind: isText, text: isText, staff: isNumber, barring: optional(isNumber) },
    points: listOf((point) => listOf(isNumber)(point) && point.length === 4),
  },
  setlists: { name: isText, scores: listOf(isText) },
  takes: { score: isText, file: isText, name: isText },
};

export async function backUp() {
  const { files, ...records } = await everything();
  const members = [];
  const listed = [];
  for (const [number, { id, name, bytes: content }] of files.entries()) {
    const path = `files/${number + 1}/${name.replace(/[^\p{L}\p{N} ._-]|^\.+/gu, "_") || "_"}`;
    const crc = await crcOf(content);
    members.push({ path, content, crc });
    listed.push({ id, name, path, crc });
  }
  const index = { format: FORMAT, preferences: stored(), files: listed, ...records };
  const content = new Blob([JSON.stringify(index)]);
  const backup = zip([...members, { path: INDEX, content, crc: await crcOf(content) }]);
  if (backup.size > MOST_ZIP_BYTES) throw new Problem(TOO_BIG);
  return backup;
}

/** @param {Uint8Array} end a file's last bytes, where a zip lists its last member */
export function isBackup(end) {
  return new TextDecoder("latin1").decode(end).includes(`${INDEX}PK`);
}

/**
 * All of it is checked before any of it is stored.
 * @param {Blob} file
 * @returns {Promise<number>} how many scores it holds
 */
export async function restore(file) {
  const members = await unzip(file).catch(async (cause) => {
    throw new Problem((await file.slice(0, 2).text()) === "PK" ? DAMAGED : NOT_A_BACKUP, { cause });
  });
  if (!members.has(INDEX)) throw new Problem(NOT_A_BACKUP);
  const member = async (/** @type {string} */ path) => {
    const content = await members.get(path)?.().catch(console.warn);
    if (!content) throw new Problem(DAMAGED);
    return content;
  };
  const index = readIndex(await bytesOf(await member(INDEX)));
  const recordings = new Set(index.takes.map((/** @type {any} */ { file }) => file));
  const files = [];
  for (const { id, name, path, crc } of index.files) {
    const content = await member(path);
    if ((await crcOf(content)) !== crc) throw new Problem(DAMAGED);
    files.push({ id, name, bytes: recordings.has(id) ? content : await bytesOf(content) });
  }
  const ids = new Set(files.map(({ id }) => id));
  if ([...index.scores, ...index.takes].some(({ file }) => !ids.has(file)))
    throw new Problem(DAMAGED);
  await settleOpened(usualChoices()); // the backup may bring other choices
  await merge({ ...Object.fromEntries(STORES.map((name) => [name, index[name] ?? []])), files });
  prefer({ ...index.preferences, ...stored() });
  return index.scores.filter((/** @type {any} */ { deleted }) => !deleted).length;
}

/** @param {Uint8Array} bytes */
function readIndex(bytes) {
  let index;
  try {
    index = JSON.parse(new TextDecoder().decode(bytes));
  } catch (cause) {
    throw new Problem(DAMAGED, { cause });
  }
  if (index?.format > FORMAT) {
    throw new Problem("This backup is from a newer Turnleaf: update the app and try again.");
  }
  for (const [name, fields] of Object.entries(FIELDS)) {
    const tests = Object.entries({ id: isText, ...fields });
    const isSound = listOf((record) => tests.every(([field, test]) => test(record?.[field])));
    if (!isSound(index?.[name])) throw new Problem(DAMAGED);
  }
  return index;
}
