// Lines of music in one element of the document. A line can be drawn a stroke at a time.

import { svg } from "../dom.js";

/** @typedef {import("./arrangement.js").Box} Box */

export class Drawings {
  #parent;
  #areCopies;
  #onWhole;
  /** @type {Map<Box, {drawn: SVGElement, strokes: number}>} */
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
    return [...this.#begun].flatMap(([box, { drawn }]) =>
      this.isWhole(box) ? [{ box, drawn }] : [],
    );
  }

  /** @param {Box} box */
  isWhole(box) {
    return this.#begun.get(box)?.strokes === box.line.strokes;
  }

  /**
   * Draw what is missing of a line, or only so many more of its strokes.
   * @param {Box} box
   * @param {number} [strokes]
   */
  draw(box, strokes = Infinity) {
    const drawing = this.#begun.get(box) ?? this.#begin(box);
    const { drawn, strokes: from } = drawing;
    if (this.isWhole(box)) return drawn;
    drawing.strokes = Math.min(from + strokes, box.line.strokes);
    box.line.draw(drawn, from, drawing.strokes, this.#areCopies);
    if (this.isWhole(box)) this.#onWhole(drawn, box);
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
    const { left, width, height } = box.line;
    const drawn = svg("svg", {
      viewBox: `${left} 0 ${width} ${height}`,
      class: "line",
      "aria-hidden": "true",
      width: box.width,
      height: box.height,
    });
    if (!this.#areCopies) Object.assign(drawn.style, { left: `${box.x}px`, top: `${box.y}px` });
    const drawing = { drawn: this.#parent.appendChild(drawn), strokes: 0 };
    this.#begun.set(box, drawing);
    return drawing;
  }
}
