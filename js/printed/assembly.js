// A printed score's pages, as far as they are read -> its Piece. Python is asked only if the
// readings, corrections or lessons have changed since it last was.

import { keep, recall } from "../storage/cache.js";
import { fromSpot, onPages, printedPages } from "../storage/printed.js";
import { readingsOf } from "./reading.js";

// In a long book only some pages have notes. Changing which holds Python up for seconds, so it is
// done well ahead, and while listening only if it must be.
const WANTED_PAGES = { atRest: { behind: 5, ahead: 20 }, listening: { behind: 0, ahead: 1 } };

/**
 * @typedef {import("../storage/library.js").Score} Score
 * @typedef {import("../storage/printed.js").PrintedPage} PrintedPage
 * @typedef {import("./showing/flattening.js").Staff} Staff
 *
 * @typedef {object} Geometry `Page` in py/turnleaf/printed/page.py, without its symbols.
 * @property {number} quarter_turns
 * @property {number} height
 * @property {{staves: Staff[], above: number, below: number}[]} lines
 * @property {import("./showing/flattening.js").Rect} inked
 *
 * @typedef {object} ReadBar
 * @property {number} bar
 * @property {number} left
 * @property {number} right
 * @property {number} count of the bars in a rest that begins with it
 * @property {[offset: number, x: number][]} onsets
 * @property {string[]} signs
 * @property {number[]} ending
 *
 * @typedef {object} ReadLine Places are on the upright page.
 * @property {number} page
 * @property {number} index among its Geometry's lines
 * @property {number[]} staves their numbers in the whole score
 * @property {number} openingEnd
 * @property {ReadBar[]} bars
 * @property {number[][]} edges of the bars, on each staff
 * @property {[id: string, staff: number, x: number, y: number][]} notes
 * @property {[x: number, clef: string][][]} clefs on each staff
 * @property {[x: number, sharps: number][][]} keys
 * @property {[staff: number, from: number, to: number, octaves: number][]} octaves
 * @property {number} doubt
 * @property {string[]} doubts
 *
 * @typedef {object} Print
 * @property {boolean} hasNotes
 * @property {[first: number, last: number]} followed the pages that have notes
 * @property {{state: string, firstBar: number, barCount: number}[]} pages
 * @property {ReadLine[]} lines
 *
 * @typedef {object} Assembly
 * @property {import("../storage/pieces.js").Piece & {print: Print}} piece
 * @property {(Geometry | null)[]} geometries by page
 * @property {number} around the page that it was made for
 * @property {string} made differs whenever what it was made from does; "" if Python did not make it
 */

/**
 * Needs no Python.
 * @param {Score} score
 * @returns {Promise<Assembly>} the latest, or one of unread pages
 */
export async function lastAssembly(score) {
  const known = await recall("readings", `${score.id} assembly`);
  return known?.pages === JSON.stringify(score.pages)
    ? known.assembly
    : unread(printedPages(score));
}

/**
 * @param {import("../python.js").Python} python
 * @param {Score} score
 * @param {number} page where the musician is
 * @param {Assembly} latest which is given back, if it is still right
 * @returns {Promise<Assembly>}
 */
export async function assemble(python, score, page, latest) {
  const { made, geometries, ...given } = await ingredientsOf(score);
  if (made === latest.made && reaches(latest, page, python.watched)) return latest;
  const { value: piece } = await python.call("assemble", { ...given, around: page });
  const assembly = { piece, geometries, made, around: page };
  await keep("readings", `${score.id} assembly`, { pages: JSON.stringify(score.pages), assembly });
  return assembly;
}

/**
 * @param {import("../python.js").Python} python
 * @param {Score} score whose pages are all read. Any later change is found when it is opened
 */
export async function assembleOnce(python, score) {
  const latest = await lastAssembly(score);
  if (latest.geometries.includes(null)) await assemble(python, score, latest.around, latest);
}

/**
 * Whether it has the notes of this page, and of those nearby.
 * @param {Assembly} assembly
 * @param {number} page
 * @param {boolean} isListening
 */
export function reaches({ piece }, page, isListening) {
  const { followed, pages } = piece.print;
  const { behind, ahead } = WANTED_PAGES[isListening ? "listening" : "atRest"];
  const [first, last] = [page - behind, page + ahead];
  return followed[0] <= Math.max(first, 1) && followed[1] >= Math.min(last, pages.length);
}

/**
 * For "Just play", with a summary of every page that has been read.
 * @param {import("../python.js").Python} python
 * @param {Score} score
 * @returns {Promise<Assembly["piece"] | null>} null if it has no notes
 */
export async function printedPiece(python, score) {
  const latest = await lastAssembly(score);
  const { piece, made } = await assemble(python, score, latest.around, latest);
  const { followed, pages, hasNotes } = piece.print;
  if (followed[0] === 1 && followed[1] === pages.length) return hasNotes ? piece : null;
  const key = `${score.id} whole`;
  let whole = await recall("readings", key);
  if (whole?.made !== made) {
    const { pages, corrections } = await ingredientsOf(score);
    const { value } = await python.call("assemble", { pages, corrections, around: null });
    whole = { made, summary: value.summary, hasNotes: value.print.hasNotes };
    await keep("readings", key, whole);
  }
  return whole.hasNotes ? { ...piece, summary: whole.summary } : null;
}

/** @param {Score} score */
async function ingredientsOf(score) {
  const refs = printedPages(score);
  const [readings, lessons, stored] = await Promise.all([
    readingsOf(refs),
    onPages("lessons", score),
    onPages("corrections", score),
  ]);
  const indexOf = (/** @type {import("../storage/printed.js").PageRef} */ on) =>
    refs.findIndex(({ file, page }) => file === on.file && page === on.page);
  const geometries = readings.map(
    (reading) => /** @type {Geometry | null} */ (reading?.page ?? null),
  );
  const pages = readings.map((reading) => reading?.text ?? null);
  for (const { lesson, ...on } of lessons) pages[indexOf(on)] = JSON.stringify({ lesson });
  const placeOf = (/** @type {import("../storage/printed.js").Spot} */ spot) => {
    const geometry = geometries[indexOf(spot)];
    const page = indexOf(spot) + 1;
    return geometry && { page, ...fromSpot(spot, geometry), quarterTurns: geometry.quarter_turns };
  };
  const corrections = stored.flatMap((correction) => {
    const [at, to] = [placeOf(correction), correction.to && placeOf(correction.to)];
    return at && (to || !correction.to) ? { ...correction, at, to } : [];
  });
  const changes = [...lessons, ...stored].map(({ id, changed }) => `${id} ${changed}`);
  const made = JSON.stringify([readings.map((reading) => reading?.reader), changes]);
  return { made, geometries, pages, corrections };
}

/**
 * What Python would make of them, but that it cannot follow.
 * @param {PrintedPage[]} pages
 * @returns {Assembly}
 */
function unread(pages) {
  const bar = { start: 0, quarters: 4, onsets: [] };
  /** @type {Assembly["piece"]} */
  const piece = {
    ...{ title: "", composer: "", musicxml: "", packed: "", summary: "", staffing: null },
    ...{ staves: [0], parts: ["Part 1"], owners: [0], remarks: [] },
    bars: pages.map((_, index) => ({ ...bar, written: index + 1, label: `${index + 1}` })),
    breaks: pages.map(() => [0, 0]),
    print: {
      hasNotes: false,
      followed: [1, pages.length],
      pages: pages.map((_, index) => ({ state: "unread", firstBar: index + 1, barCount: 1 })),
      lines: [],
    },
  };
  return { piece, geometries: pages.map(() => null), made: "", around: 1 };
}
