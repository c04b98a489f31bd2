// Verovio's SVG -> lines of music that can be placed anywhere, with where their bars and notes are.
// Workers have no DOM, so this reads the text. Distances are in Verovio's units.

export const STAFF_SPACE = 180;
export const MARGIN = 500; // on each side of a line: a brace hangs out to the left

/**
 * @typedef {object} DrawnBar
 * @property {number} bar
 * @property {number} left
 * @property {number} right
 * @property {number[]} staves the top line of each
 * @property {number} bottom
 * @property {[offset: number, x: number][]} onsets
 *
 * @typedef {object} Line One system or, in the endless line, one bar.
 * @property {string} markup
 * @property {number} left
 * @property {number} width
 * @property {number} height
 * @property {DrawnBar[]} bars
 *
 * @typedef {object} Engraving
 * @property {Line[]} lines
 * @property {string} glyphs what the lines' <use> elements refer to
 * @property {string} font a data address, if any text has musical symbols in it
 */

const BAR_START = /(?=<g id="bar-\d+" class="measure)/;
const STAFF = /class="staff"[^>]*>((?:<path d="M-?\d+ -?\d+ L-?\d+ -?\d+"[^>]*>)+)/g;
const NOTE = /<g id="(note-\d+)" class="note"(?:(?!<g id="note-).)*?translate\((-?\d+)/g;

export class LineCutter {
  /** @type {Line[]} */
  #lines = [];
  /** @type {Map<string, string>} */
  #glyphs = new Map();
  #font = "";
  #bars;

  /** @param {import("../storage/pieces.js").Bar[]} bars */
  constructor(bars) {
    this.#bars = bars;
  }

  /**
   * @param {string} svg a page that holds one system
   * @param {boolean} byBar
   */
  add(svg, byBar) {
    for (const [, code = "", path] of svg.matchAll(/<g id="([0-9A-F]{4})-\w+">(.*?)<\/g>/g)) {
      this.#glyphs.set(code, `<g id="glyph-${code}">${path}</g>`);
    }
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
    if (!byBar) {
      if (bars.length)
        this.#lines.push({ markup: content, left: -MARGIN, width: right + MARGIN, height, bars });
      return;
    }
    for (const [index, bar] of bars.entries()) {
      const left = index ? bar.left : -MARGIN;
      const markup = (index ? "" : (opening ?? "")) + chunks[index];
      this.#lines.push({
        markup,
        left,
        width: (bars[index + 1]?.left ?? right) - left,
        height,
        bars: [bar],
      });
    }
  }

  /** @returns {Engraving} */
  finish() {
    return { lines: this.#lines, glyphs: [...this.#glyphs.values()].join(""), font: this.#font };
  }

  /**
   * @param {string} chunk
   * @param {number} height
   * @returns {DrawnBar}
   */
  #measure(chunk, height) {
    const bar = Number(chunk.match(/\d+/)?.[0]);
    const staves = [...chunk.matchAll(STAFF)].map(([, paths = ""]) =>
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
      left,
      right,
      staves: tops,
      bottom: staves.at(-1)?.at(-1)?.[1] ?? (2 * height) / 3,
      onsets,
    };
  }
}

/**
 * Keeps only Turnleaf's own ids, and lets black follow the theme.
 * @param {string} tag
 */
function tidyTag(tag) {
  return tag
    .replace(/ id="(?!(?:bar|note)-\d+")[^"]*"/, "")
    .replace(/ href="#([0-9A-F]{4})-\w+"/, ' href="#glyph-$1"')
    .replace(/ (?:color|fill|stroke)="(?:#(?:ff)?0{3,6}|black)"/gi, "");
}
