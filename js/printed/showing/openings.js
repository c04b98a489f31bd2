// The clefs and key that a piece of a printed line begins with. They are the line's own, copied,
// unless one has changed on the way: then they are drawn afresh.

import { svg } from "../../dom.js";
import { STAFF_SPACE } from "../../lines/line.js";
import { at } from "./flattening.js";
import { GLYPH_SPACE, GLYPHS } from "./glyphs.js";
import { onStaff } from "./leaves.js";

// These are in staff spaces.
const BRACE = 2.6;
const CLEF = { before: 0.7, width: 3.7 };
const SIGN_WIDTH = 0.9;
const AFTER = 0.3;
const AROUND = 1.8; // above and below the staves: a treble clef reaches 1.6
const NUMBER = { right: 1.7, above: 0.5 }; // the line's bar number, which is wrong for its later bars
const RULE = 0.12;

/** Its glyph, the step of its line, and the steps of the first sharp and the first flat. */
const CLEFS = /** @type {const} */ ({
  treble: ["g", -2, 4, 0],
  "treble-8": ["g8", -2, 4, 0],
  bass: ["f", 2, 2, -2],
  alto: ["c", 0, 3, -1],
  tenor: ["c", 2, -2, 1],
  soprano: ["c", -4, -1, 2],
  mezzo: ["c", -2, 1, 4],
  baritone: ["f", 0, 0, 3],
});

/**
 * @typedef {import("./printed-line.js").Part} Part
 * @typedef {{clef: keyof typeof CLEFS, sharps: number}} Signs
 * @typedef {ReturnType<typeof openingOf>} PrintedOpening
 */

/**
 * Its `left` and `width` are on the flat page.
 * @param {import("./printing.js").Band} band
 * @param {number} index of a bar in it
 */
export function openingOf({ leaf, staves, read }, index) {
  const { space } = leaf;
  const top = at(staves, 0);
  const start = onStaff(leaf, top, top.left).x;
  const left = start - BRACE * space;
  const end = onStaff(leaf, top, read?.openingEnd ?? top.left).x;
  const signsAt = (/** @type {number} */ bar) =>
    staves.map((_, staff) => {
      const x = read?.edges[staff]?.[bar] ?? 0;
      const latest = (/** @type {[number, any][]} */ changes = []) =>
        (changes.findLast(([from]) => from <= x) ?? changes[0])?.[1];
      return { clef: latest(read?.clefs[staff]), sharps: latest(read?.keys[staff]) ?? 0 };
    });
  const signs = signsAt(index);
  const isSame = JSON.stringify(signs) === JSON.stringify(signsAt(0));
  const isCopied = (isSame && end > start + space) || signs.some(({ clef }) => !(clef in CLEFS));
  const most = Math.max(...signs.map(({ sharps }) => Math.abs(sharps)));
  const drawnWidth = (BRACE + CLEF.width + SIGN_WIDTH * most + AFTER) * space;
  return {
    left,
    width: isCopied ? end - left : drawnWidth,
    /**
     * @param {Part} music that follows it
     * @param {number} x in the line
     * @param {number} width
     * @returns {Part}
     */
    part(music, x, width) {
      const { units, dots, rect } = music;
      const snap = (/** @type {number} */ edge) => Math.round(edge * dots) / dots;
      const levels = staves.map((staff) =>
        [2, -2].map((up) => onStaff(leaf, staff, staff.left, up).y),
      );
      const high = Math.max(snap(at(at(levels, 0), 0) - AROUND * space), rect[1]);
      const low = Math.min(snap(at(at(levels, -1), 1) + AROUND * space), rect[3]);
      /** @type {Part["rect"]} */
      const own = [snap(left), high, snap(left) + width / units, low];
      const y = music.y + (high - rect[1]) * units;
      const part = { ...music, rect: own, own, x, y, width, height: (low - high) * units };
      const numberEnd = at(at(levels, 0), 0) - NUMBER.above * space;
      if (isCopied)
        return { ...part, blank: [own[0], high, start + NUMBER.right * space, numberEnd] };
      const rules = levels.map((ends) => ends.map((level) => y + (level - high) * units));
      return { ...part, drawing: () => drawing(signs, rules, x + BRACE * STAFF_SPACE, x + width) };
    },
  };
}

/**
 * @param {Signs[]} signs of each staff
 * @param {number[][]} rules the top and bottom line of each
 * @param {number} left
 * @param {number} right
 */
function drawing(signs, rules, left, right) {
  let d = `M${left} ${at(at(rules, 0), 0)}V${at(at(rules, -1), 1)}`;
  const glyphs = signs.flatMap(({ clef, sharps }, staff) => {
    const [top = 0, bottom = 0] = at(rules, staff);
    const space = (bottom - top) / 4;
    for (let rule = 0; rule < 5; rule++) d += `M${left} ${top + rule * space}H${right}`;
    /** @type {(name: keyof typeof GLYPHS, spaces: number, step: number) => SVGElement} */
    const glyph = (name, spaces, step) => {
      const place = `${left + spaces * STAFF_SPACE} ${top + (2 - step / 2) * space}`;
      const transform = `translate(${place}) scale(${space / GLYPH_SPACE} ${-space / GLYPH_SPACE})`;
      return svg("path", { class: "glyph", d: GLYPHS[name], transform });
    };
    const [name, line, firstSharp, firstFlat] = CLEFS[clef];
    const key = stepsOf(sharps, sharps > 0 ? firstSharp : firstFlat).map((step, order) =>
      glyph(sharps > 0 ? "sharp" : "flat", CLEF.width + order * SIGN_WIDTH, step),
    );
    return [glyph(name, CLEF.before, line), ...key];
  });
  const staves = svg("path", { d, "stroke-width": RULE * STAFF_SPACE });
  return svg("g", { class: "opening" }, staves, ...glyphs);
}

/**
 * Each sign is a fifth from the last, in whichever octave keeps it with the others.
 * @param {number} sharps
 * @param {number} first step
 */
function stepsOf(sharps, first) {
  const isLow = sharps > 0 ? first < 1 : first < 2;
  const highest = first + (sharps > 0 ? (isLow ? 6 : 1) : isLow ? 3 : 0);
  return Array.from({ length: Math.abs(sharps) }, (_, order) => {
    const step = first + order * (sharps > 0 ? 4 : 3);
    return highest - ((((highest - step) % 7) + 7) % 7);
  });
}
