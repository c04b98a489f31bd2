// What is drawn over a printed line: all that was read while it is being checked, and otherwise
// only the signs that a player must know of.

import { svg } from "../../dom.js";
import { STAFF_SPACE } from "../../lines/line.js";
import { band } from "../../stand/cursor.js";
import { at, middleAt } from "../showing/flattening.js";
import { CLEFS, OCTAVES, SIGNS, shortEnding, shortKey } from "./words.js";

// These are in staff spaces.
const NOTE_RADIUS = 0.52;
const OVER_STAFF = 1.6; // the baseline of signs, above a line's top staff
const UNDER_STAFF = 2.6; // ... and of clefs and keys, below their own
const LABEL_WIDTH = 7; // one that would begin nearer than this to the line's end stops there instead

/**
 * @typedef {import("../../lines/line.js").Line} Line
 * @typedef {import("../../lines/line.js").DrawnBar} DrawnBar
 * @typedef {import("../assembly.js").ReadLine} ReadLine
 * @typedef {import("../assembly.js").ReadBar} ReadBar
 * @typedef {import("./corrections.js").Placed} Placed
 */

/** @param {ReadLine} line */
export function isDoubtful({ doubts }) {
  return doubts.length > 0;
}

/**
 * @param {Line} line
 * @param {ReadLine} read
 * @param {Placed[]} corrected
 * @returns {SVGElement[]}
 */
export function quietSigns(line, read, corrected) {
  const signs = barsOf(line, read).flatMap(([drawn, bar]) => {
    const own = corrected.filter(({ first, last }) => first <= bar.bar && bar.bar <= last);
    const added = bar.signs.filter((sign) => own.some((each) => each.correction.sign === sign));
    const hasEnding = own.some(({ correction }) => correction.kind === "ending");
    return [...cutOf(drawn, bar), ...signsOver(drawn, added, hasEnding ? bar.ending : [], "own")];
  });
  const last = at(line.bars, -1);
  const y = (at(last.staves, 0) + last.bottom) / 2;
  const doubt = svg("circle", { class: "doubt", cx: last.right + 90, cy: y, r: 60 });
  return isDoubtful(read) ? [...signs, doubt] : signs;
}

/**
 * @param {Line} line
 * @param {ReadLine} read
 * @param {Placed[]} corrected
 * @param {import("../showing/flattening.js").Staff[]} staves
 * @returns {{under: SVGElement[], over: SVGElement[]}} the print
 */
export function wholeReading(line, read, corrected, staves) {
  const [first, last] = [at(line.bars, 0), at(line.bars, -1)];
  const under = isDoubtful(read) ? [band({ ...first, right: last.right }, { class: "doubt" })] : [];
  const notes = read.notes.flatMap(([, , x, y]) => {
    const point = line.print?.fromPage(x, y);
    const r = NOTE_RADIUS * STAFF_SPACE;
    return point ? svg("circle", { class: "found", cx: point.x, cy: point.y, r }) : [];
  });
  const over = barsOf(line, read).flatMap(([drawn, bar]) => {
    const isOwn = corrected.some(({ first, last }) => first <= bar.bar && bar.bar <= last);
    const [top, style] = [at(drawn.staves, 0), isOwn ? "own" : "read"];
    const d = `M${drawn.right} ${top - STAFF_SPACE}V${drawn.bottom + STAFF_SPACE}`;
    const middle = (drawn.left + drawn.right) / 2;
    return [
      svg("path", { class: "barline", d }),
      label(`${bar.bar}`, middle, top - OVER_STAFF * STAFF_SPACE, `number ${style}`),
      ...cutOf(drawn, bar),
      ...signsOver(drawn, bar.signs, bar.ending, style),
    ];
  });
  for (const [index, staff] of staves.entries()) {
    const y = at(first.staves, index) + (4 + UNDER_STAFF) * STAFF_SPACE;
    const xOf = (/** @type {number} */ x) => line.print?.fromPage(x, middleAt(staff, x))?.x;
    const start = Math.max(at(barsOf(line, read), 0)[1].left, staff.left);
    const clefs = at(read.clefs, index) ?? [];
    const keys = at(read.keys, index) ?? [];
    if (!clefs.length || !keys.length) continue;
    const opening = `${CLEFS[inForce(clefs, start)]}, ${shortKey(inForce(keys, start))}`;
    over.push(label(opening, first.left, y, "read"));
    /** @type {[number, string | undefined][]} */
    const changes = [];
    for (const [x, clef] of clefs.slice(1)) changes.push([x, CLEFS[clef]]);
    for (const [x, sharps] of keys.slice(1)) changes.push([x, shortKey(sharps)]);
    for (const [own, from, , octaves] of read.octaves)
      if (own === index && octaves) changes.push([from, OCTAVES[octaves]]);
    for (const [x, words = ""] of changes) {
      const left = x > start ? xOf(x) : undefined;
      if (left === undefined) continue;
      const fits = left + LABEL_WIDTH * STAFF_SPACE < last.right;
      over.push(fits ? label(words, left, y, "read") : label(words, last.right, y, "end read"));
    }
  }
  return { under, over: [...notes, ...over] };
}

/**
 * @template T
 * @param {[x: number, value: T][]} changes of which the first holds from the line's start
 * @param {number} x
 */
export function inForce(changes, x) {
  return (changes.findLast(([from]) => from <= x) ?? at(changes, 0))[1];
}

/**
 * @param {Line} line
 * @param {ReadLine} read
 * @returns {[DrawnBar, ReadBar][]}
 */
function barsOf(line, read) {
  return line.bars.map((drawn) => [drawn, at(read.bars, drawn.bar - at(read.bars, 0).bar)]);
}

/** @type {(drawn: DrawnBar, bar: ReadBar) => SVGElement[]} */
function cutOf({ left, right, staves, bottom }, { signs }) {
  const d = `M${left} ${bottom}L${right} ${at(staves, 0)}`;
  return signs.includes("cut") ? [svg("path", { class: "cut", d })] : [];
}

/**
 * @param {DrawnBar} drawn
 * @param {string[]} signs
 * @param {number[]} ending
 * @param {string} style
 */
function signsOver({ left, right, staves }, signs, ending, style) {
  const known = signs.flatMap((sign) => SIGNS[sign] ?? []);
  const opening = [shortEnding(ending), ...known.map((sign) => !sign.isAtEnd && sign.short)];
  const closing = known.map((sign) => sign.isAtEnd && sign.short);
  const y = at(staves, 0) - (OVER_STAFF + 1.8) * STAFF_SPACE;
  return [opening, closing].flatMap((words, isAtEnd) => {
    const text = words.filter(Boolean).join(" ");
    const x = isAtEnd ? right - STAFF_SPACE / 3 : left + STAFF_SPACE / 3;
    return text ? label(text, x, y, isAtEnd ? `end ${style}` : style) : [];
  });
}

/** @type {(text: string, x: number, y: number, style: string) => SVGElement} */
function label(text, x, y, style) {
  return svg("text", { class: style, x, y }, text);
}
