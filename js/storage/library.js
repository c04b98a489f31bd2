// Everything that the musician has stored. docs/storage.md gives the format.

import { forget } from "./cache.js";
import { result } from "./database.js";
import { asBlob, database, PAGE_STORES, STORES, write, writeFiles } from "./stores.js";

export { watch } from "./stores.js";

const BARRING = 2;
const KEPT_DELETED_MS = 30 * 24 * 3600 * 1000;

/**
 * @typedef {import("./printed.js").Spot} Spot
 * @typedef {import("./printed.js").Run} Run
 *
 * @typedef {object} StoredFile
 * @property {string} id
 * @property {string} name
 * @property {Uint8Array<ArrayBuffer> | Blob} bytes a Blob stays on disk until it is read
 *
 * @typedef {object} ScoreSettings
 * @property {"page" | "half" | "scroll" | "line"} view
 * @property {number} zoom
 * @property {string} lead
 * @property {boolean} spread two pages side by side, where there is room
 * @property {"off" | "numerals" | "symbols"} chords
 * @property {number[] | null} parts that are listened for
 * @property {number[] | null} [shown] the parts that are drawn
 * @property {[number, number][]} pins a page's last written bar, and the bar to turn it in
 * @property {[Spot, Spot][]} [pinSpots] the same, on print
 *
 * @typedef {object} Score
 * @property {string} id
 * @property {string} file
 * @property {number | null} piece of the file, from 1; null until the file has been read
 * @property {string} title
 * @property {string} composer
 * @property {("title" | "composer")[]} [chosen] those that the musician has typed
 * @property {number} added
 * @property {number} opened
 * @property {number} changed
 * @property {number | null} deleted
 * @property {number} place a written bar
 * @property {Partial<ScoreSettings>} settings
 * @property {number} [barring] see `rebar`
 * @property {Run[]} [pages] a printed score's, in place of `file` and `piece`
 * @property {Spot} [spot] ... and in place of `place`
 *
 * @typedef {[bar: number, offset: number, right: number, down: number]} Point
 * @typedef {object} Mark
 * @property {string} id
 * @property {string} score
 * @property {"pencil" | "fingering" | "text"} kind
 * @property {number} staff
 * @property {Point[]} points
 * @property {string} text
 * @property {number} [barring]
 * @property {number} changed
 *
 * @typedef {{id: string, name: string, scores: string[], changed: number}} Setlist
 * @typedef {{id: string, score: string, file: string, name: string, changed: number}} Take
 *
 * @typedef {object} Records
 * @property {StoredFile} files
 * @property {Score} scores
 * @property {Mark} marks
 * @property {Setlist} setlists
 * @property {Take} takes
 * @property {import("./printed.js").PageMark} pageMarks
 * @property {import("./printed.js").Correction} corrections
 * @property {import("./printed.js").Lesson} lessons
 *
 * @typedef {{[Name in keyof Records]?: Records[Name][]}} Batch
 */

/** The scores that this tab shows in other bars than they first had. @type {Set<string>} */
const rebarred = new Set();
export function newId() {
  const words = crypto.getRandomValues(new Uint32Array(4));
  return Array.from(words, (word) => word.toString(16).padStart(8, "0")).join("");
}

/**
 * @param {Pick<Score, "file" | "title"> & Partial<Score>} fields
 * @returns {Score}
 */
export function newScore(fields) {
  const now = Date.now();
  const times = { added: now, opened: 0, changed: now, deleted: null };
  return { id: newId(), piece: null, composer: "", place: 1, settings: {}, ...times, ...fields };
}

/**
 * @template {keyof Records} Name
 * @param {Name} name
 * @param {string} id
 * @returns {Promise<Records[Name] | undefined>}
 */
export function get(name, id) {
  return database.transact([name], "readonly", (store) => result(store(name).get(id)));
}

/**
 * @template {keyof Records} Name
 * @param {Name} name
 * @param {string} [score] for only that score's marks or takes
 * @returns {Promise<Records[Name][]>}
 */
export function all(name, score) {
  return database.transact([name], "readonly", (store) =>
    result(score ? store(name).index("score").getAll(score) : store(name).getAll()),
  );
}

/**
 * @template {(typeof PAGE_STORES)[number]} Name
 * @param {Name} name
 * @param {Run[]} runs
 * @returns {Promise<Records[Name][]>}
 */
export function inRuns(name, runs) {
  return database.transact([name], "readonly", async (store) => {
    const lists = runs.map((run) => result(store(name).index("page").getAll(rangeOf(run))));
    return (await Promise.all(lists)).flat();
  });
}

/** @param {Run} run */
function rangeOf({ file, first, last }) {
  return IDBKeyRange.bound([file, first], [file, last]);
}

/**
 * As it all stands at one moment. Files that are stored as bytes pass through memory one at a time.
 * @returns {Promise<Omit<Required<Batch>, "files"> & {files: (StoredFile & {bytes: Blob})[]}>}
 */
export function everything() {
  return database.transact(STORES, "readonly", async (store) => {
    /** @type {any} */
    const lists = { files: [] };
    for (const name of STORES) lists[name] ??= await result(store(name).getAll());
    for (const id of await result(store("files").getAllKeys())) {
      const { bytes, ...file } = await result(store("files").get(id));
      lists.files.push({ ...file, bytes: asBlob(bytes) });
    }
    return lists;
  });
}

