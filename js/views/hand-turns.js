// What a turn by hand shows. It needs no Python, and knows nothing of the music.
// What shows while following is decided in py/turnleaf/paging/views.py.

/**
 * @typedef {import("../python.js").Insert} Insert
 * @typedef {import("./arrangement.js").Arrangement} Arrangement
 */

/**
 * @param {import("./sheet.js").Sheet} sheet
 * @param {number} screen the one that is showing
 * @param {number} direction 1 or -1
 * @returns {{screen: number, half?: Insert} | null} null at either end
 */
export function handTurn({ arrangement, offset, sides, hasInsert }, screen, direction) {
  if (!arrangement) return null;
  const next = sides ? sides.turn(direction) : arrangement.turnFrom(offset, direction);
  if (arrangement.frame.view === "half") {
    if (hasInsert && direction < 0) return { screen };
    const half = next && direction > 0 && !hasInsert && topHalf(arrangement, screen, next);
    if (half) return { screen, half };
  }
  return next === null ? null : { screen: next };
}

/**
 * For a half turn made by hand: the top of the next screen, over the top of this one.
 * @param {Arrangement} arrangement
 * @param {number} screen
 * @param {number} next
 * @returns {Insert | null}
 */
export function topHalf({ boxes, frame }, screen, next) {
  const tops = boxes.filter((box) => box.screen === screen).map((box) => box.y);
  const middle = tops.slice(1).find((y) => y > 0.38 * frame.height) ?? 0;
  const fitting = boxes.filter((box) => box.screen === next && box.y + box.height < 1.15 * middle);
  if (!fitting[0]) return null;
  const room = middle / frame.height;
  return { first_line: boxes.indexOf(fitting[0]), count: fitting.length, edge: "top", room };
}

/**
 * Whether a top half lies over a bar of the screen that is showing.
 * @param {Arrangement} arrangement
 * @param {Insert} half
 * @param {number} bar
 */
export function covers(arrangement, half, bar) {
  return arrangement.box(arrangement.lineOf(bar)).y < half.room * arrangement.frame.height - 1;
}
