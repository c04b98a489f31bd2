// A page of a file -> the leaves that are shown of it: one, or the two sides of an open book.
// A leaf is cut across into bands: its lines of music, and any words above, between and below.

import { along, at, bentness, flatten, mean, meshOf, middleAt } from "./flattening.js";

const USUAL_SPACE = 1 / 125; // of a page's width
// These are in staff spaces.
const FLAT_ENOUGH = 0.35; // straightening so little would only blur the page
const SLIGHTLY_BENT = 2; // a page on the screen is not straightened by so little before it has gone
const MARGIN = 1.2;
const BRACE = 3.5;
const TITLE = { beyond: 11, own: 7, overlap: 2.5 }; // a first line that reaches so high has a title on it
const LEAST_WORDS = 8; // any less room beside a line's own belongs to the line

/**
 * @typedef {import("./flattening.js").Rect} Rect
 * @typedef {import("./flattening.js").Staff} Staff
 * @typedef {import("../assembly.js").Geometry} Geometry
 * @typedef {Geometry["lines"][number]} FoundLine
 *
 * @typedef {object} Leaf Distances are on the flat page: see flattening.js.
 * @property {number} page from 1 in the score
 * @property {number} quarter_turns
 * @property {number} height of the upright page; 0 until `bounds` is known
 * @property {[left: number, right: number]} side its share of the page
 * @property {import("./flattening.js").Mesh | null} mesh
 * @property {Rect | null} bounds without the margins. With no lines, null until it is first drawn
 * @property {number} space between the lines of its staves
 * @property {Cut[]} cuts its bands, from the top; none if it is shown whole
 * @property {boolean} [isSoiled] its paper is known not to be white
 * @property {boolean} [isPicture] rather than ink on paper
 *
 * @typedef {object} Cut A band. Together they tile the leaf.
 * @property {number} top
 * @property {number} bottom
 * @property {number} index of its line on the page, or -1 for words
 * @property {[top: number, bottom: number]} reach of a line's own notes, which may be in the next band
 */

/**
 * @param {number} page
 * @param {number} turns
 * @param {[number, number]} [side]
 * @returns {Leaf}
 */
export function wholeLeaf(page, turns, side = [0, 1]) {
  const space = USUAL_SPACE * (side[1] - side[0]);
  return { page, quarter_turns: turns, height: 0, side, mesh: null, bounds: null, space, cuts: [] };
}

/**
 * @param {number} page
 * @param {Geometry} geometry with some lines
 * @returns {Leaf[]}
 */
export function leavesOf(page, geometry) {
  const { lines, inked, quarter_turns } = geometry;
  const gutter = gutterOf(geometry);
  /** @type {[number, number][]} */
  const sides = gutter
    ? [
        [0, gutter],
        [gutter, 1],
      ]
    : [[0, 1]];
  return sides.flatMap((side) => {
    const own = lines.filter(
      (line) => leftOf(line) >= side[0] - 0.01 && rightOf(line) <= side[1] + 0.01,
    );
    if (own.length) return linedLeaf(page, geometry, gutter ? own : lines, side);
    return inked[0] < side[1] && inked[2] > side[0] ? wholeLeaf(page, quarter_turns, side) : [];
  });
}

/**
 * @param {Leaf} shown whole, before its page was read
 * @param {Leaf} leaf
 * @param {Geometry} geometry
 * @returns {Leaf | null} with the lines of one and the look of the other, unless that is a poor look
 */
export function framedAs(shown, leaf, geometry) {
  const isAlike = shown.quarter_turns === leaf.quarter_turns && `${shown.side}` === `${leaf.side}`;
  const isBent = leaf.mesh && bentness(leaf.mesh) > SLIGHTLY_BENT * leaf.space;
  if (!shown.bounds || shown.isPicture || !isAlike || isBent) return null;
  const held = { ...leaf, mesh: null, bounds: shown.bounds };
  return { ...held, cuts: cutsOf(held, shown.bounds, geometry.lines, geometry) };
}

/**
 * @param {Pick<Leaf, "mesh">} leaf
 * @param {Staff} staff
 * @param {number} x on the real page
 * @param {number} [spaces] above its middle line
 */
export function onStaff({ mesh }, staff, x, spaces = 0) {
  const up = spaces * along(staff, staff.spaces, x);
  return flatten(mesh, { x: x - up * along(staff, staff.slants, x), y: middleAt(staff, x) - up });
}

