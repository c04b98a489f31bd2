// A Line that draws itself from Verovio's SVG, a bar to a stroke.

import { eachBarOf } from "./svg-lines.js";

export class EngravedLine {
  #markup;

  /** @param {import("./svg-lines.js").CutLine} cut */
  constructor({ markup, left, width, height, bars }) {
    this.#markup = markup;
    this.left = left;
    this.width = width;
    this.height = height;
    this.bars = bars.flatMap(eachBarOf);
    this.strokes = markup.length;
  }

  /** @type {import("../lines/line.js").Line["draw"]} */
  draw(drawn, from, to, isCopy) {
    const markup = this.#markup.slice(from, to).join(""); // a score's words are escaped in it
    drawn.insertAdjacentHTML(
      "beforeend",
      isCopy ? markup.replace(/(<[^>]*) id="/g, '$1 data-copy="') : markup,
    );
  }

  /** @type {import("../lines/line.js").Line["light"]} */
  light(drawn, notes) {
    for (const note of drawn.querySelectorAll(".current")) note.classList.remove("current");
    for (const id of notes) {
      drawn.querySelector(`#${id}, [data-copy=${id}]`)?.classList.add("current");
    }
  }
}
