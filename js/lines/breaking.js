// Bars into lines, and lines into screens, at the least cost over the whole piece.
// What each barline costs is the music's affair: see py/turnleaf/paging/breaks.py.

// Of a line's room, that its bars may naturally take. Words are squeezed along with the notes.
const MOST_FILL = { plain: 1.15, withWords: 1.02 };
const SQUEEZE_COST = { linear: 4, square: 30 };
const LOOSE_LINE_COST = 3;
const SHORT_LAST_LINE = 0.35; // of its room: a last line that is shorter looks left over
// Lines are chosen before screens, so every few of them must begin where a screen could.
const POOR = { turnCost: 1.2, most: 2, cost: 0.8 };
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
 * @param {(bar: number) => [line: number, screen: number]} costsOf beginning one with it
 * @returns {Span[][]}
 */
export function breakLines(spans, room, costsOf) {
  const ends = runningSums(spans.map(({ width }) => width));
  const wordy = runningSums(spans.map(({ hasWords }) => Number(hasWords)));
  /** @type {(first: number, end: number) => number | null} */
  const costOf = (first, end) => {
    const { bar, opening } = /** @type {Span} */ (spans[first]);
    const fill = (opening + (ends[end] ?? 0) - (ends[first] ?? 0)) / room;
    const hasWords = wordy[end] !== wordy[first];
    if (fill > (hasWords ? MOST_FILL.withWords : MOST_FILL.plain) && end > first + 1) return null;
    const slack = Math.max((end < spans.length ? 1 : 2 * SHORT_LAST_LINE) - fill, 0);
    const over = Math.max(fill - 1, 0);
    const squeezing = SQUEEZE_COST.linear * over + SQUEEZE_COST.square * over ** 2;
    return 1 + costsOf(bar)[0] + LOOSE_LINE_COST * slack ** 2 + squeezing;
  };
  return cheapest(spans, costOf, (first) => costsOf(spans[first]?.bar ?? 1)[1] > POOR.turnCost);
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
 * @param {(first: number) => boolean} [isPoor] as a run's start. Many of these in a row cost more
 * @returns {Item[][]} in runs
 */
function cheapest(items, costOf, isPoor = () => false) {
  /** @typedef {{total: number, end: number, before?: Way}} Way of breaking the items up to `end` */
  /** By their end, and by how many of their latest runs begin poorly. @type {Way[][]} */
  const ways = [[{ total: 0, end: 0 }], ...items.map(() => [])];
  for (let first = 0; first < items.length; first++) {
    for (const [end, cost] of runsFrom(first, items.length, costOf)) {
      const held = ways[end] ?? [];
      ways[first]?.forEach((before, poor) => {
        const now = isPoor(first) ? poor + 1 : 0;
        const total = before.total + cost + (now > POOR.most ? POOR.cost : 0);
        const kind = Math.min(now, POOR.most);
        // Of equals, the later break wins, so that what is left over comes last.
        if (total < (held[kind]?.total ?? Infinity) + 1e-9) held[kind] = { total, end, before };
      });
    }
  }
  const runs = [];
  let way = ways.at(-1)?.reduce((best, other) => (other.total < best.total ? other : best));
  for (; way?.before; way = way.before) runs.push(items.slice(way.before.end, way.end));
  return runs.reverse();
}

/**
 * @param {number} first
 * @param {number} count of items
 * @param {(first: number, end: number) => number | null} costOf
 * @returns {Generator<[end: number, cost: number]>}
 */
function* runsFrom(first, count, costOf) {
  for (let end = first + 1; end <= count; end++) {
    const cost = costOf(first, end);
    if (cost === null) return;
    yield [end, cost];
  }
}

/** @param {number[]} sizes */
function runningSums(sizes) {
  const sums = [0];
  for (const size of sizes) sums.push((sums.at(-1) ?? 0) + size);
  return sums;
}
