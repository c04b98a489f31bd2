// What is laid over the music without Python's help. py/turnleaf/paging/views.py decides the rest.

/**
 * @typedef {import("../python.js").Insert} Insert
 * @typedef {import("./arrangement.js").Arrangement} Arrangement
 */

/**
 * For a half page turned by hand: the top of the next page, over the top of this one.
 * @param {Arrangement} arrangement
 * @param {number} page
 * @param {number} next
 * @returns {Insert | null}
 */
export function topHalf({ boxes, frame }, page, next) {
  const tops = boxes.filter((box) => box.page === page).map((box) => box.y);
  const middle = tops.slice(1).find((y) => y > 0.38 * frame.height) ?? 0;
  const fitting = boxes.filter((box) => box.page === next && box.y + box.height < 1.15 * middle);
  if (!fitting[0]) return null;
  const room = middle / frame.height;
  return { first_line: boxes.indexOf(fitting[0]), count: fitting.length, edge: "top", room };
}

/**
 * Whether a top half lies over a bar of the page that is showing.
 * @param {Arrangement} arrangement
 * @param {Insert} half
 * @param {number} bar
 */
export function covers(arrangement, half, bar) {
  return arrangement.box(arrangement.lineOf(bar)).y < half.room * arrangement.frame.height - 1;
}

/**
 * The endless line has room above it for the bars that a jump leads to.
 * @param {Arrangement} arrangement
 * @param {{first: number, last: number}} inSight bars
 * @param {number | null} bar
 * @returns {Insert | null}
 */
export function glimpse(arrangement, { first, last }, bar) {
  if (arrangement.frame.view !== "line" || !bar || (bar >= first && bar <= last)) return null;
  const room = Math.max(arrangement.box(0).y / arrangement.frame.height, 0.15);
  return { first_line: arrangement.lineOf(bar), count: 6, edge: "top", room };
}
