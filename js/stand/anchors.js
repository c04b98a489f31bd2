// Places in a drawn line <-> places in the music, which stay true however it is laid out.

import { STAFF_SPACE } from "../lines/line.js";
import { barAt } from "../storage/pieces.js";

/**
 * @typedef {import("../lines/line.js").DrawnBar} DrawnBar
 * @typedef {import("../lines/line.js").Line} Line
 * @typedef {import("../storage/pieces.js").Piece} Piece
 * @typedef {import("../storage/library.js").Point} Point
 */

/**
 * @param {Line} line
 * @param {number} x
 */
export function drawnBarAt({ bars }, x) {
  return /** @type {DrawnBar} */ (bars.findLast((bar) => bar.left <= x) ?? bars[0]);
}

/**
 * @param {DrawnBar} bar
 * @param {number} y
 * @returns {number} the nearest staff's number in the whole score
 */
export function staffAt({ staves, numbers }, y) {
  const distances = staves.map((top) => Math.abs(top + 2 * STAFF_SPACE - y));
  const nearest = distances.indexOf(Math.min(...distances));
  return numbers?.[nearest] ?? nearest;
}

/**
 * @param {DrawnBar} bar
 * @param {number} staff its number in the whole score
 * @returns {number | undefined} unless the staff is not shown
 */
function topOf({ staves, numbers }, staff) {
  return staves[numbers ? numbers.indexOf(staff) : staff];
}

/**
 * @param {Piece} piece
 * @param {DrawnBar} bar
 * @param {number} offset
 */
export function xOf(piece, bar, offset) {
  return interpolate(columns(piece, bar), offset, 0);
}

/**
 * @param {Piece} piece
 * @param {Line} line
 * @param {number} staff
 * @param {{x: number, y: number}} spot
 * @param {number} [tiedX] tie it to the note nearest to here; by default it stretches with the bar
 * @returns {Point}
 */
export function toMusic(piece, line, staff, { x, y }, tiedX) {
  const bar = drawnBarAt(line, tiedX ?? x);
  let offset = interpolate(columns(piece, bar), tiedX ?? x, 1);
  if (tiedX !== undefined && bar.onsets.length) {
    const distances = bar.onsets.map(([, left]) => Math.abs(left + STAFF_SPACE / 2 - tiedX));
    offset = bar.onsets[distances.indexOf(Math.min(...distances))]?.[0] ?? offset;
  }
  const { written = 1, start = 0, quarters = 1 } = piece.bars[bar.bar - 1] ?? {};
  offset = Math.min(offset, quarters - 0.002); // so that it is not taken for the next bar
  const [right, down] = [x - xOf(piece, bar, offset), y - (topOf(bar, staff) ?? 0)];
  return [written, round(start + offset), round(right / STAFF_SPACE), round(down / STAFF_SPACE)];
}

/**
 * @param {Piece} piece
 * @param {Line} line
 * @param {number} staff
 * @param {Point} point
 * @returns {{x: number, y: number} | null} null if it is in another line, or its staff is not shown
 */
export function fromMusic(piece, line, staff, [written, offset, right, down]) {
  const ends = [line.bars[0], line.bars.at(-1)].map(
    (bar) => piece.bars[(bar?.bar ?? 1) - 1]?.written ?? 1,
  );
  if (written < (ends[0] ?? 1) || written > (ends[1] ?? 1)) return null;
  const number = barAt(piece, written, offset + 0.001);
  const bar = line.bars.find((drawn) => drawn.bar === number);
  const top = bar && topOf(bar, staff);
  if (!bar || top === undefined) return null;
  const x = xOf(piece, bar, offset - (piece.bars[number - 1]?.start ?? 0));
  return { x: x + right * STAFF_SPACE, y: top + down * STAFF_SPACE };
}

/**
 * Offsets and where they are drawn, from one end of a bar to the other.
 * @param {Piece} piece
 * @param {DrawnBar} bar
 */
function columns(piece, { bar, left, right, onsets }) {
  const start = onsets[0]?.[0] === 0 ? [] : [[0, left + STAFF_SPACE]];
  return [...start, ...onsets, [piece.bars[bar - 1]?.quarters ?? 1, right]];
}

/**
 * @param {number[][]} pairs ascending
 * @param {number} value
 * @param {0 | 1} side of each pair that `value` is measured on; the other side is given
 */
function interpolate(pairs, value, side) {
  const found = pairs.findIndex((pair) => (pair[side] ?? 0) > value);
  const [before = [], after = before] =
    found < 0 ? [pairs.at(-1)] : [pairs[Math.max(found - 1, 0)], pairs[found]];
  const [from = 0, to = 0, low = 0, high = 0] = [
    before[side],
    after[side],
    before[1 - side],
    after[1 - side],
  ];
  return to > from ? low + ((high - low) * (value - from)) / (to - from) : low;
}

/** @param {number} value */
function round(value) {
  return Math.round(value * 1000) / 1000;
}
