// Ties marks to a file's page, so that no reading, view or size can move them.

import { STAFF_SPACE } from "../../lines/line.js";
import { fromSpot, onPages, toSpot } from "../../storage/printed.js";
import { at, bend, flatten } from "./flattening.js";
import { inPart, isOnSide, outOfPart } from "./printed-line.js";

const SMALL = 12; // staff spaces: such a mark is never parted between lines

/**
 * @typedef {import("../../storage/printed.js").PageMark} PageMark
 * @typedef {import("./printed-line.js").PrintedLine} PrintedLine
 * @typedef {import("./flattening.js").Point} Point
 */

/**
 * @param {import("../../storage/library.js").Score} score
 * @param {import("../../storage/printed.js").PrintedPage[]} pages
 * @returns {import("../../stand/marks.js").Anchors}
 */
export function pageAnchors(score, pages) {
  return {
    store: "pageMarks",
    load: () => onPages("pageMarks", score),
    has: (/** @type {PageMark} */ mark) => pages.some((page) => isOn(mark, page)),
    place: (/** @type {PageMark} */ mark, /** @type {any} */ line) =>
      isOn(mark, at(pages, line.leaf.page - 1)) ? runsOf(mark, line) : [],
    sizeOf(/** @type {PageMark} */ { size }, /** @type {any} */ line) {
      const units = line.parts().at(-1)?.units ?? 0;
      return size ? (size * unturnedWidth(line.leaf) * units) / STAFF_SPACE : 1;
    },
    tie(_, first, spots) {
      const line = /** @type {PrintedLine} */ (first.box.line);
      const { leaf } = line;
      const part =
        line.parts().findLast(({ x, drawing }) => x <= first.x && !drawing) ?? line.parts().at(-1);
      if (!part) return null;
      const on = at(pages, leaf.page - 1);
      const points = spots.map((spot) => {
        const real = bend(leaf.mesh, outOfPart(part, spot));
        const { x, y } = toSpot(on, leaf, real.x, real.y);
        return /** @type {[number, number]} */ (
          [x, y].map((share) => Math.min(Math.max(share, 0), 1))
        );
      });
      const size = Number((STAFF_SPACE / part.units / unturnedWidth(leaf)).toPrecision(4));
      return { file: on.file, page: on.page, points, size };
    },
  };
}

/**
 * @param {PageMark} mark
 * @param {PrintedLine} line
 * @returns {Point[][]}
 */
function runsOf({ points }, line) {
  const { leaf } = line;
  if (!leaf.bounds) return [];
  const reals = points.map(([x, y]) => fromSpot({ x, y }, leaf));
  if (!isOnSide(leaf, at(reals, 0))) return [];
  const flats = reals.map((real) => flatten(leaf.mesh, real));
  const [xs, ys] = [flats.map(({ x }) => x), flats.map(({ y }) => y)];
  const [left, top, right, bottom] = [
    Math.min(...xs),
    Math.min(...ys),
    Math.max(...xs),
    Math.max(...ys),
  ];
  const middle = { x: (left + right) / 2, y: (top + bottom) / 2 };
  const [isNarrow, isLow] = [right - left < SMALL * leaf.space, bottom - top < SMALL * leaf.space];
  return line.parts().flatMap((part) => {
    const isOwn = (/** @type {Point} */ { x, y }) =>
      line.owns(part, { x: isNarrow ? middle.x : x, y: isLow ? middle.y : y });
    // One in a margin that has been cropped away is brought to the edge.
    const { x, y } = inPart(part, middle);
    const back = {
      x: isNarrow ? Math.min(Math.max(x, 0), line.width) - x : 0,
      y: isLow ? Math.min(Math.max(y, 0), line.height) - y : 0,
    };
    const moved = { ...part, x: part.x + back.x, y: part.y + back.y };
    /** @type {Point[][]} */
    const runs = [[]];
    for (const [index, flat] of flats.entries()) {
      if (flats.slice(Math.max(index - 1, 0), index + 2).some(isOwn))
        at(runs, -1).push(inPart(moved, flat));
      else if (at(runs, -1).length) runs.push([]);
    }
    return runs.filter((run) => run.length);
  });
}

/**
 * In the upright page's widths.
 * @param {import("./leaves.js").Leaf} leaf
 */
function unturnedWidth({ quarter_turns, height }) {
  return quarter_turns % 2 ? height : 1;
}

/**
 * @param {PageMark} mark
 * @param {import("../../storage/printed.js").PageRef} on
 */
function isOn(mark, { file, page }) {
  return mark.file === file && mark.page === page;
}
