// Printed scores in the library. What a musician makes on print belongs to a file's page, and to no
// score, so no reordering, splitting or better reading can move it.

import * as library from "./library.js";
import { storedFile } from "./pieces.js";
import { asBlob } from "./stores.js";

const SPOT_STEPS = 100_000;

/**
 * @typedef {{file: string, page: number}} PageRef A file's id, and its page from 1.
 * @typedef {PageRef & {turns?: number}} PrintedPage With the musician's quarter turns, clockwise.
 * @typedef {{file: string, first: number, last: number, turns?: number}} Run
 * @typedef {PageRef & {x: number, y: number}} Spot In shares of the unturned page's width and height.
 * @typedef {{quarter_turns: number, height: number}} Upright As in py/turnleaf/printed/page.py.
 *
 * @typedef {PageRef & {id: string, changed: number}} OnPage
 * @typedef {object} MarkFields
 * @property {library.Mark["kind"]} kind
 * @property {string} text
 * @property {[x: number, y: number][]} points as in a Spot
 * @property {number} [size] the staff space that it was written for, as a share of the page's width
 * @typedef {OnPage & MarkFields} PageMark
 *
 * @typedef {object} CorrectionFields docs/storage.md says which of these each kind has.
 * @property {string} kind
 * @property {Spot} [to]
 * @property {string} [clef]
 * @property {number} [sharps]
 * @property {string} [sign]
 * @property {boolean} [present]
 * @property {number[]} [passes]
 * @property {number} [octaves]
 * @typedef {OnPage & Spot & CorrectionFields} Correction
 *
 * @typedef {OnPage & {lesson: any}} Lesson See py/turnleaf/printed/lesson.py.
 * @typedef {(typeof import("./stores.js").PAGE_STORES)[number]} PageStore
 */

/** @param {Pick<library.Score, "pages">} score */
export function isPrinted(score) {
  return Boolean(score.pages);
}

/**
 * @param {Pick<library.Score, "pages">} score
 * @returns {PrintedPage[]}
 */
export function printedPages({ pages = [] }) {
  return pages.flatMap(({ first, last, ...shared }) =>
    Array.from({ length: last - first + 1 }, (_, index) => ({ ...shared, page: first + index })),
  );
}

/**
 * @param {PrintedPage[]} pages
 * @returns {Run[]} as they are stored
 */
export function runsOf(pages) {
  /** @type {Run[]} */
  const runs = [];
  for (const { file, page, turns } of pages) {
    const run = runs.at(-1);
    if (run?.file === file && run.last === page - 1 && run.turns === turns) run.last = page;
    else runs.push({ file, first: page, last: page, ...(turns === undefined ? {} : { turns }) });
  }
  return runs;
}

/**
 * @param {PrintedPage[]} pages
 * @param {Pick<library.Score, "title"> & Partial<library.Score>} fields
 */
export function newPrintedScore(pages, fields) {
  return library.newScore({ ...fields, file: "", piece: 1, pages: runsOf(pages) });
}

/** @param {string} file an id. The Blob stays on disk. */
export async function blobOf(file) {
  return asBlob((await storedFile({ file })).bytes);
}

/**
 * @param {Pick<library.Score, "pages">} score
 * @returns {Promise<{blobs: Blob[], numbers: number[]}>} what to open as a Document, and that
 * Document's number for each of the score's pages
 */
export async function printedFiles(score) {
  const pages = printedPages(score);
  const files = [...new Set(pages.map(({ file }) => file))];
  const numbers = pages.map(({ page }, index) => (files.length > 1 ? index + 1 : page));
  return { blobs: await Promise.all(files.map(blobOf)), numbers };
}

/**
 * @template {PageStore} Name
 * @param {Name} name
 * @param {Pick<library.Score, "pages">} score
 * @returns {Promise<library.Records[Name][]>} those on its pages, oldest first
 */
export async function onPages(name, { pages = [] }) {
  return (await library.inRuns(name, pages)).sort((a, b) => a.changed - b.changed);
}

/**
 * It replaces any record with its id. A page has only one lesson.
 * @template {PageStore} Name
 * @param {Name} name
 * @param {PageRef & Partial<library.Records[Name]>} fields
 * @returns {Promise<library.Records[Name]>}
 */
export async function keepOnPage(name, fields) {
  const id = name === "lessons" ? `${fields.file} ${fields.page}` : library.newId();
  const record = /** @type {library.Records[Name]} */ ({ id, ...fields, changed: Date.now() });
  await library.put({ [name]: [record] });
  return record;
}

/**
 * @param {PageRef} on
 * @param {Upright} upright
 * @param {number} x on the upright page, as a share of its width
 * @param {number} y ... also as a share of its width
 * @returns {Spot}
 */
export function toSpot({ file, page }, { quarter_turns, height }, x, y) {
  const unturned = turned({ x, y: y / height }, 4 - quarter_turns);
  const round = (/** @type {number} */ share) => Math.round(share * SPOT_STEPS) / SPOT_STEPS;
  return { file, page, x: round(unturned.x), y: round(unturned.y) };
}

/**
 * @param {{x: number, y: number}} spot
 * @param {Upright} upright
 */
export function fromSpot(spot, { quarter_turns, height }) {
  const { x, y } = turned(spot, quarter_turns);
  return { x, y: y * height };
}

/**
 * @param {{x: number, y: number}} place in shares of the width and height
 * @param {number} turns clockwise
 */
function turned({ x, y }, turns) {
  for (let turn = 0; turn < turns % 4; turn++) [x, y] = [1 - y, x];
  return { x, y };
}