/** @param {Batch} batch */
export function put(batch) {
  const marks = batch.marks?.map((m) => (rebarred.has(m.score) ? { ...m, barring: BARRING } : m));
  return writeFiles(batch.files ?? [], Object.keys(batch), (store, files) => {
    for (const [name, records] of Object.entries({ ...batch, files, marks })) {
      for (const record of records ?? []) store(name).put(record);
    }
  });
}

/**
 * @template {"scores" | "setlists"} Name
 * @param {Name} name
 * @param {string} id
 * @param {(held: Records[Name]) => Partial<Records[Name]>} change
 */
export function update(name, id, change) {
  return write([name], async (store) => {
    const held = await result(store(name).get(id));
    if (held) store(name).put({ ...held, changed: Date.now(), ...change(held) });
  });
}

/**
 * Opening a score and moving in it do not count as changes, so a restored backup still wins.
 * @param {string} id
 * @param {Partial<Pick<Score, "opened" | "place" | "spot">>} fields
 */
export async function noteUse(id, fields) {
  const noting = update("scores", id, ({ changed }) => ({ ...fields, changed }));
  await noting.catch(console.warn); // not worth stopping the music for
}

/**
 * Gives scores that have been opened the settings that they lack. This is no change either.
 * @param {object} settings
 */
export async function settleOpened(settings) {
  const names = Object.keys(settings);
  const isUnsettled = (/** @type {Score} */ held) =>
    held.opened && names.some((name) => !(name in held.settings));
  if (!(await all("scores")).some(isUnsettled)) return;
  await write(["scores"], async (store) => {
    for (const held of (await result(store("scores").getAll())).filter(isUnsettled)) {
      store("scores").put({ ...held, settings: { ...settings, ...held.settings } });
    }
  });
}

/**
 * Turnleaf's own corrections are no changes either, so they decide nothing when a backup is restored.
 * @param {string[]} ids
 * @param {(held: Score, index: number) => Partial<Score>} correction
 * @returns {Promise<Score[]>} those that are still there, as they now are
 */
export async function mend(ids, correction) {
  /** @type {Map<string, Score>} */
  const mended = new Map();
  await write(["scores"], async (store) => {
    for (const [index, id] of ids.entries()) {
      const held = await result(store("scores").get(id));
      if (!held) continue;
      const score = { ...held, ...correction(held, index) };
      store("scores").put(score);
      mended.set(id, score);
    }
  });
  return [...mended.values()];
}

/**
 * Each record says for itself which bars it counts in, since a backup can bring old ones back.
 * This is no change either.
 * @param {string} id a score's
 * @param {(held: Score) => Partial<Score>} moveScore
 * @param {(held: Mark) => Partial<Mark>} moveMark
 * @returns {Promise<Partial<Score>>} its place and settings, as they now are
 */
export async function rebar(id, moveScore, moveMark) {
  rebarred.add(id);
  /** @type {Partial<Score>} */
  let now = {};
  await write(["scores", "marks"], async (store) => {
    const held = await result(store("scores").get(id));
    if (!held) return;
    const score = held.barring ? held : { ...held, ...moveScore(held), barring: BARRING };
    if (score !== held) store("scores").put(score);
    for (const mark of await result(store("marks").index("score").getAll(id))) {
      if (!mark.barring) store("marks").put({ ...mark, ...moveMark(mark), barring: BARRING });
    }
    now = { place: score.place, settings: score.settings };
  });
  return now;
}

/**
 * For good, with all that belongs to it.
 * @param {Exclude<keyof Records, "files">} name
 * @param {string} id
 */
export async function remove(name, id) {
  const hasFiles = name === "scores" || name === "takes";
  /** @type {string[]} */
  let unused = [];
  await write(hasFiles ? STORES : [name], async (store) => {
    store(name).delete(id);
    if (!hasFiles) return;
    for (const owned of ["marks", "takes"]) {
      const keys = await result(store(owned).index("score").getAllKeys(id));
      for (const key of keys) store(owned).delete(key);
    }
    const owners = await Promise.all(["scores", "takes"].map((n) => result(store(n).getAll())));
    const used = new Set(owners.flat().flatMap(filesOf));
    unused = (await result(store("files").getAllKeys())).map(String).filter((f) => !used.has(f));
    for (const file of unused) {
      store("files").delete(file);
      const range = rangeOf({ file, first: 1, last: Infinity });
      for (const made of PAGE_STORES) {
        const keys = await result(store(made).index("page").getAllKeys(range));
        for (const key of keys) store(made).delete(key);
      }
    }
  });
  if (hasFiles) await Promise.all([id, ...unused].map((prefix) => forget(prefix)));
}

/**
 * @param {{file: string, pages?: Run[]}} owner a score or a take
 * @returns {string[]} their ids
 */
export function filesOf({ file, pages }) {
  return pages ? [...new Set(pages.map((run) => run.file))] : [file];
}

export async function emptyOldBin() {
  for (const { id, deleted } of await all("scores")) {
    if (deleted && Date.now() - deleted > KEPT_DELETED_MS) await remove("scores", id);
  }
}
