// Verovio's SVG -> lines of music that can be placed anywhere, with where their bars and notes are.
// Workers have no DOM, so this reads the text. Distances are in Verovio's units.

import { Glyphs } from "./glyphs.js";
import { Openings } from "./openings.js";

export const MARGIN = 500; // on each side of a line: a brace hangs out to the left

/**
 * @typedef {import("../lines/line.js").DrawnBar & {count: number, restLeft: number}} CutBar
 *   A multi-bar rest is one of these, which stands for `count` bars from `restLeft` on.
 *
 * @typedef {object} CutLine What an EngravedLine is made from, and the cache holds.
 * @property {string[]} markup of each bar
 * @property {number} left
 * @property {number} width
 * @property {number} height
 * @property {CutBar[]} bars
 * @property {import("./openings.js").CutOpening[]} [openings]
 *
 * @typedef {object} Engraving
 * @property {CutLine[]} lines
 * @property {string} font a data address, if any text has musical symbols in it
 */

const BAR_START = /(?=<g id="bar-\d+" class="measure)/;
const STAFF = /class="staff"([^>]*)>((?:<path d="M-?\d+ -?\d+ L-?\d+ -?\d+"[^>]*>)+)/g;
const NOTE = /<g id="(note-\d+)" class="note"(?:(?!<g id="note-).)*?translate\((-?\d+)/g;
const LONG_REST = /<g class="multiRest">.*?<\/g>/g;
const LONE_PATH =
  /<g class="(notehead|stem|flag|accid|artic)"><path (?:class="(glyph)" )?([^>]*)><\/g>/g;

export class LineCutter {
  /** @type {CutLine[]} */
  #lines = [];
  #glyphs = new Glyphs();
  #font = "";
  #bars;
  #numbers;

  /**
   * @param {(import("../storage/pieces.js").Bar & {count?: number})[]} bars
   * @param {number[]} [numbers] of the edition's staves, in the whole score
   */
  constructor(bars, numbers = []) {
    this.#bars = bars;
    this.#numbers = numbers;
  }

  /**
   * @param {string} svg a page that holds one system
   * @param {boolean} byBar
   */
  add(svg, byBar) {
    this.#glyphs.learn(svg);
    this.#font ||= svg.match(/url\((data:[\w/;=+,-]+)\)/)?.[1] ?? "";
    const height = Number(svg.match(/"definition-scale"[^>]* viewBox="0 0 \d+ (\d+)/)?.[1]);
    const start = svg.indexOf('class="system">') + 'class="system">'.length;
    const content = svg
      .slice(start, svg.lastIndexOf("</g></g></svg>"))
      .replace(/<[^>]*>/g, tidyTag)
      .replace(/<g[^>]*\/>/g, "");
    const [opening, ...chunks] = ` ${content}`.split(BAR_START); // a lone staff has no opening
    const bars = chunks.map((chunk) => this.#measure(chunk, height));
    const right = (bars.at(-1)?.right ?? 0) + MARGIN;
    const markup = chunks.map((chunk, index) =>
      this.#glyphs
        .writeOut((index ? "" : opening) + restOnEveryStaff(chunk, bars[index]?.staves ?? []))
        .replace(LONE_PATH, ungroup),
    );
    if (!byBar) {
      if (bars.length)
        this.#lines.push({ markup, left: -MARGIN, width: right + MARGIN, height, bars });
      return;
    }
    const openings = new Openings(this.#glyphs);
    for (const [index, bar] of bars.entries()) {
      const label = this.#bars[bar.bar - 1]?.label ?? "";
      const left = index ? bar.left : -MARGIN;
      this.#lines.push({
        markup: markup.slice(index, index + 1),
        left,
        width: (bars[index + 1]?.left ?? right) - left,
        height,
        bars: [bar],
        openings: openings.read(chunks[index] ?? "", bar.left, label),
      });
    }
  }

  /** @returns {Engraving} */
  finish() {
    return { lines: this.#lines, font: this.#font };
  }

  /**
   * @param {string} chunk
   * @param {number} height
   * @returns {CutBar}
   */
  #measure(chunk, height) {
    const bar = Number(chunk.match(/\d+/)?.[0]);
    const found = [...chunk.matchAll(STAFF)];
    // Verovio numbers them where some may be hidden.
    const numbers = found
      .map(
        ([, attributes = ""], index) => Number(attributes.match(/n="(\d+)/)?.[1] ?? index + 1) - 1,
      )
      .map((staff) => this.#numbers[staff] ?? staff);
    const staves = found.map(([, , paths = ""]) =>
      [...paths.matchAll(/M(\S+) (\S+) L(\S+)/g)].map((numbers) => numbers.slice(1).map(Number)),
    );
    const xs = new Map([...chunk.matchAll(NOTE)].map(([, id, x]) => [id, Number(x)]));
    // A staff may have no lines.
    const [
      left = Math.min(...xs.values(), 1e4) - 300,
      ,
      right = Math.max(...xs.values(), left) + 600,
    ] = staves[0]?.[0] ?? [];
    /** @type {[number, number][]} */
    const onsets = [];
    for (const [offset, id] of this.#bars[bar - 1]?.onsets ?? []) {
      const x = xs.get(id);
      if (x !== undefined && x > (onsets.at(-1)?.[1] ?? -Infinity)) onsets.push([offset, x]);
    }
    const tops = staves.length ? staves.map((lines) => lines[0]?.[1] ?? 0) : [height / 3];
    return {
      bar,
      count: this.#bars[bar - 1]?.count ?? 1,
      restLeft: Number(chunk.match(LONG_REST)?.[0].match(/<rect x="(\d+)/)?.[1] ?? left),
      left,
      right,
      staves: tops,
      numbers: staves.length ? numbers : [this.#numbers[0] ?? 0],
      bottom: staves.at(-1)?.at(-1)?.[1] ?? (2 * height) / 3,
      onsets,
    };
  }
}

/**
 * @param {CutBar} cut
 * @returns {import("../lines/line.js").DrawnBar[]}
 */
export function eachBarOf({ count, restLeft, ...drawn }) {
  if (count === 1) return [drawn];
  const share = (drawn.right - restLeft) / count; // a clef and a key may come before it
  return Array.from({ length: count }, (_, index) => {
    const left = restLeft + index * share;
    return {
      ...drawn,
      bar: drawn.bar + index,
      left: index ? left : drawn.left,
      right: left + share,
    };
  });
}

/**
 * Verovio draws a multi-bar rest on a piano's upper staff only.
 * @param {string} chunk
 * @param {number[]} tops of the staves
 */
function restOnEveryStaff(chunk, tops) {
  const rest = chunk.match(LONG_REST)?.[0];
  if (!rest) return chunk;
  const [before = "", ...staves] = chunk.split(/(?=<g class="staff"[^>]*><path)/);
  const home = tops[staves.findIndex((staff) => staff.includes(rest))] ?? 0;
  const filled = staves.map((staff, index) => {
    const copy = `<g transform="translate(0 ${(tops[index] ?? home) - home})">${rest}</g>`;
    return staff.includes('class="multiRest"') ? staff : copy + staff;
  });
  return before + filled.join("");
}

/**
 * Keeps only Turnleaf's own ids, and lets black follow the theme.
 * @param {string} tag
 */
function tidyTag(tag) {
  return tag
    .replace(/ id="(?!(?:bar|note)-\d+")[^"]*"/, "")
    .replace(/ (?:color|fill|stroke)="(?:#(?:ff)?0{3,6}|black)"/gi, "");
}

/**
 * A group of one path becomes that path, since a line costs by the element.
 * @param {string} _
 * @param {string} kind
 * @param {string | undefined} glyph
 * @param {string} attributes
 */
function ungroup(_, kind, glyph, attributes) {
  return `<path class="${glyph ? `${kind} ${glyph}` : kind}" ${attributes}>`;
}
