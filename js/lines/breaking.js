// Bars into lines, and lines into screens, at the least cost over the whole piece.
// What each barline costs is the music's affair: see py/turnleaf/paging/breaks.py.

// Of a line's room, that its bars may naturally take. Words are squeezed along with the notes.
const MOST_FILL = { plain: 1.15, withWords: 1.02 };
const SQUEEZE_COST = { linear: 4, square: 30 };
const LOOSE_LINE_COST = 3;
const SHORT_LAST_LINE = 0.35; // of its room: a last line that is shorter looks left over
const LEAST_SHRINK = 0.92; // of a screen's lines, so that they end at a good place
const SHRINK_COST = { any: 0.12, whole: 4 };
const BLANK_COST = 0.8;

/**
 * @typedef {object} Span A drawn bar, as it is with all the room that it wants.
 * @property {number} bar
 * @property {number} width
 * @property {number} opening what a line that begins with it needs for names, clefs and keys
 * @property {boolean} hasWords
 * @property {number} height of a line that has it, roughly
 */

/**
 * @param {Span[]} spans
 * @param {number} room the width of a line
 * @param {(bar: number) => number} costOf beginning a line with it
 * @returns {Span[][]}
 */
export function breakLines(spans, room, costOf) {
  const ends = runningSums(spans.map(({ width }) => width));
  const wordy = runningSums(spans.map(({ hasWords }) => Number(hasWords)));
  return cheapest(spans, (first, end) => {
    const { bar, opening } = /** @type {Span} */ (spans[first]);
    const fill = (opening + (ends[end] ?? 0) - (ends[first] ?? 0)) / room;
    const hasWords = wordy[end] !== wordy[first];
    if (fill > (hasWords ? MOST_FILL.withWords : MOST_FILL.plain) && end > first + 1) return null;
    const slack = Math.max((end < spans.length ? 1 : 2 * SHORT_LAST_LINE) - fill, 0);
    const over = Math.max(fill - 1, 0);
    const squeezing = SQUEEZE_COST.linear * over + SQUEEZE_COST.square * over ** 2;
    return 1 + costOf(bar) + LOOSE_LINE_COST * slack ** 2 + squeezing;
  });
}

/**
 * @template {{height: number}} Box
 * @param {Box[]} boxes
 * @param {number} room the height of a screen
 * @param {(box: Box) => number} costOf beginning a screen with it
 * @returns {Box[][]}
 */
export function breakScreens(boxes, room, costOf) {
  const ends = runningSums(boxes.map(({ height }) => height));
  return cheapest(boxes, (first, end) => {
    const fill = ((ends[end] ?? 0) - (ends[first] ?? 0)) / room;
    if (fill * LEAST_SHRINK > 1 && end > first + 1) return null;
    const shrinking = fill > 1.0001 ? SHRINK_COST.any + SHRINK_COST.whole * (fill - 1) : 0;
    const blank = end < boxes.length ? BLANK_COST * Math.max(1 - fill, 0) ** 2 : 0;
    return 1 + costOf(/** @type {Box} */ (boxes[first])) + shrinking + blank;
  });
}

/**
 * @template Item
 * @param {Item[]} items
 * @param {(first: number, end: number) => number | null} costOf a run; null once it is too long
 * @returns {Item[][]} in runs
 */
function cheapest(items, costOf) {
  const totals = [0];
  const firsts = [0];
  for (let first = 0; first < items.length; first++) {
    for (let end = first + 1; end <= items.length; end++) {
      const cost = costOf(first, end);
      if (cost === null) break;
      const total = (totals[first] ?? 0) + cost;
      // Of equals, the later break wins, so that what is left over comes last.
      if (total < (totals[end] ?? Infinity) + 1e-9) [totals[end], firsts[end]] = [total, first];
    }
  }
  const runs = [];
  for (let end = items.length; end; end = firsts[end] ?? 0)
    runs.push(items.slice(firsts[end], end));
  return runs.reverse();
}

/** @param {number[]} sizes */
function runningSums(sizes) {
  const sums = [0];
  for (const size of sizes) sums.push((sums.at(-1) ?? 0) + size);
  return sums;
}
