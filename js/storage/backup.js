// The whole library <-> one zip file. docs/storage.md gives the format.

import { Problem } from "../notice.js";
import { everything, FORMAT, merge, STORES } from "./library.js";
import { prefer, stored } from "./preferences.js";

const INDEX = "turnleaf-library.json";
const MOST_BYTES = 2_000_000_000;
const NOT_A_BACKUP = "This is not a Turnleaf backup: choose a file that Back up made.";
const DAMAGED = "This backup is damaged, so nothing was restored: try another copy of it.";

const isText = (/** @type {unknown} */ value) => typeof value === "string";
const isNumber = Number.isFinite;
const listOf = (/** @type {(item: any) => boolean} */ test) => (/** @type {unknown} */ value) =>
  Array.isArray(value) && value.every(test);
/** @type {Record<string, Record<string, (value: any) => boolean>>} */
const FIELDS = {
  files: { name: isText, path: isText, crc: isNumber },
  scores: {
    ...{ file: isText, title: isText, composer: isText },
    ...{ added: isNumber, opened: isNumber, changed: isNumber, place: isNumber },
    piece: (piece) => piece === null || Number.isInteger(piece),
    settings: (settings) => settings?.constructor === Object,
  },
  marks: {
    ...{ score: isText, kind: isText, text: isText, staff: isNumber },
    points: listOf((point) => listOf(isNumber)(point) && point.length === 4),
  },
  setlists: { name: isText, scores: listOf(isText) },
  takes: { score: isText, file: isText, name: isText },
};

/** @returns {Promise<typeof import("fflate")>} */
const fflate = () => import(new URL("../../fflate/browser.js", import.meta.url).href);

export async function backUp() {
  const { files, ...records } = await everything();
  /** @type {Record<string, Uint8Array>} */
  const members = {};
  const listed = files.map(({ id, name, bytes }, number) => {
    const path = `files/${number + 1}/${name.replace(/[^\p{L}\p{N} ._-]|^\.+/gu, "_") || "_"}`;
    members[path] = bytes;
    return { id, name, path, crc: crc(bytes) };
  });
  const index = { format: FORMAT, preferences: stored(), files: listed, ...records };
  members[INDEX] = new TextEncoder().encode(JSON.stringify(index));
  const zip = (await fflate()).zipSync(members, { level: 0 });
  return new Blob([/** @type {Uint8Array<ArrayBuffer>} */ (zip)], { type: "application/zip" });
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
  const { unzipSync } = await fflate();
  let members;
  let size = 0;
  try {
    const filter = (/** @type {{originalSize: number}} */ { originalSize }) => {
      size += originalSize;
      return size <= Math.min(MOST_BYTES, 100 * file.size);
    };
    members = unzipSync(new Uint8Array(await file.arrayBuffer()), { filter });
  } catch (cause) {
    throw new Problem((await file.slice(0, 2).text()) === "PK" ? DAMAGED : NOT_A_BACKUP, { cause });
  }
  if (!members[INDEX]) throw new Problem(NOT_A_BACKUP);
  const index = readIndex(members[INDEX]);
  const files = index.files.map((/** @type {any} */ { id, name, path, crc: expected }) => {
    const bytes = Object.hasOwn(members, path) ? members[path] : undefined;
    if (!bytes || crc(bytes) !== expected) throw new Problem(DAMAGED);
    return { id, name, bytes };
  });
  const ids = new Set(files.map((/** @type {any} */ { id }) => id));
  if ([...index.scores, ...index.takes].some(({ file }) => !ids.has(file)))
    throw new Problem(DAMAGED);
  await merge({ ...Object.fromEntries(STORES.map((name) => [name, index[name]])), files });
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

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, entry) => {
  for (let bit = 0; bit < 8; bit++) entry = (entry >>> 1) ^ (entry & 1 ? 0xedb88320 : 0);
  return entry;
});

/**
 * Zip's own checksum, which fflate writes but never checks.
 * @param {Uint8Array} bytes
 */
function crc(bytes) {
  let sum = -1;
  for (const byte of bytes) sum = (sum >>> 8) ^ (CRC_TABLE[(sum ^ byte) & 255] ?? 0);
  return ~sum >>> 0;
}
