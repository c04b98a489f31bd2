// Verovio's glyphs -> plain paths, each already at its place and size.
// For each <use>, a browser builds and styles a hidden tree, and keeps two transforms through every
// frame. That was most of the cost of drawing a line.

const DEFINITION = /<g id="([0-9A-F]{4})-\w+"><path transform="scale\(1,-1\)" d="([^"]*)"/g;
const USE =
  /<use href="#([0-9A-F]{4})-\w+" transform="translate\((\S+), (\S+)\) scale\((\S+), (\S+)\)" ?\/>/g;
const NUMBER = /-?[\d.]+(?:e-?\d+)?/g;

export class Glyphs {
  /** Path data, by code. @type {Map<string, string>} */
  #outlines = new Map();
  /** By code and size. @type {Map<string, string>} */
  #scaled = new Map();

  /** @param {string} svg a page, with the definitions of its glyphs */
  learn(svg) {
    for (const [, code = "", outline = ""] of svg.matchAll(DEFINITION)) {
      this.#outlines.set(code, outline);
    }
  }

  /** @param {string} markup */
  writeOut(markup) {
    return markup.replace(USE, (_, code, x, y, across, down) => {
      const key = `${code} ${across} ${down}`;
      if (!this.#scaled.has(key))
        this.#scaled.set(key, relative(this.#outlines.get(code) ?? "", Number(across), -down));
      return `<path class="glyph" d="M${x} ${y}${this.#scaled.get(key)}"/>`;
    });
  }
}

/**
 * An outline, scaled, that starts from wherever the pen is. In all of Verovio's fonts, a contour is
 * an absolute M, then relative commands, then a z, which takes the pen back to the M.
 * @param {string} outline
 * @param {number} across
 * @param {number} down
 */
function relative(outline, across, down) {
  let start = [0, 0];
  return outline.replace(/([Mcslhvz])([^Mcslhvz]*)/g, (_, command, /** @type {string} */ text) => {
    let numbers = (text.match(NUMBER) ?? []).map(Number);
    if (command === "M") [start, numbers] = [numbers, numbers.map((n, i) => n - (start[i] ?? 0))];
    const scaled = numbers.map((n, i) => n * (command === "v" || i % 2 ? down : across));
    return command.toLowerCase() + scaled.map((n) => Math.round(100 * n) / 100).join(" ");
  });
}
