// Lines of music as SVG in one element of the page. A line can be drawn a bar at a time.

import { svg } from "../dom.js";

/** @typedef {import("./arrangement.js").Box} Box */

export class Drawings {
  #parent;
  #areCopies;
  #onWhole;
  /** @type {Map<Box, {drawn: SVGElement, waiting: string[]}>} */
  #begun = new Map();

  /**
   * @param {HTMLElement} parent
   * @param {object} options
   * @param {boolean} [options.areCopies] of lines drawn elsewhere, whose ids they must not repeat
   * @param {(drawn: SVGElement, box: Box) => void} [options.onWhole]
   */
  constructor(parent, { areCopies = false, onWhole = () => {} }) {
    this.#parent = parent;
    this.#areCopies = areCopies;
    this.#onWhole = onWhole;
  }

  get whole() {
    return [...this.#begun].flatMap(([box, { drawn, waiting }]) =>
      waiting.length ? [] : [{ box, drawn }],
    );
  }

  /** @param {Box} box */
  isWhole(box) {
    return this.#begun.get(box)?.waiting.length === 0;
  }

  /**
   * Draw what is missing of a line, or only so many more of its bars.
   * @param {Box} box
   * @param {number} [bars]
   */
  draw(box, bars = Infinity) {
    const { drawn, waiting } = this.#begun.get(box) ?? this.#begin(box);
    if (!waiting.length) return drawn;
    const markup = waiting.splice(0, bars).join(""); // Verovio's, in which a score's words are escaped
    drawn.insertAdjacentHTML(
      "beforeend",
      this.#areCopies ? markup.replace(/(<[^>]*) id="/g, '$1 data-copy="') : markup,
    );
    if (!waiting.length) this.#onWhole(drawn, box);
    return drawn;
  }

  /** @param {(box: Box) => boolean} isKept */
  keep(isKept) {
    for (const [box, { drawn }] of this.#begun) {
      if (isKept(box)) continue;
      drawn.remove();
      this.#begun.delete(box);
    }
  }

  /** @param {Box} box */
  #begin(box) {
    const { left, width, height, markup } = box.line;
    const drawn = svg("svg", {
      viewBox: `${left} 0 ${width} ${height}`,
      class: "line",
      "aria-hidden": "true",
      width: box.width,
      height: box.height,
    });
    if (!this.#areCopies) Object.assign(drawn.style, { left: `${box.x}px`, top: `${box.y}px` });
    const drawing = { drawn: this.#parent.appendChild(drawn), waiting: [...markup] };
    this.#begun.set(box, drawing);
    return drawing;
  }
}
