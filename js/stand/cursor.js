// Lights the notes and the bar being played, and outlines the bar that a jump will lead to.

import { svg } from "../dom.js";
import { STAFF_SPACE } from "../lines/line.js";

export class Cursor {
  /** @type {number | null} */
  bar = null;
  /** @type {string[]} */
  notes = [];

  #sheet;
  /** @type {number | null} */
  #nextBar = null;

  /** @param {import("../views/sheet.js").Sheet} sheet */
  constructor(sheet) {
    this.#sheet = sheet;
    sheet.decorators.push((drawn, box) => this.#light(drawn, box));
  }

  /**
   * @param {number | null} bar
   * @param {string[]} notes ids
   * @param {number | null} [nextBar]
   */
  point(bar, notes, nextBar = null) {
    const touched = [this.bar, this.#nextBar, bar, nextBar];
    [this.bar, this.notes, this.#nextBar] = [bar, notes, nextBar];
    for (const { box, drawn } of this.#sheet.drawn) {
      if (box.line.bars.some((held) => touched.includes(held.bar))) this.#light(drawn, box);
    }
  }

  /**
   * @param {SVGElement} drawn
   * @param {import("../views/arrangement.js").Box} box
   */
  #light(drawn, { line }) {
    line.light(drawn, line.bars.some(({ bar }) => bar === this.bar) ? this.notes : []);
    for (const [kind, number] of Object.entries({
      "bar-band": this.bar,
      "next-band": this.#nextBar,
    })) {
      const old = drawn.querySelector(`.${kind}`);
      if (old?.getAttribute("data-of") === String(number)) continue;
      old?.remove();
      const bar = line.bars.find(({ bar }) => bar === number);
      if (bar) drawn.prepend(band(bar, { class: kind, "data-of": bar.bar }));
    }
    drawn.querySelector(".bar-band")?.classList.toggle("under-notes", this.notes.length > 0);
  }
}

/**
 * A rectangle behind a bar.
 * @param {import("../lines/line.js").DrawnBar} bar
 * @param {Record<string, string | number>} attributes
 */
export function band({ left, right, staves, bottom }, attributes) {
  const y = (staves[0] ?? 0) - 1.5 * STAFF_SPACE;
  const size = { width: right - left, height: bottom + 1.5 * STAFF_SPACE - y };
  return svg("rect", { x: left, y, ...size, rx: STAFF_SPACE / 2, ...attributes });
}
