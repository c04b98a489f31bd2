// A stored score -> the piece in it, as Python reads it. Python is asked only if need be.

import { Problem } from "../notice.js";
import { keep, recall } from "./cache.js";
import { get, newScore } from "./library.js";
import { hasMerged, merge } from "./merging.js";
import { asBlob, bytesOf } from "./stores.js";

/**
 * @typedef {object} Bar As drawn: a written bar may be cut into several.
 * @property {number} written
 * @property {number} start in the written bar
 * @property {number} quarters
 * @property {string} label its printed number
 * @property {[offset: number, id: string][]} onsets
 *
 * @typedef {object} Piece
 * @property {string} title
 * @property {string} composer
 * @property {string} musicxml with ids on its bars and notes
 * @property {string} packed for Python: see py/turnleaf/browser/packed_score.py
 * @property {Bar[]} bars
 * @property {[line: number, screen: number][]} breaks by bar: see py/turnleaf/paging/breaks.py
 * @property {number[]} staves their numbers
 * @property {import("../engraving/condensing.js").Staffing | null} staffing
 * @property {string[]} parts
 * @property {number[]} owners by staff, the index of its part
 * @property {string} summary in base 64: see py/turnleaf/locating/catalogue.py
 * @property {{text: string, bars: number[], mayChangeNotes: boolean}[]} remarks
 */

/**
 * @param {import("../python.js").Python} python
 * @param {import("./library.js").Score} score
 * @returns {Promise<Piece>}
 */
export async function pieceOf(python, score) {
  const key = `${score.id} piece`;
  const known = await recall("readings", key);
  if (known) return known;
  let piece = score.file.startsWith("bundled-") && (await readAtBuild(score.file));
  if (!piece) {
    const { bytes } = await fileOf(score);
    piece = (await python.call("read", { piece: score.piece ?? 1 }, { bytes })).value;
  }
  await keep("readings", `${score.id} summary`, summaryIn(piece));
  await keep("readings", key, piece);
  return piece;
}

/** @param {import("./library.js").Score} score */
export async function isRead(score) {
  return Boolean(await recall("readings", `${score.id} summary`));
}

/**
 * The little that "Just play" needs of a score, if it has ever been read.
 * @param {import("./library.js").Score} score
 * @returns {Promise<Uint8Array | undefined>}
 */
export function summaryOf(score) {
  return recall("readings", `${score.id} summary`, { evenIfOld: true });
}

/** @param {Pick<Piece, "summary">} piece */
export function summaryIn({ summary }) {
  return Uint8Array.from(atob(summary), (letter) => letter.charCodeAt(0));
}

/** @param {{file: string}} score */
export async function fileOf(score) {
  const { bytes, ...file } = await storedFile(score);
  return { ...file, bytes: await bytesOf(bytes) };
}

/**
 * A recording stays on disk, and is read as it is needed.
 * @param {import("./library.js").Take} take
 */
export async function recordingFileOf(take) {
  const { bytes, ...file } = await storedFile(take);
  return { ...file, bytes: asBlob(bytes) };
}

/** @param {{file: string}} owner */
export async function storedFile({ file }) {
  const stored = await get("files", file);
  if (!stored) throw new Problem("Its file has been deleted: add it again.");
  return stored;
}

/**
 * The drawn bar that holds a written place.
 * @param {{bars: Bar[]}} piece
 * @param {number} written
 */
export function barAt({ bars }, written, offset = 0) {
  const holds = (/** @type {Bar} */ bar) =>
    bar.written < written || (bar.written === written && bar.start <= offset);
  return Math.max(bars.findLastIndex(holds), 0) + 1;
}

/** Puts the scores that come with Turnleaf into a new library. */
export async function addBundled() {
  if (await hasMerged("bundled")) return;
  try {
    /** @type {{name: string, file: string, title: string, composer: string}[]} */
    const entries = await (await fetch("scores/index.json")).json();
    const files = entries.map(async ({ name, file }) => {
      const response = await fetch(`scores/${name}.musicxml`);
      if (!response.ok) throw new TypeError(`HTTP ${response.status}`);
      return {
        id: file,
        name: `${name}.musicxml`,
        bytes: new Uint8Array(await response.arrayBuffer()),
      };
    });
    const scores = entries.map(({ name, ...entry }) =>
      newScore({ ...entry, id: `bundled-${name}`, piece: 1, added: 0, changed: 0 }),
    );
    await merge({ files: await Promise.all(files), scores }, "bundled");
  } catch (cause) {
    if (cause instanceof Problem) throw cause;
    throw new Problem("The scores could not be fetched: check your connection and reload.", {
      cause,
    });
  }
}

/** @param {string} file */
function readAtBuild(file) {
  const fetching = fetch(`scores/${encodeURIComponent(file)}.json`);
  return fetching.then((response) => response.json()).catch(() => null);
}
