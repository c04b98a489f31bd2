// The clefs and keys that are in force along the endless line, drawn as they would begin a line.

import { STAFF_SPACE } from "../lines/line.js";

const STAFF = /class="staff"[^>]*>((?:<path d="M-?\d+ -?\d+ L-?\d+ -?\d+"[^>]*>)+)/g;
const SIGN = /<g class="(clef|keySig)"[^>]*>((?:<use[^>]*>|<g class="keyAccid"[^>]*>.*?<\/g>)*)/g;
const USE = /href="#([0-9A-F]{4})[^>]*translate\((\S+), (\S+)\)/g;
const FLAT = "E260";
const SHARP = "E262";
// Steps below the top line, in the treble clef.
const KEY_STEPS = { [FLAT]: [4, 1, 5, 2, 6, 3, 7], [SHARP]: [0, 3, -1, 2, 5, 1, 4] };
const GLYPH_SCALE = 0.72 / STAFF_SPACE;
const CHANGE_SCALE = 1.4; // the small clef of a change is a glyph of its own
const ROOM = { before: 100, clef: 620, [FLAT]: 170, [SHARP]: 200, after: 110 };

/**
 * @typedef {object} Signs
 * @property {string} markup from x = 0
 * @property {number} width
 * @property {number[]} rules the y of every staff line
 *
 * @typedef {{x: number, label: string, signs: Signs}} CutOpening
 * @typedef {{code: string, y: number}} Clef
 * @typedef {{rules: number[], clef?: Clef, key: string[]}} Staff
 */

/** Reads the bars of one endless line, in order. */
export class Openings {
  /** @type {Staff[]} */
  #staves = [];
  /** One object until something changes, which the cache then holds once. @type {Signs | null} */
  #signs = null;
  #glyphs;

  /** @param {import("./glyphs.js").Glyphs} glyphs */
  constructor(glyphs) {
    this.#glyphs = glyphs;
  }

  /**
   * @param {string} bar its SVG
   * @param {number} left
   * @param {string} label
   * @returns {CutOpening[]}
   */
  read(bar, left, label) {
    if (!this.#staves.length) {
      this.#staves = Array.from(bar.matchAll(STAFF), ([, paths = ""]) => ({
        rules: Array.from(paths.matchAll(/M\S+ (\S+)/g), ([, y]) => Number(y)),
        key: [],
      }));
    }
    const openings = this.#signs ? [{ x: left, label, signs: this.#signs }] : [];
    for (const { kind, x, y, codes } of changesIn(bar)) {
      const staff = this.#nearest(y);
      if (!staff) continue;
      if (kind === "clef") staff.clef = { code: codes[0] ?? "", y };
      else staff.key = codes.filter((code) => code in KEY_STEPS).slice(0, 7);
      this.#signs = this.#draw();
      if (openings.at(-1)?.x === x) openings.pop();
      openings.push({ x, label, signs: this.#signs });
    }
    return openings;
  }

  /** @param {number} y */
  #nearest(y) {
    const away = (/** @type {Staff} */ { rules }) => Math.abs((rules[rules.length >> 1] ?? 0) - y);
    return this.#staves.toSorted((a, b) => away(a) - away(b))[0];
  }

  /** @returns {Signs} */
  #draw() {
    const drawn = this.#staves.map(signsOf);
    return {
      markup: this.#glyphs.writeOut(drawn.map(({ markup }) => markup).join("")),
      width: Math.max(...drawn.map(({ right }) => right)) + ROOM.after,
      rules: this.#staves.flatMap(({ rules }) => rules),
    };
  }
}

/**
 * From left to right.
 * @param {string} bar
 */
function changesIn(bar) {
  const changes = [...bar.matchAll(SIGN)].flatMap(([, kind, content = ""]) => {
    const uses = [...content.matchAll(USE)];
    const [, , x, y] = uses[0] ?? [];
    const codes = uses.map(([, code = ""]) => code);
    return uses.length ? [{ kind, x: Number(x), y: Number(y), codes }] : [];
  });
  return changes.sort((a, b) => a.x - b.x);
}

/** @param {Staff} staff */
function signsOf({ rules: [top = 0, second = top + STAFF_SPACE], clef, key }) {
  const space = second - top;
  const use = (/** @type {string} */ code, /** @type {number[]} */ [x, y, size = 1]) => {
    const scale = size * space * GLYPH_SCALE;
    return `<use href="#${code}-own" transform="translate(${x}, ${y}) scale(${scale}, ${scale})"/>`;
  };
  const size = clef?.code.startsWith("E07") ? CHANGE_SCALE : 1;
  let markup = clef ? `<g class="clef">${use(clef.code, [ROOM.before, clef.y, size])}</g>` : "";
  let right = ROOM.before + ROOM.clef;
  const shift = clef ? stepsFromTreble(clef.code, Math.round((2 * (clef.y - top)) / space)) : 0;
  for (const [index, code] of key.entries()) {
    const kind = code === FLAT ? FLAT : SHARP;
    let step = (KEY_STEPS[kind][index] ?? 0) + shift;
    if (shift && step < 0) step += 7; // as in the tenor clef, whose sharps start low
    if (step > 9) step -= 7;
    markup += `<g class="keyAccid">${use(code, [right, top + (step * space) / 2])}</g>`;
    right += ROOM[kind];
  }
  return { markup, right };
}

/**
 * How much lower a clef has each letter than the treble clef has, from -3 to 3.
 * @param {string} code in SMuFL
 * @param {number} step of the line that it marks, below the top one
 */
function stepsFromTreble(code, step) {
  const isC = (code >= "E05C" && code <= "E061") || code === "E07B";
  const isF = (code >= "E062" && code <= "E068") || code === "E07C";
  const stepInTreble = isC ? 3 : isF ? 0 : 6;
  return ((step - stepInTreble + 17) % 7) - 3;
}
