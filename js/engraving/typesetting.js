// What is asked of Verovio: how wide each bar wants to be, and then the lines that were chosen.

import { condense } from "./condensing.js";
import { spellOutRests } from "./long-rests.js";
import { excerpt, withBreaks } from "./musicxml-text.js";
import { optionsFor } from "./options.js";
import { loadWithOwnKeys } from "./own-keys.js";
import { LineCutter } from "./svg-lines.js";

const SURVEYED_BARS = 6; // to a line. Drawing one long line takes a time that grows as its square
const SURVEY_OPTIONS = { noJustification: true, pageWidth: 100_000 };
const SIGN = /href="#E(0[5-7]|26)[^>]*translate\((-?\d+)/g; // clefs, and a key's accidentals
const AFTER = { clef: 590, accidental: 230 }; // from a sign's left to the room for notes
const LOADING_SHARE = 0.4;

/**
 * @typedef {import("./engraved-score.js").Copy} Copy
 * @typedef {import("./svg-lines.js").Engraving} Engraving
 * @typedef {(done: number) => void} Progress
 *
 * @typedef {object} Plan
 * @property {number} width of a line, in tenths of Verovio's units; 0 for one endless line
 * @property {number[]} starts the first bar of each line
 * @property {[first: number, end: number]} [only] these lines, from 0
 */

/**
 * @param {any} toolkit
 * @param {Copy} copy
 * @param {Progress} progress
 * @returns {import("../lines/breaking.js").Span[]}
 */
export function survey(toolkit, copy, progress) {
  const starts = copy.bars.flatMap((_, index) => (index % SURVEYED_BARS ? [] : index + 1));
  const options = { ...optionsFor(SURVEY_OPTIONS.pageWidth), ...SURVEY_OPTIONS };
  const spans = [];
  for (const svg of pages(toolkit, withBreaks(copy.musicxml, starts), copy, options, progress)) {
    const cutter = new LineCutter(copy.bars, copy.staves);
    cutter.add(svg, false);
    const { bars = [], markup = [], height = 0 } = cutter.finish().lines[0] ?? {};
    const opening = Math.max(openingOf(svg), bars[0]?.left ?? 0);
    for (const [index, { bar, left, right }] of bars.entries()) {
      const hasWords = /class="(verse|harm)/.test(markup[index] ?? "");
      spans.push({ bar, width: right - (index ? left : opening), opening, hasWords, height });
    }
  }
  if (!spans.length) throw new Error("Verovio drew no bars.");
  // Only the very first line has the parts' names in full.
  const usual = spans.find(({ bar }) => bar > SURVEYED_BARS);
  for (const span of spans.slice(1))
    if (usual && span.bar < usual.bar) span.opening = usual.opening;
  return spans;
}

/**
 * @param {any} toolkit
 * @param {Copy} copy
 * @param {Plan} plan
 * @param {Progress} progress
 * @returns {Engraving}
 */
export function engrave(toolkit, copy, { width, starts, only }, progress) {
  const part = only ? excerpt(copy.musicxml, starts, ...only) : { musicxml: copy.musicxml, starts };
  const musicxml = width ? withBreaks(part.musicxml, part.starts) : part.musicxml;
  const cutter = new LineCutter(copy.bars, copy.staves);
  for (const svg of pages(toolkit, musicxml, copy, optionsFor(width), progress)) {
    cutter.add(svg, !width);
  }
  const engraving = cutter.finish();
  if (!engraving.lines.length) throw new Error("Verovio drew no bars.");
  return engraving;
}

/**
 * @param {any} toolkit
 * @param {string} musicxml with its breaks
 * @param {Copy} copy that it is from
 * @param {object} options
 * @param {Progress} progress
 * @returns {Generator<string>} the SVG of each line
 */
function* pages(toolkit, musicxml, copy, options, progress) {
  const condensed = condense(musicxml, copy);
  toolkit.resetOptions();
  toolkit.setOptions({ ...options, ...condensed.options });
  if (!loadWithOwnKeys(toolkit, spellOutRests(condensed.musicxml)))
    throw new Error("Verovio refused the score.");
  const count = toolkit.getPageCount();
  for (let page = 1; page <= count; page++) {
    progress(LOADING_SHARE + ((1 - LOADING_SHARE) * (page - 1)) / count);
    yield toolkit.renderToSVG(page);
  }
}

/**
 * Where the clefs and keys that begin a line end.
 * @param {string} svg
 */
function openingOf(svg) {
  const firstBar = svg.split('class="measure', 2)[1] ?? "";
  const ends = firstBar
    .split('class="staff"')
    .slice(1)
    .flatMap((staff) => [...(staff.split('class="layer"')[0] ?? "").matchAll(SIGN)])
    .map(([, code, x]) => Number(x) + (code === "26" ? AFTER.accidental : AFTER.clef));
  return Math.max(0, ...ends);
}
