// A Line that draws itself from Verovio's SVG, a bar to a stroke.

import { svg } from "../dom.js";
import { eachBarOf } from "./svg-lines.js";

const NUMBER = { x: 60, aboveStaff: 400, size: 324 };
const RULE_WIDTH = 13;

export class EngravedLine {
  #markup;

  /** @param {import("./svg-lines.js").CutLine} cut */
  constructor({ markup, left, width, height, bars, openings }) {
    this.#markup = markup;
    this.left = left;
    this.width = width;
    this.height = height;
    this.bars = bars.flatMap(eachBarOf);
    this.strokes = markup.length;
    this.openings = openings?.map(toOpening);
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

/**
 * @param {import("./openings.js").CutOpening} cut
 * @returns {import("../lines/line.js").Opening}
 */
function toOpening({ x, label, signs: { markup, width, rules } }) {
  return {
    x,
    width,
    draw(drawn, across) {
      const d = rules.map((y) => `M0 ${y}H${across}`).join("");
      const y = Math.max((rules[0] ?? 0) - NUMBER.aboveStaff, 0);
      drawn.append(
        svg("g", { class: "staff" }, svg("path", { d, "stroke-width": RULE_WIDTH })),
        svg("text", { class: "mNum", x: NUMBER.x, y, "font-size": NUMBER.size }, label),
      );
      drawn.insertAdjacentHTML("beforeend", markup);
    },
  };
}