/**
 * @param {Geometry} geometry
 * @returns {number} 0 unless the page shows an open book
 */
function gutterOf({ lines, height }) {
  if (height > 1) return 0;
  const isLeft = (/** @type {FoundLine} */ line) => leftOf(line) + rightOf(line) < 1;
  const end = Math.max(0, ...lines.filter(isLeft).map(rightOf));
  const start = Math.min(1, ...lines.filter((line) => !isLeft(line)).map(leftOf));
  if (end > 0 && start < 1) return end < start ? (end + start) / 2 : 0;
  return end < 0.5 && start > 0.5 ? 0.5 : 0;
}

/**
 * @param {number} page
 * @param {Geometry} geometry
 * @param {FoundLine[]} lines
 * @param {[number, number]} side
 * @returns {Leaf}
 */
function linedLeaf(page, geometry, lines, side) {
  const { quarter_turns, height, inked } = geometry;
  const staves = lines.flatMap((line) => line.staves);
  const space = mean(staves.map((staff) => mean(staff.spaces)));
  const found = meshOf(staves);
  const mesh = bentness(found) > FLAT_ENOUGH * space ? found : null;
  const [left, right] = [Math.max(inked[0], side[0]), Math.min(inked[2], side[1])];
  const ends = (/** @type {"left" | "right"} */ end) =>
    staves.map((staff) => onStaff({ mesh }, staff, staff[end]).x);
  const levels = (/** @type {number} */ y) =>
    [left, (left + right) / 2, right].map((x) => flatten(mesh, { x, y }).y);
  // On a slanting page, the box around the ink is much wider than the ink will be.
  const least = (mesh ? BRACE : 0) * space;
  const before = Math.max(Math.min(...lines.map(leftOf)) - left, least);
  const after = Math.max(right - Math.max(...lines.map(rightOf)), least / 3);
  /** @type {Rect} */
  const bounds = [
    Math.min(...ends("left")) - before - MARGIN * space,
    Math.min(...levels(inked[1])) - MARGIN * space,
    Math.max(...ends("right")) + after + MARGIN * space,
    Math.max(...levels(inked[3])) + MARGIN * space,
  ];
  const leaf = { page, quarter_turns, height, side, mesh, bounds, space };
  return { ...leaf, cuts: cutsOf(leaf, bounds, lines, geometry) };
}

/**
 * @param {Pick<Leaf, "mesh" | "space">} leaf
 * @param {Rect} bounds
 * @param {FoundLine[]} lines
 * @param {Geometry} geometry
 */
function cutsOf(leaf, [, top, , bottom], lines, geometry) {
  /** @type {Cut[]} */
  const cuts = [];
  /** @type {(from: number, to: number) => void} */
  const addWords = (from, to) => cuts.push({ top: from, bottom: to, index: -1, reach: [from, to] });
  const least = LEAST_WORDS * leaf.space;
  let end = top;
  for (const line of lines) {
    const middle = (leftOf(line) + rightOf(line)) / 2;
    const isTitled = !cuts.length && line.above > TITLE.beyond;
    const above = isTitled ? TITLE.own : line.above;
    const high = Math.max(onStaff(leaf, at(line.staves, 0), middle, 2 + above).y, top);
    const low = Math.min(onStaff(leaf, at(line.staves, -1), middle, -2 - line.below).y, bottom);
    const last = cuts.at(-1);
    let start = last ? Math.max((end + high) / 2, last.top + leaf.space) : top;
    if (high - end > (isTitled ? leaf.space : least)) {
      addWords(end, high);
      if (isTitled) at(cuts, -1).reach[1] += TITLE.overlap * leaf.space;
      start = high;
    } else if (last) last.bottom = start;
    end = Math.max(low, start + leaf.space);
    cuts.push({ top: start, bottom: end, index: geometry.lines.indexOf(line), reach: [high, low] });
  }
  if (bottom - end > least) addWords(end, bottom);
  else at(cuts, -1).bottom = Math.max(bottom, end);
  return cuts;
}

/** @param {FoundLine} line */
function leftOf({ staves }) {
  return Math.min(...staves.map(({ left }) => left));
}

/** @param {FoundLine} line */
function rightOf({ staves }) {
  return Math.max(...staves.map(({ right }) => right));
}
