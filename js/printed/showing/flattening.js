// A page that slopes or bends <-> the same page lying flat, with its staves level and its barlines
// upright. Both are measured in shares of the page's width, and agree near its middle.

const COLUMNS = 25;
const LEAST_GUIDE = 0.7; // of the longest staff: a shorter one says little about the page's bend
const NEWTON_STEPS = 4;

/**
 * @typedef {{x: number, y: number}} Point
 * @typedef {[left: number, top: number, right: number, bottom: number]} Rect
 *
 * @typedef {object} Staff See py/turnleaf/printed/page.py.
 * @property {number} left
 * @property {number} right
 * @property {number[]} middles
 * @property {number[]} spaces
 * @property {number[]} slants
 *
 * @typedef {object} Mesh A grid on the flat page. Null stands for a page that is flat already.
 * @property {number} left
 * @property {number} step between its columns
 * @property {number[]} tops of its rows
 * @property {Point[][]} rows where each crossing is on the real page
 */

/**
 * Each long staff is a row, and each column runs along the uprights from one to the next.
 * @param {Staff[]} staves
 * @returns {Mesh}
 */
export function meshOf(staves) {
  const longest = Math.max(...staves.map(({ left, right }) => right - left));
  const centre = mean(staves.map(({ left, right }) => (left + right) / 2));
  const guides = staves
    .filter(({ left, right }) => right - left >= LEAST_GUIDE * longest)
    .sort((a, b) => middleAt(a, centre) - middleAt(b, centre));
  const start = guides.length >> 1;
  const first = /** @type {Staff} */ (guides[start]);
  const step = (first.right - first.left) / (COLUMNS - 1);
  const own = Array.from({ length: COLUMNS }, (_, column) => {
    const x = first.left + column * step;
    return { x, y: middleAt(first, x) };
  });
  const rows = [
    ...walk(own, first, guides.slice(0, start).reverse(), -1).reverse(),
    own,
    ...walk(own, first, guides.slice(start + 1), 1),
  ];
  // What is further from the camera is both narrower and lower.
  const nearness = rows.map(
    (row) => (at(row, COLUMNS - 1).x - at(row, 0).x) / step / (COLUMNS - 1),
  );
  const levels = rows.map((row) => mean(row.map(({ y }) => y)));
  const tops = [0];
  for (let row = 1; row < rows.length; row++) {
    const near = (at(nearness, row) + at(nearness, row - 1)) / 2;
    tops.push(at(tops, row - 1) + Math.max(at(levels, row) - at(levels, row - 1), 1e-6) / near);
  }
  const down = at(levels, start + 1) - at(tops, start + 1);
  return { left: first.left, step, tops: tops.map((top) => top + down), rows };
}

/**
 * @param {Point[]} row that lies along `staff`
 * @param {Staff} staff
 * @param {Staff[]} others in the order that they are met
 * @param {number} direction 1 is down
 * @returns {Point[][]} a row for each, and one more that is beyond the page's edge
 */
function walk(row, staff, others, direction) {
  const rows = [];
  for (const next of others) {
    const before = staff;
    row = row.map(({ x, y }) => {
      const slant = (along(before, before.slants, x) + along(next, next.slants, x)) / 2;
      const moved = x + slant * (middleAt(next, x) - y);
      return { x: moved, y: middleAt(next, moved) };
    });
    rows.push(row);
    staff = next;
  }
  const beyond = ({ x = 0, y = 0 }) => ({
    x: x + direction * along(staff, staff.slants, x),
    y: y + direction,
  });
  return [...rows, row.map(beyond)];
}

/**
 * @param {Mesh} mesh
 * @param {number} y on the flat page
 * @returns {Point[]} where its columns cross that level, on the real page
 */
export function rowAt({ tops, rows }, y) {
  const { index, share } = rowOf(tops, y);
  return at(rows, index).map((upper, column) => mix(upper, at(at(rows, index + 1), column), share));
}

/**
 * @param {Mesh | null} mesh
 * @param {Point} flat
 * @returns {Point} on the real page
 */
export function bend(mesh, flat) {
  if (!mesh) return flat;
  const { index, share } = rowOf(mesh.tops, flat.y);
  const place = (flat.x - mesh.left) / mesh.step;
  const column = Math.min(Math.max(Math.floor(place), 0), COLUMNS - 2);
  const on = (/** @type {Point[]} */ row) =>
    mix(at(row, column), at(row, column + 1), place - column);
  return mix(on(at(mesh.rows, index)), on(at(mesh.rows, index + 1)), share);
}

/**
 * @param {Mesh | null} mesh
 * @param {Point} real
 * @returns {Point} on the flat page
 */
export function flatten(mesh, real) {
  let { x, y } = real;
  for (let step = 0; mesh && step < NEWTON_STEPS; step++) {
    const small = 1e-4;
    const here = bend(mesh, { x, y });
    const [right, down] = [bend(mesh, { x: x + small, y }), bend(mesh, { x, y: y + small })];
    const [a, b, c, d] = [right.x - here.x, down.x - here.x, right.y - here.y, down.y - here.y];
    const [dx, dy] = [real.x - here.x, real.y - here.y];
    if (Math.hypot(dx, dy) < 1e-6) break;
    x += (small * (d * dx - b * dy)) / (a * d - b * c);
    y += (small * (a * dy - c * dx)) / (a * d - b * c);
  }
  return { x, y };
}

/**
 * The furthest that flattening moves any place on the staves.
 * @param {Mesh} mesh
 */
export function bentness({ left, step, tops, rows }) {
  const moves = rows
    .slice(1, -1)
    .flatMap((row, index) =>
      row.map(({ x, y }, column) => Math.hypot(x - left - column * step, y - at(tops, index + 1))),
    );
  return Math.max(...moves);
}

/**
 * Beyond its ends, a staff goes straight on.
 * @param {Staff} staff
 * @param {number} x
 */
export function middleAt(staff, x) {
  const { left, right, middles } = staff;
  const end = Math.min(Math.max(x, left), right);
  const inward = (Math.sign(end - x) * (right - left)) / 8;
  const y = along(staff, middles, end);
  return inward ? y + ((along(staff, middles, end + inward) - y) * (x - end)) / inward : y;
}

/**
 * @param {Staff} staff
 * @param {number[]} values at even steps along it
 * @param {number} x
 */
export function along({ left, right }, values, x) {
  const place = Math.min(Math.max((x - left) / (right - left), 0), 1) * (values.length - 1);
  const before = at(values, Math.floor(place));
  return before + (at(values, Math.ceil(place)) - before) * (place % 1);
}

/** @param {number[]} values */
export function mean(values) {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/**
 * @template T
 * @param {T[]} items
 * @param {number} index of one that is there
 */
export function at(items, index) {
  return /** @type {T} */ (items.at(index));
}

/**
 * @param {number[]} tops
 * @param {number} y
 */
function rowOf(tops, y) {
  let index = 0;
  while (index < tops.length - 2 && at(tops, index + 1) < y) index++;
  return { index, share: (y - at(tops, index)) / (at(tops, index + 1) - at(tops, index)) };
}

/**
 * @param {Point} from
 * @param {Point} to
 * @param {number} share
 */
function mix(from, to, share) {
  return { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share };
}
